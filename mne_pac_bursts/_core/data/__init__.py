"""A recording, its good stretches, its channels, and the record of what was done to it."""
