"""The false-positive rate of every p-value that a recipe gives."""
