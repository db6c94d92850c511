"""Networks, from tables and from graph files."""
