"""The rules and the measures that the people columns give, as changes to an instance."""

import math
from collections import defaultdict
from itertools import groupby
from typing import Any

from lef.base.errors import InputError
from lef.base.words import listing, plural, quote
from lef.core.instance import Instance
from lef.core.measures import IMBALANCE, MOVES, WITH_AVOIDED, WITHOUT_FRIEND, of_people
from lef.core.rankings import objects_in
from lef.formats.allocations import read_previous
from lef.formats.graphs.reading import from_teams
from lef.formats.notes import note, warn
from lef.formats.people_columns import PeopleColumn
from lef.formats.spelling import Matcher
from lef.jobs.column_names import priority_column
from lef.jobs.job import Job
from lef.jobs.people import People


def changes_from_people(
    job: Job, instance: Instance, people: People, capacities: dict[str, int]
) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if job.size is not None:
        changes["sizes"] = {**instance.sizes, **people.column(job.size, "--size").sizes()}
    if job.separate:
        changes["separate"] = {
            **instance.separate,
            **_groups(people, job.separate, "--separate"),
        }
    if job.priority:
        changes["priority"] = _levels(people, job.priority)
    if job.teams is not None:
        changes |= _teams(people.column(job.teams, "--teams"), instance.agents)
    if job.strict_priority:
        changes["strict_priority"] = True
    if job.min_choices is not None:
        changes["min_choices"] = job.min_choices
    balanced = _groups(people, job.balance, "--balance")
    changes["labels"] = {**instance.labels, **balanced}
    changes["measures"] = {
        **instance.measures,
        **_measures(job, instance, people, balanced, capacities),
    }
    return changes


def _levels(people: People, columns: tuple[str, ...]) -> list[list[str]]:
    """Each later column breaks the ties of those before it. In each, a blank goes last."""
    keys: dict[str, list[float]] = defaultdict(lambda: [math.inf] * len(columns))
    for at, typed in enumerate(columns):
        name, is_high_first, words = priority_column(typed, Matcher("column", people.titles))
        column = people.column(name, "--priority")
        levels = column.levels(is_high_first) if words is None else column.levels_of_words(words)
        if not levels:
            raise InputError(
                f"{column.source}: {quote(column.title)} puts nobody first; choose another column"
            )
        place, text = column.cells[levels[0][0]]
        role = "that break ties" if at else "of priority"
        note(f"{place}: {quote(text)} goes first, of {plural(len(levels), 'level')} {role}")
        for number, level in enumerate(levels):
            for person in level:
                keys[person][at] = number
    in_order = sorted(keys, key=keys.__getitem__)
    return [list(level) for _, level in groupby(in_order, key=keys.__getitem__)]


def _teams(column: PeopleColumn, agents: tuple[str, ...]) -> dict[str, Any]:
    teams = column.groups()
    arguments, edge_count = from_teams(list(teams.values()), list(teams), list(agents))
    members = {agent for team in teams.values() for agent in team}
    parts = [f"{plural(len(teams), 'team')} from {quote(column.title)}"]
    if alone := [agent for agent in agents if agent not in members]:
        parts.append(f"with a blank team, and so without neighbours: {listing(alone)}")
    note(f"{column.source}: {'; '.join(parts)}")
    if not edge_count:
        warn(f"{column.source}: no team has two people, so nobody can envy anyone")
    return arguments


def _groups(people: People, names: tuple[str, ...], option: str) -> dict[str, dict[str, list[str]]]:
    groups = {}
    for column in (people.column(name, option) for name in names):
        groups[column.title] = column.groups()
        if len(groups[column.title]) < 2:
            warn(f"{column.source}: {option} has no effect, as {quote(column.title)} has one value")
    return groups


def _measures(
    job: Job,
    instance: Instance,
    people: People,
    balanced: dict[str, dict[str, list[str]]],
    capacities: dict[str, int],
) -> dict[str, Any]:
    found = {}
    if job.previous is not None:
        closed = {item for item, places in capacities.items() if not places}
        previous = read_previous(job.previous, instance, closed, job.encoding)
        found[MOVES] = of_people.moves(previous)
    if balanced:
        groups = [group for column in balanced.values() for group in column.values()]
        found[IMBALANCE] = of_people.imbalance(groups, instance.objects, len(instance.agents))
    if job.avoid:
        avoided = _people_named(people, job.avoid, "--avoid", is_strict=not job.drop_strangers)
        found[WITH_AVOIDED] = of_people.with_avoided(avoided)
    if job.friends:
        friends = _people_named(people, job.friends, "--friends", is_strict=False)
        found[WITHOUT_FRIEND] = of_people.without_friend(friends)
    return found


def _people_named(
    people: People, columns: tuple[str, ...], option: str, is_strict: bool
) -> dict[str, list[str]]:
    noun = "friend" if option == "--friends" else "name"
    named: dict[str, dict[str, None]] = defaultdict(dict)
    for column in (each for name in columns for each in people.columns(name, option)):
        for person, theirs in column.people_named(people.known, noun, is_strict).items():
            named[person] |= {other: None for other in theirs if other not in people.absent}
    return {person: list(theirs) for person, theirs in named.items()}


def with_any_object_for_short_lists(instance: Instance) -> dict[str, Any]:
    """Where unlisted objects are forbidden, they stay so only to those who listed enough."""
    listed = {agent: objects_in(ranking) for agent, ranking in instance.preferences.items()}
    enough = {agent: items for agent, items in listed.items() if len(items) >= instance.min_choices}
    if len(enough) == len(listed):
        return {}
    unlisted = [
        (a, item) for a, items in enough.items() for item in instance.objects if item not in items
    ]
    return {"unranked": "last", "forbidden": [*instance.forbidden, *unlisted]}
