"""The ways in: solving an instance, and exporting its model."""
