"""An instance's arguments, less whatever mentions people who take no part."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

from lef.core.instance import Instance, indexed
from lef.core.rankings import Preferences

_Stays = Callable[[str], bool]


def _of_a_mapping(by_agent: Mapping[str, Any], stays: _Stays) -> dict[str, Any]:
    return {agent: by_agent[agent] for agent in filter(stays, by_agent)}


def _of_groups(groups: Iterable[Iterable[str]], stays: _Stays, least: int = 2) -> list[list[str]]:
    smaller = (list(filter(stays, group)) for group in groups)
    return [group for group in smaller if len(group) >= least]


def _of_columns(columns: Mapping[str, Mapping[str, Any]], stays: _Stays) -> dict[str, Any]:
    def of_a_column(column: Mapping[str, Any]) -> dict[str, list[str]]:
        smaller = {value: list(filter(stays, group)) for value, group in column.items()}
        return {value: group for value, group in smaller.items() if group}

    return {title: of_a_column(column) for title, column in columns.items()}


# For each argument that names people: what is left of it.
_ABOUT_PEOPLE: dict[str, Callable[[Any, _Stays], Any]] = {
    "fixed": _of_a_mapping,
    "sizes": _of_a_mapping,
    "forbidden": lambda pairs, stays: [pair for pair in pairs if stays(pair[0])],
    "together": _of_groups,
    "apart": _of_groups,
    "priority": partial(_of_groups, least=1),
    "separate": _of_columns,
    "labels": _of_columns,
    "people_quotas": lambda quotas, stays: [
        {**quota, "agents": list(filter(stays, quota["agents"]))} for quota in quotas
    ],
}


def with_the_agents(instance: Instance, names: tuple[str, ...]) -> Instance:
    """Someone who is new has listed nothing, and has no neighbours."""
    if names == instance.agents:
        return instance
    assert isinstance(instance.preferences, Preferences)
    absent = set(instance.agents) - set(names)
    changes = {key: getattr(instance, key) for key in _ABOUT_PEOPLE}
    if indexed(instance).has_graph and instance.vertices == instance.agents:
        graph = instance.to_dict()["graph"]
        changes |= {"graph": graph["edges"], "directed": graph["directed"], "vertices": names}
    preferences = instance.preferences.of_agents(names)
    return instance.replace(preferences=preferences, **less_those(absent, changes))


def less_those(absent: Collection[str], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A rule or a measure in the language is kept as it is, and is refused if it names one."""
    kept = dict(arguments)
    for key, value in arguments.items() if absent else ():
        if key in _ABOUT_PEOPLE:
            kept[key] = _ABOUT_PEOPLE[key](value, lambda name: name not in absent)
        elif key == "graph" and isinstance(value, list):
            kept[key] = [edge for edge in value if not any(end in absent for end in edge)]
    return kept
