"""Checks, messages, docstrings and types."""
