"""Surrogates, significance and circular statistics."""
