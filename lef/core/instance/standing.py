"""What an instance says about its agents beyond their wishes: who goes first, and who counts."""

from typing import Any

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, Names, as_count, as_list, as_mapping, as_name
from lef.base.words import quote
from lef.core.instance.graph_input import Graph
from lef.core.network import Network
from lef.rules.separate import checked_column

KEYS = ("priority", "strict_priority", "min_choices", "labels")


class Standing:
    """Each of `KEYS` is an attribute, checked and by name."""

    def __init__(
        self, agents: Names, priority: Any, strict_priority: Any, min_choices: Any, labels: Any
    ) -> None:
        self._agents = agents
        with located("priority"):
            self.priority = self._checked_levels(() if priority is None else priority)
        if not isinstance(strict_priority, bool):
            raise InputError(f"strict_priority must be true or false, not {quote(strict_priority)}")
        if strict_priority and not self.priority:
            raise InputError("a strict priority needs an order of priority; add --priority COLUMN")
        self.strict_priority = strict_priority
        self.min_choices = as_count(min_choices, "min_choices")
        with located("labels"):
            columns = as_mapping({} if labels is None else labels, "columns with their values")
            self.labels = FrozenDict(
                (as_name(title), checked_column(column, agents))
                for title, column in columns.items()
            )

    def _checked_levels(self, given: Any) -> tuple[tuple[str, ...], ...]:
        """Those who are in no level make up a last one."""
        column = checked_column(dict(enumerate(as_list(given, "lists of agents"))), self._agents)
        levels = [level for level in column.values() if level]
        named = {agent for level in levels for agent in level}
        rest = (
            tuple(sorted(agent for agent in self._agents.names if agent not in named))
            if levels
            else ()
        )
        return (*levels, rest) if rest else tuple(levels)

    @property
    def levels(self) -> tuple[Ints, ...]:
        """By position, from the first."""
        return tuple(np.array(list(map(self._agents.position, each))) for each in self.priority)

    def justified(self, graph: Graph) -> Network:
        """The network less the arcs to someone who goes before."""
        if len(self.priority) < 2:
            return graph.network
        if graph.vertices.names != self._agents.names:
            raise InputError("a priority cannot go with a plan of seats; drop one of the two")
        level_of = np.zeros(len(self._agents), dtype=np.int64)
        for number, level in enumerate(self.levels):
            level_of[level] = number
        tails, heads = graph.network.arcs
        kept = level_of[tails] <= level_of[heads]
        return Network(len(level_of), True, None, tails[kept] * len(level_of) + heads[kept])


def stored(instance: Any) -> dict[str, Any]:
    """In the instance format, with only what is used."""
    labels = {
        title: {value: list(agents) for value, agents in column.items()}
        for title, column in instance.labels.items()
    }
    values = (
        list(map(list, instance.priority)),
        instance.strict_priority,
        instance.min_choices,
        labels,
    )
    return {key: value for key, value in zip(KEYS, values, strict=True) if value}
