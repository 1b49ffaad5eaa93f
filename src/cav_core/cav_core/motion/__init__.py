"""Free-flow profiles, position bounds and the braking test."""
