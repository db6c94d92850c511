"""Turn a reading of a survey into preferences."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Bools, Floats, Ints, spans, starts_of
from lef.base.errors import error_at, located
from lef.base.names import Names
from lef.base.words import listing, plural, quote
from lef.core.rankings import Preferences, check_agent_count, from_values
from lef.formats.notes import warn
from lef.formats.spelling import Matcher, natural_order
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.cell_values import cell_values
from lef.formats.survey.column import key_of
from lef.formats.survey.objects import Objects
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.people import rows_by_person
from lef.formats.tables.cells import BLANKS, value_in
from lef.formats.tables.table import Row

_NO_OBJECT = -1
_MOST_PEOPLE_NAMED = 50


@dataclass(frozen=True)
class Survey:
    reading: Reading
    preferences: Preferences
    objects: list[str]
    rows: dict[str, list[Row]]  # each person's
    other_roles: Mapping[int, str] = field(default_factory=dict)  # of the columns that options use
    blank_words: frozenset[str] = frozenset()  # the keys that --blank-word gives
    withdrawn: tuple[str, ...] = ()  # those who answered, but whom --without names


class _Wishes(NamedTuple):
    """A person, an object and a value for each wish. The lowest value is the best."""

    people: Ints
    objects: Ints
    values: Floats

    def select(self, which: Ints | Bools) -> "_Wishes":
        return _Wishes(self.people[which], self.objects[which], self.values[which])


def read_preferences(
    reading: Reading, options: SurveyOptions, known: Matcher | None = None
) -> Survey:
    """`known` holds the objects, if another table lists them."""
    table, layout = reading.frame.table, reading.answers.layout
    table.check_cells(reading.rows, reading.naming.columns + reading.answers.columns)
    if reading.answers.columns and not reading.frame.is_told:
        _refuse_overflow(reading)
    people = rows_by_person(reading, options.keep_last)
    with located(table.source):
        check_agent_count(len(people))
    agents, objects = Names("agent", people), Objects(reading, known, options.drop_unknown)
    rows = list(chain.from_iterable(people.values()))
    if layout in (Layout.GRID, Layout.NONE):
        wishes = _in_a_grid(reading, rows, objects)
    elif layout is Layout.LONG:
        owners = np.repeat(np.arange(len(people)), list(map(len, people.values())))
        wishes = _in_long_rows(reading, rows, owners, objects, options.keep_last)
    else:
        wishes = _in_lists(reading, rows, objects)
    if reading.answers.meaning == "ticks":
        wishes = wishes._replace(values=np.zeros(len(wishes.values)))
    if objects.dropped:
        wishes = _less_dropped(table.source, agents, wishes, objects)
    preferences = from_values(
        agents,
        Names("object", objects.names),
        *_ties_in_order(wishes, objects),
        are_scores=reading.answers.meaning == "scores",
    )
    if layout is not Layout.NONE:
        _warn_of_gaps(table.source, agents, wishes, preferences)
    return Survey(reading, preferences, objects.names, people)


def _less_dropped(source: str, agents: Names, wishes: _Wishes, objects: Objects) -> _Wishes:
    is_kept = wishes.objects < len(objects.names)
    choosers: dict[str, list[str]] = {name: [] for name in objects.dropped}
    for person, item, _ in zip(*wishes.select(~is_kept), strict=True):
        choosers[objects.dropped[item - len(objects.names)]].append(agents.names[person])
    for name, people in choosers.items():
        whose = listing(list(dict.fromkeys(people)), _MOST_PEOPLE_NAMED) or "nobody"
        warn(f"{source}: left out {quote(name)}, which --objects lacks; it was listed by {whose}")
    return wishes.select(is_kept)


def _in_lists(reading: Reading, rows: list[Row], objects: Objects) -> _Wishes:
    """The choices layout, or a list in one cell. A wish's value is its place in its row."""
    mentions = objects.mentions
    # The mentions cover the whole body, of which `rows` leaves out repeated answers.
    in_body = np.searchsorted([r.number for r in reading.rows], [r.number for r in rows])
    row_starts = starts_of(mentions.per_row)[in_body]
    people, cells = spans(row_starts, mentions.per_row[in_body])
    places = cells - row_starts[people]
    # A cell names one object, or several that are tied.
    named = [objects.ties.get(text) or [text] for text in mentions.texts]
    counts = np.fromiter(map(len, named), np.int64)
    codes = mentions.codes[cells]
    cell_of, entries = spans(starts_of(counts)[codes], counts[codes])
    items = _positions(chain.from_iterable(named), objects)[entries]
    kept = cell_of[items != _NO_OBJECT]
    return _Wishes(people[kept], items[items != _NO_OBJECT], places[kept].astype(float))


def _positions(mentions: Iterable[str], objects: Objects) -> Ints:
    return np.fromiter(map(objects.positions.get, mentions, repeat(_NO_OBJECT)), np.int64)


def _in_a_grid(reading: Reading, rows: list[Row], objects: Objects) -> _Wishes:
    values = cell_values(reading, rows, reading.answers.columns)
    people, columns = np.nonzero(~np.isnan(values))
    items = _positions(reading.answers.labels, objects)
    return _Wishes(people, items[columns], values[people, columns])


def _in_long_rows(
    reading: Reading, rows: list[Row], people: Ints, objects: Objects, keep_last: bool
) -> _Wishes:
    item_at, *value_at = reading.answers.columns
    items = _positions((row.cells[item_at] for row in rows), objects)
    if not value_at:  # the order of the rows is the ranking
        return _Wishes(people, items, np.arange(len(rows), dtype=float)).select(items != _NO_OBJECT)
    values = cell_values(reading, rows, tuple(value_at))[:, 0]
    for at in np.flatnonzero(~np.isnan(values) & (items == _NO_OBJECT)):
        if rows[at].cells[item_at] in BLANKS:
            place = reading.frame.table.place(rows[at], item_at)
            raise error_at(place, "the object is blank; fill it in")
    wishes = _Wishes(people, items, values).select(~np.isnan(values) & (items != _NO_OBJECT))
    if keep_last:  # of each pair of person and object, which is the first when read backwards
        backwards = wishes.select(np.arange(len(wishes.people))[::-1])
        pairs = backwards.people * (items.max() + 1) + backwards.objects
        wishes = backwards.select(np.unique(pairs, return_index=True)[1])
    return wishes


def _ties_in_order(wishes: _Wishes, objects: Objects) -> _Wishes:
    """Sort the wishes by person and value, and tied objects by name, so that layouts agree."""
    people, items, values = wishes
    same_person = np.diff(people) == 0
    if (np.diff(people) >= 0).all() and (np.diff(values)[same_person] > 0).all():
        return wishes
    by_name = sorted(range(len(objects.names)), key=lambda at: natural_order(objects.names[at]))
    order = np.lexsort((np.argsort(by_name)[items], values, people))
    return wishes.select(order)


def _warn_of_gaps(source: str, agents: Names, wishes: _Wishes, preferences: Preferences) -> None:
    given = np.bincount(wishes.people, minlength=len(agents))
    if repeaters := [agents.names[at] for at in np.flatnonzero(given > preferences.rankings.sizes)]:
        warn(
            f"{source}: {plural(len(repeaters), 'person', 'people')} repeated a choice, "
            f"which keeps its first place: {listing(repeaters, 4)}"
        )
    if silent := [agents.names[at] for at in np.flatnonzero(given == 0)]:
        warn(
            f"{source}: {plural(len(silent), 'person', 'people')} listed nothing, "
            f"which counts as no preference: {listing(silent, 4)}"
        )


def _refuse_overflow(reading: Reading) -> None:
    """An answer past the last header shows that an unquoted separator has shifted its row."""
    frame, answers = reading.frame, reading.answers
    used = {*reading.naming.columns, *answers.columns}
    last = max(answers.columns)
    beyond = [c for c in frame.columns[last + 1 :] if not c.titles and c.at not in used]
    if not frame.header_rows or not beyond:
        return
    pool = Counter(key for at in answers.columns for key in frame.columns[at].keys)
    # No empty column stands before it, as one would before a side note.
    is_next_door = beyond[0].at == last + 1 and frame.table.numbers[last + 1] == last + 2
    for row in reading.rows:
        if not (cell := row.cells[beyond[0].at]):
            continue
        first = row.cells[min(answers.columns)]
        if answers.layout is Layout.CHOICES:
            is_an_answer, is_shifted = key_of(cell) in pool, pool[key_of(first)] < 2
        else:
            is_an_answer, is_shifted = value_in(cell) is not None, answers.layout is Layout.LIST
        if frame.table.details.sheet is None and (is_shifted or (is_an_answer and is_next_door)):
            raise error_at(
                frame.table.place(row, beyond[0].at),
                f"{quote(cell)} is under no header; name the column, or put quotes round any cell "
                "of this row that holds a separator",
            )
