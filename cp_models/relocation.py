"""Seats as decisions: which agents can envy which then depends on where they sit.

y[i,u] puts agent i in seat u, and a[i,j] says that i sees j. N(u) are the seats in view from u.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints, grouped
from cp_models.seen import SeenObject, along_switched_arcs


class Seating:
    """`sits[i, u]` is the literal y[i,u]."""

    def __init__(self, allocation: Allocation, break_symmetry: bool) -> None:
        self._allocation, self._builder, data = allocation, allocation.builder, allocation.data
        self._in_view = grouped(data.heads, data.tails, data.n)
        self._in_view_of = grouped(data.tails, data.heads, data.n)
        self.sits = self._square_of_booleans()
        self._one_seat_each()
        if break_symmetry:
            self._order_twin_seats()
            self._order_twin_agents()

    def seen_objects(self, counts_holders: bool) -> Iterator[SeenObject]:
        """Every other agent is a possible neighbour, along an arc whose switch is a[i,j]."""
        n, sees = self._allocation.data.n, self._square_of_booleans()
        if self._in_view == self._in_view_of:  # undirected, so a[i,j] and a[j,i] are one literal
            sees = np.minimum(sees, sees.T)
        self._who_sees_whom(sees)
        tails, heads = np.nonzero(~np.eye(n, dtype=bool))
        switches = sees[tails, heads]
        self._degrees(switches.reshape(n, n - 1))
        return along_switched_arcs(self._allocation, tails, heads, switches, counts_holders)

    def read(self, values: Ints) -> Ints:
        """Each agent's seat in a solution."""
        seats: Ints = values[self.sits].argmax(axis=1)
        return seats

    def _square_of_booleans(self) -> Ints:
        n = self._allocation.data.n
        return np.array(self._builder.booleans(n * n)).reshape(n, n)

    def _one_seat_each(self) -> None:
        """Σ_u y[i,u] = 1, and Σ_i y[i,u] = 1."""
        for line in (*self.sits.tolist(), *self.sits.T.tolist()):
            self._builder.exactly_one(line)

    def _who_sees_whom(self, sees: Ints) -> None:
        """y[i,u] ∧ (j sits in N(u)) ⇒ a[i,j]."""
        builder, y, n = self._builder, self.sits.tolist(), len(self.sits)
        for j in range(n):
            sees_j = sees[:, j].tolist()
            for u, is_in_view in enumerate(builder.booleans(n)):
                builder.exactly_one([*(y[j][v] for v in self._in_view[u]), ~is_in_view])
                for i in range(n):
                    if i != j:
                        builder.clause([~y[i][u], ~is_in_view, sees_j[i]])

    def _degrees(self, sees_others: Ints) -> None:
        """Σ_j a[i,j] lies between the least and the greatest degree. That is implied, but it
        refutes dense networks before any seat is chosen."""
        degrees = [len(seats) for seats in self._in_view]
        if min(degrees) > 0:
            for row in sees_others.tolist():
                self._builder.linear(row, low=min(degrees), high=max(degrees))

    def _order_twin_seats(self) -> None:
        """Seats with the same surroundings are interchangeable, so fill them in agent order."""
        twins = defaultdict(list)
        for seat, (sees, seen_by) in enumerate(zip(self._in_view, self._in_view_of, strict=True)):
            twins["apart", frozenset(sees), frozenset(seen_by)].append(seat)
            twins["adjacent", frozenset([*sees, seat]), frozenset([*seen_by, seat])].append(seat)
        for seats in twins.values():
            for in_first, in_second in pairwise(self.sits.T[seats].tolist()):
                for agent, literal in enumerate(in_second):
                    self._builder.clause([~literal, *in_first[:agent]])

    def _order_twin_agents(self) -> None:
        """Agents with the same ranking and options can swap both seats and objects. So each gets
        an object that is at least as good as the next one's: w[i,t] ⇒ w[next,t]."""
        allocation, data = self._allocation, self._allocation.data
        if data.tells_agents_apart or data.wishes is not None:
            return
        twins = defaultdict(list)
        for agent in range(data.n):
            ranking = data.rank_of(np.array(agent), np.arange(data.m))
            costs = (costs[data.pairs_of(agent)] for costs in data.pair_costs.values())
            traits = (ranking, data.options_of(agent), *costs)
            twins[tuple(trait.tobytes() for trait in traits)].append(agent)
        w = allocation.ladder
        for agents in twins.values():
            for first, second in pairwise(map(allocation.rungs, agents)):
                for ours, theirs in zip(first, second, strict=True):
                    self._builder.clause([~w[ours], w[theirs]])
