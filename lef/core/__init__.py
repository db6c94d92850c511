"""Instances, goals, the solver-free evaluator, and results. Nothing here imports a solver."""
