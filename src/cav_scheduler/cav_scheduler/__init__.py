"""Passing-order searches, the coordinator and the scheduler node."""
