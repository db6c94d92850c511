"""OpenDocument spreadsheets, as LibreOffice saves them.

The file stores each cell as it is shown. It is read directly, because the maintained libraries
leave out merged cells and hidden rows.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element

from lef.formats.tables.sheet import Merge, Sheet, cell_text, check_unpacked_size
from lef.formats.tables.table import Position, check_cell_count

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}
_NUMERIC = ("float", "percentage", "currency")
_ERROR = re.compile(r"#[^\W\d_][\w/]*[!?]?|\w+: ?5[0-9]{2}")  # #N/A, #DIV/0!, #WERT!, Err:502
_DURATION = re.compile(r"P(?:([0-9]+)D)?T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+)(?:\.[0-9]+)?S)?")
_LAST_COLUMN = 16_384


class OdsBook:
    def __init__(self, content: bytes, path: Path) -> None:
        from defusedxml.ElementTree import fromstring

        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(archive, path)
            root: Element = fromstring(archive.read("content.xml"))
        hiding = {
            style.get(f"{_STYLE}name")
            for style in root.iter(f"{_STYLE}style")
            if any(part.get(f"{_TABLE}display") == "false" for part in style)
        }
        tables = root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
        self._tables = {table.get(f"{_TABLE}name", ""): table for table in tables}
        self.titles = {
            title: table.get(f"{_TABLE}style-name") not in hiding
            for title, table in self._tables.items()
        }

    def read(self, sheet: Sheet) -> None:
        table = self._tables[sheet.title]
        for columns, column in _numbered(table.iter(f"{_TABLE}table-column"), "columns"):
            if _is_hidden(column):
                sheet.hidden_columns.update(columns[:_LAST_COLUMN])
        for numbers, row in _numbered(table.iter(f"{_TABLE}table-row"), "rows"):
            if not (cells := _read_row(row, numbers[0], sheet)):
                continue  # a sheet ends in a million empty rows
            check_cell_count(sheet.source, len(numbers) * len(cells))
            for number in numbers:
                sheet.add_row(number, list(cells))
            if _is_hidden(row):
                sheet.hidden_rows.update(numbers)


def _numbered(elements: Iterator[Element], unit: str) -> Iterator[tuple[range, Element]]:
    """Each element with the rows or columns that it stands for, as equal ones are stored once."""
    first = 1
    for element in elements:
        count = int(element.get(f"{_TABLE}number-{unit}-repeated", 1))
        yield range(first, first + count), element
        first += count


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _read_row(row: Element, number: int, sheet: Sheet) -> list[str]:
    cells: list[str] = []
    for columns, cell in _numbered(iter(row), "columns"):
        if cell.tag != f"{_TABLE}table-cell":
            continue  # it lies under a merged cell
        if text := _read_cell(cell, (number, columns[0]), sheet):
            check_cell_count(sheet.source, columns[-1])
            if fault := sheet.faults.get((number, columns[0])):  # equal errors are stored once
                sheet.faults.update(dict.fromkeys(product([number], columns), fault))
            cells += [""] * (columns[0] - 1 - len(cells)) + [text] * len(columns)
    return cells


def _read_cell(cell: Element, position: Position, sheet: Sheet) -> str:
    paragraphs = list(_paragraphs_in(cell))
    shown = "\n".join(map(_text_of, paragraphs))
    kind, has_formula = cell.get(f"{_OFFICE}value-type"), bool(cell.get(f"{_TABLE}formula"))
    if has_formula and kind is None and not paragraphs:
        raise sheet.uncalculated(position)
    height = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
    width = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
    if height * width > 1:
        row, column = position
        sheet.merges.append(Merge(range(row, row + height), range(column, column + width)))
    # Only LibreOffice marks an error. Others store the number 0, and show the error's name.
    could_be_an_error = has_formula or kind in _NUMERIC
    if cell.get(f"{_CALC}value-type") == "error" or (could_be_an_error and _ERROR.fullmatch(shown)):
        shown = shown or "#ERROR!"
        sheet.mark_error(position, shown)
        return shown
    if kind in _NUMERIC:
        value = float(cell.attrib[f"{_OFFICE}value"])
        is_exact = re.fullmatch(r"[0-9]+(\.[0-9]+)?", shown) and float(shown) == value
        return shown if is_exact else cell_text(value)  # rounding would make ties of scores
    return shown or _stored_text(cell)


def _stored_text(cell: Element) -> str:
    """The value of a cell that was saved without the text that it shows."""
    if duration := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        days, hours, minutes, seconds = (int(part or 0) for part in duration.groups())
        time = f"{24 * days + hours:02}:{minutes:02}"
        return f"{time}:{seconds:02}" if seconds else time
    if date := cell.get(f"{_OFFICE}date-value"):
        return cell_text(datetime.fromisoformat(date))
    return cell.get(f"{_OFFICE}boolean-value", "").upper() or cell.get(f"{_OFFICE}string-value", "")


def _paragraphs_in(element: Element) -> Iterator[Element]:
    """Headings count too, and so do the items of a list. Comments and drawings do not."""
    for child in element:
        if child.tag in (f"{_TEXT}p", f"{_TEXT}h"):
            yield child
        elif child.tag.startswith(_TEXT):
            yield from _paragraphs_in(child)


def _text_of(element: Element) -> str:
    parts = [_SPACES.get(element.tag, ""), element.text or ""]
    for child in element:
        if child.tag.startswith(_TEXT) and child.tag != f"{_TEXT}note":
            parts.append(_text_of(child))
        parts.append(child.tail or "")
    return "".join(parts)
