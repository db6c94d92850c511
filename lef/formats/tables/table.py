"""A grid of text cells, from a text file, a workbook or a DataFrame, that remembers its places."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from lef.base import limits
from lef.base.errors import InputError, Place, error_at
from lef.base.words import listing, quote, unknown
from lef.formats.notes import note
from lef.formats.spelling import Matcher, tidy
from lef.formats.tables.cells import number_in

Value = TypeVar("Value")
Position = tuple[int, int]  # a row's number and a column's, both from 1
_TITLE_ROWS, _COLUMNS_BEYOND = 10, 27
# An error such as #N/A is no comment. The fence around a table that was pasted from a chat is one.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)|//|% |```")


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


@dataclass(frozen=True)
class Details:
    """What a file says about its cells, besides their text."""

    sheet: str | None = None
    has_header: bool | None = None  # None where only the cells can tell
    faults: Mapping[Position, str] = field(default_factory=dict)  # harmless unless the cell is used
    lines: Mapping[str, list[str]] = field(default_factory=dict)  # of the cells that have several
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


class _Tidied(dict[str, str]):
    """Most cells repeat others, so each text is tidied and stored once."""

    def __missing__(self, text: str) -> str:
        self[text] = tidied = tidy(text)
        return tidied


def _is_tidy(cells: Sequence[str]) -> bool:
    """A quick test of a whole row, which spares looking at each cell."""
    line = f"|{'|'.join(cells)}|"
    has_spare_blanks = " |" in line or "| " in line or "  " in line
    return line.isascii() and line.isprintable() and not has_spare_blanks


@dataclass(frozen=True)
class Table:
    """Rows of equal length, with the empty rows and columns gone."""

    source: str
    rows: list[Row]
    numbers: list[int]  # each column's number in the file, from 1
    details: Details = field(default_factory=Details)
    is_transposed: bool = False

    @staticmethod
    def of(
        source: str, rows: Iterable[tuple[int, Sequence[str]]], details: Details | None = None
    ) -> "Table":
        """From numbered rows of cells as they were typed, which this tidies."""
        tidied, kept, width = _Tidied(), [], 0
        for number, typed in rows:
            cells = list(typed if _is_tidy(typed) else map(tidied.__getitem__, typed))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                kept.append(Row(number, cells))
                width = max(width, len(cells))
                check_cell_count(source, len(kept) * width)
        if not kept:
            raise InputError(f"{source}: the table is empty; check that it was saved")
        for row in kept:
            row.cells.extend([""] * (width - len(row.cells)))
        lines = {tidied[text]: text.split("\n") for text in tidied if "\n" in text.strip()}
        details = replace(details or Details(), lines=lines)
        return Table(source, kept, list(range(1, width + 1)), details).with_rows(kept)

    @property
    def columns(self) -> range:
        return range(len(self.numbers))

    def with_rows(self, rows: list[Row]) -> "Table":
        """A table of some of the rows, less the columns that they leave empty."""
        used = [at for at in self.columns if any(row.cells[at] for row in rows)]
        if len(used) < len(self.numbers):
            rows = [Row(row.number, [row.cells[at] for at in used]) for row in rows]
        return replace(self, rows=rows, numbers=[self.numbers[at] for at in used])

    def from_row(self, first: int) -> "Table":
        return self.with_rows(self.rows[first:])

    def transposed(self) -> "Table":
        columns = zip_longest(*(row.cells for row in self.rows))
        rows = [Row(at, list(cells)) for at, cells in zip(self.numbers, columns, strict=True)]
        numbers = [row.number for row in self.rows]
        return replace(self, rows=rows, numbers=numbers, is_transposed=not self.is_transposed)

    def below_title(self) -> "Table":
        """The table from its header on. A title fills far fewer cells than the rows below."""
        top = self.rows[: 3 * _TITLE_ROWS]
        fills = sorted(row.filled for row in top)
        usual = fills[len(fills) // 2]  # not the widest, which may hold a side note
        enough = max(min(2, fills[-1]), 0.6 * usual)
        first = next(at for at, row in enumerate(top) if row.filled >= enough)
        return self.from_row(first if first <= _TITLE_ROWS else 0)

    def without_total(self) -> "Table":
        """The table less a last row of totals, which would pass for a person or an object."""
        label, *figures = filter(None, self.rows[-1].cells)
        named = re.fullmatch("(grand )?totals?|sum|average|mean", label.rstrip(":"), re.IGNORECASE)
        if len(self.rows) < 3 or not (named and figures) or None in map(number_in, figures):
            return self
        note(f"{self.place(self.rows[-1])}: left out, as it holds totals")
        return replace(self, rows=self.rows[:-1])

    def without_comments(self, known: Matcher | None = None) -> "Table":
        """The table less its comment rows. A header may start with "#", and so may all names, or
        one that is `known`."""
        marked = [row for row in self.rows if _COMMENT.match(row.cells[0])]
        marked = [row for row in marked if known is None or not known.find(row.cells[0])]
        first_wide = next((row for row in self.rows if row.filled > 1), None)
        wide = sum(row.filled > 1 for row in marked)
        are_names = 2 * wide >= len(self.rows) - len(marked) + wide
        comments = {
            row.number: row
            for row in marked
            if row.filled == 1 or not (are_names or row is first_wide)
        }
        if not comments or len(comments) == len(self.rows):
            return self
        note(f"{self.source}: left out {self.name_rows(comments.values())}, marked as comments")
        return self.with_rows([row for row in self.rows if row.number not in comments])

    def note_hidden(self, rows: Iterable[Row], columns: Iterable[int]) -> None:
        """Say which of the rows and columns in use the workbook hides."""
        hidden_rows, hidden_columns = self.details.hidden_rows, self.details.hidden_columns
        if self.is_transposed:
            hidden_rows, hidden_columns = hidden_columns, hidden_rows
        parts = []
        if hidden_rows and (found := [row for row in rows if row.number in hidden_rows]):
            parts.append(self.name_rows(found))
        parts += [self.name_column(at) for at in columns if self.numbers[at] in hidden_columns]
        if parts:
            note(
                f"{self.source}: hidden in the workbook, but read all the same: {listing(parts)}; "
                "delete whatever should not count"
            )

    def letter(self, column: int) -> str:
        """What a spreadsheet calls the column: a letter, or a row's number once transposed."""
        number = self.numbers[column]
        return str(number) if self.is_transposed else column_letter(number)

    def column_called(self, name: str) -> int:
        """By its header in the first row, or by its letter."""
        header, letters = self.rows[0].cells, list(map(self.letter, self.columns))
        if (title := Matcher("column", header).find(name)) is not None:
            return header.index(title)
        if name.upper() in letters:
            return letters.index(name.upper())
        known = [cell or letter for cell, letter in zip(header, letters, strict=True)]
        raise error_at(self.place(self.rows[0]), unknown("column", name, known))

    def numbers_in(self, letters: str) -> range | None:
        """The numbers of the columns in a text such as C or C:H. None if it is no such text, or
        is so far beyond the table that it must be a misspelt header."""
        reach = range(1, self.numbers[-1] + _COLUMNS_BEYOND)
        known = {str(n) if self.is_transposed else column_letter(n): n for n in reach}
        first, _, last = letters.upper().partition(":")
        if first not in known or (last or first) not in known:
            return None
        return range(known[first], known[last or first] + 1) or None

    def name_column(self, column: int) -> str:
        return f"{'row' if self.is_transposed else 'column'} {self.letter(column)}"

    def name_rows(self, rows: Iterable[Row]) -> str:
        if self.is_transposed:
            noun, labels = "column", [column_letter(row.number) for row in rows]
        else:
            noun, labels = "row", [str(row.number) for row in rows]
        return f"{noun}{'s' * (len(labels) > 1)} {listing(labels)}"

    def place(self, row: Row, column: int | None = None) -> Place:
        if column is None:
            return self.place_of([row])
        words = f"{self.source}: {self.name_rows([row])}, {self.name_column(column)}"
        return Place.of(words, self.source, self._in_the_file([(row.number, self.numbers[column])]))

    def place_of(self, rows: Sequence[Row]) -> Place:
        cells = self._in_the_file((row.number, 0) for row in rows)
        return Place.of(f"{self.source}: {self.name_rows(rows)}", self.source, cells)

    def _in_the_file(self, cells: Iterable[Position]) -> Iterable[Position]:
        return (cell[::-1] if self.is_transposed else cell for cell in cells)

    def given_twice(self, name: str, first: Row, second: Row) -> InputError:
        error = error_at(
            self.place(second), f"{quote(name)} is in row {first.number} too; keep one"
        )
        error.place = self.place_of([first, second])
        return error

    def check_cells(self, rows: Iterable[Row], columns: Sequence[int]) -> None:
        """Refuse cells that are about to be used, but hold an error or a broken quotation."""
        for row in rows if self.details.faults else ():
            for at in columns:
                (position,) = self._in_the_file([(row.number, self.numbers[at])])
                if fault := self.details.faults.get(position):
                    raise error_at(self.place(row, at), f"{fault}")

    def read(self, row: Row, column: int, parse: Callable[[str], Value]) -> Value:
        """Parse a cell, adding its place to any complaint."""
        self.check_cells([row], [column])
        try:
            return parse(row.cells[column])
        except InputError as error:
            raise error_at(self.place(row, column), error) from None


def required(text: str) -> str:
    if not text:
        raise InputError("the cell is blank; fill it in, or delete the row")
    return text


def check_cell_count(source: str, cells: int) -> None:
    if cells > limits.TABLE_CELLS:
        raise InputError(
            f"{source}: the table passes the limit of {limits.TABLE_CELLS:,} cells; "
            "delete unused rows and columns, or use the long layout"
        )


def column_letter(number: int) -> str:
    """A for 1, Z for 26, AA for 27."""
    letters = ""
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters
