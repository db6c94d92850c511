"""Every column of a side table is applied, or is named as ignored. Numbers were surely meant to
count, so ignoring those is a warning."""

from collections.abc import Iterable

from lef.base.words import listing, quote
from lef.formats.notes import warn
from lef.formats.tables.cells import number_in
from lef.formats.tables.table import Table


def called(body: Table, header: list[str], at: int) -> str:
    """A column, as a message names it."""
    return quote(header[at]) if header[at] else body.name_column(at)


def holds_numbers(body: Table, at: int) -> bool:
    cells = [row.cells[at] for row in body.rows if row.cells[at]]
    return 2 * sum(number_in(cell) is not None for cell in cells) > len(cells)


def ignore(body: Table, header: list[str], columns: Iterable[int]) -> list[str]:
    """Warn of the columns that hold numbers. Returns the part for the table's note, if any."""
    names = {at: called(body, header, at) for at in columns}
    for at, name in names.items():
        if holds_numbers(body, at):
            warn(f"{body.source}: {name} holds numbers, but is not applied")
    return [f"ignored {listing(list(names.values()), len(names))}"] if names else []
