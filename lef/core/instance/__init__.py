"""The validated, immutable description of an allocation problem."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from lef import rules
from lef.base import limits
from lef.base.errors import InputError, located
from lef.base.names import Names, as_list
from lef.base.words import plural, unknown
from lef.core.indexed import IndexedInstance
from lef.core.instance import standing, stored
from lef.core.instance.graph_input import Graph, parse_graph
from lef.core.instance.pairs import PairLimits
from lef.core.instance.scores import parse_scores
from lef.core.measures.vocabulary import checked_measures
from lef.core.positions import Positions
from lef.core.rankings import Preferences, Ranking, parse_preferences
from lef.core.scales import PLACES, SCORES, checked_scale, scale_for
from lef.expressions.language import Condition, Expression, node_of
from lef.rules.own import OwnRule
from lef.rules.quotas import Quota
from lef.rules.sizes import checked_sizes

UNRANKED = ("last", "forbidden")
UNPLACED = ("forbidden", "allowed")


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
        scale: What an agent's rank for an object is. With `"places"` it is how many objects the
            agent prefers, and with `"choices"` how many tiers. A rising list has the rank of each
            tier, and last that of an unlisted object. For `"scores"`, see `from_scores`.
        measures: Names for expressions. They can be minimised by name, and `allocate` does so.
        priority: Lists of agents, of which the first goes first. Nobody can envy someone who goes
            before them, so only justified envy counts.
        strict_priority: Whether, in a list of priorities, each of those levels has its total rank
            minimised in turn, straight after `unplaced`.
        min_choices: Someone who listed fewer objects is not counted in `unlisted`.
        labels: Columns, each of which maps its values to agents. Summaries show each object's mix.
        **kinds: The further kinds of rule. `min_sizes` maps an object to the least number of
            agents that it takes if it takes any. `together` and `apart` are lists of groups of
            agents. `sizes` maps agents to the places that they take. `separate` has columns like
            `labels`, whose values never share an object. `people_quotas` are quotas as dicts, with
            the `agents` whom they count. `rules` maps names to conditions. With `pareto_optimal`,
            which goes with no other rule, no trade may help someone and harm nobody.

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
    scale: str | tuple[int, ...]
    measures: Mapping[str, Expression | Condition]
    priority: tuple[tuple[str, ...], ...]
    strict_priority: bool
    min_choices: int
    labels: Mapping[str, Mapping[str, tuple[str, ...]]]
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
        scale: str | Iterable[int] = PLACES,
        measures: Mapping[Any, Any] | None = None,
        priority: Iterable[Iterable[Any]] | None = None,
        strict_priority: bool = False,
        min_choices: int = 0,
        labels: Mapping[Any, Mapping[Any, Iterable[Any]]] | None = None,
        **kinds: Any,
    ) -> None:
        for key in kinds.keys() - set(rules.KEYS):
            raise TypeError(unknown("keyword", key, stored.KEYWORDS))
        for key, value, known in (
            ("unranked", unranked, UNRANKED),
            ("unplaced", unplaced, UNPLACED),
        ):
            if value not in known:
                raise InputError(f"{key}: {unknown('value', value, known)}")
        with located("scale"):
            scale = checked_scale(scale)
        parsed = _checked_preferences(preferences, objects, scale == SCORES)
        agents, items = parsed.agent_names, parsed.object_names
        with located("graph"):
            checked_graph = parse_graph(graph, agents, vertices, directed)
        places = PairLimits(agents, items, capacities, fixed, forbidden)
        with located("scale"):
            scaled_ranks = scale_for(scale, parsed)
        with located("measures"):
            own_measures = checked_measures({} if measures is None else measures)
        with located("sizes"):
            sizes = checked_sizes(kinds["sizes"], agents) if kinds.get("sizes") else None
        order = standing.Standing(agents, priority, strict_priority, min_choices, labels)
        network = order.justified(checked_graph)
        data = Positions(
            agents,
            items,
            checked_graph.vertices,
            graph is not None,
            parsed.rankings,
            network,
            unranked == "forbidden",
            *places.by_position(),
            rules=(),
            scale=scaled_ranks,
            sizes=sizes,
            places=None if sizes is None else places.places(int(sizes.sum())),
            min_choices=order.min_choices,
            has_priority=len(order.priority) > 1,
            levels=order.levels if order.strict_priority else (),
        )
        data = replace(data, rules=rules.parse_rules({"quotas": quotas, **kinds}, data.scope))
        self.__dict__.update(
            {key: getattr(places, key) for key in stored.PAIR_KEYS} | rules.as_keywords(data.rules),
            **{key: getattr(order, key) for key in standing.KEYS},
            agents=agents.names,
            objects=items.names,
            vertices=checked_graph.vertices.names,
            preferences=parsed,
            directed=network.directed,
            unranked=unranked,
            unplaced=unplaced,
            _graph=checked_graph,
            scale=scale,
            measures=own_measures,
            _data=IndexedInstance.of(data, own_measures, may_be_unplaced=unplaced == "allowed"),
        )

    def rank(self, agent: str, item: str | None) -> int:
        """An agent's rank for an object: by default, how many objects it strictly prefers.

        Args:
            agent: The agent.
            item: The object, or None for being unplaced, which ranks as an unlisted object does.
        """
        data = self._data.placing_all or self._data
        position = data.agent_names.position(agent)
        if item is None:
            return data.listed_by(position).unlisted_rank
        item_position = np.array(data.object_names.position(item))
        return int(data.scaled_rank_of(np.array(position), item_position))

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
        kept = ("preferences", "objects", *stored.KEYWORDS)
        arguments = {key: getattr(self, key) for key in kept}
        arguments["graph"] = self._graph if self._data.has_graph else None
        return Instance(**(arguments | changes))

    @classmethod
    def from_scores(
        cls, scores: Mapping[Any, Mapping[Any, float]], graph: Any = None, **keywords: Any
    ) -> "Instance":
        """An instance in which a rank is the agent's highest score, less that of the object.

        What an agent did not score counts as 0, or as one below its lowest score if that is not
        above 0. Decimals are multiplied by the least power of ten that makes them whole.

        Args:
            scores: Each agent's objects, each with a number. The highest is the best.
            graph: As for the constructor.
            **keywords: The constructor's other arguments.

        >>> Instance.from_scores({"Ann": {"chop": 9, "mow": 2}}).rank("Ann", "mow")
        7
        """
        scale = keywords.pop("scale", SCORES)
        instance = cls(scores, graph, scale=SCORES, **keywords)
        return instance if scale is SCORES else instance.replace(scale=scale)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Build an instance from the JSON format's structure.

        Args:
            data: What `to_dict` returns, or a parsed instance file.
        """
        return cls(**stored.arguments_from_dict(data))

    def to_dict(self) -> dict[str, Any]:
        """The JSON format's structure, in the lowest format that holds the instance."""
        assert isinstance(self.preferences, Preferences)
        graph = self._graph if self._data.has_graph or self.vertices != self.agents else None
        further = {
            "capacities": dict(self.capacities),
            "fixed": dict(self.fixed),
            "forbidden": [list(pair) for pair in self.forbidden],
            **rules.as_json(self._data.rules),
            **standing.stored(self),
            "measures": {name: node_of(each).text("") for name, each in self.measures.items()},
            "unplaced": self.unplaced == "allowed" and self.unplaced,
        }
        data = stored.wishes_and_graph(self.preferences, self.scale, self.unranked, graph)
        data |= {key: value for key, value in further.items() if value}
        return {"format": stored.lowest_format(data, self._data.vocabulary), **data}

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


def _checked_preferences(preferences: Any, objects: Any, are_scores: bool) -> Preferences:
    with located("objects"):
        known = None if objects is None else Names("object", as_list(objects, "a list"))
    with located("preferences"):
        parsed = (parse_scores if are_scores else parse_preferences)(preferences, known)
    if len(parsed.object_names) > limits.OBJECTS:
        raise InputError(f"the objects number more than the limit of {limits.OBJECTS:,}")
    return parsed


def indexed(instance: Instance) -> IndexedInstance:
    """The instance by position. This is how the package's own algorithms see it."""
    return instance._data


def holding(instance: Instance, agent: int, item: int) -> Instance:
    """A copy for one solve, in which an agent must get an object. Unlike a fixed pair, this changes
    the meaning of no measure."""
    data, held = instance._data, copy(instance)
    fixed = data.fixed.copy()
    fixed[agent] = item
    placing_all = data.placing_all and replace(data.placing_all, fixed=fixed)
    held.__dict__["_data"] = replace(data, fixed=fixed, placing_all=placing_all)
    return held


def requiring(instance: Instance, conditions: Mapping[str, Condition]) -> Instance:
    """A copy for one solve, with further rules. Unlike `replace`, this changes the meaning of
    nothing else, and goes with Pareto optimality."""
    data, narrowed = instance._data, copy(instance)
    more = tuple(OwnRule(name, condition, data.scope) for name, condition in conditions.items())
    placing_all = data.placing_all and replace(data.placing_all, rules=data.rules + more)
    narrowed.__dict__["_data"] = replace(data, rules=data.rules + more, placing_all=placing_all)
    return narrowed


def team_names(instance: Instance) -> Mapping[str, str]:
    """The team of each vertex, if the network came from a table of teams."""
    return instance._graph.team_names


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
