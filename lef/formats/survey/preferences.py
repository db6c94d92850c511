"""Turn a reading of a survey into preferences."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Floats, Ints, spans, starts_of
from lef.base.errors import InputError, located
from lef.base.names import Names
from lef.base.words import listing, plural, quote
from lef.core.rankings import Preferences, check_agent_count, from_values
from lef.formats.notes import warn
from lef.formats.spelling import Matcher, natural_order
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.frame import key_of
from lef.formats.survey.objects import Objects
from lef.formats.survey.people import rows_by_person
from lef.formats.tables.cells import NO_ANSWER, may_have_thousands, value_in
from lef.formats.tables.table import Row

_NO_OBJECT = -1


@dataclass(frozen=True)
class Survey:
    reading: Reading
    preferences: Preferences
    objects: list[str]
    rows: dict[str, list[Row]]  # each person's


class _Answers(NamedTuple):
    """A person, an object and a value for each answer. The lowest value is the best."""

    people: Ints
    objects: Ints
    values: Floats


def read_preferences(reading: Reading, keep_last: bool, known: Matcher | None = None) -> Survey:
    """`known` holds the objects, if another table lists them."""
    table, layout = reading.frame.table, reading.answers.layout
    table.check_cells(reading.frame.body, reading.naming.columns + reading.answers.columns)
    _refuse_overflow(reading)
    people = rows_by_person(reading, keep_last)
    with located(table.source):
        check_agent_count(len(people))
    objects = Objects(reading, known)
    rows = list(chain.from_iterable(people.values()))
    if layout is Layout.GRID:
        answers = _grid_answers(reading, rows, objects)
    elif layout is Layout.LONG:
        owners = np.repeat(np.arange(len(people)), list(map(len, people.values())))
        answers = _long_answers(reading, rows, owners, objects, keep_last)
    else:
        answers = _listed_answers(reading, rows, objects)
    agents = Names("agent", people)
    preferences = from_values(
        agents, Names("object", objects.names), *_ties_in_order(answers, objects)
    )
    _warn_of_gaps(table.source, agents, answers, preferences)
    return Survey(reading, preferences, objects.names, people)


def _listed_answers(reading: Reading, rows: list[Row], objects: Objects) -> _Answers:
    mentions = objects.mentions
    in_body = np.searchsorted([r.number for r in reading.frame.body], [r.number for r in rows])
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
    return _Answers(people[kept], items[items != _NO_OBJECT], places[kept].astype(float))


def _positions(mentions: Iterable[str], objects: Objects) -> Ints:
    return np.fromiter(map(objects.positions.get, mentions, repeat(_NO_OBJECT)), np.int64)


def _grid_answers(reading: Reading, rows: list[Row], objects: Objects) -> _Answers:
    values = _values(reading, rows, reading.answers.columns)
    people, columns = np.nonzero(~np.isnan(values))
    items = _positions(reading.answers.labels, objects)
    return _Answers(people, items[columns], values[people, columns])


def _long_answers(
    reading: Reading, rows: list[Row], people: Ints, objects: Objects, keep_last: bool
) -> _Answers:
    item_at, value_at = reading.answers.columns
    values = _values(reading, rows, (value_at,))[:, 0]
    items = _positions((row.cells[item_at] for row in rows), objects)
    kept = np.flatnonzero(~np.isnan(values))
    for at in kept[items[kept] == _NO_OBJECT][:1]:
        place = reading.frame.table.place(rows[at], item_at)
        raise InputError(f"{place}: the object is blank; fill it in")
    if keep_last:
        pairs = people[kept] * len(objects.names) + items[kept]
        kept = kept[::-1][np.unique(pairs[::-1], return_index=True)[1]]
    return _Answers(people[kept], items[kept], values[kept])


def _values(reading: Reading, rows: list[Row], columns: tuple[int, ...]) -> Floats:
    """A row of values for each row, with NaN for what is not listed."""
    cells = [row.cells[at] for row in rows for at in columns]
    distinct, value_of = dict.fromkeys(cells), {}
    doubtful = _doubtful_thousands(set(distinct))
    for cell in distinct:
        try:
            if cell in doubtful:
                raise InputError(
                    f"{quote(cell)} could be a decimal or thousands; "
                    "write the numbers without thousands separators"
                )
            value_of[cell] = _value(reading, cell)
        except InputError as error:
            row, at = divmod(cells.index(cell), len(columns))
            raise InputError(
                f"{reading.frame.table.place(rows[row], columns[at])}: {error}"
            ) from None
    values = np.fromiter(map(value_of.__getitem__, cells), float).reshape(len(rows), len(columns))
    return -values if reading.answers.meaning == "scores" else values


def _value(reading: Reading, cell: str) -> float:
    key, words = key_of(cell), reading.answers.rank_words
    if key in words:
        return words[key]
    if key in NO_ANSWER or key in reading.answers.blanks:
        return np.nan
    if words:
        raise InputError(
            f"{quote(cell)} is not among the words for ranks; add it with --rank-word, or clear it"
        )
    if (value := value_in(cell)) is None:
        raise InputError(f"{quote(cell)} is not a rank or a score; give a number, or clear it")
    return value


def _doubtful_thousands(texts: set[str]) -> set[str]:
    """1,250 is a decimal only if other cells show that this file writes decimals so."""
    grouped = set(filter(may_have_thousands, texts))
    marks = {mark for mark in ".," for text in texts - grouped if mark in text}
    beside_whole = any(text.isdecimal() and int(text[:9]) >= 10 for text in texts)
    return {text for text in grouped if text[-4] not in marks and (marks or beside_whole)}


def _ties_in_order(answers: _Answers, objects: Objects) -> _Answers:
    """Sort the answers by person and value, and tied objects by name, so that layouts agree."""
    people, items, values = answers
    same_person = np.diff(people) == 0
    if (np.diff(people) >= 0).all() and (np.diff(values)[same_person] > 0).all():
        return answers
    by_name = sorted(range(len(objects.names)), key=lambda at: natural_order(objects.names[at]))
    order = np.lexsort((np.argsort(by_name)[items], values, people))
    return _Answers(people[order], items[order], values[order])


def _warn_of_gaps(source: str, agents: Names, answers: _Answers, preferences: Preferences) -> None:
    given = np.bincount(answers.people, minlength=len(agents))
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
    is_next_door = beyond[0].at == last + 1 == frame.table.numbers[beyond[0].at] - 1
    for row in frame.body:
        if not (cell := row.cells[beyond[0].at]):
            continue
        first = row.cells[min(answers.columns)]
        if answers.layout is Layout.CHOICES:
            is_an_answer, is_shifted = key_of(cell) in pool, pool[key_of(first)] < 2
        else:
            is_an_answer, is_shifted = value_in(cell) is not None, answers.layout is Layout.LIST
        if frame.table.details.sheet is None and (is_shifted or (is_an_answer and is_next_door)):
            raise InputError(
                f"{frame.table.place(row, beyond[0].at)}: {quote(cell)} is under no header; name "
                "the column, or put quotes round any cell of this row that holds a separator"
            )
