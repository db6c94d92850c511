"""What the workbook readers share: a sheet, and its cells as their author sees them."""

import datetime
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lef.base import limits
from lef.base.errors import InputError
from lef.formats.tables.table import Details, Position, Table, check_cell_count, column_letter

_DATE_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|y+|m+|d+|.', re.IGNORECASE)
_DATE_CODES = {
    "yy": "%y", "yyyy": "%Y", "mm": "%m", "mmm": "%b", "mmmm": "%B", "dd": "%d", "ddd": "%a",
    "dddd": "%A",
}  # fmt: skip
# Excel's built-in short dates, which each reader sees in the style of their own country.
_LOCAL_DATES = ("mm-dd-yy", "m/d/yy")


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Sheet:
    """A sheet being read. Rows and columns are numbered from 1."""

    source: str
    title: str
    rows: dict[int, list[str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    faults: dict[Position, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    cell_count: int = 0

    def add_row(self, number: int, cells: list[str]) -> None:
        self.cell_count += len(cells)
        check_cell_count(self.source, self.cell_count)
        if any(cells):
            self.rows[number] = cells

    def mark_error(self, position: Position, shown: str) -> None:
        self.faults[position] = f"the cell shows {shown}; correct or clear it"

    def uncalculated(self, position: Position) -> InputError:
        row, column = position
        return InputError(
            f"{self.source}: cell {column_letter(column)}{row} holds a formula that was never "
            "calculated; open the workbook, recalculate it, and save it again"
        )

    def table(self) -> Table:
        self._fill_merged_cells()
        details = Details(
            sheet=self.title,
            faults=self.faults,
            hidden_rows=frozenset(self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
        )
        return Table.of(self.source, self.rows.items(), details)

    def _fill_merged_cells(self) -> None:
        """A merged cell counts in every row and column that it spans, unless that row or column
        holds nothing else, and so is only there for the look. A title stays one cell."""
        if not self.merges:
            return
        used = {at for cells in self.rows.values() for at, cell in enumerate(cells, 1) if cell}
        width, height = max(used, default=0), max(self.rows, default=0)
        for rows, columns in self.merges:
            cells = self.rows.get(rows[0], [])
            if len(cells) < columns[0] or not (text := cells[columns[0] - 1]):
                continue
            if len(cells) - cells.count("") == 1:
                columns = columns[:1]
            spanned = [at for at in columns[:width] if at in used]
            self.cell_count += len(rows[:height]) * len(spanned)
            check_cell_count(self.source, self.cell_count)
            self._fill(rows[:height], spanned, text)

    def _fill(self, rows: Iterable[int], columns: list[int], text: str) -> None:
        for number in rows:
            if cells := self.rows.get(number):
                cells.extend([""] * (columns[-1] - len(cells)))
                for at in columns:
                    cells[at - 1] = text


def check_unpacked_size(archive: zipfile.ZipFile, path: Path) -> None:
    # zipfile never unpacks more than these declared sizes.
    if sum(part.file_size for part in archive.infolist()) > limits.TABLE_BYTES:
        raise InputError(
            f"{path}: it unpacks to more than the limit of {limits.TABLE_BYTES >> 20} MB; "
            "save the one sheet that is needed as CSV"
        )


def cell_text(value: object, number_format: str = "") -> str:
    """A stored value as text. Numbers keep their leading and trailing zeros, and every digit."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number_text(value, number_format)
    if isinstance(value, datetime.date):
        day = _date_text(value, number_format)
        if isinstance(value, datetime.datetime) and value.time() != datetime.time():
            return f"{day} {_time_text(value.time())}"
        return day
    if isinstance(value, datetime.time):
        return _time_text(value)
    return str(value)


def _number_text(value: float, number_format: str) -> str:
    if padded := re.fullmatch(r"(0+)(?:\.(0+))?", number_format):
        decimals = len(padded[2] or "")
        text = f"{value:0{len(padded[0])}.{decimals}f}"  # 007 and 1.10 are stored as 7 and 1.1
        if float(text) == value:
            return text
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _time_text(time: datetime.time) -> str:
    return time.isoformat("seconds" if time.second else "minutes")


def _date_text(date: datetime.date, number_format: str) -> str:
    """The date in the author's own format, if that shows the day and the month; otherwise ISO."""
    pattern = re.split(r";|[ T\\]*\bh", number_format, flags=re.IGNORECASE)[0]
    tokens = _DATE_TOKEN.findall(pattern)
    codes = {token.lower() for token in tokens}
    is_complete = codes & {"d", "dd"} and codes & {"m", "mm", "mmm", "mmmm"}
    if not is_complete or pattern in _LOCAL_DATES or "[$-F" in pattern.upper():
        return date.strftime("%Y-%m-%d")
    parts = {token: date.strftime(code) for token, code in _DATE_CODES.items()}
    parts |= {"d": str(date.day), "m": str(date.month)}
    shown = (token for token in tokens if not token.startswith("["))
    return "".join(parts.get(token.lower(), token.strip('"\\')) for token in shown)
