"""The measure `passed_over`: agents who would rather have an object that has room for them."""

from collections import defaultdict

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints, Room, split
from cp_models.objectives import Sum


def passed_over(allocation: Allocation, room: Room) -> Sum:
    """For each pair: the agent has nothing worse, or the object is closed to it, or it counts."""
    builder, data = allocation.builder, allocation.data
    is_passed = builder.booleans(data.n)
    wishes = np.flatnonzero(room.ranks < allocation.worst_ranks[room.agents])
    agents, objects = room.agents[wishes], room.objects[wishes]
    keys = agents * (data.m + 1) + room.ranks[wishes]
    has_worse = (
        np.searchsorted(allocation.level_keys, keys, side="right") + allocation.reaches.start
    )
    wanting = split(has_worse, objects, data.m)
    closed = {
        item: _closed(allocation, item, int(room.min_sizes[item]), wanting[item])
        for item in set(objects.tolist())
    }
    quotas = _Quotas(allocation, room)
    for agent, item, worse in zip(
        agents.tolist(), objects.tolist(), has_worse.tolist(), strict=True
    ):
        builder.clause([~worse, is_passed[agent], *closed[item], *quotas.barring(agent, item)])
    return Sum(list(is_passed), [1] * data.n)


def _closed(allocation: Allocation, item: int, min_size: int, wanting: list[int]) -> list[int]:
    """Literals for the ways in which an object has no room: it is full, or it cannot start."""
    builder, takers = allocation.builder, allocation.takers[item]
    is_full = builder.boolean()
    builder.linear(takers, low=int(allocation.data.capacity[item]), when=[is_full])
    if min_size < 2:
        return [is_full]
    cannot_start = builder.boolean()
    builder.none_of(takers, when=[cannot_start])
    builder.linear(wanting, high=min_size - 1, when=[cannot_start])
    return [is_full, cannot_start]


class _Quotas:
    """A quota bars an agent if it is at its max, and does not count that agent already."""

    def __init__(self, allocation: Allocation, room: Room) -> None:
        self._allocation = allocation
        self._on_object: dict[int, list[int]] = defaultdict(list)
        self._members: list[Ints] = []
        self._is_full: list[int] = []
        self._bars: dict[tuple[int, int], int] = {}
        for quota, (members, _, most) in enumerate(room.quotas):
            takers = [literal for item in members.tolist() for literal in allocation.takers[item]]
            self._members.append(members)
            self._is_full.append(allocation.builder.boolean())
            allocation.builder.linear(takers, low=most, when=[self._is_full[-1]])
            for item in members.tolist():
                self._on_object[item].append(quota)

    def barring(self, agent: int, item: int) -> list[int]:
        return [self._literal(agent, quota) for quota in self._on_object[item]]

    def _literal(self, agent: int, quota: int) -> int:
        if (agent, quota) not in self._bars:
            allocation, data = self._allocation, self._allocation.data
            options = data.objects[data.starts[agent] : data.starts[agent + 1]]
            inside = np.flatnonzero(np.isin(options, self._members[quota]))
            literals = [allocation.literals(agent)[at] for at in inside]
            self._bars[agent, quota] = bars = allocation.builder.boolean()
            allocation.builder.none_of([~self._is_full[quota], *literals], when=[bars])
        return self._bars[agent, quota]
