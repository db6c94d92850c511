"""What the page's script shows for a selected agent. Agents and objects are given by position."""

from typing import Any

import numpy as np

from lef.core.instance import Instance, indexed
from lef.core.network import Network
from lef.core.rows import AgentRow

# For all the agents together, so that a page stays within a few megabytes.
_MOST_RANKING_ENTRIES = 200_000
_MOST_NEIGHBOURS = 100_000


def details(
    instance: Instance, network: Network, rows: list[AgentRow], shown: list[int]
) -> dict[str, Any]:
    """For the agents in `shown`. A long ranking keeps its top, and the objects in sight."""
    data = indexed(instance).placing_all or indexed(instance)
    positions = data.object_names.positions
    gets = np.array([-1 if row.item is None else positions[row.item] for row in rows], dtype=int)
    longest, most_seen = _MOST_RANKING_ENTRIES // len(shown), _MOST_NEIGHBOURS // len(shown)
    agents: dict[int, dict[str, Any]] = {}

    def outline(agent: int) -> dict[str, Any]:
        item = int(gets[agent]) if rows and gets[agent] >= 0 else None
        return agents.setdefault(agent, {"name": instance.agents[agent], "gets": item})

    for agent in shown:
        envied = rows[agent].envies if rows else ()
        seen = [data.agent_names.positions[name] for name in envied[:most_seen]]
        if len(seen) < most_seen:  # those who are envied come first
            others = np.setdiff1d(network.neighbours(agent), seen, assume_unique=True)
            seen += others[: most_seen - len(seen)].tolist()
        listed = data.rankings.of(agent)
        objects, tiers = data.rankings.objects[listed], data.rankings.tiers[listed]
        is_kept = np.arange(len(objects)) < longest
        if rows:
            is_kept |= np.isin(objects, gets[[agent, *seen]])
        outline(agent).update(
            ranking=np.column_stack([objects[is_kept], tiers[is_kept]]).tolist(),
            listed=len(objects),
            sees=seen,
            neighbours=int(network.degrees[agent]),
            envied=len(envied),
        )
        for other in seen:
            outline(other)
    mentioned = {item for agent in agents.values() for item, _ in agent.get("ranking", ())}
    mentioned |= {agent["gets"] for agent in agents.values() if agent["gets"] is not None}
    return {"agents": agents, "objects": {item: instance.objects[item] for item in mentioned}}
