"""Decisions about a picture: where to look, which kernel to believe, and how to restore."""
