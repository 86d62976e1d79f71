"""Several frames of one scene, merged into the geometry of one of them."""
