"""Graph files of every kind, matched to the agents' names."""

from collections.abc import Collection
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lef.base.errors import InputError, error_at, located
from lef.base.names import Names
from lef.base.words import listing, plural, unknown
from lef.core.instance.graph_input import Graph
from lef.core.network import Network, check_arc_count
from lef.formats.graphs.gml import read_gml
from lef.formats.graphs.graphml import read_graphml
from lef.formats.graphs.json_graph import read_json_graph
from lef.formats.graphs.raw import Edge, RawGraph
from lef.formats.graphs.tables import is_a_network, read_graph_table
from lef.formats.graphs.tgf import read_tgf
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher, usual_spellings
from lef.formats.tables.sources import is_data_frame, read_side_table, split_sheet
from lef.options import Options

if TYPE_CHECKING:
    import networkx as nx

_DRAWINGS = {".graphml": read_graphml, ".xml": read_graphml, ".gml": read_gml, ".tgf": read_tgf}


def read_graph(
    source: Any, agents: Matcher, absent: Collection[str], options: Options, encoding: str | None
) -> dict[str, Any]:
    """The graph arguments of an `Instance`. Some of the `agents` are `absent`, and are left out."""
    raw = _read_raw_graph(source, agents, options, encoding)
    label = "the DataFrame" if is_data_frame(source) else str(source)
    if options.directed and raw.directed is False:
        raise InputError(f"{label}: the file says that it is undirected; drop --directed")
    spelling, vertices = _vertex_names(raw, agents, options)
    spelling = {mention: name for mention, name in spelling.items() if name not in absent}
    vertices = [name for name in vertices if name not in absent]
    if raw.teams is None:
        directed = bool(raw.directed or options.directed) and not options.undirected
        edges = _spelt(raw.edges + raw.two_way, spelling)
        if directed:
            edges += [edge[::-1] for edge in _spelt(raw.two_way, spelling)]
        count = len({edge if directed else frozenset(edge) for edge in edges if edge[0] != edge[1]})
        arguments = {"graph": edges, "vertices": vertices, "directed": directed}
    else:
        directed = False
        teams = [[spelling[name] for name in team if name in spelling] for team in raw.teams]
        arguments, count = from_teams(teams, raw.team_names, vertices)
    way = "directed" if directed else "undirected"
    parts = [f"read as {raw.form}: {way}, {plural(count, 'edge')}, vertices by {raw.named_by}"]
    note(f"{label}: {'; '.join(parts + raw.remarks)}")
    if not count:
        warn(f"{label}: there are no edges, so nobody can envy anyone")
    return arguments


def _read_raw_graph(
    source: Any, agents: Matcher, options: Options, encoding: str | None
) -> RawGraph:
    suffix = "" if is_data_frame(source) else split_sheet(source)[0].suffix.lower()
    if suffix in _DRAWINGS:
        return _DRAWINGS[suffix](Path(source), encoding).raw_graph(agents, options.directed)
    if suffix == ".json":
        return read_json_graph(Path(source), encoding)
    return read_side_table(
        source,
        encoding,
        agents,
        lambda table: read_graph_table(table, agents, options.directed or options.undirected),
        lambda table: is_a_network(table, agents),
    )


def _spelt(edges: list[Edge], spelling: dict[str, str]) -> list[Edge]:
    """The edges between vertices that are kept."""
    return [(spelling[i], spelling[j]) for i, j in edges if i in spelling and j in spelling]


def from_teams(
    teams: list[list[str]], titles: list[str], vertices: list[str]
) -> tuple[dict[str, Any], int]:
    """The graph arguments of an `Instance`, and the number of edges."""
    names = Names("vertex", vertices)
    groups = [sorted({names.positions[name] for name in team}) for team in teams if team]
    if len({member for group in groups for member in group}) < sum(map(len, groups)):  # overlap
        check_arc_count(sum(len(group) ** 2 for group in groups))
        edges = [(vertices[i], vertices[j]) for group in groups for i, j in combinations(group, 2)]
        return {"graph": edges, "vertices": vertices, "directed": False}, len(set(edges))
    labels = np.arange(len(names))
    for group in groups:
        labels[group] = group[0]
    network = Network.from_teams(labels)
    team_of = {name: title for title, team in zip(titles, teams, strict=True) for name in team}
    arguments = {"graph": Graph(names, network, team_of), "vertices": vertices, "directed": None}
    return arguments, network.arc_count // 2


def _vertex_names(
    raw: RawGraph, agents: Matcher, options: Options
) -> tuple[dict[str, str], list[str]]:
    """The name of each mention that is kept, and all vertices: the agents, or as many seats."""
    if "" in raw.places:
        raise error_at(raw.places[""], "the name is blank; fill it in, or delete the row")
    found = {mention: name for mention in raw.places if (name := agents.find(mention)) is not None}
    strangers = [mention for mention in raw.places if mention not in found]
    if not strangers or (found and options.drop_strangers):
        _note_who_is_left_out(raw, agents, set(found.values()), strangers)
        return found, list(agents.names)
    spelling = usual_spellings(list(raw.places))
    vertices = list(dict.fromkeys(spelling.values()))
    seats = options.seats
    if seats is None:  # beside agents' names, a stranger is a slip; numbers can coincide
        seats = not found or all(map(str.isdigit, vertices))
    if seats and len(vertices) == len(agents.names):
        return spelling, vertices
    complaint = unknown("agent", strangers[0], agents.names)
    sentences = [complaint if complaint.endswith("?") else f"{complaint}."]
    if not found or seats:
        sentences.append(
            f"If the vertices are seats, there must be {len(agents.names):,} of them "
            f"(there are {len(vertices):,}), and relocation must be asked for (--relocate)."
        )
    if found:
        sentences.append(
            f"--drop-strangers leaves out {len(strangers):,} of the {len(raw.places):,} vertices."
        )
    raise error_at(raw.places[strangers[0]], " ".join(sentences))


def _note_who_is_left_out(
    raw: RawGraph, agents: Matcher, present: set[str], strangers: list[str]
) -> None:
    if strangers:
        count = plural(len(strangers), "vertex that is no agent", "vertices that are no agents")
        raw.remarks.append(f"left out {count} ({listing(strangers)})")
    if absent := [name for name in agents.names if name not in present]:
        raw.remarks.append(f"not in the network, and so without neighbours: {listing(absent)}")


def read_plain_graph(path: Path) -> "nx.Graph[Any]":
    """A graph that has nothing to do with any agents."""
    import networkx as nx

    raw = _read_raw_graph(path, Matcher("vertex", ()), Options(), None)
    spelling = usual_spellings(list(raw.places))
    graph: nx.Graph[Any] = nx.DiGraph() if raw.directed else nx.Graph()
    graph.add_nodes_from(spelling.values())
    two_way = raw.two_way + [edge for team in raw.teams or () for edge in combinations(team, 2)]
    graph.add_edges_from(_spelt(raw.edges + two_way + [edge[::-1] for edge in two_way], spelling))
    return graph


def read_classes(path: Path, graph: "nx.Graph[Any]") -> list[list[str]]:
    """A partition of a graph's vertices, from a table of vertex and group."""
    vertices = Matcher("vertex", graph)
    raw = read_side_table(
        path, None, vertices, lambda table: read_graph_table(table, vertices, False)
    )
    if raw.teams is None:
        raise InputError(f'{path}: expected two columns, headed "vertex" and "group"')
    for mention, place in raw.places.items():
        with located(place):
            vertices(mention)
    return [list(map(vertices, team)) for team in raw.teams]
