"""Running a study on this machine or a cluster, so that it can be resumed."""
