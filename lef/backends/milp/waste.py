"""The measure `passed_over` in the MILP. docs/models.md gives it in mathematics."""

from collections import defaultdict

import numpy as np

from lef.backends.milp.linear_model import LinearModel
from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.core.rankings import Pairs


def passed_over(model: LinearModel, data: IndexedInstance, pairs: Pairs) -> list[int]:
    """A variable for each agent. A pair's number is its variable."""
    is_passed = [model.variable(f"passed_over_{agent + 1}") for agent in range(data.n)]
    wishes = data.allowed_among(data.rankings)
    worse: dict[int, dict[int, Ints]] = defaultdict(dict)  # by object and agent
    for agent, item, rank in zip(wishes.agents, wishes.objects, wishes.ranks, strict=True):
        own = pairs.of(agent)
        worse[int(item)][int(agent)] = own.start + np.flatnonzero(pairs.ranks[own] > rank)
    bars = _barred_by_quotas(model, data, pairs)
    for item, by_agent in worse.items():
        closed = _closed(model, data, pairs, item, np.concatenate(list(by_agent.values())))
        for agent, has_worse in by_agent.items():
            excuses = [is_passed[agent], *closed, *(barred[agent] for barred in bars[item])]
            model.row((has_worse, 1), (excuses, -1), high=0)
    return is_passed


def _closed(
    model: LinearModel, data: IndexedInstance, pairs: Pairs, item: int, wanting: Ints
) -> list[int]:
    """Variables for the ways in which an object has no room: it is full, or it cannot start."""
    takers, capacity = np.flatnonzero(pairs.objects == item), int(data.capacity[item])
    is_full = model.variable(f"full_{item + 1}")
    model.row((takers, 1), ([is_full], -capacity), low=0)
    if data.min_sizes[item] < 2:
        return [is_full]
    cannot_start = model.variable(f"cannot_start_{item + 1}")
    model.row((takers, 1), ([cannot_start], capacity), high=capacity)
    model.row((wanting, 1), ([cannot_start], data.n), high=data.n + int(data.min_sizes[item]) - 1)
    return [is_full, cannot_start]


def _barred_by_quotas(
    model: LinearModel, data: IndexedInstance, pairs: Pairs
) -> dict[int, list[list[int]]]:
    """For each object and each quota on it, a variable for each agent: the quota is at its max,
    and does not count that agent."""
    bars = defaultdict(list)
    for number, (members, _, most) in enumerate(data.quotas, 1):
        is_inside = np.isin(pairs.objects, members)
        is_full = model.variable(f"quota_full_{number}")
        model.row((np.flatnonzero(is_inside), 1), ([is_full], -most), low=0)
        barred = [model.variable(f"barred_{agent + 1}_{number}") for agent in range(data.n)]
        for agent, variable in enumerate(barred):
            own = pairs.of(agent)
            model.row(([variable], 1), ([is_full], -1), high=0)
            model.row(([variable], 1), (own.start + np.flatnonzero(is_inside[own]), 1), high=1)
        for item in members.tolist():
            bars[item].append(barred)
    return bars
