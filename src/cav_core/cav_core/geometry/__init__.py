"""Paths and junctions."""
