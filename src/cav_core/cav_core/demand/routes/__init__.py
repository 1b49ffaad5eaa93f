"""SUMO route files."""
