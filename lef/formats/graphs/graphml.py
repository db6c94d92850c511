"""GraphML, with what yEd and Gephi add to it."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from lef.base.errors import InputError
from lef.formats.graphs.drawing import ID, Direction, Drawing
from lef.formats.text import decode, read_bytes

_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"']((?:iso|windows|cp|latin)[\w-]+)", re.IGNORECASE)


def read_graphml(path: Path, encoding: str | None) -> Drawing:
    root = _parse(path, encoding)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise InputError(f"{path}: expected one GraphML graph, not {len(graphs)}; export it again")
    if root.find(".//{*}hyperedge") is not None:
        raise InputError(f"{path}: hyperedges are not read; draw an edge for each pair")
    keys = {key.get("id"): key.get("attr.name", "").lower() for key in root.iterfind("{*}key")}
    drawing = Drawing(str(path), "GraphML", (ID, "label", "name"))
    drawing.is_directed = graphs[0].get("edgedefault") == "directed"
    for graph in root.iterfind(".//{*}graph"):
        is_directed = graph.get("edgedefault", graphs[0].get("edgedefault")) == "directed"
        for node in graph.iterfind("{*}node"):
            name = _attribute(node, "id", path)
            drawing.nodes[name] = _fields(node, keys)
            if node.find("{*}graph") is not None or node.get("yfiles.foldertype"):
                drawing.groups.add(name)
        for edge in graph.iterfind("{*}edge"):
            tail, head = _attribute(edge, "source", path), _attribute(edge, "target", path)
            drawing.edges.append((tail, head, _direction(edge, is_directed)))
    return drawing


def _parse(path: Path, encoding: str | None) -> Element:
    from defusedxml.ElementTree import fromstring

    content = read_bytes(path)
    if declared := _DECLARED.match(content):
        encoding = encoding or declared[1].decode()
    text = decode(content, path, encoding)
    if "<!ENTITY" in text:
        raise InputError(f"{path}: XML entities can expand without limit; save it without them")
    try:
        root: Element = fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    except ParseError as error:
        raise InputError(f"{path}: not valid GraphML ({error}); export it again") from None
    return root


def _attribute(element: Element, name: str, path: Path) -> str:
    if (value := element.get(name)) is None:
        kind = element.tag.rpartition("}")[2]
        raise InputError(f"{path}: not valid GraphML (one {kind} has no {name}); export it again")
    return value


def _fields(node: Element, keys: dict[str | None, str]) -> dict[str, str]:
    fields = {}
    for data in node.iterfind("{*}data"):
        if (name := keys.get(data.get("key")) or data.get("key")) and (data.text or "").strip():
            fields[name] = data.text or ""
        labels = [label.text for label in data.iterfind(".//{*}NodeLabel")]
        labels += [label.text for label in data.iterfind(".//{*}Label.Text")]  # yEd Live
        labels += [label.get("Text") for label in data.iterfind(".//{*}Label")]
        if drawn := [label for label in labels if label and label.strip()]:
            fields["label"] = drawn[0]
    return fields


def _direction(edge: Element, is_directed: bool) -> Direction:
    if edge.get("directed") is not None:
        is_directed = edge.get("directed") in ("true", "1")
    if not is_directed:
        return Direction.BOTH
    # yEd calls every graph directed, so only its arrowheads tell.
    if (arrows := edge.find(".//{*}Arrows")) is not None:
        ends = (arrows.get(end, "none") != "none" for end in ("source", "target"))
        return Direction.of_arrows(*ends)
    return Direction.FORWARD
