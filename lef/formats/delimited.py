"""CSV and its relatives, with the separator recognised from the content."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from lef.errors import InputError
from lef.formats.table import Table

_SEPARATORS = "\t;,|"  # in order of preference: a comma is the likeliest inside a cell
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 2_000_000


def parse_delimited(text: str, source: str, spaces: bool = False) -> Table:
    """With `spaces`, a file that has no other separator is split at blanks, as edge lists are."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):  # Excel's hint
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        if spaces:
            text = re.sub(r"(?m)^[#%](?: .*)?$|[ \t]\{.*\}$", "", text)  # comments, edge data
        separator = _separator(text[:_SAMPLE_CHARACTERS]) or (" " if spaces else ",")
    return Table.of(source, _rows(text, separator, source))


def _separator(sample: str) -> str | None:
    def score(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        try:
            widths = [len(row) for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
        except csv.Error:
            return int(separator in sample), 0
        return len(widths), max(Counter(widths).values(), default=0)

    best = max(_SEPARATORS, key=lambda separator: sum(score(separator)))
    return best if score(best)[0] else None


def _rows(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    if '" ' in text and separator != " ":  # blanks after a closing quote are no error
        mark = re.escape(separator)
        text = re.sub(rf'(?m)((?:^|{mark}) *"(?:[^"]|"")*+") +(?={mark}|$)', r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{source}: row {number + 1}: cannot be read ({error}); "
            "check for a quotation mark that is never closed"
        ) from None
