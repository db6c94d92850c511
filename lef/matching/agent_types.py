"""Agents whom nothing but the network or a rule could tell apart."""

from collections import defaultdict

import numpy as np

from lef.core.indexed import IndexedInstance


def agent_types(data: IndexedInstance) -> list[list[int]]:
    """Groups of agents with equal rankings, and equal fixed and forbidden pairs."""
    cuts = np.searchsorted(data.forbidden, np.arange(data.n + 1) * data.m)
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for agent in range(data.n):
        objects, ranks = data.rankings.listed_by(agent)
        barred = data.forbidden[cuts[agent] : cuts[agent + 1]] % data.m
        key = (objects.tobytes(), ranks.tobytes(), barred.tobytes(), int(data.fixed[agent]))
        groups[key].append(agent)
    return list(groups.values())


def sees_only_loads(data: IndexedInstance) -> bool:
    """Whether everyone sees everyone, and no rule names an agent. An agent's envy then depends on
    its own object and the objects' loads alone."""
    names_someone = any(len(rule.counts.named_agents) for rule in data.rules)
    counts_heads = all(r.counts.size == 1 and (r.counts.weights == 1).all() for r in data.rules)
    return data.network.is_complete and counts_heads and not names_someone
