"""Tables, from any kind of file, and the side tables of objects, quotas and pairs."""
