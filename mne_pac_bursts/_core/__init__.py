"""Machinery that every analysis shares. Nothing here is public."""
