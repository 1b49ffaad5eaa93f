"""Trajectory planners, the on-board logic and the planner node."""
