"""All drawing. These modules are internal: users call the results' plot methods."""
