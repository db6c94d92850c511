"""Minimise one sum over pairs after another, however many there are, under the capacities alone.

The graph has a node for each object, and an arc from o to p for the cheapest move of a holder of o
to p. One more node stands for the free places. An allocation is cheapest exactly if no cycle there
costs less than 0. The distances are then dual prices, and by complementary slackness they tell
which pairs any cheapest allocation can use, and which objects it must fill.
"""

from collections.abc import Callable

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.indexed import IndexedInstance

_NO_ARC = 2**60


class Exchanges:
    """`objects` is always among the allocations that are cheapest at all the costs so far, and
    `usable` holds every pair of those."""

    def __init__(self, data: IndexedInstance, start: Ints) -> None:
        self._data, self.objects = data, start.copy()
        self.usable: Bools = data.allowed_table()
        self._must_be_full = np.zeros(data.m, dtype=bool)

    def minimise(self, costs: Ints, should_stop: Callable[[], bool]) -> int | None:
        """The least total of a table of costs, or None if it was stopped."""
        everyone, free = self._data.everyone, self._data.m
        while not should_stop():
            own = costs[everyone, self.objects]
            changes = np.where(self.usable, costs - own[:, None], _NO_ARC)
            prices, cycle = _distances_or_cycle(self._arcs(changes))
            if not cycle:
                self.usable &= changes + prices[self.objects, None] == prices[:free]
                self.usable &= self._must_be_full | (prices[:free] <= prices[free])
                self._must_be_full |= prices[:free] < prices[free]
                return int(own.sum())
            steps = [
                (o, p)
                for o, p in zip(cycle, [*cycle[1:], cycle[0]], strict=True)
                if free not in (o, p)
            ]
            movers = [
                np.where(self.objects == o, changes[:, p], _NO_ARC).argmin() for o, p in steps
            ]
            self.objects[movers] = [target for _, target in steps]
        return None

    def _arcs(self, changes: Ints) -> Ints:
        m, order = self._data.m, np.argsort(self.objects)
        load = np.bincount(self.objects, minlength=m)
        in_use = np.flatnonzero(load)
        arcs = np.full((m + 1, m + 1), _NO_ARC)
        arcs[in_use, :m] = np.minimum.reduceat(changes[order], (np.cumsum(load) - load)[in_use])
        arcs[:m, m] = np.where(load < self._data.capacity, 0, _NO_ARC)
        arcs[m, :m] = np.where((load > 0) & ~self._must_be_full, 0, _NO_ARC)
        return arcs


def _distances_or_cycle(arcs: Ints) -> tuple[Ints, list[int]]:
    """Bellman and Ford's method, from all nodes at once. A cycle of predecessors is negative."""
    nodes = np.arange(len(arcs))
    distances, predecessors = np.zeros_like(nodes), nodes.copy()
    while True:
        through = distances[:, None] + arcs
        best = through.argmin(axis=0)
        is_shorter = through[best, nodes] < distances
        if not is_shorter.any():
            return distances, []
        distances = np.minimum(distances, through[best, nodes])
        predecessors = ancestors = np.where(is_shorter, best, predecessors)
        for _ in range(len(arcs).bit_length()):
            ancestors = ancestors[ancestors]
        if len(on_cycles := ancestors[predecessors[ancestors] != ancestors]):
            cycle = [int(on_cycles[0])]
            while predecessors[cycle[-1]] != cycle[0]:
                cycle.append(int(predecessors[cycle[-1]]))
            return distances, cycle[::-1]
