"""Whole simulated photographs, with all that can go wrong in one. They teach the judge."""
