"""Functions on tensors. Images are (batch, 1, height, width); kernels have the same layout."""
