"""Conflicts, repairs, the story of a no, "why not?", and counting."""
