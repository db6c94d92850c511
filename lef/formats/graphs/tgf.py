"""The Trivial Graph Format: a line a node, then a line with "#", then a line an edge."""

from pathlib import Path

from lef.base.errors import InputError
from lef.base.words import quote
from lef.formats.graphs.drawing import ID, Direction, Drawing
from lef.formats.text import read_text


def read_tgf(path: Path, encoding: str | None) -> Drawing:
    drawing = Drawing(str(path), "TGF", ("label", ID))
    is_past_nodes = False
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        words = line.split()
        if words == ["#"]:
            is_past_nodes = True
        elif words and not is_past_nodes:
            drawing.nodes[words[0]] = {"label": " ".join(words[1:])} if words[1:] else {}
        elif len(words) == 1 or not all(end in drawing.nodes for end in words[:2]):
            raise InputError(
                f"{path}: line {number}: expected the ids of two nodes from above, "
                f"not {quote(line.strip())}"
            )
        elif words:
            drawing.edges.append((words[0], words[1], Direction.UNMARKED))
    if not is_past_nodes:
        raise InputError(
            f'{path}: a line with just "#" must separate the nodes from the edges; add it'
        )
    return drawing
