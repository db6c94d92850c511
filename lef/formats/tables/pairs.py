"""Tables with a row for each pair of agent and object."""

from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from lef.base.errors import error_at
from lef.base.words import nearest, quote
from lef.formats.notes import note
from lef.formats.spelling import Matcher, fold
from lef.formats.tables import vocabulary
from lef.formats.tables.ignored import ignore
from lef.formats.tables.table import Row, Table, required
from lef.formats.tables.vocabulary import consists_of

_HEADER_WORDS = (
    f"{vocabulary.NAME}|code|id|from|to|source|target|team|group|{vocabulary.PERSON}"
    f"|{vocabulary.OBJECT}"
)
_HEADER_ROWS = 10
_ROWS_COMPARED = 200


class PairRow(NamedTuple):
    place: str
    agent: str
    item: str | None  # None where the cell is blank, as for someone who is unplaced
    seat: str | None
    headers: tuple[str, str]  # above the agent and the object


def is_worded(cells: list[str]) -> bool:
    """Whether a row has a word that is usual in headers."""
    return any(consists_of(cell, _HEADER_WORDS) for cell in cells)


def with_joined_names(table: Table, agents: Matcher) -> Table:
    """The table with first names and surnames in one column, if only so do they name agents."""
    top = table.rows[:_ROWS_COMPARED]
    for at in table.columns[:-1]:
        halves = [row.cells[at : at + 2] for row in top]
        joined = sum(all(pair) and agents.find(" ".join(pair)) is not None for pair in halves)
        if joined > sum(agents.find(half) is not None for pair in halves for half in pair):
            turned = sum(" ".join(pair[::-1]) in agents.names for pair in halves)
            rows = [
                Row(row.number, _joined(row.cells, at, 2 * turned > joined)) for row in table.rows
            ]
            return replace(
                table, rows=rows, numbers=table.numbers[: at + 1] + table.numbers[at + 2 :]
            )
    return table


def _joined(cells: list[str], at: int, is_turned: bool) -> list[str]:
    halves = (cells[at + 1], cells[at]) if is_turned else (cells[at], cells[at + 1])
    return [*cells[:at], " ".join(halves).strip(), *cells[at + 2 :]]


def split_header(
    table: Table, is_name: Callable[[str], object], names: Matcher
) -> tuple[list[str], Table]:
    """Split off a title, and the header, which may be absent. Both name nobody; but nor does a
    row of misspelt names, and that must stay a row."""
    unnamed = list(
        takewhile(lambda row: not any(map(is_name, row.cells)), table.rows[:_HEADER_ROWS])
    )
    wide = [at for at, row in enumerate(unnamed) if row.filled > 1]
    worded = [at for at in wide if is_worded(unnamed[at].cells)]
    if worded:
        first = worded[0] + 1
    elif wide:
        first = wide[0] + 1
        cells = list(filter(None, unnamed[wide[0]].cells))
        below = {cell for row in table.rows[first:] for cell in row.cells}
        if below.intersection(cells) or nearest(cells[0], names.names, 0.8):
            first -= 1
    elif table.rows[-1].filled < 2:  # one column: only a header is no name
        first = min(1, len(unnamed))
    else:
        first = len(unnamed)
    if not first or table.rows[first - 1].filled < 2:
        rest = table.from_row(first)
        return [""] * len(rest.numbers), rest
    rest = table.from_row(first - 1)
    return rest.rows[0].cells, replace(rest, rows=rest.rows[1:])


def read_pairs(
    table: Table, agents: Matcher, objects: Matcher, seats: Matcher | None = None
) -> list[PairRow]:
    """Rows of agent and object, and of seat too if `seats` is given and a column is so headed."""
    table = with_joined_names(table, agents)
    header, body = split_header(table, lambda cell: agents.find(cell) or objects.find(cell), agents)
    if not body.rows:
        return []
    if len(header) < 2:
        raise error_at(table.place(body.rows[0]), "expected two columns, agent and object")
    free = list(body.columns)
    agent_at = _take_column(body, header, free, f"names?|{vocabulary.PERSON}", agents)
    object_at = _take_column(body, header, free, vocabulary.OBJECT, objects)
    seat_at = next((at for at in free if seats and fold(header[at]) == "seat"), None)
    _refuse_further_pairs(body, [at for at in free if not header[at]], agents, objects)
    parts = ignore(body, header, [at for at in free if at != seat_at])
    if any(header):
        parts.insert(
            0, f"agents from {quote(header[agent_at])}, objects from {quote(header[object_at])}"
        )
    if parts:
        note(f"{table.source}: {'; '.join(parts)}")
    rows = [row for row in body.rows if row.cells[agent_at] or row.cells[object_at]]
    body.note_hidden(rows, [agent_at, object_at])
    return [
        PairRow(
            body.place(row),
            body.read(row, agent_at, lambda text: agents(required(text))),
            body.read(row, object_at, objects) if row.cells[object_at] else None,
            body.read(row, seat_at, seats) if seats and seat_at is not None else None,
            (header[agent_at], header[object_at]),
        )
        for row in rows
    ]


def _take_column(
    body: Table, header: list[str], free: list[int], words: str, names: Matcher
) -> int:
    """Remove from `free` the first column that holds some of the names, preferably so headed."""

    def evidence(at: int) -> tuple[bool, bool, bool]:
        cells = [row.cells[at] for row in body.rows[:_ROWS_COMPARED]]
        holds_names, holds_sets = any(map(names.is_own_name, cells)), any(map(names.find, cells))
        return holds_names, holds_sets, consists_of(header[at], words)

    best = max(free, key=evidence)
    free.remove(best)
    return best


def _refuse_further_pairs(
    body: Table, unheaded: list[int], agents: Matcher, objects: Matcher
) -> None:
    """A side note does no harm, but a name beside a pair was surely meant to count."""
    for row in body.rows:
        for at in unheaded:
            if agents.is_own_name(row.cells[at]) or objects.is_own_name(row.cells[at]):
                raise error_at(
                    body.place(row, at), "this cell is under no header; give each pair a row"
                )
