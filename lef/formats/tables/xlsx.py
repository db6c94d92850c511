"""Excel's xlsx workbooks."""

import io
import posixpath
import re
import warnings
import zipfile
from itertools import repeat
from pathlib import Path
from typing import Any

from lef.base import limits
from lef.formats.tables.sheet import Merge, Sheet, cell_text, check_unpacked_size
from lef.formats.tables.table import check_cell_count

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)(\s[^>]*?hidden=[\"'](?:1|true)[\"'][^>]*)")
_RECALCULATES = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")


class XlsxBook:
    """openpyxl streams the cells, but not merges and hidden rows, which come from the XML."""

    def __init__(self, content: bytes, path: Path) -> None:
        self._content = content
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        check_unpacked_size(self._archive, path)
        self._values = self._load(data_only=True)
        self.titles = {
            sheet.title: sheet.sheet_state == "visible" for sheet in self._values.worksheets
        }
        self._book_part = next(
            part for kind, part in self._related("").values() if kind.endswith("/officeDocument")
        )

    def read(self, sheet: Sheet) -> None:
        xml = self._archive.read(self._part_of(sheet.title))
        values = self._rows(self._values, sheet.title)
        formulas: Any = repeat(())
        if _FORMULA.search(xml):
            formulas = self._rows(self._load(data_only=False), sheet.title)
        # A program that cannot calculate stores 0, and asks whoever opens the file to do it.
        zero_is_unknown = _RECALCULATES.search(self._archive.read(self._book_part)) is not None
        for number, (row, typed) in enumerate(zip(values, formulas, strict=False), 1):
            if number > _LAST_ROW:
                check_cell_count(sheet.source, limits.TABLE_CELLS + 1)
            for at, (cell, formula) in enumerate(zip(row, typed, strict=False), 1):
                is_unknown = cell.value is None or (zero_is_unknown and cell.value == 0)
                if formula.data_type == "f" and cell.data_type == "n" and is_unknown:
                    raise sheet.uncalculated((number, at))
            for at, cell in enumerate(row, 1):
                if cell.data_type == "e":
                    sheet.mark_error((number, at), cell.value)
            sheet.add_row(number, list(map(_shown, row)))
        _read_layout(xml, sheet)

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which do not matter here
            content = io.BytesIO(self._content)
            return openpyxl.load_workbook(content, read_only=True, data_only=data_only)

    @staticmethod
    def _rows(book: Any, title: str) -> Any:
        book[title].reset_dimensions()  # some programs record a wrong size
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about extensions that it does not know
            yield from book[title].iter_rows()

    def _xml(self, part: str) -> Any:
        from defusedxml.ElementTree import fromstring

        return fromstring(self._archive.read(part))

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The parts that a part refers to: for each id, the kind and the name in the archive."""
        folder, name = posixpath.split(part)
        return {
            link.get("Id"): (
                link.get("Type"),
                posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/"),
            )
            for link in self._xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _part_of(self, title: str) -> str:
        entries = self._xml(self._book_part).iterfind("{*}sheets/{*}sheet")
        entry = next(entry for entry in entries if entry.get("name") == title)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        return self._related(self._book_part)[link][1]


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    return cell_text(value, cell.number_format)


def _read_layout(xml: bytes, sheet: Sheet) -> None:
    from openpyxl.worksheet.cell_range import CellRange

    for reference in _MERGED.findall(xml):
        span = CellRange(reference.decode())
        rows, columns = range(span.min_row, span.max_row + 1), range(span.min_col, span.max_col + 1)
        sheet.merges.append(Merge(rows, columns))
    for tag, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = {
            name: int(digits)
            for name, digits in re.findall(rb"\s(r|min|max)=[\"']([0-9]+)", attributes)
        }
        if tag == b"col":
            last = min(numbers[b"max"], _LAST_COLUMN)
            sheet.hidden_columns.update(range(numbers[b"min"], last + 1))
        elif b"r" in numbers:
            sheet.hidden_rows.add(numbers[b"r"])
