"""Shake kernels, synthetic pairs and benchmark sets."""
