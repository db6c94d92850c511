"""Estimate how likely each pair is to be part of an LEF allocation.

Agents are treated as independent. A pair's weight is the chance that no neighbour holds
something its agent prefers, times the chance that every watcher holds something at least as good
as its object. Scaling rows and columns to the capacities gives new chances, and a few rounds of
this settle.
"""

import numpy as np

from lef.base.arrays import Bools, Floats
from lef.core.indexed import IndexedInstance
from lef.engine import budgets
from lef.engine.clock import Clock

_ROUNDS = 5
_SCALINGS = 6
_IMPOSSIBLE = -40.0


def likelihoods(data: IndexedInstance, allowed: Bools, clock: Clock) -> Floats | None:
    """Agents by objects; None if there is no time for it."""
    round_seconds = allowed.size * budgets.MEAN_FIELD_PER_CELL
    if not clock.affords(3 * round_seconds):
        return None
    n, m, ranks, network = data.n, data.m, data.rankings.table, data.network
    rows = np.arange(n)[:, None]
    if data.rankings.complete:
        by_rank = data.rankings.objects.reshape(n, m) + rows * m
    else:
        by_rank = np.argsort(ranks, axis=1, kind="stable") + rows * m
    above = ranks + rows * (m + 1)
    if data.rankings.complete and data.rankings.strict:
        down_to = above + 1
    else:
        down_to = above + np.bincount(above.ravel(), minlength=n * (m + 1))[above]
    capacity = np.maximum(data.capacity, 1).astype(np.float32)
    barred = np.where(allowed, np.float32(0), np.float32(_IMPOSSIBLE))
    prefix = np.zeros((n, m + 1), dtype=np.float32)

    def running_sum(values: Floats) -> Floats:
        np.cumsum(values.take(by_rank), axis=1, out=prefix[:, 1:])
        return prefix

    steepness = np.clip(network.degrees / n, 4 / n, 0.9).astype(np.float32)
    logits = barred - ranks.astype(np.float32) * steepness[:, None]
    prices = np.ones(m, dtype=np.float32)
    for _ in range(_ROUNDS):
        chances = _scaled(logits, prices, capacity, data.every_place_is_taken)
        if not clock.affords(2 * round_seconds):
            return chances
        own = chances * (capacity == 1)
        content = np.clip((running_sum(chances).take(down_to) - own) / (1.0001 - own), 1e-6, 1)
        unseen = 1 - network.sum_over_neighbours(chances) / (capacity + 0.0001 - chances)
        logits += running_sum(capacity * np.log(np.clip(unseen, 1e-4, 1))).take(above)
        logits += network.reverse.sum_over_neighbours(np.log(content)) + barred
        logits /= 2  # damping
    return _scaled(logits, prices, capacity, data.every_place_is_taken)


def _scaled(logits: Floats, prices: Floats, capacity: Floats, all_taken: bool) -> Floats:
    """Sinkhorn scaling to one object an agent. `prices` carries over between rounds."""
    weights = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), _IMPOSSIBLE))
    for _ in range(_SCALINGS):
        shares = 1 / (weights @ prices)
        prices[:] = np.clip(capacity / (shares @ weights), 1e-12, 1e12 if all_taken else 1)
    weights *= prices
    weights /= weights.sum(axis=1, keepdims=True)
    chances: Floats = weights
    return chances
