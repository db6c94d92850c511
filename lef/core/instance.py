"""The validated, immutable description of an allocation problem."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NoReturn

import numpy as np

from lef.base import limits
from lef.base.errors import InputError, located
from lef.base.names import Names, as_count, as_list, as_mapping, check_keys
from lef.base.words import plural, quote, unknown
from lef.core.graph_input import Graph, parse_graph
from lef.core.indexed import IndexedInstance
from lef.core.rankings import Ranking, parse_preferences
from lef.core.side_constraints import Quota, SideConstraints

FORMAT = 1
UNRANKED = ("last", "forbidden")
_SIDE_KEYS = ("capacities", "fixed", "forbidden", "quotas")


class Instance:
    """Agents' rankings of objects, the network in which they can envy, and side constraints.

    `preferences` maps each agent to its objects, best first; an inner list is a tie.
    `graph` is a networkx graph, a list of edges or a shape such as `"line"`; without one,
    everyone sees everyone. `vertices` names the seats, if they are not the agents.

    >>> instance = Instance({"Ann": ["chop", "mow"], "Bo": ["chop"]}, [("Ann", "Bo")])
    >>> instance.rank("Bo", "mow")
    1
    """

    agents: tuple[str, ...]
    objects: tuple[str, ...]
    vertices: tuple[str, ...]
    preferences: Mapping[str, Ranking]
    directed: bool
    unranked: str
    capacities: Mapping[str, int]
    fixed: Mapping[str, str]
    forbidden: tuple[tuple[str, str], ...]
    quotas: tuple[Quota, ...]
    _agents: Names
    _objects: Names
    _graph: Graph
    _has_graph: bool
    _data: IndexedInstance

    def __init__(
        self,
        preferences: Mapping[Any, Iterable[Any]],
        graph: Any = None,
        *,
        objects: Iterable[Any] | None = None,
        unranked: str = "last",
        directed: bool | None = None,
        vertices: Iterable[Any] | None = None,
        capacities: Mapping[Any, int] | None = None,
        fixed: Mapping[Any, Any] | None = None,
        forbidden: Iterable[Any] | None = None,
        quotas: Iterable[Quota | Mapping[str, Any]] | None = None,
    ) -> None:
        if unranked not in UNRANKED:
            raise InputError("unranked: " + unknown("value", unranked, UNRANKED))
        with located("objects"):
            known = None if objects is None else Names("object", as_list(objects, "a list"))
        with located("preferences"):
            parsed = parse_preferences(preferences, known)
        if len(parsed._objects) > limits.OBJECTS:
            raise InputError(f"the objects number more than the limit of {limits.OBJECTS:,}")
        state = self.__dict__
        state.update(_agents=parsed._agents, _objects=parsed._objects, preferences=parsed)
        state.update(agents=self._agents.names, objects=self._objects.names, unranked=unranked)
        with located("graph"):
            state["_graph"] = parse_graph(graph, self._agents, vertices, directed)
        state.update(vertices=self._graph.vertices.names, directed=self._graph.network.directed)
        state["_has_graph"] = graph is not None
        sides = SideConstraints(self._agents, self._objects, capacities, fixed, forbidden, quotas)
        state.update({key: getattr(sides, key) for key in _SIDE_KEYS})
        listed_only = unranked == "forbidden"
        state["_data"] = IndexedInstance(
            self._agents,
            self._objects,
            self._graph.vertices,
            self._has_graph,
            parsed._rankings,
            self._graph.network,
            listed_only,
            *sides.indexed(),
        )

    def rank(self, agent: str, item: str) -> int:
        """How many objects the agent strictly prefers to this one."""
        positions = np.array([[self._agents.position(agent)], [self._objects.position(item)]])
        return int(self._data.rank_of(*positions)[0])

    def arcs(self) -> Iterator[tuple[str, str]]:
        """Every (i, j) such that vertex i can envy vertex j."""
        for tail, name in enumerate(self.vertices):
            for head in self._data.network.neighbours(tail).tolist():
                yield name, self.vertices[head]

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        kept = ("preferences", "objects", "unranked", *_SIDE_KEYS)
        arguments = {key: getattr(self, key) for key in kept}
        return Instance(
            **{**arguments, "graph": self._graph if self._has_graph else None, **changes}
        )

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Build an instance from the JSON format's structure."""
        return cls(**arguments_from_dict(data))

    def to_dict(self) -> dict[str, Any]:
        """The JSON format's structure."""
        rankings = {
            agent: [entry if isinstance(entry, str) else list(entry) for entry in ranking]
            for agent, ranking in self.preferences.items()
        }
        data = {"format": FORMAT, "preferences": rankings, "objects": list(self.objects)}
        data["unranked"] = self.unranked
        if self._has_graph or self.vertices != self.agents:
            tails, heads = (ends.tolist() for ends in self._data.network.edges)
            edges = [
                [self.vertices[i], self.vertices[j]] for i, j in zip(tails, heads, strict=True)
            ]
            vertices = list(self.vertices)
            data["graph"] = {"directed": self.directed, "vertices": vertices, "edges": edges}
        sides = {
            "capacities": dict(self.capacities),
            "fixed": dict(self.fixed),
            "forbidden": [list(pair) for pair in self.forbidden],
            "quotas": [quota.to_dict() for quota in self.quotas],
        }
        return data | {key: value for key, value in sides.items() if value}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and (self is other or self.to_dict() == other.to_dict())

    def __hash__(self) -> int:
        return hash((frozenset(self.agents), self.objects))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance cannot change; use instance.replace(...)")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        sizes = (len(self.agents), len(self.objects), self._data.network.arc_count)
        return f"<Instance: {', '.join(map(plural, sizes, ('agent', 'object', 'arc')))}>"


def indexed(instance: Instance) -> IndexedInstance:
    """The instance by position. This is how the package's own algorithms see it."""
    return instance._data


def require_seated_agents(instance: Instance) -> None:
    if instance.vertices != instance.agents:
        agents = set(instance.agents)
        stranger = next(name for name in instance.vertices if name not in agents)
        raise InputError(
            f"graph: {unknown('agent', stranger, instance.agents)} If the vertices are seats, "
            "ask for relocation (--relocate), or give each agent's seat."
        )


def as_instance(value: object) -> Instance:
    if not isinstance(value, Instance):
        raise InputError(
            f"expected an Instance, not {type(value).__name__}; "
            "make one with lef.Instance(...) or lef.read(...)"
        )
    return value


def check_format(data: Mapping[str, Any], newest: int) -> None:
    """Refuse a stored file from a later release, before its keys can confuse anything."""
    number = as_count(data.get("format", 1), "format", least=1)
    if number > newest:
        raise InputError(
            f"this is format {number}, newer than the format {newest} that this version reads; "
            "upgrade local-envy-freeness"
        )


def arguments_from_dict(data: Any) -> dict[str, Any]:
    """The constructor's arguments for the JSON format's structure."""
    data = as_mapping(data, 'an object with the key "preferences"')
    check_format(data, FORMAT)
    check_keys(
        data, ("format", "preferences", "objects", "unranked", "graph", *_SIDE_KEYS, "$schema")
    )
    if "preferences" not in data:
        raise InputError('"preferences" is missing; add each agent with its list of objects')
    arguments = {key: data[key] for key in data if key not in ("format", "graph", "$schema")}
    if data.get("graph") is not None:
        with located("graph"):
            graph = as_mapping(data["graph"], 'an object with the key "edges"')
            check_keys(graph, ("directed", "vertices", "edges"))
            arguments["graph"] = as_list(graph.get("edges", []), '"edges", a list')
        arguments.update(directed=graph.get("directed"), vertices=graph.get("vertices") or [])
    return arguments


def quota_label(instance: Instance, position: int) -> str:
    name = instance.quotas[position].name
    return f"quota {position + 1 if name is None else quote(name)}"
