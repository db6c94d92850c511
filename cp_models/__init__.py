"""CP-SAT formulations of locally envy-free allocation, over integer indices.

docs/models.md has the mathematics, and each constraint here has the name that it has there. Start
with `textbook.py`. For the ladder model, read `allocation.py`, `seen.py` and `envy.py`, which carry
one example through, and then `model.py`.

This package serves `lef` and is not a public interface of its own.
"""
