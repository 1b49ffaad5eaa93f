"""Searches for a passing order."""
