"""Comparisons of backends, and sweeps with their runner and their log."""
