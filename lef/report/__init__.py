"""Results for people to read: on the terminal, as a page, and as plots."""
