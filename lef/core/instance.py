"""The validated, immutable description of an allocation problem."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from lef import rules
from lef.base import limits
from lef.base.errors import InputError, located
from lef.base.names import Names, as_count, as_list, as_mapping, check_keys
from lef.base.words import plural, unknown
from lef.core.graph_input import Graph, parse_graph
from lef.core.indexed import IndexedInstance
from lef.core.pairs import PairLimits
from lef.core.rankings import Preferences, Ranking, parse_preferences
from lef.rules.kind import Scope
from lef.rules.quotas import Quota

FORMAT = 2
UNRANKED = ("last", "forbidden")
UNPLACED = ("forbidden", "allowed")
_PAIR_KEYS = ("capacities", "fixed", "forbidden")


class Instance:
    """Agents' rankings of objects, the network in which they can envy, and side constraints.

    An instance cannot change. Each argument but `graph` is also an attribute.

    Args:
        preferences: Each agent's objects, best first. An inner list is a tie.
        graph: A networkx graph, a list of edges, or a shape such as `"line"`. Without one,
            everyone sees everyone.
        objects: All the objects. By default they are those that anyone listed.
        unranked: Whether an unlisted object ranks `"last"` for an agent, or is `"forbidden"`.
        directed: Whether an edge lets only its first end envy.
        vertices: The seats, if the graph's vertices are not the agents.
        capacities: How many agents each object takes; by default, one.
        fixed: The objects that some agents must get.
        forbidden: Pairs of agent and object that must not be made.
        quotas: Limits on how many agents sets of objects take.
        unplaced: Whether it is `"allowed"` or `"forbidden"` for an agent to get nothing.
        **kinds: The further kinds of rule. `min_sizes` maps an object to the least number of
            agents that it takes if it takes any. `together` and `apart` are lists of groups of
            agents. `rules` maps names to comparisons of `lef.gets` and `lef.rank`.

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
    unplaced: str
    capacities: Mapping[str, int]
    fixed: Mapping[str, str]
    forbidden: tuple[tuple[str, str], ...]
    quotas: tuple[Quota, ...]
    _graph: Graph
    _data: IndexedInstance

    if TYPE_CHECKING:

        def __getattr__(self, kind: str) -> Any:
            """Each kind of rule is an attribute."""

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
        unplaced: str = "forbidden",
        **kinds: Any,
    ) -> None:
        for key in kinds.keys() - set(rules.KEYS):
            raise TypeError(unknown("keyword", key, (*_PAIR_KEYS, *rules.KEYS)))
        for key, value, known in (
            ("unranked", unranked, UNRANKED),
            ("unplaced", unplaced, UNPLACED),
        ):
            if value not in known:
                raise InputError(f"{key}: {unknown('value', value, known)}")
        parsed = _checked_preferences(preferences, objects)
        agents, items = parsed.agent_names, parsed.object_names
        with located("graph"):
            checked_graph = parse_graph(graph, agents, vertices, directed)
        places = PairLimits(agents, items, capacities, fixed, forbidden)
        scope = Scope(agents, items, parsed.rankings.listed_by)
        data = IndexedInstance(
            agents,
            items,
            checked_graph.vertices,
            graph is not None,
            parsed.rankings,
            checked_graph.network,
            unranked == "forbidden",
            *places.by_position(),
            rules.parse_rules({"quotas": quotas, **kinds}, scope),
        )
        self.__dict__.update(
            {key: getattr(places, key) for key in _PAIR_KEYS} | rules.as_keywords(data.rules),
            agents=agents.names,
            objects=items.names,
            vertices=checked_graph.vertices.names,
            preferences=parsed,
            directed=checked_graph.network.directed,
            unranked=unranked,
            unplaced=unplaced,
            _graph=checked_graph,
            _data=data.with_nothing(data.n) if unplaced == "allowed" else data,
        )

    def rank(self, agent: str, item: str | None) -> int:
        """How many objects an agent strictly prefers to an object.

        Args:
            agent: The agent.
            item: The object, or None for being unplaced, which ranks as an unlisted object does.
        """
        data = self._data.placing_all or self._data
        position = data.agent_names.position(agent)
        if item is None:
            return int(data.list_lengths[position])
        return int(data.rank_of(np.array(position), np.array(data.object_names.position(item))))

    def arcs(self) -> Iterator[tuple[str, str]]:
        """Every (i, j) such that vertex i can envy vertex j."""
        for tail, name in enumerate(self.vertices):
            for head in self._data.network.neighbours(tail).tolist():
                yield name, self.vertices[head]

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some things changed.

        Args:
            **changes: Any of the constructor's arguments. Each replaces the old value whole.
        """
        kept = ("preferences", "objects", "unranked", "unplaced", *_PAIR_KEYS, *rules.KEYS)
        arguments = {key: getattr(self, key) for key in kept}
        arguments["graph"] = self._graph if self._data.has_graph else None
        return Instance(**(arguments | changes))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Build an instance from the JSON format's structure.

        Args:
            data: What `to_dict` returns, or a parsed instance file.
        """
        return cls(**arguments_from_dict(data))

    def to_dict(self) -> dict[str, Any]:
        """The JSON format's structure, in the lowest format that holds the instance."""
        formats = [rule.file_format for rule in self._data.rules]
        number = max([2 if self.unplaced == "allowed" else 1, *formats])
        rankings = {
            agent: [entry if isinstance(entry, str) else list(entry) for entry in ranking]
            for agent, ranking in self.preferences.items()
        }
        data = {"format": number, "preferences": rankings, "objects": list(self.objects)}
        data["unranked"] = self.unranked
        if self._data.has_graph or self.vertices != self.agents:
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
            **rules.as_json(self._data.rules),
            "unplaced": self.unplaced == "allowed" and self.unplaced,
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


def _checked_preferences(preferences: Any, objects: Any) -> Preferences:
    with located("objects"):
        known = None if objects is None else Names("object", as_list(objects, "a list"))
    with located("preferences"):
        parsed = parse_preferences(preferences, known)
    if len(parsed.object_names) > limits.OBJECTS:
        raise InputError(f"the objects number more than the limit of {limits.OBJECTS:,}")
    return parsed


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
    plain = ("$schema", "format", "preferences", "objects", "unranked", "unplaced", "graph")
    check_keys(data, (*plain, *_PAIR_KEYS, *rules.KEYS))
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
