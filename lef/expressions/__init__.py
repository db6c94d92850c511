"""The modelling language. It imports no solver, and knows an instance only through protocols.

Users hold an `Expression` or a `Condition` (`language.py`), which wraps a tree of nodes
(`terms.py`, `arithmetic.py`, `logic.py`). A node says all about itself: its value on an allocation,
its text in Python and in MiniZinc, and how it flattens into the few `gates.py` that models
translate. `parsing.py` reads the Python text back, which is how files hold expressions.
"""
