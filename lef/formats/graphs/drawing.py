"""Nodes and edges as graph editors store them: with ids, labels, groups and arrowheads."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto

from lef.base.errors import InputError
from lef.base.words import plural, quote
from lef.formats.graphs.raw import RawGraph
from lef.formats.notes import warn
from lef.formats.spelling import Matcher, tidy

ID = "id"


class Direction(Enum):
    FORWARD = auto()
    BACKWARD = auto()
    BOTH = auto()
    UNMARKED = auto()  # both ways, unless the user says that the graph is directed

    @staticmethod
    def of_arrows(at_source: bool, at_target: bool) -> "Direction":
        if at_source:
            return Direction.BOTH if at_target else Direction.BACKWARD
        return Direction.FORWARD if at_target else Direction.UNMARKED


@dataclass
class Drawing:
    source: str
    form: str
    namings: tuple[str, ...]  # the attributes that usually hold names, the likeliest first
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)  # attributes by id
    groups: set[str] = field(default_factory=set)  # the nodes that hold other nodes
    edges: list[tuple[str, str, Direction]] = field(default_factory=list)
    is_directed: bool | None = None  # as the file declares, which counts if there are no edges

    def raw_graph(self, agents: Matcher, directed: bool) -> RawGraph:
        for tail, head, _ in self.edges:
            self.nodes.setdefault(tail, {})
            self.nodes.setdefault(head, {})
        naming = self._naming(agents)
        names = self._names(naming)
        ends = {end for tail, head, _ in self.edges for end in (tail, head)}
        frames = {node for node in self.groups - ends if not agents.find(names[node])}
        names = {node: name for node, name in names.items() if node not in frames}
        self._refuse_namesakes(names, agents, naming)
        places = {name: f"{self.source}: node {quote(node)}" for node, name in names.items()}
        graph = RawGraph(self.form, places, named_by=naming, directed=self._direction(directed))
        if frames:
            graph.remarks.append(f"{plural(len(frames), 'group')} taken only as frames")
        for tail, head, direction in self.edges:
            edge = (names[tail], names[head])
            if direction is Direction.BOTH or (direction is Direction.UNMARKED and not directed):
                graph.two_way.append(edge)
            else:
                graph.edges.append(edge[::-1] if direction is Direction.BACKWARD else edge)
        return graph

    def _direction(self, is_asked: bool) -> bool | None:
        found = {direction for *_, direction in self.edges}
        if not found:
            return self.is_directed
        if found & {Direction.FORWARD, Direction.BACKWARD}:
            return True
        return is_asked and self.is_directed is not False

    def _names(self, naming: str) -> dict[str, str]:
        return {
            node: (naming != ID and tidy(fields.get(naming, ""))) or tidy(node)
            for node, fields in self.nodes.items()
        }

    def _naming(self, agents: Matcher) -> str:
        """The attribute, or the id, that names the most agents."""
        present = dict.fromkeys(key for fields in self.nodes.values() for key in fields)
        namings = [key for key in dict.fromkeys((*self.namings, *present)) if key in {ID, *present}]
        found = {key: list(map(agents.find, self._names(key).values())) for key in namings}
        counts = {key: len(set(found[key]) - {None}) for key in namings}
        if not any(counts.values()):  # they are seats, which need different names
            return next(k for k in namings if len(set(self._names(k).values())) == len(self.nodes))
        best = max(namings, key=counts.__getitem__)
        for other in set(self.namings).intersection(namings):
            if counts[other] == counts[best] and found[other] != found[best]:
                warn(
                    f"{self.source}: both the {best}s and the {other}s name the agents, and they "
                    f"disagree; the {best}s are used, so make them equal if that is wrong"
                )
        return best

    def _refuse_namesakes(self, names: dict[str, str], agents: Matcher, naming: str) -> None:
        for name, count in Counter(names.values()).items():
            if count > 1 and agents.find(name):
                raise InputError(
                    f"{self.source}: {count} nodes have the {naming} {quote(name)}; keep one"
                )
