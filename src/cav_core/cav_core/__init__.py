"""Paths, junctions, conflicts, bounds, messages and input readers."""

__version__ = "0.1.0"
