"""Limits on who gets what. They never change who envies whom."""

from collections.abc import Sequence

from cp_models.allocation import Allocation
from cp_models.candidates import Ints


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


def add_quota(
    allocation: Allocation, quota: tuple[Ints, int, int], when: Sequence[int] = ()
) -> None:
    objects, least, most = quota
    takers = [literal for item in objects.tolist() for literal in allocation.takers[item]]
    allocation.builder.linear(takers, low=least, high=most, when=when)
