"""Excel's older xls workbooks."""

import io
from pathlib import Path
from typing import Any

from lef.formats.tables.sheet import Merge, Sheet, cell_text


class XlsBook:
    def __init__(self, content: bytes, path: Path) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.titles = {sheet.name: sheet.visibility == 0 for sheet in self._book.sheets()}

    def read(self, sheet: Sheet) -> None:
        import xlrd

        stored = self._book.sheet_by_name(sheet.title)
        for number, row in enumerate(stored.get_rows(), 1):
            cells = list(map(self._shown, row))
            for at, cell in enumerate(row, 1):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    sheet.mark_error((number, at), cells[at - 1])
            sheet.add_row(number, cells)
        for top, below, left, beyond in stored.merged_cells:
            sheet.merges.append(Merge(range(top + 1, below + 1), range(left + 1, beyond + 1)))
        sheet.hidden_rows.update(at + 1 for at, row in stored.rowinfo_map.items() if row.hidden)
        sheet.hidden_columns.update(at + 1 for at, col in stored.colinfo_map.items() if col.hidden)

    def _shown(self, cell: Any) -> str:
        import xlrd

        value = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#ERROR!")
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(value, self._book.datemode)
            value = moment.time() if value < 1 else moment
        style = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        return cell_text(value, getattr(style, "format_str", None) or "")
