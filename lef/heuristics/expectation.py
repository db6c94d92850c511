"""Algorithm 2: each agent in turn takes the place that minimises the expected total envy, were
the remaining places dealt out at random. The result is never worse than a random allocation."""

from fractions import Fraction

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.core.indexed import IndexedInstance
from lef.engine.clock import Clock
from lef.matching.picking import obstacle_to_picking

_MOST_PLACES = 3_000  # keeps the scaled expectations exact in 64 bits


def by_conditional_expectation(data: IndexedInstance, clock: Clock) -> tuple[Ints, Fraction] | None:
    """An allocation, and the expected total envy that it is sure not to exceed.

    The sums behind the expectations are updated rather than recomputed: O(n · places) a turn.
    None means that the time ran out.
    """
    if obstacle := obstacle_to_picking(data):
        raise InputError(f"Algorithm 2 does not apply: {obstacle}")
    if (size := int(data.capacity.sum())) > _MOST_PLACES:
        raise InputError(f"Algorithm 2 takes up to {_MOST_PLACES:,} places, not {size:,}")
    if data.highest_rank * size**4 > _MOST_PLACES**5 and data.scale is not None:
        raise InputError(f"Algorithm 2 takes no such wide scale with {size:,} places")
    places = np.repeat(np.arange(data.m), data.capacity)
    ranks = data.scaled_rank_of(data.everyone[:, None], places).astype(np.int64)
    spread = np.array([_distances(row) for row in ranks])  # Σ |rank − rank of a free place|
    rank_sums = ranks.sum(axis=1)
    waiting_seen = data.network.degrees.copy()
    expected = Fraction(int(waiting_seen @ spread.sum(axis=1)), max(1, 2 * size * (size - 1)))
    # For each place: the envy on arcs with one end served, if the other end were to get it.
    half_served = np.zeros(size, dtype=np.int64)
    free = np.ones(size, dtype=bool)
    taken = np.zeros(data.n, dtype=np.int64)

    def envy_of(lookers: Ints) -> Ints:
        own = ranks[lookers, taken[lookers], None]
        total: Ints = np.maximum(own - ranks[lookers], 0).sum(axis=0)
        return total

    for agent in range(data.n):
        if clock.expired:
            return None
        left = size - agent
        seen, watchers = data.network.neighbours(agent), data.network.reverse.neighbours(agent)
        later_watchers = watchers[watchers > agent]
        waiting_seen[watchers] -= 1
        certain = envy_of(watchers[watchers < agent]) + np.maximum(
            ranks[agent] - ranks[agent, taken[seen[seen < agent]], None], 0
        ).sum(axis=0)
        half_served -= certain
        lean = left * ranks[agent] - rank_sums[agent]
        own = waiting_seen[agent] * (spread[agent] + lean) // 2
        leans = left * ranks[later_watchers] - rank_sums[later_watchers, None]
        theirs = (spread[later_watchers] - leans).sum(axis=0) // 2
        among_later = waiting_seen[agent + 1 :] @ spread[agent + 1 :]
        # The expectation times (left − 1)(left − 2), less what is the same for every choice.
        score = (certain * max(1, left - 1) + own + theirs - half_served) * max(1, left - 2)
        choices = np.flatnonzero(free)
        place = taken[agent] = choices[np.argmin((score - among_later)[choices])]
        free[place] = False
        half_served += waiting_seen[agent] * envy_of(np.array([agent]))
        half_served += np.maximum(
            ranks[later_watchers] - ranks[later_watchers, place, None], 0
        ).sum(axis=0)
        spread[agent + 1 :] -= np.abs(ranks[agent + 1 :] - ranks[agent + 1 :, place, None])
        rank_sums -= ranks[:, place]
    return places[taken], expected


def _distances(ranks: Ints) -> Ints:
    ordered = np.sort(ranks)
    below = np.searchsorted(ordered, ranks)
    sums = np.append(0, np.cumsum(ordered))
    distances: Ints = ranks * (2 * below - len(ranks)) + sums[-1] - 2 * sums[below]
    return distances
