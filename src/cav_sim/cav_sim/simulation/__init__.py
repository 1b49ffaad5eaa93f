"""The simulated world, and the loop that runs a scenario in one process."""
