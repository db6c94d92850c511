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
    wishes = data.wishes
    worse: dict[int, dict[int, Ints]] = defaultdict(dict)  # by object and agent
    for agent, item, rank in zip(wishes.agents, wishes.objects, wishes.ranks, strict=True):
        own = pairs.of(agent)
        worse[int(item)][int(agent)] = own.start + np.flatnonzero(pairs.ranks[own] > rank)
    bars = _barred(model, data, pairs)
    for item, by_agent in worse.items():
        closed = _closed(model, data, pairs, item, np.concatenate(list(by_agent.values())))
        for agent, has_worse in by_agent.items():
            excuses = [is_passed[agent], *closed, *(b[agent] for b in bars[item] if agent in b)]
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
    sizes, everyone = data.scope.sizes[pairs.agents[wanting]], int(data.scope.sizes.sum())
    too_few = int(data.min_sizes[item]) - 1
    model.row((wanting, sizes), ([cannot_start], everyone), high=everyone + too_few)
    return [is_full, cannot_start]


def _barred(
    model: LinearModel, data: IndexedInstance, pairs: Pairs
) -> dict[int, list[dict[int, int]]]:
    """For each object and each barrier on it, a variable for each agent whom it may bar: the
    barrier is full, and does not count that agent."""
    bars = defaultdict(list)
    for number, barrier in enumerate(data.barriers, 1):
        is_inside = np.isin(pairs.objects, barrier.objects)
        is_full = model.variable(f"quota_full_{number}")
        total = np.flatnonzero(is_inside), barrier.weights[pairs.agents[is_inside]]
        model.row(total, ([is_full], -barrier.full_at), low=0)
        agents = np.flatnonzero(barrier.bars).tolist()
        barred = {agent: model.variable(f"barred_{agent + 1}_{number}") for agent in agents}
        for agent, variable in barred.items():
            own = pairs.of(agent)
            model.row(([variable], 1), ([is_full], -1), high=0)
            model.row(([variable], 1), (own.start + np.flatnonzero(is_inside[own]), 1), high=1)
        for item in barrier.objects.tolist():
            bars[item].append(barred)
    return bars
