"""Preferences from a survey table, whose layout is recognised from its cells."""
