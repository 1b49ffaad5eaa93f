"""The experiments of the paper, their figures, and its claims beside the measurements."""
