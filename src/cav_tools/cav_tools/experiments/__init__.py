"""Many runs: what to run, running it, its results, and the experiments of the paper."""
