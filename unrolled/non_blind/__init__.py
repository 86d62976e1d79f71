"""Final deconvolutions: modules called as ``module(blurred, kernel)``."""
