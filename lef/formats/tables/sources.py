"""Open the tables of a file or a DataFrame."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from lef.base import limits
from lef.base.errors import InputError
from lef.base.words import listing, quote
from lef.formats.notes import note, trial
from lef.formats.spelling import Matcher
from lef.formats.tables import workbook
from lef.formats.tables.delimited import parse_delimited
from lef.formats.tables.sheet import cell_text
from lef.formats.tables.table import Details, Table
from lef.formats.text import decode, read_bytes

Content = TypeVar("Content")
_WITH_SHEET = re.compile(r"(.*?\.(?:xlsx|xlsm|xls|ods))#(.+)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Sheets:
    """The tables that a source offers, and what is wrong with any other sheets."""

    source: str
    tables: list[Table]
    errors: list[InputError] = field(default_factory=list)


def is_data_frame(source: object) -> bool:
    return hasattr(source, "itertuples") and hasattr(source, "columns")


def split_sheet(source: object) -> tuple[Path, str | None]:
    """The file of FILE or FILE#SHEET, and the sheet."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a file name or a DataFrame, not {type(source).__name__}")
    path = Path(source)
    if (match := _WITH_SHEET.fullmatch(str(path))) and not os.path.lexists(path):
        return Path(match[1]), match[2]
    return path, None


def text_sheets(text: str, path: Path, separator: str | None = None) -> Sheets:
    loose = path.suffix.lower() not in (".csv", ".tsv")
    return Sheets(str(path), [parse_delimited(text, str(path), loose, separator)])


def open_sheets(
    source: Any,
    encoding: str | None = None,
    sheet: str | None = None,
    parse_text: Callable[[str, Path], Sheets] = text_sheets,
) -> Sheets:
    """The one table of a text file or a DataFrame, or the visible sheets of a workbook."""
    if is_data_frame(source):
        return Sheets("the DataFrame", [_from_data_frame(source)])
    path, named = split_sheet(source)
    if named and sheet and named.casefold() != sheet.casefold():
        raise InputError(f"{source}: --sheet names another sheet, {quote(sheet)}; drop one")
    suffix = path.suffix.lower()
    if suffix in (".numbers", ".xlsb"):
        raise InputError(f"{path}: {suffix} files are not read; save it as xlsx or CSV")
    content = read_bytes(path, limits.TABLE_BYTES)
    # Web sites often hand out tab-separated text under the name of an xls file.
    is_disguised_text = suffix == ".xls" and b"\t" in content and not content.startswith(b"<")
    if workbook.is_workbook(content) or (suffix in workbook.SUFFIXES and not is_disguised_text):
        return _sheets_of(workbook.Workbook(content, path), path, named or sheet)
    if sheet is not None:
        raise InputError(f"{path}: only a workbook has sheets; drop --sheet")
    return parse_text(decode(content, path, encoding), path)


def _sheets_of(book: workbook.Workbook, path: Path, wanted: str | None) -> Sheets:
    sheets = Sheets(str(path), [])
    for title in book.visible_titles if wanted is None else [book.title_of(wanted)]:
        try:
            if (table := book.table(title)) is not None:
                sheets.tables.append(table)
        except InputError as error:
            sheets.errors.append(error)
    if not sheets.tables:
        empty = InputError(f"{path}: the table is empty; check that it was saved")
        raise (sheets.errors or [empty])[0]
    return sheets


def read_side_table(
    source: Any,
    encoding: str | None,
    known: Matcher,
    read: Callable[[Table], Content],
    is_meant: Callable[[Table], bool] = lambda table: True,
) -> Content:
    """Read the first sheet that `read` accepts, trying those first that `is_meant` picks out.
    `known` are the names with which its rows are expected to start."""
    sheets = open_sheets(source, encoding)
    if len(sheets.tables) == 1 and not sheets.errors:
        return read(sheets.tables[0].without_comments(known))
    if sheets.errors:
        raise InputError(f"{sheets.errors[0]}, or name another sheet as FILE#SHEET")
    tables = [table for table in sheets.tables if len(table.numbers) > 1] or sheets.tables
    tables = [table for table in sheets.tables if is_meant(table)] or tables
    chosen = next((table for table in tables if _accepts(read, table, known)), tables[0])
    others = [quote(table.details.sheet) for table in sheets.tables if table is not chosen]
    note(f"{chosen.source}: read this sheet, and not {listing(others)}; FILE#SHEET picks another")
    return read(chosen.without_comments(known))


def _accepts(read: Callable[[Table], object], table: Table, known: Matcher) -> bool:
    try:
        with trial():
            read(table.without_comments(known))
    except InputError:
        return False
    return True


def _from_data_frame(frame: Any) -> Table:
    """An index counts as a column if it is named, or is more than row numbers."""
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu":
        labels = [name or "Name" for name in index.names]
        frame = frame.reset_index(names=labels, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    rows = (list(map(cell_text, row)) for row in (frame.columns, *cells))
    return Table.of("the DataFrame", enumerate(rows, 1), Details(has_header=True))
