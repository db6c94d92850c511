"""CSV and its relatives, with the separator recognised from the content."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from lef.base.errors import InputError, error_at
from lef.base.words import quote
from lef.formats.tables.table import Details, Position, Table

_SEPARATORS = "\t;,|"  # in order of preference: a comma is the likeliest inside a cell
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 2_000_000
_COMMENT_LINE = re.compile(r"(?m)^[#%](?: .*)?$")
_EDGE_DATA = re.compile(r"(?m)[ \t]\{(?:'[^{}\n]*)?\}$")  # networkx writes {'weight': 1}
_NAMED_LIST = re.compile(r'([^:,;|\t"]+):(.*)')
_TIME_OF_DAY = re.compile(r"[-/.][0-9]{2,4}[ T][0-9]{1,2}:[0-9]{2}")
_UNCLOSED = "a quotation mark is never closed; close it, or delete it"


def parse_delimited(text: str, source: str, loose: bool, separator: str | None = None) -> Table:
    """Split text into cells, at the `separator` if that is given.

    A `loose` file is one that is not called CSV or TSV. It may be separated by blanks, or hold
    lines such as `Ann: a b c`.
    """
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):  # Excel's hint
        text, separator = "\n" + text[declared.end() :], separator or declared[1]
    if separator != ";" and _has_padded_lines(text[:_SAMPLE_CHARACTERS]):
        text = re.sub(r"(?m);+$", "", text)
    if separator is not None:
        return _table(text, _checked(separator), source)
    if loose:
        text = _EDGE_DATA.sub("", _COMMENT_LINE.sub("", text))
    separator = _separator(text[:_SAMPLE_CHARACTERS])
    if (loose or separator is None) and _holds_named_lists(text[:_SAMPLE_CHARACTERS]):
        return Table.of(source, _named_lists(text, source), Details(has_header=False))
    if loose and separator is None:
        text = re.sub(r"[^\S\n]", " ", text)
        return _table(text.replace(" = ", "="), " ", source)
    return _table(text, separator or ",", source)


def _checked(separator: str) -> str:
    character = _NAMED_SEPARATORS.get(separator.lower(), separator)
    if len(character) != 1 or character in '"\n\r':
        raise InputError(f"--separator {quote(separator)}: expected one character, tab or space")
    return character


def _has_padded_lines(sample: str) -> bool:
    """A spreadsheet that expects semicolons leaves a line of commas whole, and adds its own."""
    lines = list(filter(None, sample.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]))
    is_padded = (
        line.endswith(";") and "," in line and ";" not in line.rstrip(";") for line in lines
    )
    return all(is_padded)


def _separator(sample: str) -> str | None:
    def score(separator: str) -> int:
        """Rows that it splits, and again those that it splits alike. The header counts most."""
        reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        try:
            widths = [len(row) for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
        except csv.Error:
            return int(separator in sample)
        return len(widths) + max(Counter(widths).values(), default=0)

    best = max(_SEPARATORS, key=score)
    return best if score(best) else None


def _holds_named_lists(sample: str) -> bool:
    lines = [line for line in sample.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if line.strip()]
    return bool(lines) and all(
        _NAMED_LIST.fullmatch(line) and not _TIME_OF_DAY.search(line) for line in lines
    )


def _named_lists(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    separator = next((mark for mark in ">" + _SEPARATORS if mark in text), None)
    for number, line in enumerate(text.split("\n"), 1):
        if named := _NAMED_LIST.fullmatch(line):
            yield number, [named[1], *named[2].replace(" = ", "=").split(separator)]
        elif line.strip():
            raise InputError(f"{source}: row {number}: expected a name, a colon and a list")


def _table(text: str, separator: str, source: str) -> Table:
    faults: dict[Position, str] = {}
    rows = _rows(text.split("\n"), separator, faults)
    table = Table.of(source, rows, Details(faults=faults))
    _refuse_swallowed_rows(table, separator)
    return table


def _rows(
    lines: list[str], separator: str, faults: dict[Position, str]
) -> Iterator[tuple[int, list[str]]]:
    """Rows by the strict rules of CSV, except for the lines that break them."""
    number = done = 0
    while done < len(lines):
        start = done
        rest = (lines[at] + "\n" for at in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                number, done = number + 1, start + reader.line_num
                yield number, cells
        except csv.Error:
            number += 1
            cells, used = _lenient_row(lines, done, separator)
            for column, cell in enumerate(cells, 1):
                if cell.startswith('"') and cell.count('"') % 2:
                    faults[number, column] = _UNCLOSED
            done += used
            yield number, cells


def _lenient_row(lines: list[str], first: int, separator: str) -> tuple[list[str], int]:
    """The cells of a row with stray quotes, which are kept as typed, and how many lines it took."""
    mark = re.escape(separator)
    cell = re.compile(
        rf' *(?:"(?P<quoted>(?:[^"]|"")*+)" *?(?={mark}|\n|$)'
        rf'|(?P<typed>(?:"[^"\n]*")?[^{mark}\n]*))(?P<end>{mark}|\n|$)'
    )
    text = "\n".join(lines[first : first + _SAMPLE_ROWS])
    cells = []
    for match in cell.finditer(text):
        cells.append(match["typed"] or (match["quoted"] or "").replace('""', '"'))
        if match["end"] != separator:
            break
    return cells, text.count("\n", 0, match.start("end")) + 1


def _refuse_swallowed_rows(table: Table, separator: str) -> None:
    """Two stray quotes make one cell of all the rows between them."""
    width = len(table.numbers)
    suspects = {
        text: [line.split(separator) for line in lines[1:] if line.count(separator) == width - 1]
        for text, lines in table.details.lines.items()
    }
    if width < 3 or not any(suspects.values()):
        return
    values = {cell for row in table.rows for cell in row.cells if cell}
    for row in table.rows:
        for at, text in enumerate(row.cells):
            if any(len(values.intersection(cells)) > 1 for cells in suspects.get(text, ())):
                raise error_at(
                    table.place(row, at),
                    "a quotation mark here takes in the rows below it; close it, or delete it",
                )
