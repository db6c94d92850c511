"""Preferences from a survey table, whose layout is recognised from its cells.

A *reading* is one way to understand the table: where its header ends, which columns name the
people, and which hold the answers. `weighing.py` lists the readings, each with its evidence from
the table in `evidence.py`. `verdict.py` accepts one that clearly wins, and `preferences.py` turns
it into rankings. If none wins, `advice.py` writes an error that offers the likely ones.
"""
