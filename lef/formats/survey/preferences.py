"""Turn a reading of a survey into preferences."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, groupby
from operator import itemgetter

from lef.errors import InputError
from lef.formats.notes import warn
from lef.formats.spelling import Matcher, fold, natural_order, usual_spellings, warn_of_lookalikes
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.frame import key_of
from lef.formats.survey.lists import split_list
from lef.formats.survey.people import rows_by_person
from lef.formats.tables.cells import BLANKS, NO_ANSWER, may_have_thousands, value_in
from lef.formats.tables.table import Row
from lef.words import listing, plural, quote

Ranking = list[str | list[str]]
_PERHAPS_NO_CHOICE = ("n/a", "none", "no preference", "no choice", "any")


@dataclass(frozen=True)
class Survey:
    reading: Reading
    preferences: dict[str, Ranking]
    objects: list[str]
    rows: dict[str, list[Row]]  # each person's


def read_preferences(reading: Reading, keep_last: bool, known: Matcher | None = None) -> Survey:
    """`known` holds the objects, if another table lists them."""
    frame = reading.frame
    frame.table.check_cells(frame.body, reading.naming.columns + reading.answers.columns)
    _refuse_overflow(reading)
    people = rows_by_person(reading, keep_last)
    reader = _Reader(reading, keep_last, known)
    preferences = {name: reader.ranking(name, rows) for name, rows in people.items()}
    source = frame.table.source
    if reader.repeaters:
        warn(
            f"{source}: {plural(len(reader.repeaters), 'person', 'people')} repeated a choice, "
            f"which keeps its first place: {listing(reader.repeaters, 4)}"
        )
    if silent := [name for name, ranking in preferences.items() if not ranking]:
        warn(
            f"{source}: {plural(len(silent), 'person', 'people')} listed nothing, "
            f"and will still need an object: {listing(silent, 4)}"
        )
    return Survey(reading, preferences, reader.objects, people)


def mentions_of_objects(reading: Reading) -> Counter[str]:
    """Each spelling of an object in the table, with how often it comes."""
    answers, body = reading.answers, reading.frame.body
    if answers.layout is Layout.GRID:
        return Counter(answers.labels)
    if answers.layout is Layout.LIST:
        counts = Counter(chain.from_iterable(_listed(reading, row) for row in body))
    elif answers.layout is Layout.LONG or len(answers.columns) == 1:
        counts = Counter(row.cells[answers.columns[0]] for row in body)
    else:
        cells_of = itemgetter(*answers.columns)
        counts = Counter(chain.from_iterable(cells_of(row.cells) for row in body))
    fillers = answers.blanks if answers.layout is Layout.CHOICES else frozenset()
    for cell in [cell for cell in counts if cell in BLANKS or (fillers and fold(cell) in fillers)]:
        del counts[cell]
    return counts


def _listed(reading: Reading, row: Row) -> list[str]:
    """The objects that a row names, as typed and best first."""
    answers = reading.answers
    if answers.layout is Layout.LIST:
        cell = row.cells[answers.columns[0]]
        return split_list(cell, answers.separator, reading.frame.table.details.lines)
    return [row.cells[at] for at in answers.columns]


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


class _Reader:
    def __init__(self, reading: Reading, keep_last: bool, known: Matcher | None) -> None:
        self._reading, self._keep_last = reading, keep_last
        self._table, self._answers = reading.frame.table, reading.answers
        self.repeaters: list[str] = []
        mentions = mentions_of_objects(reading)
        self._ties = self._several_in_a_cell(mentions, known)
        for cell in self._ties:
            del mentions[cell]
        self._spelling = self._spelt_as_known(mentions, known) if known else self._spelt(mentions)
        self.objects = sorted(set(self._spelling.values()), key=natural_order)  # layouts agree
        if known:
            self.objects = list(known.names)
        if self._answers.layout is Layout.GRID:
            self._refuse_repeated_labels()
        if self._answers.layout in (Layout.GRID, Layout.LONG):
            self._refuse_thousands()

    def ranking(self, name: str, rows: list[Row]) -> Ranking:
        if self._answers.layout is Layout.GRID:
            return self._sorted(name, list(self._grid_values(rows[0])))
        if self._answers.layout is Layout.LONG:
            return self._sorted(name, list(self._long_values(rows)))
        typed = _listed(self._reading, rows[0])
        if self._ties and not self._ties.keys().isdisjoint(typed):
            items = [(i, at) for at, cell in enumerate(typed) for i in self._ties.get(cell, [cell])]
            spelling = self._spelling
            return self._sorted(name, [(spelling[i], at) for i, at in items if i in spelling])
        listed = list(filter(None, map(self._spelling.get, typed)))
        if len(set(listed)) < len(listed):
            self.repeaters.append(name)
            listed = list(dict.fromkeys(listed))
        return list(listed)

    def _several_in_a_cell(
        self, mentions: Counter[str], known: Matcher | None
    ) -> dict[str, list[str]]:
        """Choices such as "Kiln, Loom", where a form let people tick two for one place."""
        ties = {}
        for cell in mentions if self._answers.layout is Layout.CHOICES else ():
            if ("," in cell or ";" in cell) and not (known and known.find(cell)):
                parts = re.split(" ?[,;] ?", cell)
                if all(part in mentions for part in parts):
                    ties[cell] = parts
        if ties:
            cells = listing(list(map(quote, ties)), 3)
            warn(f"{self._table.source}: {cells} is taken as a tie between several objects")
        return ties

    def _spelt(self, mentions: Counter[str]) -> dict[str, str]:
        spelling = usual_spellings(mentions)
        if self._answers.layout is not Layout.GRID:
            source = self._table.source
            usual: Counter[str] = Counter()
            for mention, count in mentions.items():
                usual[spelling[mention]] += count
            warn_of_lookalikes(source, "objects", usual)
            for name in (name for name in usual if fold(name) in _PERHAPS_NO_CHOICE):
                warn(f"{source}: {quote(name)} is taken as an object; if it is none, clear it")
        return spelling

    def _spelt_as_known(self, mentions: Iterable[str], known: Matcher) -> dict[str, str]:
        spelling = {}
        for mention in mentions:
            try:
                spelling[mention] = known(mention)
            except InputError as error:
                raise InputError(f"{self._place_of(mention)}: {error}") from None
        return spelling

    def _place_of(self, mention: str) -> str:
        frame, answers = self._reading.frame, self._answers
        if answers.layout is Layout.GRID:
            at = answers.columns[answers.labels.index(mention)]
            return self._table.place((frame.header_rows or frame.body)[-1], at)
        row = next(row for row in frame.body if mention in _listed(self._reading, row))
        at = next((at for at in answers.columns if row.cells[at] == mention), answers.columns[0])
        return self._table.place(row, at)

    def _refuse_repeated_labels(self) -> None:
        answers, seen = self._answers, dict[tuple[str, str], int]()
        for at, label, question in zip(
            answers.columns, answers.labels, answers.questions, strict=True
        ):
            if (first := seen.setdefault((question, self._spelling[label]), at)) != at:
                raise InputError(
                    f"{self._table.place(self._reading.frame.header_rows[-1], at)}: {quote(label)} "
                    f"also heads {self._table.name_column(first)}; rename or delete one"
                )

    def _refuse_thousands(self) -> None:
        """1,250 is a decimal only if other cells show that this file writes decimals so."""
        body, columns = self._reading.frame.body, self._answers.columns
        if self._answers.layout is Layout.LONG:
            columns = columns[1:]
        texts = {row.cells[at] for row in body for at in columns}
        doubtful = set(filter(may_have_thousands, texts))
        marks = {mark for mark in ".," for text in texts - doubtful if mark in text}
        beside_whole = any(text.isdecimal() and int(text[:9]) >= 10 for text in texts)
        for row in body if doubtful else ():
            for at in columns:
                text = row.cells[at]
                if text in doubtful and text[-4] not in marks and (marks or beside_whole):
                    raise InputError(
                        f"{self._table.place(row, at)}: {quote(text)} could be a decimal or "
                        "thousands; write the numbers without thousands separators"
                    )

    def _value(self, row: Row, at: int) -> float | None:
        """A cell's rank or score, or None if it leaves the object unlisted."""
        cell, words = row.cells[at], self._answers.rank_words
        key = key_of(cell)
        if key in words:
            return words[key]
        if key in NO_ANSWER or key in self._answers.blanks:
            return None
        if words:
            raise InputError(
                f"{self._table.place(row, at)}: {quote(cell)} is not among the words for ranks; "
                "add it with --rank-word, or clear it"
            )
        if (value := value_in(cell)) is None:
            raise InputError(
                f"{self._table.place(row, at)}: {quote(cell)} is not a rank or a score; "
                "give a number, or clear it"
            )
        return value

    def _grid_values(self, row: Row) -> Iterator[tuple[str, float]]:
        for at, label in zip(self._answers.columns, self._answers.labels, strict=True):
            if row.cells[at] and (value := self._value(row, at)) is not None:
                yield self._spelling[label], value

    def _long_values(self, rows: list[Row]) -> Iterator[tuple[str, float]]:
        item_at, value_at = self._answers.columns
        given: dict[str, list[float]] = defaultdict(list)
        for row in rows:
            if (value := self._value(row, value_at)) is None:
                continue
            if row.cells[item_at] in BLANKS:
                place = self._table.place(row, item_at)
                raise InputError(f"{place}: the object is blank; fill it in")
            values = given[self._spelling[row.cells[item_at]]]
            if self._keep_last:
                values.clear()
            values.append(value)
        return ((item, value) for item, values in given.items() for value in values)

    def _sorted(self, name: str, values: list[tuple[str, float]]) -> Ranking:
        """Objects with their values as a ranking. Equal values are ties."""
        best_first = sorted(values, key=itemgetter(1), reverse=self._answers.meaning == "scores")
        best: dict[str, float] = {}
        for item, value in best_first:
            best.setdefault(item, value)
        if len(best) < len(values):
            self.repeaters.append(name)
        ties = [list(tie) for _, tie in groupby(best, best.__getitem__)]
        return [tie[0] if len(tie) == 1 else sorted(tie, key=natural_order) for tie in ties]
