"""Open a workbook of any kind, and hand out its sheets as tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lef.base.errors import InputError
from lef.base.words import quote, unknown
from lef.formats.tables.ods import OdsBook
from lef.formats.tables.sheet import Sheet
from lef.formats.tables.table import Table
from lef.formats.tables.xls import XlsBook
from lef.formats.tables.xlsx import XlsxBook

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP_START, _XLS_START = b"PK", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_START + b"\x03\x04", _XLS_START))


class Workbook:
    def __init__(self, content: bytes, path: Path) -> None:
        self._path = path
        self._book: XlsBook | OdsBook | XlsxBook
        with self._explaining_damage():
            if content.startswith(_XLS_START):
                self._book = XlsBook(content, path)
            elif path.suffix.lower() == ".ods":
                self._book = OdsBook(content, path)
            else:
                self._book = XlsxBook(content, path)

    @property
    def visible_titles(self) -> list[str]:
        return [title for title, is_visible in self._book.titles.items() if is_visible]

    def title_of(self, wanted: str) -> str:
        for title in self._book.titles:
            if title.strip().casefold() == wanted.strip().casefold():
                return str(title)
        raise InputError(f"{self._path}: {unknown('sheet', wanted, self._book.titles)}")

    def table(self, title: str) -> Table | None:
        """A sheet's table, or None if it is empty."""
        source = str(self._path)
        if len(self._book.titles) > 1:
            source += f", sheet {quote(title)}"
        sheet = Sheet(source, title)
        with self._explaining_damage():
            self._book.read(sheet)
            has_text = any(cell.strip() for cells in sheet.rows.values() for cell in cells)
            return sheet.table() if has_text else None

    @contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail in the zip, XML or library layer
            raise InputError(
                f"{self._path}: this is not a readable {self._path.suffix[1:]} workbook "
                f"({type(error).__name__}); open it and save it as xlsx or CSV, without a password"
            ) from None
