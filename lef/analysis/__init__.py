"""Questions beyond one solve: comparisons, counts, explanations and experiments."""
