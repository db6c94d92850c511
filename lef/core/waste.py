"""Who is passed over: an agent that strictly prefers, to what it got, an object with room."""

import numpy as np

from lef.base.arrays import Bools, Ints, spans
from lef.core.indexed import IndexedInstance


def passed_over(data: IndexedInstance, objects: Ints) -> Bools:
    """For each agent. An object has room for it if the pair is allowed, a place is free, and each
    quota on the object is below its max or already counts the agent. An empty object with a
    minimum size also needs that many agents who would rather have it."""
    agents, better = spans(data.rankings.starts[:-1], data.own_ranks(objects))
    wanted = data.rankings.objects[better]
    load = np.bincount(objects, minlength=data.m)
    is_open = load[wanted] < data.capacity[wanted]
    agents, wanted = agents[is_open], wanted[is_open]
    allowed = data.allows(agents, wanted)
    agents, wanted = agents[allowed], wanted[allowed]
    can_start = np.bincount(wanted, minlength=data.m) >= data.min_sizes
    has_room = ((load > 0) | can_start)[wanted]
    for members, _, most in data.quotas:
        if load[members].sum() >= most:
            has_room &= ~np.isin(wanted, members) | np.isin(objects[agents], members)
    return np.bincount(agents[has_room], minlength=data.n) > 0
