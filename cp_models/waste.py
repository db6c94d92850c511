"""The measure `passed_over`: agents who would rather have an object that has room for them.

An object has no room if it is full, if it is empty and too few want it to reach its minimum size,
or if a barrier on it, such as a quota at its max, bars the agent and does not count it already.
"""

from collections import defaultdict

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Wishes, grouped
from cp_models.objectives import Sum


def passed_over(allocation: Allocation, wishes: Wishes) -> Sum:
    """Σ p[i], with (i has something worse than o) ⇒ p[i] or (o has no room for i)."""
    builder, data = allocation.builder, allocation.data
    is_passed_over = builder.booleans(data.n)
    could_do_worse = np.flatnonzero(wishes.ranks < allocation.worst_ranks[wishes.agents])
    agents, objects = wishes.agents[could_do_worse], wishes.objects[could_do_worse]
    rungs = allocation.rungs_worse_than(agents, wishes.ranks[could_do_worse])
    has_worse = rungs + allocation.ladder.start
    would_move_to = grouped(has_worse, objects, data.m)
    their_sizes = grouped(wishes.sizes[agents], objects, data.m)
    no_room = {
        item: _no_room(
            allocation,
            item,
            int(wishes.min_sizes[item]),
            Sum(would_move_to[item], their_sizes[item]),
        )
        for item in set(objects.tolist())
    }
    barriers = _Barriers(allocation, wishes)
    for i, item, worse in zip(agents.tolist(), objects.tolist(), has_worse.tolist(), strict=True):
        builder.clause([~worse, is_passed_over[i], *no_room[item], *barriers.barring(i, item)])
    return Sum(list(is_passed_over), [1] * data.n)


def _no_room(allocation: Allocation, item: int, min_size: int, would_move: Sum) -> list[int]:
    """Literals for the ways in which an object has room for nobody."""
    builder, takers = allocation.builder, allocation.takers[item]
    is_full = builder.boolean()
    builder.linear(takers, low=int(allocation.data.capacity[item]), when=[is_full])
    if min_size < 2:
        return [is_full]
    cannot_start = builder.boolean()
    builder.none_of(takers, when=[cannot_start])
    builder.linear(*would_move, high=min_size - 1, when=[cannot_start])
    return [is_full, cannot_start]


class _Barriers:
    """Literals for "this barrier bars this agent", made as they are needed."""

    def __init__(self, allocation: Allocation, wishes: Wishes) -> None:
        self._allocation, self._barriers = allocation, wishes.barriers
        self._on_object: dict[int, list[int]] = defaultdict(list)
        self._is_full: list[int] = []
        self._bars: dict[tuple[int, int], int] = {}
        for number, (members, weights, full_at, _) in enumerate(wishes.barriers):
            takers = [literal for item in members.tolist() for literal in allocation.takers[item]]
            agents = allocation.data.agents[np.array(takers, dtype=int) - allocation.gets.start]
            counted = [
                term for term in zip(takers, weights[agents].tolist(), strict=True) if term[1]
            ]
            self._is_full.append(allocation.builder.boolean())
            total = Sum([literal for literal, _ in counted], [weight for _, weight in counted])
            allocation.builder.linear(*total, low=full_at, when=[self._is_full[-1]])
            for item in members.tolist():
                self._on_object[item].append(number)

    def barring(self, agent: int, item: int) -> list[int]:
        numbers = (number for number in self._on_object[item] if self._barriers[number].bars[agent])
        return [self._bar(agent, number) for number in numbers]

    def _bar(self, agent: int, number: int) -> int:
        """bars ⇒ the barrier is full, and the agent has none of its objects."""
        members = self._barriers[number].objects
        if len(members) == 1:  # whoever wants the one object does not have it
            return self._is_full[number]
        if (agent, number) not in self._bars:
            builder = self._allocation.builder
            is_inside = self._allocation.literals_among(agent, members)
            self._bars[agent, number] = bars = builder.boolean()
            builder.none_of([~self._is_full[number], *is_inside], when=[bars])
        return self._bars[agent, number]
