"""Write results, instances and tables. A name stays text when a spreadsheet opens it."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from lef.base.errors import InputError
from lef.core.instance import Instance
from lef.formats.handout import Carried, sheets_of
from lef.formats.json_file import dump_json
from lef.formats.output import checked_suffix, write_atomically
from lef.formats.spelling import FORMULA_STARTS
from lef.formats.workbooks import Sheet, as_workbook
from lef.result import Result

RESULT_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")


def write(
    value: Result | Instance, path: str | os.PathLike[str], *, carry: Carried | None = None
) -> None:
    """Write a result or an instance, atomically.

    Args:
        value: The result or the instance.
        path: The extension gives the format: CSV, TSV, xlsx or JSON for a result, and JSON for an
            instance.
        carry: Further columns for a table. Each header maps agents to their cells.
    """
    path = Path(path)
    suffix = checked_suffix(path, RESULT_SUFFIXES if isinstance(value, Result) else (".json",))
    if suffix == ".json" or isinstance(value, Instance):
        if carry:
            raise InputError(f"{path}: JSON cannot carry further columns; write xlsx or CSV")
        write_atomically(path, dump_json(value.to_dict()).encode())
        return
    if value.allocation is None or value.instance is None:
        raise InputError(f"{path}: a table needs an allocation and its instance; write .json")
    sheets = sheets_of(value, carry or {})
    if suffix == ".xlsx":
        write_atomically(
            path, as_workbook([Sheet(title, cells) for title, cells in sheets.items()])
        )
    else:  # without the byte-order mark, Excel would take the file for a legacy code page
        text = as_csv(next(iter(sheets.values())), "\t" if suffix == ".tsv" else ",")
        write_atomically(path, text.encode("utf-8-sig"))


def as_csv(rows: Iterable[Sequence[object]], separator: str = ",", line_end: str = "\r\n") -> str:
    """Text that could start a formula gets a leading apostrophe, which our readers take off."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(
        [
            f"'{cell}"
            if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS)
            else cell
            for cell in row
        ]
        for row in rows
    )
    return text.getvalue()
