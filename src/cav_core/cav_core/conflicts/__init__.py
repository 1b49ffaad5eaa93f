"""Where two paths conflict, and the frontiers that keep vehicles apart."""
