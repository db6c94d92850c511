"""Agents whom nothing but the network or a rule could tell apart."""

from collections import defaultdict

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance


def agent_types(data: IndexedInstance, teams: Ints | None = None) -> list[list[int]]:
    """Groups of agents with equal ranks, equal fixed and forbidden pairs, and the same team."""
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for agent in range(data.n):
        arrays = [*data.rankings.listed_by(agent), data.forbidden_to(agent)]
        if data.scale is not None:
            arrays.append(
                data.scale.values[data.scale.starts[agent] : data.scale.starts[agent + 1]]
            )
        team = 0 if teams is None else int(teams[agent])
        groups[*(array.tobytes() for array in arrays), int(data.fixed[agent]), team].append(agent)
    return list(groups.values())


def rules_see_only_loads(data: IndexedInstance) -> bool:
    """Whether every rule just counts the heads on some objects, and names no agent."""
    counts = [rule.counts for rule in data.rules]  # a condition's have the size 0
    return all(c.size == 1 and (c.weights == 1).all() and not len(c.named_agents) for c in counts)


def sees_only_loads(data: IndexedInstance) -> bool:
    """Whether everyone sees everyone, and no rule names an agent. An agent's envy then depends on
    its own object and the objects' loads alone."""
    return data.network.is_complete and rules_see_only_loads(data)
