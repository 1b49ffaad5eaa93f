"""Arrivals at the edge of the zone."""
