"""Restrict an instance until a flow, which knows only capacities and quotas, keeps all its rules.

The agents that rules name are fixed to objects that suit the rules, and objects are reserved
for the values that must not mix. Objects that fall short of
their minimum size are closed, or made to reach it. Any step may fail, which proves nothing.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.engine.clock import Clock
from lef.heuristics.fixing import Fixing
from lef.heuristics.reserving import reserved
from lef.rules.quotas import Quota, QuotaRule

Solve = Callable[[IndexedInstance], Ints | None]
_MOST_ROUNDS = 8  # of fixing more agents
_CLOSED_AT_ONCE = 3  # one in this many of the objects that fall short


def solve_keeping_rules(
    data: IndexedInstance, solve: Solve, clock: Clock, unruly: Ints
) -> tuple[IndexedInstance, Ints] | None:
    """A restricted instance, and `solve`'s allocation for it. `unruly` is that for `data` itself.

    The allocation keeps the rules about some agents, and the minimum sizes. It may still break a
    rule that counts everyone.
    """
    fixing = Fixing(reserved(data, unruly), unruly)
    for _ in range(_MOST_ROUNDS):
        restricted = fixing.restricted(clock)
        found = None if restricted is None else _with_min_sizes(restricted, solve, clock)
        if found is None or not fixing.adds_what_breaks(found[1]):
            return found
    return found


def _with_min_sizes(
    data: IndexedInstance, solve: Solve, clock: Clock
) -> tuple[IndexedInstance, Ints] | None:
    restricted, objects = data, solve(data)
    while objects is not None:
        load = np.bincount(objects, data.scope.sizes, data.m).astype(np.int64)
        short = np.flatnonzero((load > 0) & (load < data.min_sizes))
        if not len(short):
            return restricted, objects
        if clock.expired:
            return None
        short = short[np.argsort(load[short] / data.min_sizes[short], kind="stable")]
        restricted, objects = _closed_or_filled(restricted, short, load, solve)
    return None


def _closed_or_filled(
    data: IndexedInstance, short: Ints, load: Ints, solve: Solve
) -> tuple[IndexedInstance, Ints | None]:
    """Close the emptiest objects, or fill them if they are half full. Failing that, the reverse."""
    several = short[: 1 + len(short) // _CLOSED_AT_ONCE]
    attempts = [(_closed, several), (_closed, short[:1]), (_filled, short[:1])]
    if 2 * load[short[0]] > data.min_sizes[short[0]]:
        attempts = [(_filled, short), (_filled, short[-1:]), (_closed, short[:1])]
    if data.sizes is not None:  # a flow counts heads, and so cannot fill up to a number of places
        attempts = [(_closed, several), (_closed, short[:1])]
    for change, items in attempts:
        changed = change(data, items)
        if (objects := solve(changed)) is not None:
            return changed, objects
    return data, None


def _closed(data: IndexedInstance, items: Ints) -> IndexedInstance:
    return replace(data, capacity=np.where(np.isin(np.arange(data.m), items), 0, data.capacity))


def _filled(data: IndexedInstance, items: Ints) -> IndexedInstance:
    quotas = (Quota((data.object_labels[item],), int(data.min_sizes[item])) for item in items)
    return replace(data, rules=(*data.rules, *(QuotaRule(q, 0, data.scope) for q in quotas)))
