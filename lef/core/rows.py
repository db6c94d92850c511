"""An allocation as the rows that every table of it shows."""

from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Ints
from lef.base.words import ordinal
from lef.core.evaluation import Envies, valuation_of
from lef.core.instance import Instance, indexed

Allocation = Mapping[str, str | None]


class AgentRow(NamedTuple):
    """One agent's line in any table of an allocation."""

    agent: str
    item: str | None  # None for an agent that is unplaced
    tier: int | None  # 0 for a first choice, and None for an object that the agent did not list
    seat: str | None
    envies: tuple[str, ...]

    @property
    def choice(self) -> str:
        if self.item is None:
            return "unplaced"
        return "not listed" if self.tier is None else ordinal(self.tier + 1)


def object_positions(instance: Instance, allocation: Allocation) -> Ints:
    """A checked allocation by position. Those who are unplaced get the one past the last."""
    positions, nothing = indexed(instance).object_names.positions, len(instance.objects)
    items = map(allocation.__getitem__, instance.agents)
    return np.array([nothing if item is None else positions[item] for item in items])


def places_taken(instance: Instance, allocation: Allocation) -> Counter[str | None]:
    taken: Counter[str | None] = Counter()
    for agent, item in allocation.items():
        taken[item] += instance.sizes.get(agent, 1)
    return taken


def tiers_received(instance: Instance, allocation: Allocation) -> list[int | None]:
    """For each agent, 0 if it got a first choice, 1 for a second, and None if nothing it listed."""
    data, objects = indexed(instance), object_positions(instance, allocation)
    rankings, ranks = data.rankings, data.own_ranks(objects)
    is_listed = ranks < data.list_lengths
    tiers = np.full(data.n, None)
    # A rank is also the place on the list at which the object's tier starts.
    tiers[is_listed] = rankings.tiers[(rankings.starts[:-1] + ranks)[is_listed]].tolist()
    received: list[int | None] = tiers.tolist()
    return received


def allocation_rows(
    instance: Instance,
    allocation: Allocation,
    placement: Mapping[str, str] | None,
    most: int | None = None,
    envy_of_first: int | None = None,
) -> list[AgentRow]:
    """At most `most` rows. Envy is filled in for at most `envy_of_first` envious agents, because
    in a large team it can run to n² names."""
    envies = Envies(valuation_of(instance, allocation, placement, None))
    filled_in = set(islice(envies, envy_of_first))
    return [
        AgentRow(
            agent,
            allocation[agent],
            tier,
            placement[agent] if placement else None,
            envies[agent] if agent in filled_in else (),
        )
        for agent, tier in zip(
            instance.agents[:most], tiers_received(instance, allocation), strict=False
        )
    ]


def as_cells(rows: list[AgentRow], most_envied: int) -> list[list[str]]:
    """A header and rows of text, with a seat column only under relocation."""
    seated = rows[0].seat is not None
    lines = [["Agent", "Object", "Choice", *["Seat"] * seated, "Envies"]]
    for row in rows:
        envies = "; ".join(row.envies[:most_envied])
        if len(row.envies) > most_envied:
            envies += f"; and {len(row.envies) - most_envied:,} more"
        lines.append([row.agent, row.item or "", row.choice, *[row.seat or ""] * seated, envies])
    return lines
