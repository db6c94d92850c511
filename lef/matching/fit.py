"""Find some allocation that keeps the side constraints, or say why there is none."""

from dataclasses import replace

import numpy as np
from ortools.graph.python import max_flow

from lef.base.arrays import Ints, place_in_group
from lef.base.words import listing, plural, printable
from lef.core.evaluation import fits
from lef.core.indexed import NOBODY, IndexedInstance
from lef.core.instance import Instance, indexed, quota_label
from lef.core.rankings import Pairs
from lef.matching.flow import Flow

_GREEDY_DEPTH = 24
_FLOW_DEPTH = 4


def top_options(data: IndexedInstance, depth: int) -> Pairs:
    """The allowed pairs among each agent's first choices, with the fixed pairs."""
    pairs = data.allowed_among(data.rankings.first(depth))
    fixed = np.flatnonzero(data.fixed != NOBODY)
    if not len(fixed):
        return pairs
    return data.pairs(np.append(pairs.agents, fixed), np.append(pairs.objects, data.fixed[fixed]))


def any_allocation(data: IndexedInstance) -> Ints | None:
    """None proves that nothing fits. An allocation may still break quotas that cross."""
    greedy = _greedy(data)
    if greedy is not None and fits(data, greedy):
        return greedy
    return _feasibility_flow(data).solve()


def _greedy(data: IndexedInstance) -> Ints | None:
    """Everyone asks for a first choice, those refused ask for a second, and so on."""
    objects = data.fixed.copy()
    room = data.capacity - np.bincount(objects[objects != NOBODY], minlength=data.m)
    if data.capacity.sum() < data.n or (room < 0).any():
        return None
    pairs = data.allowed_among(data.rankings.first(_GREEDY_DEPTH))
    for depth in range(_GREEDY_DEPTH):
        asking = np.flatnonzero((objects == NOBODY) & (pairs.sizes > depth))
        if not len(asking):
            break
        wanted = pairs.objects[pairs.starts[asking] + depth]
        order = np.argsort(wanted, kind="stable")
        granted = order[place_in_group(wanted[order]) < room[wanted[order]]]
        objects[asking[granted]] = wanted[granted]
        room -= np.bincount(wanted[granted], minlength=data.m)
    waiting = np.flatnonzero(objects == NOBODY)
    objects[waiting] = np.searchsorted(np.cumsum(room), np.arange(len(waiting)), side="right")
    return objects


def _feasibility_flow(data: IndexedInstance) -> Flow:
    pairs = top_options(data, _FLOW_DEPTH if data.may_take_any else data.m)
    escape = np.zeros(data.n, dtype=np.int64) if data.may_take_any else None
    return Flow(data, pairs, np.zeros(len(pairs), dtype=np.int64), escape)


def why_nothing_fits(instance: Instance) -> str | None:
    """Name the agents that are short of places, or the quota that cannot be met."""
    data = indexed(instance)
    if (places := int(data.capacity.sum())) < data.n:
        verb = "is" if places == 1 else "are"
        return f"there {verb} only {plural(places, 'place')} for {plural(data.n, 'agent')}"
    for agent in np.flatnonzero((data.fixed != NOBODY) & ~data.allows(data.everyone, data.fixed)):
        cause = "did not list it" if data.capacity[data.fixed[agent]] else "its capacity is 0"
        name = instance.agents[agent]
        return printable(f"the agent {name} is fixed to {instance.fixed[name]}, but {cause}")
    if (flow := _feasibility_flow(data)).solve() is not None:
        crossing = [at for at in range(len(data.quotas)) if at not in flow.tree.parents]
        return _impossible_quota(instance, crossing)
    with_minimum = [at for at, quota in enumerate(data.quotas) if quota.least]
    return (
        _hall_violator(instance, flow)
        or _impossible_quota(instance, with_minimum)
        or quotas_conflict(instance)
    )


def quotas_conflict(instance: Instance) -> str:
    labels = [quota_label(instance, at) for at in range(len(instance.quotas))]
    return f"the limits of {listing(labels)} cannot all be kept"


def _impossible_quota(instance: Instance, suspects: list[int]) -> str | None:
    for at in suspects[:20]:
        alone = replace(indexed(instance), quotas=(indexed(instance).quotas[at],))
        if _feasibility_flow(alone).solve() is None:
            return f"no allocation keeps {quota_label(instance, at)} ({instance.quotas[at].limits})"
    return None


def _hall_violator(instance: Instance, flow: Flow) -> str | None:
    """A minimum cut: agents that outnumber the places open to them."""
    data, arcs = flow.data, flow.arcs()
    source = flow.sink + 1 + len(data.quotas)
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(np.full(data.n, source), data.everyone, np.ones(data.n, np.int64))
    # Only capacities and quotas may be cut, so the other arcs are made unbounded.
    unbounded = (arcs.tails < data.n) | (arcs.tails == flow.hub)
    solver.add_arcs_with_capacity(*arcs[:2], np.where(unbounded, data.n + 1, arcs.capacities))
    solver.solve(source, flow.sink)
    if not (shortfall := data.n - solver.optimal_flow()):
        return None
    inside = set(solver.get_source_side_min_cut())
    agents = [name for at, name in enumerate(instance.agents) if at in inside]
    objects = [name for at, name in enumerate(instance.objects, data.n) if at in inside]
    who = f"the agent{'s' * (len(agents) > 1)} {listing(agents)}"
    if not objects:
        return f"{who} may not have any object, being barred from all or having listed none"
    quotas = [
        quota_label(instance, quota)
        for quota, parent in flow.tree.parents.items()
        if flow.quota_node(quota) in inside and flow.quota_node(parent) not in inside
    ]
    under = f" under {listing(quotas)}" if quotas else ""
    return (
        f"{who} can only have {listing(objects, last='or')}, with room for "
        f"{len(agents) - shortfall:,} of these {len(agents):,}{under}"
    )
