"""Write a workbook that prints well. A name stays text when a spreadsheet opens it."""

import io
import re
from collections.abc import Sequence
from itertools import count
from textwrap import wrap
from typing import Any, NamedTuple

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_TITLE = re.compile(r"[\x00-\x1f\\/*?:\[\]\ud800-\udfff\ufffe\uffff]")
_LONGEST_TITLE = 26  # Excel allows 31 characters, and a number may be added
_WIDEST_COLUMN, _WIDTH_OF_A_PAGE, _MARGIN = 40, 66, 3  # in characters, even of a wide typeface
_LINE_HEIGHT = 15  # in points
_HEADING_SIZES = 16, 12  # in points: the first line, and the others
_TYPEFACE, _BODY_SIZE = "Calibri", 11  # as in the cells that have no style


class Sheet(NamedTuple):
    title: str
    cells: list[list[Any]]  # a header, and the rows
    heading: Sequence[str] = ()  # lines above the table


def as_workbook(sheets: list[Sheet]) -> bytes:
    import openpyxl

    book, taken = openpyxl.Workbook(write_only=True), {"history"}  # Excel keeps that for itself
    for sheet in sheets:
        plain = _NOT_IN_A_TITLE.sub(" ", sheet.title)[:_LONGEST_TITLE].strip(" '") or "–"
        titles = (plain if number == 1 else f"{plain} {number}" for number in count(1))
        taken.add((title := next(t for t in titles if t.casefold() not in taken)).casefold())
        _fill(book.create_sheet(title), sheet)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    def cell(value: Any, **style: Any) -> Any:
        if isinstance(value, str):
            value = _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], value)
        made = WriteOnlyCell(page, None if value == "" else value)
        if value and isinstance(value, str):
            made.data_type = "s"  # openpyxl would take "=1+1" for a formula
        for name, setting in style.items():
            setattr(made, name, setting)
        return made

    widths = _lay_out(page, sheet)
    for at, line in enumerate(sheet.heading):
        page.append(
            [cell(line, font=Font(_TYPEFACE, bold=not at, size=_HEADING_SIZES[min(at, 1)]))]
        )
    header, *rows = sheet.cells
    page.append([cell(value, font=Font(_TYPEFACE, _BODY_SIZE, bold=True)) for value in header])
    is_prose = len(header) == 1 or bool(sheet.heading)  # a list must show each cell whole
    style = {"alignment": Alignment(wrap_text=True, vertical="top", horizontal="left")}
    for number, row in enumerate(rows, len(sheet.heading) + 2):
        if is_prose:  # LibreOffice does not make a row taller by itself
            lines = max(map(len, map(wrap, map(str, row), widths)))
            page.row_dimensions[number].height = _LINE_HEIGHT * max(lines, 1)
        page.append([cell(value, **style if is_prose else {}) for value in row])


def _lay_out(page: Any, sheet: Sheet) -> list[int]:
    """Every column fits across one page, and each page has the header. Returns the widths."""
    from openpyxl.utils import get_column_letter

    lengths = [max(len(str(v)) for v in column) for column in zip(*sheet.cells, strict=True)]
    widths = [min(_WIDEST_COLUMN, length + _MARGIN) for length in lengths]
    if sheet.heading or len(widths) == 1:  # long lines then have the whole page
        widths[-1] += max(0, _WIDTH_OF_A_PAGE - sum(widths))
    for at, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(at)].width = width
    header = len(sheet.heading) + 1
    page.freeze_panes, page.print_title_rows = f"A{header + 1}", f"1:{header}"
    page.print_area = f"A1:{get_column_letter(len(widths))}{header + len(sheet.cells) - 1}"
    page.sheet_properties.pageSetUpPr.fitToPage, page.page_setup.fitToHeight = True, 0
    page.print_options.gridLines = not sheet.heading and len(widths) > 1
    return widths
