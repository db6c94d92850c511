"""A graph in JSON, as it stands in an instance."""

from pathlib import Path

from lef.base.errors import InputError, located
from lef.base.names import as_list, as_mapping, as_name, check_keys
from lef.base.words import quote
from lef.formats.graphs.raw import RawGraph
from lef.formats.json_file import parse_json
from lef.formats.text import read_text


def read_json_graph(path: Path, encoding: str | None) -> RawGraph:
    data = parse_json(read_text(path, encoding), path)
    with located(path):
        fields = as_mapping({"edges": data} if isinstance(data, list) else data, "a graph's edges")
        check_keys(fields, ("directed", "vertices", "edges"))
        if not isinstance(fields.get("directed", False), bool):
            raise InputError(f"directed must be true or false, not {quote(fields['directed'])}")
        graph = RawGraph("JSON", directed=fields.get("directed") or None)
        for vertex in as_list(fields.get("vertices", []), "a list of vertices"):
            graph.places[as_name(vertex)] = f"{path}: vertices"
        for number, edge in enumerate(as_list(fields.get("edges", []), "a list of edges"), 1):
            with located(f"edge {number}"):
                if len(ends := [as_name(end) for end in as_list(edge, "a pair of names")]) != 2:
                    raise InputError(f"expected a pair of names, not {quote(edge)}")
            graph.edges.append((ends[0], ends[1]))
            for end in ends:
                graph.places.setdefault(end, f"{path}: edge {number}")
    return graph
