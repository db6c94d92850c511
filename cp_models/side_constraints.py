"""Limits on who gets what. They never change who envies whom. x[i,o] gives agent i object o."""

from collections.abc import Sequence

from cp_models.allocation import Allocation
from cp_models.candidates import PairSum


def capacities(allocation: Allocation) -> None:
    """c[o] − s ≤ Σ_i x[i,o] ≤ c[o], where s is the number of spare places.

    The lower bound is implied by the rest, but it is what makes most proofs short.
    """
    builder, data = allocation.builder, allocation.data
    spare = max(0, int(data.capacity.sum()) - data.n)
    for takers, capacity in zip(allocation.takers, data.capacity.tolist(), strict=True):
        least = max(0, capacity - spare)
        if capacity == 1 and least == 1:
            builder.exactly_one(takers)
        elif capacity == 1 and len(takers) > 1:
            builder.at_most_one(takers)
        elif least or len(takers) > capacity:
            builder.linear(takers, low=least, high=capacity)


def rule(allocation: Allocation, sums: Sequence[PairSum], when: Sequence[int] = ()) -> None:
    """Each Σ weight · x[i,o] lies in one of its intervals, if the literals in `when` hold."""
    for pairs, weights, intervals in sums:
        literals = [allocation.gets[pair] for pair in pairs]
        if not when and tuple(intervals) == ((0, 1),) and set(weights) == {1}:
            allocation.builder.at_most_one(literals)
        else:
            allocation.builder.within(literals, weights, intervals, when)
