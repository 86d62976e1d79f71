"""From names, configs, checkpoints and schedule files to modules, and back."""
