"""Assignment and flow algorithms: who can get what, leaving envy aside."""
