"""Agents pick in turn. Nobody can then envy an agent who picked later."""

from collections.abc import Iterable

import numpy as np

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance


def pick_in_turn(data: IndexedInstance, order: Iterable[int]) -> Ints:
    """Each takes its best free place. Needs `data.is_unconstrained`, and enough places."""
    room = data.capacity.copy()
    objects = np.empty(data.n, dtype=np.int64)
    first_free = 0
    for agent in order:
        listed = data.rankings.objects[data.rankings.of(agent)]
        free = listed[room[listed] > 0]
        while not room[first_free]:
            first_free += 1
        objects[agent] = free[0] if len(free) else first_free
        room[objects[agent]] -= 1
    return objects


def obstacle_to_picking(data: IndexedInstance) -> str | None:
    if not data.is_unconstrained:
        return "it takes no fixed or forbidden pairs, quotas, rules or forbidden unlisted objects"
    if data.capacity.sum() < data.n:
        return "it needs a place for every agent"
    return None
