"""Agents that take several places each, such as a couple or a team that signs up as one row."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from lef.base import limits
from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.base.names import FrozenDict, Names, as_count, as_mapping
from lef.base.words import plural, quote
from lef.expressions.functions import all_of, gets
from lef.expressions.language import Expression
from lef.expressions.pairs import Scope
from lef.rules.kind import Barrier, Rule


def checked_sizes(given: Any, agents: Names) -> Ints | None:
    """Each agent's size, or None if all are 1."""
    sizes = np.ones(len(agents), dtype=np.int64)
    for agent, size in as_mapping(given, "agents with their sizes").items():
        what = f"the size of {quote(agent)}"
        if (size := as_count(size, what, least=1)) > limits.SIZE:
            raise InputError(f"{what} is past the limit of {limits.SIZE:,}; correct it")
        sizes[agents.position(agent)] = size
    return sizes if (sizes > 1).any() else None


def places_taken(weights: Ints, objects: Sequence[str], scope: Scope) -> Expression:
    """The weights of the agents who get one of the objects."""
    total = Expression()
    for weight in np.unique(weights[weights > 0]).tolist():
        agents = [scope.agents.names[agent] for agent in np.flatnonzero(weights == weight)]
        total += weight * gets(agents, objects)
    return total


def barriers_at(most: int, objects: Ints, weights: Ints) -> list[Barrier]:
    """An agent cannot join the objects if its own weight would take their total past `most`."""
    sizes = np.unique(weights[weights > 0]).tolist()
    return [Barrier(objects, weights, most - size + 1, weights == size) for size in sizes]


class Sizes(Rule):
    """The capacities, counted in places. The minimum sizes and the quotas see to themselves."""

    key = "sizes"
    value: Mapping[str, int]
    public_sentence = "some take more than one place"

    def __init__(self, scope: Scope) -> None:
        sizes, names = scope.sizes, scope.agents.names
        self.value = {names[agent]: int(sizes[agent]) for agent in np.flatnonzero(sizes > 1)}
        capacities = dict(zip(scope.objects.names, scope.places.tolist(), strict=True))
        self.holds_if(all_of(places_taken(sizes, [o], scope) <= n for o, n in capacities.items()))
        self.barriers = [
            barrier
            for item, capacity in enumerate(capacities.values())
            for barrier in barriers_at(capacity, np.array([item]), sizes)
        ]

    @classmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        return [cls(scope)] if scope.has_sizes else []

    @classmethod
    def collect(cls, rules: Sequence[Self]) -> Any:
        return FrozenDict(rules[0].value if rules else {})

    @classmethod
    def to_json(cls, rules: Sequence[Self]) -> Any:
        return dict(rules[0].value)

    @property
    def sentence(self) -> str:
        several = plural(len(self.value), "row takes", "rows take")
        return f"the capacities count places, of which {several} several"
