"""From a verdict to pixels."""
