"""All that stands between a photograph and a tensor: files, colour, regions, tiles."""
