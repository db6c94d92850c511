"""Sheets of an xlsx workbook, with each cell as its author sees it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

from lef import limits
from lef.errors import InputError
from lef.formats.notes import note
from lef.formats.table import Table, check_cell_count
from lef.formats.text import read_bytes
from lef.words import listing, quote, unknown

SUFFIXES = (".xlsx", ".xlsm")
_LAST_ROW = 1_048_576


def read_workbook(path: Path, sheet: str | None = None) -> Table:
    import openpyxl

    content = read_bytes(path, limits.TABLE_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than these declared sizes.
            if sum(part.file_size for part in archive.infolist()) > limits.TABLE_BYTES:
                raise InputError(
                    f"{path}: it unpacks to more than the limit of {limits.TABLE_BYTES >> 20} MB; "
                    "save the one sheet that is needed as CSV"
                )
            sheets = (name for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            title = _chosen_sheet(book, sheet, path)
            source = str(path) if len(book.sheetnames) == 1 else f"{path}, sheet {quote(title)}"
            typed = has_formulas and openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            return Table.of(source, _rows(book[title], typed[title] if typed else None, source))
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in the zip, XML or openpyxl layer
        raise InputError(
            f"{path}: this is not a readable xlsx workbook ({type(error).__name__}); "
            "open it and save it again as xlsx or CSV, without a password"
        ) from None


def _chosen_sheet(book: Any, wanted: str | None, path: Path) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        for title in titles:
            if title.casefold() == wanted.casefold():
                return title
        raise InputError(f"{path}: {unknown('sheet', wanted, titles)}")
    filled: list[str] = [
        sheet.title
        for sheet in book.worksheets
        if sheet.sheet_state == "visible" and _holds_a_table(sheet)
    ]
    if len(filled) > 1:
        note(f"{path}: read the sheet {quote(filled[0])}, and not {listing(filled[1:])}")
    return (filled or titles)[0]


def _holds_a_table(sheet: Any) -> bool:
    """Rather than nothing, or a few lines of instructions."""
    corner = sheet.iter_rows(max_row=50, max_col=50, values_only=True)
    return any(sum(cell is not None for cell in row) > 1 for row in corner)


def _rows(sheet: Any, as_typed: Any, source: str) -> Iterator[tuple[int, list[str]]]:
    for view in filter(None, (sheet, as_typed)):
        view.reset_dimensions()  # some programs record a wrong size
    cells = 0
    formulas = as_typed.iter_rows() if as_typed else repeat(())
    for number, (row, typed) in enumerate(zip(sheet.iter_rows(), formulas, strict=False), 1):
        cells += len(row) + (limits.TABLE_CELLS if number > _LAST_ROW else 0)
        check_cell_count(source, cells)
        for cell, formula in zip(row, typed, strict=False):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{source}: cell {formula.coordinate} holds a formula that was never "
                    "calculated; open the workbook and save it again"
                )
        yield number, [_shown(cell, source) for cell in row]


def _shown(cell: Any, source: str) -> str:
    value = cell.value
    if cell.data_type == "e":
        raise InputError(f"{source}: cell {cell.coordinate} shows {value}; correct or clear it")
    if type(value) in (int, float) and (
        padded := re.fullmatch(r"(0+)(?:\.(0+))?", cell.number_format)
    ):
        decimals = len(padded[2] or "")
        text = f"{value:0{len(padded[0])}.{decimals}f}"  # 007 and 1.10 are stored as 7 and 1.1
        if float(text) == value:
            return text
    return cell_text(value)


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
