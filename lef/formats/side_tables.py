"""Tables beside the survey: objects, quotas, and pairs of agent and object."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import takewhile

from lef.errors import InputError
from lef.formats.cells import number_in, whole_number
from lef.formats.notes import note
from lef.formats.spelling import Matcher, fold, usual_spellings, warn_of_lookalikes
from lef.formats.survey_layout import OBJECT_WORDS, PERSON_WORDS
from lef.formats.table import Row, Table, mentions
from lef.side_constraints import Quota
from lef.words import listing, nearest, plural, quote

_LEAST = "min|minimum|least|lower"
_MOST = "max|maximum|most|upper|capacity|capacities|cap|places|seats|slots|spots|size|limit|quota"
_HEADER_WORDS = f"names?|code|id|from|to|source|target|team|group|{PERSON_WORDS}|{OBJECT_WORDS}"
_HEADER_ROWS = 10


@dataclass(frozen=True)
class Catalogue:
    capacities: dict[str, int | None]  # every object in the table
    groups: dict[str, dict[str, list[str]]]  # by column, then by the value in it


def _titled(table: Table, words: str, skip: int | None = None) -> int | None:
    """The one column whose header has one of the words."""
    header = table.rows[0]
    found = [at for at in table.columns if at != skip and mentions(header.cells[at], words)]
    if len(found) > 1:
        headers = listing([quote(header.cells[at]) for at in found])
        raise InputError(
            f"{table.place(header)}: {headers} seem to mean the same; rename all but one"
        )
    return found[0] if found else None


def _required(text: str) -> str:
    if not text:
        raise InputError("the cell is blank; fill it in, or delete the row")
    return text


def _object_columns(table: Table) -> tuple[Table, list[str], int, int | None]:
    """The rows of objects, their headers, and the columns of the name and the capacity."""
    table = table.below_title().without_total()
    if (
        len(table.rows) > 2
        and _is_worded(second := table.rows[1].cells)
        and "capacity" in map(fold, second)
    ):
        table = table.from_row(1)  # the upper row of a two-row header
    header, body = table.rows[0].cells, replace(table, rows=table.rows[1:])
    if not _is_worded(header) and (len(header) == 1 or number_in(header[1]) is not None):
        return table, [f"column {letter}" for letter in table.letters], 0, 1 if header[1:] else None
    capacity_at = _titled(table, _MOST) if header[1:] else None
    others = [at for at in table.columns if at != capacity_at]
    named = [at for at in others if re.fullmatch(f"{OBJECT_WORDS}|names?|code", fold(header[at]))]
    others.remove(name_at := (named or others)[0])
    for at in others if capacity_at is None else ():
        counts = all(number_in(row.cells[at]) is not None for row in body.rows)
        if counts and not mentions(header[at], "group|floor|level|team|wing|building|id"):
            raise InputError(
                f"{table.place(table.rows[0], at)}: is {quote(header[at])} the capacity? "
                'If so, call it "capacity"; if not, call it "group" or add a capacity column'
            )
    labels = [cell or f"column {at}" for cell, at in zip(header, table.letters, strict=True)]
    return body, labels, name_at, capacity_at


def read_objects(table: Table, known: Matcher | None) -> Catalogue:
    """A row an object: its name, perhaps a capacity, and any columns that put it in groups."""
    table, header, name_at, capacity_at = _object_columns(table)
    body, others = table.rows, [at for at in table.columns if at not in (name_at, capacity_at)]
    spell = known or usual_spellings(row.cells[name_at] for row in body).__getitem__
    catalogue = Catalogue({}, {header[at]: defaultdict(list) for at in others})
    rows: dict[str, Row] = {}
    for row in body:
        name = table.read(row, name_at, lambda text: spell(_required(text)))
        if (first := rows.setdefault(name, row)) is not row:
            raise InputError(
                f"{table.place(row)}: {quote(name)} is in row {first.number} too; keep one"
            )
        catalogue.capacities[name] = _count(table, row, capacity_at)
        for at in filter(row.cells.__getitem__, others):
            catalogue.groups[header[at]][row.cells[at]].append(name)
    if not rows:
        raise InputError(f"{table.source}: there are no objects below the header; add a row each")
    parts = [f"{plural(len(rows), 'object')}, named in {quote(header[name_at])}"]
    if capacity_at is not None:
        parts.append(f"capacities from {quote(header[capacity_at])}")
    if others:
        parts.append(f"{listing([quote(header[at]) for at in others])} only as groups for quotas")
    note(f"{table.source}: {'; '.join(parts)}")
    return catalogue


def _count(table: Table, row: Row, at: int | None) -> int | None:
    return None if at is None or not row.cells[at] else table.read(row, at, whole_number)


def read_quotas(table: Table, catalogue: Catalogue) -> list[Quota]:
    """A row a group, with its least and most agents. `catalogue` says which objects it has."""
    table = table.below_title().without_total()
    header, body = table.rows[0], table.rows[1:]
    least_at = _titled(table, _LEAST)
    most_at = _titled(table, _MOST, skip=least_at)
    if most_at == 0 and len(header.cells) > 1 and mentions(header.cells[0], "quota"):
        most_at = None
    labels = [at for at in table.columns if at not in (least_at, most_at)]
    if (least_at is None and most_at is None) or not labels:
        raise InputError(
            f'{table.place(header)}: expected headers such as "group", "min" and "max"'
        )
    column = _group_column(table, catalogue, labels[0])
    spelling = usual_spellings(catalogue.groups[column])
    warn_of_lookalikes(table.source, "groups", spelling.values())
    members: dict[str, list[str]] = defaultdict(list)
    for group, objects in catalogue.groups[column].items():
        members[spelling[group]] += objects
    match = Matcher("group", members)
    quotas: dict[str, Quota] = {}
    for row in body:
        name = table.read(row, labels[0], lambda text: match(_required(text)))
        least, most = _count(table, row, least_at) or 0, _count(table, row, most_at)
        if name in quotas:
            raise InputError(f"{table.place(row)}: {quote(name)} has limits already; keep one row")
        if most is not None and least > most:
            raise InputError(f"{table.place(row)}: the min of {least} is above the max; correct it")
        quotas[name] = Quota(tuple(members[name]), least, most, name)
    free = [group for group in members if group not in quotas]
    unlimited = f"; no limit on {listing(free)}" if free else ""
    note(f"{table.source}: limits on {len(quotas):,} groups of {quote(column)}{unlimited}")
    return list(quotas.values())


def _group_column(table: Table, catalogue: Catalogue, label_at: int) -> str:
    """The objects' column that the quotas are about: of the same name, or of the same values."""
    if not catalogue.groups:
        raise InputError(f"{table.source}: quotas need a group column in the --objects table")
    if same := Matcher("column", catalogue.groups).find(table.rows[0].cells[label_at]):
        return same
    matchers = {column: Matcher("group", groups) for column, groups in catalogue.groups.items()}
    hits = {
        column: sum(match.find(row.cells[label_at]) is not None for row in table.rows[1:])
        for column, match in matchers.items()
    }
    best = [column for column in hits if hits[column] == max(hits.values())]
    if len(best) > 1:
        raise InputError(
            f"{table.place(table.rows[0], label_at)}: these groups could be those of "
            f"{listing(list(map(quote, best)), last='or')}; give this column the same header"
        )
    return best[0]


def _is_worded(cells: list[str]) -> bool:
    return any(re.fullmatch(_HEADER_WORDS, fold(cell)) for cell in cells)


def split_header(
    table: Table, is_name: Callable[[str], object], names: Matcher
) -> tuple[list[str], Table]:
    """Split off a title, and the header, which may be absent. Both name nobody; but nor does a
    row of misspelt names, and that must stay a row."""
    unnamed = list(
        takewhile(lambda row: not any(map(is_name, row.cells)), table.rows[:_HEADER_ROWS])
    )
    wide = [at for at, row in enumerate(unnamed) if row.filled > 1]
    worded = [at for at in wide if _is_worded(unnamed[at].cells)]
    first = worded[0] + 1 if worded else wide[0] + 1 if wide else len(unnamed)
    if wide and not worded:
        cells = list(filter(None, unnamed[wide[0]].cells))
        below = {cell for row in table.rows[first:] for cell in row.cells}
        first -= bool(below.intersection(cells) or nearest(cells[0], names.names, 0.8))
    if not wide and table.rows[-1].filled < 2 and first:  # one column: only a header is no name
        first = 1
    if not first or table.rows[first - 1].filled < 2:
        rest = table.from_row(first)
        return [""] * len(rest.letters), rest
    rest = table.from_row(first - 1)
    return rest.rows[0].cells, Table(rest.source, rest.rows[1:], rest.letters)


def read_pairs(
    table: Table, agents: Matcher, objects: Matcher, seats: Matcher | None = None
) -> list[tuple[Row, str, str, str | None]]:
    """Rows of agent and object, and of seat too if `seats` is given and a column is so headed."""
    header, body = split_header(table, lambda cell: agents.find(cell) or objects.find(cell), agents)
    if not body.rows:
        return []
    if len(header) < 2:
        raise InputError(f"{table.place(body.rows[0])}: expected two columns, agent and object")

    def column(words: str, otherwise: list[int]) -> int:
        return next((at for at in otherwise if re.fullmatch(words, fold(header[at]))), otherwise[0])

    agent_at = column(f"names?|{PERSON_WORDS}", list(body.columns))
    object_at = column(OBJECT_WORDS, [at for at in body.columns if at != agent_at])
    rest = [at for at in body.columns if at not in (agent_at, object_at)]
    seat_at = next((at for at in rest if seats and fold(header[at]) == "seat"), None)
    for at in rest:
        if not header[at] and (row := next((r for r in body.rows if r.cells[at]), None)):
            raise InputError(
                f"{body.place(row, at)}: this cell is under no header; give a row a pair"
            )
    if any(header):
        ignored = [quote(header[at]) for at in rest if at != seat_at]
        note(
            f"{table.source}: agents from {quote(header[agent_at])}, objects from "
            f"{quote(header[object_at])}" + (f"; ignored {listing(ignored)}" if ignored else "")
        )
    return [
        (
            row,
            body.read(row, agent_at, lambda text: agents(_required(text))),
            body.read(row, object_at, lambda text: objects(_required(text))),
            body.read(row, seat_at, seats) if seats and seat_at is not None else None,
        )
        for row in body.rows
    ]
