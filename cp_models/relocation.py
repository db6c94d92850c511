"""Seats as decisions: which agents can envy which then depends on where they sit."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints, split
from cp_models.sightings import Sighting, along_switched_arcs


class Seating:
    """`sits[i, u]` is the literal for agent i in seat u."""

    def __init__(self, allocation: Allocation, break_symmetry: bool) -> None:
        self._allocation = allocation
        builder, data = allocation.builder, allocation.data
        self.sits: Ints = np.array(builder.booleans(data.n**2)).reshape(data.n, data.n)
        for line in (*self.sits.tolist(), *self.sits.T.tolist()):
            builder.exactly_one(line)
        self._in_view = split(data.heads, data.tails, data.n)
        self._watchers = split(data.tails, data.heads, data.n)
        if break_symmetry:
            self._order_twin_seats()
            self._order_twin_agents()

    def sightings(self, counted: bool) -> Iterator[Sighting]:
        builder, n = self._allocation.builder, self._allocation.data.n
        sits = self.sits.tolist()
        sees = np.array(builder.booleans(n * n)).reshape(n, n)
        if self._in_view == self._watchers:
            sees = np.minimum(sees, sees.T)
        for other in range(n):
            for seat, near in enumerate(builder.booleans(n)):
                builder.exactly_one([*(sits[other][u] for u in self._in_view[seat]), ~near])
                for agent, switch in enumerate(sees[:, other].tolist()):
                    if agent != other:
                        builder.clause([~sits[agent][seat], ~near, switch])
        tails, heads = np.nonzero(~np.eye(n, dtype=bool))
        degrees = [len(seats) for seats in self._in_view]
        if min(degrees):
            # Redundant, but it refutes dense networks before any seat is chosen.
            for row in sees[tails, heads].reshape(n, n - 1).tolist():
                builder.linear(row, low=min(degrees), high=max(degrees))
        return along_switched_arcs(self._allocation, tails, heads, sees[tails, heads], counted)

    def _order_twin_seats(self) -> None:
        """Seats with the same surroundings are interchangeable: fill them in agent order."""
        twins = defaultdict(list)
        for seat, sides in enumerate(zip(self._in_view, self._watchers, strict=True)):
            twins[False, *map(frozenset, sides)].append(seat)
            twins[True, *(frozenset([*side, seat]) for side in sides)].append(seat)
        for seats in twins.values():
            for first, second in pairwise(self.sits.T[seats].tolist()):
                for agent, literal in enumerate(second):
                    self._allocation.builder.clause([~literal, *first[:agent]])

    def _order_twin_agents(self) -> None:
        """Agents with the same ranking and options can swap both seats and objects. So each gets
        an object that is at least as good as the next one's."""
        allocation, data = self._allocation, self._allocation.data
        if data.tells_agents_apart or data.room is not None:
            return
        twins = defaultdict(list)
        for agent in range(data.n):
            own = slice(data.starts[agent], data.starts[agent + 1])
            ranking = data.rank_of(np.array(agent), np.arange(data.m))
            traits = [
                ranking,
                data.objects[own],
                *(costs[own] for costs in data.pair_costs.values()),
            ]
            twins[tuple(trait.tobytes() for trait in traits)].append(agent)
        for agents in twins.values():
            for first, second in pairwise(agents):
                levels = zip(allocation.levels(first), allocation.levels(second), strict=True)
                for upper, lower in levels:
                    allocation.builder.clause(
                        [~allocation.reaches[upper], allocation.reaches[lower]]
                    )

    def read(self, values: Ints) -> Ints:
        """Each agent's seat in a solution."""
        seats: Ints = values[self.sits].argmax(axis=1)
        return seats
