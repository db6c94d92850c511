"""Find where the header ends. A person's row resembles the rows below it; a header does not."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from lef.formats.survey.frame import Column, Frame, key_of, sample_of, shape_of
from lef.formats.survey.names import looks_like_names
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import NO_ANSWER, Kind, kind_of, place_in
from lef.formats.tables.table import Row, Table
from lef.formats.tables.vocabulary import consists_of

_MOST_ROWS_ABOVE = 15
_ROWS_COMPARED = 300
_TITLE_WIDTH = 0.6  # of a usual row's cells, a title fills less than this share
_LONGEST_NAME = 3  # words; a longer line above the people is a title
# How much one cell says for its row being a person's, in points.
_RECURRING_TEXT, _RECURRING_NUMBER, _SAME_KIND, _OTHER_KIND = 2.5, 1.0, 0.5, -4.0
_OTHER_LOOK, _FULL_NAME = -2.0, 3.0
_MARKS = re.compile("[0-9;,>|{]")
_CLEAR = 1.0
_ODD_FOR_A_PERSON = -6.0
_HEADER_WORDS = (
    f"(your |full )*({vocabulary.NAME}|{vocabulary.GIVEN_NAME}|{vocabulary.SURNAME}"
    f"|{vocabulary.IDENTIFIER}|{vocabulary.CONTACT}|{vocabulary.OBJECT}"
    f"|({vocabulary.PERSON})([ _]?(name|id))?)"
)


class _Role(Enum):
    ABOVE = auto()  # a title, or a header
    PERSON = auto()
    DOUBTFUL = auto()


def frames_of(table: Table, header_rows: int | None) -> list[Frame]:
    """The ways to divide a table into header and body: one, or two if a row could be either."""
    if header_rows is not None:
        return [Frame(table, header_rows)]
    if table.details.has_header is not None and not table.is_transposed:
        return [Frame(table, int(table.details.has_header))]
    has_header = False
    for index in range(min(_MOST_ROWS_ABOVE, len(table.rows) - 1)):
        row = _Candidate(table, index)
        role = row.role_below_header() if has_header else row.role_at_top()
        if role is _Role.DOUBTFUL:
            return _both_ways(table, index, is_no_header=row.lists_the_objects)
        if role is _Role.PERSON:
            above = table.rows[index - 1]
            if index and not has_header and _could_be_a_name(above):
                return _both_ways(table, index - 1, is_no_header=True)
            return [Frame(table, index)]
        has_header = has_header or not row.is_narrow or row.has_header_words
    return [Frame(table, min(_MOST_ROWS_ABOVE, len(table.rows) - 1))]


def _could_be_a_name(row: Row) -> bool:
    return row.filled == 1 and 0 < len(row.cells[0].split()) <= _LONGEST_NAME


def _both_ways(table: Table, index: int, is_no_header: bool) -> list[Frame]:
    as_person = Frame(table, index, {"header_rows": index})
    if is_no_header and not table.is_transposed:
        skipped = {"skip_rows": table.rows[index].number}
        return [Frame(table.from_row(index + 1), 0, skipped), as_person]
    return [Frame(table, index + 1, {"header_rows": index + 1}), as_person]


@dataclass
class _Candidate:
    """A row near the top, compared with the rows below it."""

    table: Table
    index: int

    def role_at_top(self) -> _Role:
        if self.has_header_words or self._row.filled == 1:
            return _Role.ABOVE
        if self.lists_the_objects:
            return _Role.DOUBTFUL
        if self._lacks_a_name and self._numbers_the_columns:
            return _Role.ABOVE
        if self._numbers_the_columns and not self._starts_like_a_person:
            return _Role.DOUBTFUL
        if self._likeness >= _CLEAR:
            return _Role.PERSON
        if self._likeness <= -_CLEAR or self.is_narrow:
            return _Role.ABOVE
        return _Role.DOUBTFUL

    def role_below_header(self) -> _Role:
        """Only firm evidence makes a further header row, for a mistake would lose a person."""
        if self.has_header_words and self._likeness < _CLEAR:
            return _Role.ABOVE
        if self._lacks_a_name and self._numbers_the_columns:
            return _Role.ABOVE
        if self._likeness > _OTHER_KIND or self._recurring_cells:
            return _Role.PERSON
        kinds = {column.kind for column, key in self._filled if kind_of(key) != column.kind}
        if self._lacks_a_name or kinds & {Kind.DATE, Kind.EMAIL}:
            return _Role.ABOVE
        return _Role.DOUBTFUL if self._likeness <= _ODD_FOR_A_PERSON else _Role.PERSON

    @cached_property
    def _row(self) -> Row:
        return self.table.rows[self.index]

    @cached_property
    def _below(self) -> list[Row]:
        return sample_of(self.table.rows[self.index + 1 : self.index + 1 + _ROWS_COMPARED])

    @cached_property
    def _columns(self) -> list[Column]:
        return [Column(at, [], [r.cells[at] for r in self._below]) for at in self.table.columns]

    @cached_property
    def _pool(self) -> Counter[str]:
        return Counter(key for column in self._columns for key in column.answers)

    @cached_property
    def _filled(self) -> list[tuple[Column, str]]:
        keys = map(key_of, self._row.cells)
        return [
            (column, key)
            for column, key in zip(self._columns, keys, strict=True)
            if key not in NO_ANSWER and column.answers
        ]

    @property
    def is_narrow(self) -> bool:
        fills = sorted(row.filled for row in self._below)
        return self._row.filled < _TITLE_WIDTH * fills[len(fills) // 2]

    @cached_property
    def has_header_words(self) -> bool:
        cells = [cell for cell in self._row.cells if cell]
        if len(cells) < 2:
            return False
        if cells[0].startswith('{"ImportId"'):
            return True
        fresh = [cell for cell in cells if self._pool[key_of(cell)] < 2]
        places = [place_in(cell) for cell in cells if key_of(cell) not in self._pool]
        return any(consists_of(cell, _HEADER_WORDS) for cell in fresh) or {1, 2} <= set(places)

    @property
    def lists_the_objects(self) -> bool:
        """Whether every cell, even the one where people have their names, is one of the choices."""
        names, *others = self._columns
        choices = {key for column in others for key in column.answers}
        keys = [key_of(cell) for cell in self._row.cells if cell]
        starts_with_one = key_of(self._row.cells[0]) in choices and choices.isdisjoint(names.keys)
        return starts_with_one and 2 * sum(key in choices for key in keys) > len(keys)

    @property
    def _numbers_the_columns(self) -> bool:
        """Whether the cells after the first are 1, 2, 3, … or 0, 1, 2, …"""
        cells = [key_of(cell) for cell in self._row.cells[1:] if cell]
        countings = ([str(n) for n in range(first, first + len(cells))] for first in (0, 1))
        return len(cells) > 1 and cells in countings

    @property
    def _starts_like_a_person(self) -> bool:
        """One word could be a header in any language; "Orla Quill" or "s17" among its like not."""
        shape = shape_of(key_of(self._row.cells[0]))
        return shape == self._columns[0].shape and shape != "a"

    @property
    def _lacks_a_name(self) -> bool:
        """Whether the row is blank in a column where each row below has a value of its own."""
        return any(
            not self._row.cells[column.at] and len(column.counts) == len(self._below)
            for column in self._columns[:3]
        )

    @property
    def _recurring_cells(self) -> bool:
        return any(column.counts[key] > 1 for column, key in self._filled)

    @cached_property
    def _likeness(self) -> float:
        is_full_name = self._starts_like_a_person and looks_like_names(self._columns[0])
        is_full_name = is_full_name and self._row.cells[0].istitle()
        return sum(self._likeness_of(*cell) for cell in self._filled) + _FULL_NAME * is_full_name

    def _likeness_of(self, column: Column, key: str) -> float:
        kind = kind_of(key)
        is_unmixed = 4 * sum(kind_of(other) != column.kind for other in column.answers) <= len(
            column.answers
        )
        if kind != column.kind and column.kind != Kind.TEXT and self._pool[key] < 2 and is_unmixed:
            return _OTHER_KIND
        if key in self._pool:
            return _RECURRING_TEXT if kind is Kind.TEXT else _RECURRING_NUMBER
        if self._is_a_list_like_those_below(column, key):
            return _RECURRING_TEXT
        # A new value is the odder, the more of the column's values are heard twice.
        new = sum(self._pool[other] == 1 for other in column.answers)
        surprise = math.log((new + 1) / (len(column.answers) + 1))
        has_usual_digits = "9" in column.shape and shape_of(key) == column.shape
        is_usual = kind == column.kind != Kind.TEXT or has_usual_digits
        return surprise + _SAME_KIND * is_usual + _OTHER_LOOK * self._looks_different(column, key)

    @staticmethod
    def _looks_different(column: Column, key: str) -> bool:
        """Whether nearly all the cells below have digits or the marks of a list, and this not."""
        marked = sum(_MARKS.search(other) is not None for other in column.answers)
        return marked >= 0.8 * len(column.answers) and not _MARKS.search(key)

    @staticmethod
    def _is_a_list_like_those_below(column: Column, key: str) -> bool:
        words = re.findall(r"\w+", key)
        if not words or (len(words) < 2 and not _MARKS.search(column.answers[0])):
            return False
        known = set(re.findall(r"\w+", " ".join(column.answers)))
        return 3 * sum(word in known for word in words) > 2 * len(words)
