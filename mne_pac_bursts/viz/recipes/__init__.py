"""The figures of the recipes' group steps."""
