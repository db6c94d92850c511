"""Pairs of agent and object, as --fix and --forbid take them."""

import os
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from lef.base.errors import InputError, located
from lef.base.names import as_list, as_name
from lef.base.words import listing, quote
from lef.formats.allocations import read_json_allocation
from lef.formats.name_sets import SetMatcher
from lef.formats.notes import note
from lef.formats.spelling import Matcher
from lef.formats.tables.pairs import PairRow, read_pairs
from lef.formats.tables.sources import is_data_frame, read_side_table


def given_pairs(
    given: Any, option: str, agents: Matcher, objects: Matcher, encoding: str | None
) -> Iterator[tuple[str, str, str]]:
    """Each pair, after the place that it came from. A name may stand for several, if the matchers
    know of such."""
    without_object = []
    for row in _rows(given, option, agents, objects, encoding):
        if row.item is None:  # as an allocation has it for someone who was unplaced
            without_object.append(row.agent)
            continue
        with located(row.place):
            people = _members(agents, row.agent, row.headers[0])
            items = _members(objects, row.item, row.headers[1])
        yield from ((row.place, agent, item) for agent, item in product(people, items))
    if without_object:
        note(f"{option} says nothing of those without an object: {listing(without_object)}")


def _members(names: Matcher, name: str, header: str) -> list[str]:
    return names.members(name, header) if isinstance(names, SetMatcher) else [name]


def _rows(
    given: Any, option: str, agents: Matcher, objects: Matcher, encoding: str | None
) -> Iterator[PairRow]:
    if isinstance(given, str | os.PathLike) or is_data_frame(given):
        given = [given]
    if isinstance(given, Mapping):
        given = given.items()
    for entry in () if given is None else given:
        if isinstance(entry, str) and "=" in entry and not os.path.lexists(entry):
            agent, item = parse_pair(entry, option, agents, objects)
            yield PairRow(f"{option} {quote(entry)}", agent, item, None, ("", ""))
        elif isinstance(entry, str | os.PathLike) or is_data_frame(entry):
            if isinstance(entry, str) and not os.path.lexists(entry) and not Path(entry).suffix:
                raise InputError(f"{option} {quote(entry)}: expected AGENT=OBJECT, or a file")
            yield from _rows_of_file(entry, agents, objects, encoding)
        else:
            with located(option):
                if len(pair := as_list(entry, "(agent, object)")) != 2:
                    raise InputError(f"expected (agent, object), not {quote(entry)}")
                agent = agents(as_name(pair[0]))
                given_item = None if pair[1] is None else objects(as_name(pair[1]))
            yield PairRow(option, agent, given_item, None, ("", ""))


def _rows_of_file(
    source: Any, agents: Matcher, objects: Matcher, encoding: str | None
) -> list[PairRow]:
    if is_data_frame(source) or Path(source).suffix.lower() != ".json":
        return read_side_table(
            source, encoding, agents, lambda table: read_pairs(table, agents, objects)
        )
    allocation = read_json_allocation(Path(source), encoding)[0]
    with located(source):
        return [
            PairRow(str(source), agents(agent), item and objects(item), None, ("", ""))
            for agent, item in allocation.items()
        ]


def parse_pair(text: str, option: str, agents: Matcher, objects: Matcher) -> tuple[str, str]:
    """AGENT=OBJECT, where either name may hold an equals sign itself."""
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "="]
    with located(f"{option} {quote(text)}"):
        if not splits:
            raise InputError("expected AGENT=OBJECT")
        agent, item = max(splits, key=lambda s: (bool(agents.find(s[0])), bool(objects.find(s[1]))))
        return agents(agent), objects(item)
