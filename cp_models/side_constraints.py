"""Limits on who gets what. They never change who envies whom."""

from collections.abc import Sequence

from cp_models.allocation import Allocation
from cp_models.candidates import PairSum


def add_capacities(allocation: Allocation) -> None:
    builder, data = allocation.builder, allocation.data
    spare = int(data.capacity.sum()) - data.n
    for takers, capacity in zip(allocation.takers, data.capacity.tolist(), strict=True):
        # Saying that a place must be filled is redundant, and what makes most proofs short.
        least = max(0, capacity - max(0, spare))
        if capacity == least == 1:
            builder.exactly_one(takers)
        elif capacity == 1 and len(takers) > 1:
            builder.at_most_one(takers)
        elif least or len(takers) > capacity:
            builder.linear(takers, low=least, high=capacity)


def add_rule(allocation: Allocation, sums: Sequence[PairSum], when: Sequence[int] = ()) -> None:
    """Each weighted sum of pairs lies in one of its intervals, if the literals in `when` hold."""
    for pairs, weights, intervals in sums:
        literals = [allocation.gets[pair] for pair in pairs]
        if not when and tuple(intervals) == ((0, 1),) and set(weights) == {1}:
            allocation.builder.at_most_one(literals)
        else:
            allocation.builder.within(literals, weights, intervals, when)
