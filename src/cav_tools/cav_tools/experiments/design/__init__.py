"""What to run: methods, values and seeds, and the checked study that they make."""
