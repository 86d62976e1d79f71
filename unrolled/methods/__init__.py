"""One file for each blind method: its image step and its kernel step."""
