"""The data of the rules and the measures that have a template of their own."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

from lef.backends.minizinc.text import Values, array, sets
from lef.base.names import Names
from lef.core.indexed import IndexedInstance
from lef.core.measures import IMBALANCE, MOVES, WITHOUT_FRIEND, of_people
from lef.expressions.node import Node

_COUNT_PLACES = ("sizes", "min_sizes", "quotas")


def _sets_of(names: Names, groups: Sequence[Sequence[str]]) -> str:
    return sets([names.position(name) for name in group] for group in groups)


def _ranges(data: IndexedInstance, limits: list[tuple[int, int | None]]) -> str:
    beyond = int(data.scope.sizes.sum()) + 1  # any larger limit means the same
    ends = (
        (min(low, beyond), beyond if high is None else min(high, beyond)) for low, high in limits
    )
    return array(f"{low}..{high}" for low, high in ends)


def _apart(data: IndexedInstance, groups: list[Any]) -> Values:
    yield "apart_groups", _sets_of(data.agent_names, groups)


def _together(data: IndexedInstance, groups: list[Any]) -> Values:
    yield "together_groups", _sets_of(data.agent_names, groups)


def _separate(data: IndexedInstance, columns: list[Any]) -> Values:
    groups = [group for _, column in columns for group in column.values()]
    ends = accumulate((len(column) for _, column in columns), initial=0)
    yield "separate_groups", _sets_of(data.agent_names, groups)
    yield "separate_columns", array(f"{start + 1}..{end}" for start, end in pairwise(ends))


def _sizes(data: IndexedInstance, _: list[Any]) -> Values:
    yield "places_offered", array(data.scope.places.clip(max=data.scope.sizes.sum()).tolist())


def _min_sizes(data: IndexedInstance, _: list[Any]) -> Values:
    yield "least_if_in_use", array(data.min_sizes.tolist())


def _quotas(data: IndexedInstance, quotas: list[Any]) -> Values:
    yield "quota_objects", _sets_of(data.object_names, [quota.objects for quota in quotas])
    yield "quota_range", _ranges(data, [(quota.min, quota.max) for quota in quotas])


def _people_quotas(data: IndexedInstance, quotas: list[Any]) -> Values:
    yield "people_quota_agents", _sets_of(data.agent_names, [q["agents"] for q in quotas])
    yield "people_quota_objects", _sets_of(data.object_names, [q["objects"] for q in quotas])
    yield "people_quota_range", _ranges(data, [(q.get("min", 0), q.get("max")) for q in quotas])


# By the key of the kind, which names its template in `rules`. Each takes its rules' values.
KINDS: dict[str, Callable[[IndexedInstance, list[Any]], Values]] = {
    "sizes": _sizes,
    "min_sizes": _min_sizes,
    "quotas": _quotas,
    "people_quotas": _people_quotas,
    "apart": _apart,
    "together": _together,
    "separate": _separate,
}


def templates_for(data: IndexedInstance) -> Iterator[str]:
    if data.scope.has_sizes or any(rule.key in _COUNT_PLACES for rule in data.rules):
        yield "places"
    yield from (kind for kind in KINDS if any(rule.key == kind for rule in data.rules))


def rule_values(data: IndexedInstance) -> Values:
    if data.scope.has_sizes:
        yield "places_needed", array(data.scope.sizes.tolist())
    for kind, values_of in KINDS.items():
        if given := [rule.value for rule in data.rules if rule.key == kind]:
            yield from values_of(data, given)


def measure_value(data: IndexedInstance, name: str, tree: Node) -> tuple[str, str] | None:
    """The parameter of its template in `measures`, if a measure is still as its option wrote it."""
    agents, objects = data.agent_names, data.object_names
    if name == WITHOUT_FRIEND and (friends := of_people.friends_in(tree)):
        return "friends_named", _sets_of(agents, [friends.get(agent, ()) for agent in agents.names])
    if name == IMBALANCE and (groups := of_people.groups_in(tree, objects.names, data.n)):
        return "balanced_groups", _sets_of(agents, groups)
    if name == MOVES and (previous := of_people.previous_in(tree)):
        numbers = {agent: objects.position(item) + 1 for agent, item in previous.items()}
        return "previous_object", array(numbers.get(agent, 0) for agent in agents.names)
    return None
