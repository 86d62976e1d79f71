"""From bytes to pixels and metadata, and back. Nothing here knows of blur."""
