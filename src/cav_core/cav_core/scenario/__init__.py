"""Scenario settings and their reader."""
