"""All drawing. Reach it through the ``plot`` methods; nothing here is public."""
