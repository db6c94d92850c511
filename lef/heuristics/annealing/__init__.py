"""Simulated annealing over allocations, compiled by Numba.

`search.py` steers a run from Python, and `kernel.py` tries the moves that `moves.py` proposes.
`tally.py` keeps every measure up to date as agents move, in the arrays of `layout.py`, and
`settling.py` does so for the expressions of `circuit.py`. Nothing here proves anything, and
whatever it finds is evaluated afresh before it counts.
"""
