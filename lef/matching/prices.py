"""Prices on objects that make a minimum-rank allocation everyone's cheapest choice."""

import numpy as np

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.core.rankings import Pairs
from lef.engine.clock import Clock

_ROUNDS = 60


def reduced_costs(
    data: IndexedInstance, pairs: Pairs, objects: Ints, clock: Clock
) -> tuple[Ints, int]:
    """What each pair adds to the total rank, and the floor that it adds to.

    Any allocation within `pairs` has a total rank of at least the floor plus its pairs' reduced
    costs. That holds for any prices of 0 or more, so it does not rest on `objects` being optimal,
    nor on the Bellman–Ford rounds below having converged.
    """
    held = objects[pairs.agents]
    ranks = data.scaled(pairs.agents, pairs.ranks)
    gains = data.scaled_rank_of(data.everyone, objects)[pairs.agents].astype(np.int64) - ranks
    prices = np.zeros(data.m, dtype=np.int64)
    for _ in range(_ROUNDS):
        before = prices.sum()
        np.maximum.at(prices, pairs.objects, prices[held] + gains)
        if prices.sum() == before or clock.expired:
            break
    costs = ranks + prices[pairs.objects]
    cheapest = np.minimum.reduceat(costs, pairs.starts[:-1])
    return costs - cheapest[pairs.agents], int(cheapest.sum() - prices @ data.capacity)
