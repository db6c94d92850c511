"""Open a table, whatever it comes as."""

import os
from pathlib import Path
from typing import Any

from lef import limits
from lef.errors import InputError
from lef.formats import workbook
from lef.formats.delimited import parse_delimited
from lef.formats.table import Table
from lef.formats.text import read_text


def is_data_frame(source: object) -> bool:
    return hasattr(source, "itertuples") and hasattr(source, "columns")


def as_path(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a file name or a DataFrame, not {type(source).__name__}")
    path = Path(source)
    if path.suffix.lower() in (".xls", ".ods", ".numbers", ".xlsb"):
        raise InputError(f"{path}: {path.suffix} files are not read; save it as xlsx or CSV")
    return path


def open_table(
    source: Any, encoding: str | None = None, sheet: str | None = None, spaces: bool = False
) -> Table:
    if is_data_frame(source):
        return _from_data_frame(source)
    path = as_path(source)
    if path.suffix.lower() in workbook.SUFFIXES:
        return workbook.read_workbook(path, sheet)
    if sheet is not None:
        raise InputError(f"{path}: only an xlsx workbook has sheets; drop --sheet")
    spaces = spaces and path.suffix.lower() not in (".csv", ".tsv")
    return parse_delimited(read_text(path, encoding, limits.TABLE_BYTES), str(path), spaces)


def _from_data_frame(frame: Any) -> Table:
    """An index counts as a column if it is named, or is more than row numbers."""
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu":
        labels = [name or "Name" for name in index.names]
        frame = frame.reset_index(names=labels, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    rows = ([workbook.cell_text(value) for value in row] for row in (frame.columns, *cells))
    return Table.of("the DataFrame", enumerate(rows, 1))
