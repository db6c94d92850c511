"""A table divided into header and body, with a sample of each column to judge it by."""

import re
from collections import Counter
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from lef.base.errors import InputError
from lef.base.words import quote, unknown
from lef.formats.spelling import Matcher, fold, match_key
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import BLANKS, NO_ANSWER, Kind, kind_of, place_in, value_in
from lef.formats.tables.table import Row, Table
from lef.formats.tables.vocabulary import consists_of, mentions

_SAMPLE_CELLS = 20_000
_FEWEST_SAMPLE_ROWS = 20
key_of = lru_cache(maxsize=100_000)(match_key)


def sample_of(rows: list[Row]) -> list[Row]:
    """The first rows, and others spread over the rest, since a table may be sorted."""
    half = max(_FEWEST_SAMPLE_ROWS, _SAMPLE_CELLS // len(rows[0].cells)) // 2
    if len(rows) <= 2 * half:
        return rows
    return rows[:half] + rows[half :: len(rows) // half]


@lru_cache(maxsize=100_000)
def shape_of(text: str) -> str:
    """The pattern of a text's words and numbers: "a 9" for "Room 12"."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text[:100]))


@dataclass(eq=False)
class Column:
    at: int
    titles: list[str]  # its header cells that are filled, from the top
    cells: list[str]  # of the sample's rows

    @property
    def title(self) -> str:
        return self.titles[-1] if self.titles else ""

    def says(self, words: str) -> bool:
        return any(mentions(title, words) for title in self.titles)

    def is_called(self, words: str) -> bool:
        return any(consists_of(title, words) for title in self.titles)

    @cached_property
    def keys(self) -> list[str]:
        """The cells, spelt so that equal names are equal, and with a dash as a blank."""
        return ["" if cell in BLANKS else key_of(cell) for cell in self.cells]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.keys))

    @cached_property
    def answers(self) -> list[str]:
        """The keys that say something."""
        return [key for key in self.keys if key not in NO_ANSWER]

    @cached_property
    def kind(self) -> Kind:
        """The kind of most cells."""
        kinds = Counter(map(kind_of, self.answers))
        return max(kinds, key=kinds.__getitem__, default=Kind.TEXT)

    @cached_property
    def shape(self) -> str:
        shapes = Counter(map(shape_of, self.answers))
        return max(shapes, key=shapes.__getitem__, default="")

    @cached_property
    def values(self) -> list[float | None]:
        return [value_in(key) if key else None for key in self.keys]

    @cached_property
    def holds_values(self) -> bool:
        """Mostly ranks or scores. The odd cell that is neither must then be an error."""
        numbers = len(self.values) - self.values.count(None)
        return numbers > 0 and 2 * numbers >= len(self.answers)

    @cached_property
    def place(self) -> int | None:
        """The place that the header names, such as 2 for "Second choice"."""
        places = (place_in(title) for title in reversed(self.titles))
        return next((place for place in places if place is not None), None)

    @cached_property
    def is_record(self) -> bool:
        """Whether the header is that of an id, an age or the like, and so of no answer."""
        return consists_of(self.title, vocabulary.NUMERIC_RECORD)


@dataclass(eq=False)
class Frame:
    table: Table
    start: int  # the index of the body's first row
    doubt: dict[str, Any] = field(default_factory=dict)  # the options that settle a doubtful start

    @cached_property
    def header_rows(self) -> list[Row]:
        """The rows above the body, less titles and the machine-readable row of Qualtrics."""
        above = self.table.rows[: self.start]
        return [
            row
            for row in above
            if (row.filled > 1 or len(row.cells) == 1)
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
        return [
            Column(
                at,
                list(dict.fromkeys(row.cells[at] for row in self.header_rows if row.cells[at])),
                [row.cells[at] for row in self.sample],
            )
            for at in self.table.columns
        ]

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
        return self.table.place((self.header_rows or self.table.rows)[0])

    def called(self, at: int) -> str:
        """A column, as a message names it."""
        title = self.columns[at].title
        return quote(title) if title else self.table.name_column(at)

    def handle(self, at: int) -> str:
        """A column, as an option names it: by a short header that is its own, or by its letter."""
        for title in reversed(self.columns[at].titles):
            if len(title) <= 30 and len(self._titled(title)) == 1:
                return title
        return self.table.letter(at)

    def columns_called(self, names: tuple[str, ...]) -> list[Column]:
        return [self.columns[at] for name in names for at in self._find(name)]

    def _titled(self, name: str) -> list[int]:
        exact = [column.at for column in self.columns if name in column.titles]
        return exact or [c.at for c in self.columns if fold(name) in map(fold, c.titles)]

    def _find(self, name: str) -> list[int]:
        """The columns of a header, of a letter, or of a range of letters such as C:H."""
        titles = Matcher("column", (title for column in self.columns for title in column.titles))
        found = self._titled(titles.find(name) or name)
        if len(found) > 1:
            raise InputError(
                f"{self.place}: several columns are called {quote(name)}; give its letter"
            )
        letters = {self.table.letter(at): at for at in self.table.columns}
        first, _, last = name.upper().partition(":")
        if not found and first in letters and (last or first) in letters:
            found = list(range(letters[first], letters[last or first] + 1))
        if not found:
            raise InputError(f"{self.place}: {unknown('column', name, titles.names or letters)}")
        return found
