"""Ways to find good allocations quickly. None of them ever proves a no."""
