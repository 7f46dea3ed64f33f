"""The base of every result, and its storage."""
