"""Speed and memory, in units that carry from one machine to another. See docs/speed.md."""
