"""CP-SAT formulations of locally envy-free allocation, over integer indices.

This package serves `lef` and is not a public interface of its own.
"""
