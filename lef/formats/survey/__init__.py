"""Preferences from a survey table.

A *reading* is one way to understand the table: where its header ends, which columns name the
people, and which hold the answers. `told.py` makes it from options that say all that. Otherwise
`weighing.py` lists the readings, each with its evidence from the table in `evidence.py`, and
`verdict.py` accepts one that clearly wins. If none does, `advice.py` writes an error that offers
the options for the likely ones. `preferences.py` turns a reading into rankings.
"""
