"""The networks, and the modules that are little else."""
