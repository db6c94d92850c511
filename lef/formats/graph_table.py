"""A network from a table: an edge list, an adjacency matrix, or names with their teams."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from lef.errors import InputError, warn
from lef.formats.cells import number_in
from lef.formats.notes import note
from lef.formats.side_tables import split_header
from lef.formats.spelling import Matcher, fold, usual_spellings, warn_of_lookalikes
from lef.formats.survey_layout import PERSON_WORDS
from lef.formats.table import Row, Table, mentions
from lef.words import listing, plural, quote

_TEAM_WORDS = "teams?|groups?|departments?|dept|units?|squads?|class|labs?|division|floor"
_TAIL_WORDS, _HEAD_WORDS = "from|source|src|tail", "to|target|dst|head|neighbou?rs?"
_END = re.compile(
    rf"({_TAIL_WORDS}|{_HEAD_WORDS}|({PERSON_WORDS}|name|node|vertex|seat|desk|room|office)"
    r"([ _]?[12ab])?)"
)
_YES, _NO = {"x", "y", "yes", "true", "✓", "✔"}, {"", "-", "n", "no", "false"}


@dataclass
class RawGraph:
    """A graph in a file's own spellings. `places` says where each vertex is first mentioned."""

    places: dict[str, str] = field(default_factory=dict)
    edges: list[tuple[str, str]] = field(default_factory=list)
    teams: list[list[str]] | None = None
    directed: bool | None = None  # None where the format cannot say

    def mention(self, table: Table, row: Row, at: int) -> str:
        if row.cells[at] not in self.places:
            self.places[row.cells[at]] = table.place(row, at)
        return row.cells[at]


def read_graph_table(table: Table, agents: Matcher, directed: bool) -> RawGraph:
    table = table.without_total()
    if (matrix := _as_matrix(table)) is not None:
        return _read_matrix(matrix, directed)
    header, body = _split(table, agents)
    if not body.rows or len(header) == 1:
        return _read_edges(body, header, agents)
    team_at = next((at for at in body.columns if mentions(header[at], _TEAM_WORDS)), None)
    name_at = max(
        (at for at in body.columns if at != team_at),
        key=lambda at: sum(agents.find(row.cells[at]) is not None for row in body.rows[:200]),
    )
    if sum(bool(_END.fullmatch(fold(cell))) for cell in header) >= 2 and team_at is None:
        return _read_edges(body, header, agents)
    if team_at is None and len(header) == 2:
        labels = [cell for row in body.rows if (cell := row.cells[1 - name_at])]
        people = all(agents.find(row.cells[name_at]) for row in body.rows[:1])
        if people and len(set(labels)) < len(labels) and not any(map(agents.find, labels)):
            team_at = 1 - name_at
    elif sum(mentions(cell, _HEAD_WORDS) for cell in header):
        team_at = None
    if team_at is None:
        return _read_edges(body, header, agents)
    return _read_teams(body, name_at, team_at)


def _split(table: Table, agents: Matcher) -> tuple[list[str], Table]:
    if any(agents.find(cell) for row in table.rows[:200] for cell in row.cells[:2] if cell):
        return split_header(table, agents.find, agents)
    # Seats have names of their own, so only its words can give a header away.
    table = (
        table.below_title()
        if table.rows[0].filled == 1 and " " in "".join(table.rows[0].cells)
        else table
    )
    first, below = table.rows[0].cells, {cell for row in table.rows[1:] for cell in row.cells}
    worded = [_END.fullmatch(fold(cell)) or re.fullmatch(_TEAM_WORDS, fold(cell)) for cell in first]
    if sum(map(bool, worded)) >= 2 and not below.intersection(filter(None, first)):
        return first, Table(table.source, table.rows[1:], table.letters)
    return [""] * len(first), table


def _as_matrix(table: Table) -> Table | None:
    """The table from its header on, if its columns and rows are mostly of the same names."""
    matrix = table.below_title()
    (corner, *header), body = matrix.rows[0].cells, matrix.rows[1:]
    across, down = set(map(fold, header)), {fold(row.cells[0]) for row in body}
    # A short edge list with weights can look square too, but it starts with a vertex.
    if len(header) < 2 or number_in(corner) is not None or 2 * len(across & down) <= len(across):
        return None
    marks = [cell for row in body for cell in row.cells[1:] if cell]
    return matrix if 2 * sum(_is_marked(cell) is None for cell in marks) < len(marks) + 1 else None


def _is_marked(cell: str) -> bool | None:
    if cell.lower() in _YES | _NO:
        return cell.lower() in _YES
    return None if (number := number_in(cell)) is None else number != 0


def _read_matrix(table: Table, directed: bool) -> RawGraph:
    graph, header = RawGraph(), table.rows[0]
    for at in table.columns[1:]:
        graph.mention(table, header, at)
    for row in table.rows[1:]:
        tail = graph.mention(table, row, 0)
        for at in table.columns[1:]:
            if (marked := _is_marked(row.cells[at])) is None:
                raise InputError(
                    f"{table.place(row, at)}: {quote(row.cells[at])} is not 1, 0 or blank"
                )
            if marked and fold(tail) != fold(header.cells[at]):
                graph.edges.append((tail, header.cells[at]))
    arcs = {(fold(tail), fold(head)) for tail, head in graph.edges}
    if not directed and any((head, tail) not in arcs for tail, head in arcs):
        warn(
            f"{table.source}: the matrix is not symmetric; without --directed, "
            "each mark counts both ways"
        )
    note(f"{table.source}: read as an adjacency matrix")
    return graph


def _read_teams(table: Table, name_at: int, team_at: int) -> RawGraph:
    graph, teams = RawGraph(), defaultdict(list)
    spelling = usual_spellings(row.cells[team_at] for row in table.rows)
    for row in table.rows:
        name = graph.mention(table, row, name_at)
        if row.cells[team_at]:
            teams[spelling[row.cells[team_at]]].append(name)
    warn_of_lookalikes(table.source, "teams", (team for team in teams for _ in teams[team]))
    graph.teams = list(teams.values())
    note(f"{table.source}: read as names with teams, {plural(len(teams), 'team')} in all")
    return graph


def _read_edges(table: Table, header: list[str], agents: Matcher) -> RawGraph:
    """Two columns, or a name and then several neighbours. A name alone has no neighbours."""
    graph = RawGraph()
    tail_at = next((at for at in table.columns if re.fullmatch(_TAIL_WORDS, fold(header[at]))), 0)
    rest = [at for at in table.columns if at != tail_at]
    heads = [at for at in rest if mentions(header[at], _HEAD_WORDS)] or rest[:1]
    for at in rest:  # further names are further neighbours; numbers are weights
        cells = [cell for row in table.rows[:200] if (cell := row.cells[at])]
        more = any(agents.find(cell) and number_in(cell) is None for cell in cells)
        if at not in heads and more:
            heads.append(at)
    for row in table.rows:
        tail = graph.mention(table, row, tail_at)
        graph.edges += [(tail, graph.mention(table, row, at)) for at in heads if row.cells[at]]
    if not graph.edges:
        warn(f"{table.source}: there are no edges, so nobody can envy anyone")
    parts = [f"read as an edge list, {plural(len(graph.edges), 'edge')}"]
    if any(header):
        parts.append(f"under the header {listing([quote(cell) for cell in header if cell])}")
    if ignored := [table.letters[at] for at in rest if at not in heads]:
        parts.append(f"ignoring column {listing(ignored)}")
    note(f"{table.source}: {', '.join(parts)}")
    return graph
