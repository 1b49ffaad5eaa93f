"""The cav command, comparisons and sweeps."""
