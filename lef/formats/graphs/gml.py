"""GML, as networkx, yEd and Gephi write it. Gephi leaves ids unquoted, blanks and all."""

import html
import re
from pathlib import Path

from lef.base.errors import InputError
from lef.base.words import quote
from lef.formats.graphs.drawing import ID, Direction, Drawing
from lef.formats.text import read_text

GmlList = list[tuple[str, "str | GmlList"]]
_ENTRY = re.compile(
    r"""(?:\s+|\#[^\n]*)*+(?:
        (?P<close>\]) | (?P<end>\Z)
      | (?P<key>[^\s\[\]"]+)\s*(?: (?P<open>\[) | "(?P<quoted>[^"]*)" | (?P<bare>[^\s\[\]"]+) )
    )""",
    re.VERBOSE,
)
_BARE_NAME = re.compile(r'(?m)^([ \t]*(?:id|source|target)) ([^\s"\[\]]+ [^\n"\[\]]*?)[ \t]*$')
_FURTHER_KEY = re.compile(r" (label|name|source|target|value|weight|directed) ")


def read_gml(path: Path, encoding: str | None) -> Drawing:
    top = _parse(read_text(path, encoding), path)
    graphs = [value for key, value in top if key == "graph" and isinstance(value, list)]
    if len(graphs) != 1:
        raise InputError(f"{path}: expected one GML graph, not {len(graphs)}; export it again")
    is_directed = _plain(graphs[0]).get("directed") == "1"
    is_from_yed = _plain(top).get("creator") == "yFiles"
    drawing = Drawing(str(path), "GML", ("label", "name", ID), is_directed=is_directed)
    for kind, block in graphs[0]:
        if kind not in ("node", "edge") or isinstance(block, str):
            continue
        fields = _plain(block)
        for needed in ("id",) if kind == "node" else ("source", "target"):
            if needed not in fields:
                raise InputError(
                    f"{path}: not valid GML (one {kind} has no {needed}); export it again"
                )
        if kind == "edge":
            direction = _direction(block, is_directed, is_from_yed)
            drawing.edges.append((fields["source"], fields["target"], direction))
            continue
        if fields.get("isgroup") == "1":
            drawing.groups.add(fields["id"])
        drawing.nodes[fields.pop("id")] = fields
    return drawing


def _plain(block: GmlList) -> dict[str, str]:
    return {key: value for key, value in block if isinstance(value, str)}


def _direction(edge: GmlList, is_directed: bool, is_from_yed: bool) -> Direction:
    if _plain(edge).get("directed", "1" if is_directed else "0") == "0":
        return Direction.BOTH
    if not is_from_yed:
        return Direction.FORWARD
    styles = [value for key, value in edge if key == "graphics" and isinstance(value, list)]
    style = _plain(styles[0]) if styles else {}
    arrow = style.get("arrow")
    return Direction.of_arrows(
        style.get("sourcearrow", "none") != "none" or arrow in ("first", "both"),
        style.get("targetarrow", "none") != "none" or arrow in ("last", "both"),
    )


def _quote_name(match: re.Match[str]) -> str:
    return match[0] if _FURTHER_KEY.search(match[2]) else f'{match[1]} "{match[2]}"'


def _parse(text: str, path: Path) -> GmlList:
    text = _BARE_NAME.sub(_quote_name, text)
    open_blocks: list[GmlList] = [[]]
    position = 0
    while entry := _ENTRY.match(text, position):
        if entry["end"] is not None and len(open_blocks) == 1:
            return open_blocks[0]
        if entry["close"] and len(open_blocks) > 1:
            open_blocks.pop()
        elif entry["open"]:
            inner: GmlList = []
            open_blocks[-1].append((entry["key"].lower(), inner))
            open_blocks.append(inner)
        elif entry["key"]:
            value = entry["bare"] or html.unescape(entry["quoted"])
            open_blocks[-1].append((entry["key"].lower(), value))
        else:
            break
        position = entry.end()
    rest = text[position:].lstrip()
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    cause = f"at {quote(rest[:20])}" if rest else "a bracket is never closed"
    raise InputError(f"{path}: line {line}: not valid GML ({cause}); export it again")
