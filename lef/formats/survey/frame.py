"""A table divided into header and body, with a sample of each column to judge it by."""

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from lef.base.errors import InputError, error_at
from lef.base.words import quote, shortened, unknown
from lef.formats.spelling import Matcher, fold
from lef.formats.survey.column import Column
from lef.formats.tables.table import Row, Table

_SAMPLE_CELLS = 20_000
_FEWEST_SAMPLE_ROWS = 20
_LONGEST_HEADER_IN_AN_OPTION = 20
_FEWEST_FOR_A_RANGE = 3


def sample_of(rows: list[Row]) -> list[Row]:
    """The first rows, and others spread over the rest, since a table may be sorted."""
    half = max(_FEWEST_SAMPLE_ROWS, _SAMPLE_CELLS // len(rows[0].cells)) // 2
    if len(rows) <= 2 * half:
        return rows
    return rows[:half] + rows[half :: len(rows) // half]


def _complete_first_and_last(columns: list[Column]) -> None:
    """Side by side, "First" and "Last" head names and not places. Each gets a header to say so."""
    for pair in pairwise(columns):
        if {fold(column.title) for column in pair} == {"first", "last"}:
            shares_values = not set(pair[0].cells).isdisjoint(filter(None, pair[1].cells))
            for column in () if shares_values else pair:
                column.titles.insert(0, f"{column.title} name")


@dataclass(eq=False)
class Frame:
    table: Table
    start: int  # the index of the body's first row
    # Where the body could start at another row too: the options that make it start here.
    settling_options: dict[str, Any] = field(default_factory=dict)
    blank_words: frozenset[str] = frozenset()  # keys that the user calls no answer
    is_told: bool = False  # whether the user described the whole table

    @cached_property
    def header_rows(self) -> list[Row]:
        """The rows above the body, less titles and the machine-readable row of Qualtrics."""
        above = self.table.rows[: self.start]
        return [
            row
            for row in above
            if (row.filled > 1 or len(row.cells) == 1 or (self.is_told and row is above[-1]))
            and not any(cell.startswith('{"ImportId"') for cell in row.cells)
        ]

    @cached_property
    def body(self) -> list[Row]:
        """Where files were joined, the header may come again."""
        headers = [row.cells for row in self.header_rows]
        return [row for row in self.table.rows[self.start :] if row.cells not in headers]

    @cached_property
    def sample(self) -> list[Row]:
        return sample_of(self.body) if self.body else []

    @cached_property
    def columns(self) -> list[Column]:
        columns = [
            Column(
                at,
                list(dict.fromkeys(row.cells[at] for row in self.header_rows if row.cells[at])),
                [row.cells[at] for row in self.sample],
                self.blank_words,
            )
            for at in self.table.columns
        ]
        _complete_first_and_last(columns)
        return columns

    def without(self, taken: tuple[int, ...]) -> "Frame":
        """The same frame, with some columns made to look blank so that no answers use them."""
        other = copy(self)
        other.columns = [
            Column(column.at, [], [""] * len(column.cells)) if column.at in taken else column
            for column in self.columns
        ]
        return other

    @property
    def place(self) -> str:
        """Where the header is, for an error."""
        return self.table.place((self.header_rows or self.table.rows)[0])

    def called(self, at: int, longest: int = 80) -> str:
        """A column, as a message names it."""
        title = self.columns[at].title
        return quote(shortened(title, longest)) if title else self.table.name_column(at)

    def handle(self, at: int) -> str:
        """A column, as an option names it: by a short header that is its own, or by its letter."""
        for title in reversed(self.columns[at].titles):
            if len(title) <= _LONGEST_HEADER_IN_AN_OPTION and len(self._titled(title)) == 1:
                return title
        letter = self.table.letter(at)
        return f"{letter}:{letter}" if self._titled(letter) else letter

    def handles(self, columns: tuple[int, ...]) -> tuple[str, ...]:
        """Several columns: as one range if they are adjacent, and otherwise each."""
        if len(columns) >= _FEWEST_FOR_A_RANGE and all(b == a + 1 for a, b in pairwise(columns)):
            return (f"{self.table.letter(columns[0])}:{self.table.letter(columns[-1])}",)
        return tuple(map(self.handle, columns))

    def columns_called(self, names: tuple[str, ...]) -> list[Column]:
        """The columns that an option names."""
        found = [self.columns[at] for name in names for at in self._find(name)]
        if names and not found:
            raise self._unknown(names[0])
        return found

    def has_column(self, name: str) -> bool:
        return bool(self._titled(name) or self.table.numbers_in(name))

    def _titled(self, name: str) -> list[int]:
        exact = [column.at for column in self.columns if name in column.titles]
        return exact or [c.at for c in self.columns if fold(name) in map(fold, c.titles)]

    def _find(self, name: str) -> list[int]:
        """The columns of a header, of a letter, or of a range of letters such as C:H. A letter
        may be that of an empty column, which a table leaves out."""
        titles = Matcher("column", (title for column in self.columns for title in column.titles))
        found = self._titled(titles.find(name) or name)
        if len(found) > 1:
            raise error_at(self.place, f"several columns are called {quote(name)}; give its letter")
        if found:
            return found
        if (numbers := self.table.numbers_in(name)) is None:
            raise self._unknown(name)
        return [at for at in self.table.columns if self.table.numbers[at] in numbers]

    def _unknown(self, name: str) -> InputError:
        known = [column.title or self.table.letter(column.at) for column in self.columns]
        return error_at(self.place, unknown("column", name, known))
