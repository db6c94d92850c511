"""A wish that is spread over several columns, such as one for each building.

    Name   1st [North]   1st [South]   2nd [North]   2nd [South]
    Ann    101                                       204
    Bo                   101           102

Of one place's columns, each person fills one at most. Ann's 101 is not Bo's, so where buildings
have values in common, each room is named after its building.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from lef.formats.survey.column import Column, adjacent_runs, keys_by_row
from lef.formats.survey.frame import Frame
from lef.formats.survey.pools import are_branches, could_hold_objects, is_free_text
from lef.formats.tables.cells import Kind

ByPlace = list[list[Column]]  # for each place, best first, its columns
_MOSTLY = 0.8
_FEWEST_PEOPLE = 3  # fewer fill different columns by chance


def spread_wishes(frame: Frame) -> Iterator[list[Column]]:
    """Each set of columns that holds such wishes, in order of place."""
    sparse = [column for column in frame.columns if _could_be_a_building(column, frame)]
    worded = [column for column in sparse if column.place is not None]
    for columns in (worded, *adjacent_runs(sparse)):
        if places := by_place(columns):
            yield [column for place in places for column in place]


def _could_be_a_building(column: Column, frame: Frame) -> bool:
    """Small numbers with gaps are ranks, and not rooms."""
    values = [value for value in column.values if value is not None]
    are_ranks = column.place is None and bool(values) and min(values) <= len(frame.columns)
    is_sparse = "" in column.keys and bool(column.titles) and column.kind is not Kind.DATE
    return is_sparse and could_hold_objects(column) and not (are_ranks or is_free_text(column))


def by_place(columns: list[Column], may_guess: bool = True) -> ByPlace:
    """The columns of each place, if they are such a spread. Otherwise there are none. Unless it
    `may_guess`, the headers must say so."""
    if len(columns) < 2 or len(columns[0].cells) < _FEWEST_PEOPLE:
        return []
    if all(len(column.counts) < 2 and column.place is None for column in columns):
        return []  # these are ticks
    for places in (_by_header(columns), _by_position(columns) if may_guess else []):
        is_regular = len({len(place) for place in places}) == 1 and len(places[0]) > 1
        if is_regular and all(map(_are_exclusive, places)) and _is_answered(places[0]):
            # Where nobody changes building, these are the branches of a form.
            buildings = [list(building) for building in zip(*places, strict=True)]
            return [] if len(places) > 1 and are_branches(buildings) else places
    return []


def _by_header(columns: list[Column]) -> ByPlace:
    """By the place in each header, or else by its last number, as in "North 2"."""
    places = defaultdict(list)
    for column in columns:
        if column.place is None and not column.title_numbers:
            return []
        places[column.place or column.title_numbers[-1]].append(column)
    return [places[number] for number in sorted(places)]


def _by_position(columns: list[Column]) -> ByPlace:
    """A place takes columns from the left, for as long as nobody fills two of them."""
    if all(column.place is not None for column in columns):
        return []
    width = 1
    while width < len(columns) and _are_exclusive(columns[: width + 1]):
        width += 1
    return [columns[first : first + width] for first in range(0, len(columns), width)]


def _are_exclusive(columns: list[Column]) -> bool:
    return all(sum(map(bool, row)) <= 1 for row in keys_by_row(columns))


def _is_answered(place: list[Column]) -> bool:
    rows = keys_by_row(place)
    is_divided = sum(bool(column.answers) for column in place) > 1
    return is_divided and sum(map(any, rows)) >= _MOSTLY * len(rows)


def building_names(places: ByPlace) -> tuple[str, ...]:
    """What each column's rooms are prefixed with. Empty if their own names tell them apart."""
    names = [name for place in places for name in _words_that_differ(place)]
    columns = [column for place in places for column in place]
    buildings_of = defaultdict(set)
    for name, column in zip(names, columns, strict=True):
        for room in column.answers:
            buildings_of[room].add(name)
    are_shared = any(len(buildings) > 1 for buildings in buildings_of.values())
    are_regular = all(names) and len(set(names)) == len(places[0])
    return tuple(names) if are_shared and are_regular else ()


def _words_that_differ(place: list[Column]) -> list[str]:
    """For "1st [North]" and "1st [South]", these are "North" and "South"."""
    words = [re.findall(r"\w+", " ".join(column.titles)) for column in place]
    common = set(words[0]).intersection(*words)
    lowest = [re.findall(r"\w+", column.title) for column in place]
    return [" ".join(word for word in title if word not in common) for title in lowest]
