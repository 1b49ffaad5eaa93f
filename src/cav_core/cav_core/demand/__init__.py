"""Demand at a junction: from rates, turning counts or SUMO route files."""
