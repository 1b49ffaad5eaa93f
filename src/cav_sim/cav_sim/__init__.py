"""Dynamics, arrivals, controllers, run folders, markers, bags and reports."""
