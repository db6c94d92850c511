"""A grid of text cells, from a CSV file, a workbook or a DataFrame, that remembers its places."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from lef import limits
from lef.errors import InputError
from lef.formats.cells import number_in
from lef.formats.notes import note
from lef.formats.spelling import tidy

Value = TypeVar("Value")
_TITLE_ROWS = 10


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


@dataclass(frozen=True)
class Table:
    """Rows of equal length, with the empty rows and columns gone."""

    source: str
    rows: list[Row]
    letters: list[str]  # each column's letter, as a spreadsheet shows it

    @staticmethod
    def of(source: str, rows: Iterable[tuple[int, Sequence[str]]]) -> "Table":
        kept, used = [], set[int]()
        for number, cells in rows:
            tidied = [tidy(cell) if cell else cell for cell in cells]
            if any(tidied):
                kept.append((number, tidied))
                used.update(column for column, cell in enumerate(tidied) if cell)
                check_cell_count(source, len(kept) * len(used))
        if not kept:
            raise InputError(f"{source}: the table is empty; check that it was saved")
        columns = sorted(used)
        squared = [
            Row(number, [cells[at] if at < len(cells) else "" for at in columns])
            for number, cells in kept
        ]
        return Table(source, squared, [_letter(column) for column in columns])

    @property
    def columns(self) -> range:
        return range(len(self.letters))

    def from_row(self, first: int) -> "Table":
        """The table from one of its rows on, less the columns that only the rows above used."""
        rows = self.rows[first:]
        used = [at for at in self.columns if any(row.cells[at] for row in rows)]
        if len(used) < len(self.letters):
            rows = [Row(row.number, [row.cells[at] for at in used]) for row in rows]
        return replace(self, rows=rows, letters=[self.letters[at] for at in used])

    def below_title(self) -> "Table":
        """The table from its header on. A title fills far fewer cells than the rows below."""
        top = self.rows[: 3 * _TITLE_ROWS]
        widest = max(row.filled for row in top)
        enough = max(min(2, widest), 0.6 * widest)
        first = next(at for at, row in enumerate(top) if row.filled >= enough)
        return self.from_row(first if first <= _TITLE_ROWS else 0)

    def without_total(self) -> "Table":
        """The table less a last row of totals, which would pass for a person or an object."""
        label, *figures = filter(None, self.rows[-1].cells)
        named = re.fullmatch("(grand )?totals?|sum|average|mean", label.rstrip(":"), re.IGNORECASE)
        if len(self.rows) < 3 or not (named and figures) or None in map(number_in, figures):
            return self
        note(f"{self.place(self.rows[-1])}: left out, as a row of totals")
        return replace(self, rows=self.rows[:-1])

    def place(self, row: Row, column: int | None = None) -> str:
        within = "" if column is None else f", column {self.letters[column]}"
        return f"{self.source}: row {row.number}{within}"

    def read(self, row: Row, column: int, parse: Callable[[str], Value]) -> Value:
        """Parse a cell, adding its place to any complaint."""
        try:
            return parse(row.cells[column])
        except InputError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None


def check_cell_count(source: str, cells: int) -> None:
    if cells > limits.TABLE_CELLS:
        raise InputError(
            f"{source}: the table passes the limit of {limits.TABLE_CELLS:,} cells; "
            "delete unused rows and columns, or use the long layout"
        )


def mentions(header: str, words: str) -> bool:
    """Whether a header has one of the words, given as a regular expression."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|_", " ", header)
    return re.search(rf"\b(?:{words})\b", spaced, re.IGNORECASE) is not None


def _letter(column: int) -> str:
    return (_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
