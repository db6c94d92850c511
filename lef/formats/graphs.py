"""Graph files of every kind, matched to the agents' names."""

import re
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lef.errors import InputError, located
from lef.formats.graph_table import RawGraph, read_graph_table
from lef.formats.json_file import parse_json
from lef.formats.notes import note
from lef.formats.sources import as_path, is_data_frame, open_table
from lef.formats.spelling import Matcher, tidy, usual_spellings
from lef.formats.text import decode, read_bytes, read_text
from lef.graph_input import Graph
from lef.names import Names, as_list, as_mapping, as_name, check_keys
from lef.network import Network, check_arc_count
from lef.words import listing, quote, unknown

if TYPE_CHECKING:
    import networkx as nx


def _read_raw_graph(source: Any, agents: Matcher, directed: bool, encoding: str | None) -> RawGraph:
    suffix = "" if is_data_frame(source) else as_path(source).suffix.lower()
    if suffix in (".graphml", ".xml", ".gml"):
        return _from_networkx(Path(source), agents, encoding)
    if suffix == ".json":
        data = parse_json(read_text(Path(source), encoding), Path(source))
        with located(source):
            return _from_json(data, str(source))
    return read_graph_table(open_table(source, encoding, spaces=True), agents, directed)


def read_graph(
    source: Any, agents: Matcher, directed: bool, seats: bool | None, encoding: str | None
) -> dict[str, Any]:
    """The graph arguments of an `Instance`."""
    raw = _read_raw_graph(source, agents, directed, encoding)
    if directed and raw.directed is False:
        raise InputError(f"{source}: the file says that it is undirected; drop --directed")
    spelling, vertices = _vertex_names(raw, agents, seats)
    if raw.teams is None:
        edges = [(spelling[tail], spelling[head]) for tail, head in raw.edges]
        return {"graph": edges, "vertices": vertices, "directed": bool(raw.directed or directed)}
    names = Names("vertex", vertices)
    teams = [sorted({names.positions[spelling[name]] for name in team}) for team in raw.teams]
    if len({member for team in teams for member in team}) < sum(map(len, teams)):  # they overlap
        check_arc_count(sum(len(team) ** 2 for team in teams))
        edges = [(vertices[i], vertices[j]) for team in teams for i, j in combinations(team, 2)]
        return {"graph": edges, "vertices": vertices, "directed": False}
    labels = np.arange(len(names))
    for team in teams:
        labels[team] = team[0]
    return {
        "graph": Graph(names, Network.from_teams(labels)),
        "vertices": vertices,
        "directed": None,
    }


def read_plain_graph(path: Path) -> "nx.Graph[Any]":
    """A graph that has nothing to do with any agents."""
    import networkx as nx

    raw = _read_raw_graph(path, Matcher("vertex", ()), False, None)
    spelling = usual_spellings(raw.places)
    graph: nx.Graph[Any] = nx.DiGraph() if raw.directed else nx.Graph()
    graph.add_nodes_from(spelling.values())
    edges = raw.edges + [edge for team in raw.teams or () for edge in combinations(team, 2)]
    graph.add_edges_from((spelling[tail], spelling[head]) for tail, head in edges)
    return graph


def read_classes(path: Path, graph: "nx.Graph[Any]") -> list[list[str]]:
    """A partition of a graph's vertices, from a table of vertex and group."""
    vertices = Matcher("vertex", graph)
    raw = read_graph_table(open_table(path), vertices, False)
    if raw.teams is None:
        raise InputError(f'{path}: expected two columns, headed "vertex" and "group"')
    for mention, place in raw.places.items():
        with located(place):
            vertices(mention)
    return [list(map(vertices, team)) for team in raw.teams]


def _vertex_names(
    raw: RawGraph, agents: Matcher, seats: bool | None
) -> tuple[dict[str, str], list[str]]:
    """Each mention's name, and all the vertices: the agents, or else as many seats."""
    if "" in raw.places:
        raise InputError(f"{raw.places['']}: the name is blank; fill it in, or delete the row")
    found = {mention: name for mention in raw.places if (name := agents.find(mention)) is not None}
    strangers = [mention for mention in raw.places if mention not in found]
    present = set(found.values())
    absent = [name for name in agents.names if name not in present]
    if not strangers:
        if absent:
            note(f"not in the network, and so without neighbours: {listing(absent)}")
        return found, list(agents.names)
    spelling = usual_spellings(raw.places)
    vertices = list(dict.fromkeys(spelling.values()))
    if seats is None:  # beside agents' names, a stranger is a slip; numbers can coincide
        seats = not found or all(map(str.isdigit, vertices))
    if seats and len(vertices) == len(agents.names):
        return spelling, vertices
    hint = ""
    if not found or seats:
        hint = (
            f" If the vertices are seats, there must be {len(agents.names):,} of them "
            f"(there are {len(vertices):,}), and relocation must be asked for (--relocate)."
        )
    complaint = unknown("agent", strangers[0], agents.names)
    stop = "." if hint and not complaint.endswith("?") else ""
    raise InputError(f"{raw.places[strangers[0]]}: {complaint}{stop}{hint}")


def _from_json(data: Any, source: str) -> RawGraph:
    fields = as_mapping({"edges": data} if isinstance(data, list) else data, "a graph's edges")
    check_keys(fields, ("directed", "vertices", "edges"))
    if not isinstance(fields.get("directed", False), bool):
        raise InputError(f"directed must be true or false, not {quote(fields['directed'])}")
    graph = RawGraph(directed=fields.get("directed") or None)
    for vertex in as_list(fields.get("vertices", []), "a list of vertices"):
        graph.places[as_name(vertex)] = f"{source}: vertices"
    for number, edge in enumerate(as_list(fields.get("edges", []), "a list of edges"), 1):
        with located(f"edge {number}"):
            if len(ends := [as_name(end) for end in as_list(edge, "a pair of names")]) != 2:
                raise InputError(f"expected a pair of names, not {quote(edge)}")
        graph.edges.append((ends[0], ends[1]))
        for end in ends:
            graph.places.setdefault(end, f"{source}: edge {number}")
    return graph


def _from_networkx(path: Path, agents: Matcher, encoding: str | None) -> RawGraph:
    import networkx as nx

    is_gml, content = path.suffix.lower() == ".gml", read_bytes(path)
    declared = re.match(
        rb"<\?xml[^>]*encoding=[\"']((?:iso|windows|cp|latin)[\w-]+)", content, re.I
    )
    text = decode(content, path, encoding or (declared[1].decode() if declared else None))
    if "<!ENTITY" in text:
        raise InputError(f"{path}: XML entities can expand without limit; save it without them")
    try:
        if is_gml:  # as a multigraph, so that a repeated edge is no error
            text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
            graph = nx.parse_gml(text, label=None)  # type: ignore[call-overload]
        else:
            graph = nx.parse_graphml(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    except Exception as error:  # networkx lets many kinds of error out of a damaged file
        kind = "GML" if is_gml else "GraphML"
        raise InputError(
            f"{path}: not valid {kind} ({quote(str(error))}); export it again"
        ) from None
    namings = [
        {node: tidy(str(fields.get(key, node))) for node, fields in graph.nodes(data=True)}
        for key in (("label", "name", None) if is_gml else (None, "label", "name"))
    ]
    namings = [naming for naming in namings if len(set(naming.values())) == len(naming)] or namings
    names = max(
        namings, key=lambda naming: sum(bool(agents.find(name)) for name in naming.values())
    )
    places = {name: f"{path}: node {quote(str(node))}" for node, name in names.items()}
    edges = [(names[tail], names[head]) for tail, head in graph.edges()]
    return RawGraph(places, edges, directed=graph.is_directed())
