"""A graph as its file spells it, before its vertices are matched to the agents."""

from dataclasses import dataclass, field

from lef.formats.tables.table import Row, Table

Edge = tuple[str, str]


@dataclass
class RawGraph:
    form: str  # such as "an edge list"
    places: dict[str, str] = field(default_factory=dict)  # where each vertex is first mentioned
    edges: list[Edge] = field(default_factory=list)  # which point one way if the graph is directed
    two_way: list[Edge] = field(default_factory=list)  # which the file marks as undirected
    teams: list[list[str]] | None = None
    team_names: list[str] = field(default_factory=list)  # beside `teams`
    directed: bool | None = None  # None where the file does not say
    named_by: str = "name"
    remarks: list[str] = field(default_factory=list)

    def mention(self, table: Table, row: Row, at: int) -> str:
        table.check_cells([row], [at])
        if row.cells[at] not in self.places:
            self.places[row.cells[at]] = table.place(row, at)
        return row.cells[at]
