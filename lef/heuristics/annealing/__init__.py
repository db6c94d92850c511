"""Simulated annealing, compiled with Numba. Only `kernel` and what it imports load Numba."""
