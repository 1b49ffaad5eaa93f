"""Turning counts: UTDF, CSV and xlsx."""
