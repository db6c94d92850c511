"""The solver-free check of an allocation: which rules it breaks, and who envies whom."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lef.base.arrays import Ints, locate, spans
from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, Names, as_mapping, as_name, as_whole
from lef.base.words import listing, plural, quote
from lef.core.goals import non_envy
from lef.core.indexed import IndexedInstance
from lef.core.instance import Instance, indexed, require_seated_agents
from lef.core.measures.envy import envy_by_agent
from lef.core.moves import Moves
from lef.core.positions import NOBODY
from lef.core.trades import improvements
from lef.core.valuation import Valuation
from lef.expressions.language import Condition, Expression, Quantity, node_of
from lef.expressions.logic import account_of
from lef.expressions.node import Node, nodes_in
from lef.expressions.terms import Gets, Measure
from lef.expressions.variables import Values, out_of_range
from lef.rules.own import OwnRule

METRICS = ("envious_agents", "total_envy", "non_envy", "max_envy", "max_envied", "total_rank")
OF_ALLOCATION = ("unplaced", "unlisted", "worst_rank", "passed_over")  # further attributes


@dataclass(frozen=True, eq=False)
class Metrics(Mapping[str, Any]):
    """The measures of an allocation, by attribute or by key."""

    envious_agents: int
    total_envy: int
    non_envy: float
    max_envy: int
    max_envied: int
    total_rank: int

    def __getitem__(self, key: str) -> Any:
        if key not in METRICS:
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(METRICS)

    def __len__(self) -> int:
        return len(METRICS)


@dataclass(frozen=True, eq=False)
class Evaluation(Metrics):
    """The metrics, each envious agent with those it `envies`, and the rules that are broken.

    The four further measures are attributes only, so that as a mapping this has the six metrics.
    """

    envies: Mapping[str, tuple[str, ...]] = field(repr=False)
    violations: tuple[str, ...]
    unplaced: int = 0
    unlisted: int = 0
    worst_rank: int = 0
    passed_over: int = 0
    _valuation: Valuation | None = field(default=None, repr=False, kw_only=True)

    def value(self, quantity: str | Expression | Condition) -> int:
        """The value of a measure or an expression, or whether a condition holds.

        Args:
            quantity: An expression, a condition, or the name of a measure.
        """
        if not isinstance(quantity, str | Quantity):
            raise InputError(
                f"expected an expression, a condition or a measure's name, not {quote(quantity)}"
            )
        node = Measure(quantity) if isinstance(quantity, str) else node_of(quantity)
        self._at_hand.data.vocabulary.flat(node)  # which checks the names in it
        value = self._at_hand.of(node)
        return bool(value) if node.is_condition else value

    @cached_property
    def improvement(self) -> dict[str, str | None] | None:
        """An allocation that gives someone a better rank and nobody a worse one, or None if this
        one is Pareto optimal. It keeps the capacities, `fixed`, `forbidden` and `unranked`, and
        takes no notice of any further rule."""
        data, objects = self._at_hand.data, self._at_hand.objects
        if not fits(replace(data, rules=()), objects):
            raise InputError(f"{self.violations[0]}; only a valid allocation can be improved")
        traded = next(improvements(data, objects), None)
        return None if traded is None else data.named(traded)

    @cached_property
    def could_move(self) -> list[str]:
        """The agents who could move alone to an object that they strictly prefer, so that no rule
        breaks and none of the instance's own measures rises. Seats and variables stay."""
        at = self._at_hand
        movers = Moves(at).could_move()
        return [at.data.agent_names.names[agent] for agent in movers]

    @property
    def _at_hand(self) -> Valuation:
        if self._valuation is None:
            raise InputError("this evaluation has no allocation; make one with lef.evaluate")
        return self._valuation

    @property
    def metrics(self) -> Metrics:
        return Metrics(**self)

    def to_dict(self) -> dict[str, Any]:
        envies = {agent: list(others) for agent, others in self.envies.items()}
        return {"metrics": dict(self), "envies": envies, "violations": list(self.violations)}


def evaluate(
    instance: Instance,
    allocation: Mapping[Any, Any],
    placement: Mapping[Any, Any] | None = None,
    *,
    values: Mapping[str, int] | None = None,
) -> Evaluation:
    """Measure the envy in an allocation, and list the side constraints that it breaks.

    Args:
        instance: The instance.
        allocation: Each agent's object, or None for one who is unplaced.
        placement: Each agent's seat, for an allocation made with relocation.
        values: The value of each variable, as in `Result.values`.

    >>> instance = Instance({"Ann": ["chop", "mow"], "Bo": ["chop", "mow"]})
    >>> dict(evaluate(instance, {"Ann": "chop", "Bo": "mow"}).envies)
    {'Bo': ('Ann',)}
    """
    valuation = valuation_of(instance, allocation, placement, checked_values(values or {}))
    for name in valuation.data.vocabulary.variables():
        valuation.variable(name, 0)  # which raises if it has no value
    return Evaluation(
        **metrics_of(valuation),
        **{name: valuation.measure(name) for name in OF_ALLOCATION},
        envies=Envies(valuation),
        violations=tuple(violations(valuation)),
        _valuation=valuation,
    )


def checked_values(given: Any) -> FrozenDict[int]:
    """A condition's value may be given as a truth value."""
    values = {}
    for name, value in as_mapping(given, "variables with their values").items():
        number = int(value) if isinstance(value, bool) else value
        values[as_name(name)] = as_whole(number, f"the value of {quote(name)}")
    return FrozenDict(values)


def valuation_of(
    instance: Instance,
    allocation: Mapping[Any, Any],
    placement: Mapping[Any, Any] | None,
    values: Values | None,
) -> Valuation:
    return Valuation(indexed(instance), *to_positions(instance, allocation, placement), values)


def to_positions(
    instance: Instance, allocation: Mapping[Any, Any], placement: Mapping[Any, Any] | None
) -> tuple[Ints, Ints | None]:
    data = indexed(instance)
    with located("allocation"):
        objects = _one_each(data.agent_names, data.object_names, allocation, data.nothing)
    if placement is None:
        require_seated_agents(instance)
        return objects, None
    with located("placement"):
        seats = _one_each(data.agent_names, data.vertex_names, placement, None)
        if (load := np.bincount(seats)).max() > 1:
            seat = instance.vertices[load.argmax()]
            raise InputError(f"{load.max()} agents share the seat {quote(seat)}; give each its own")
    return objects, seats


def _one_each(agents: Names, things: Names, given: Any, nothing: int | None) -> Ints:
    """The position of each agent's object or seat. `nothing` stands for None, if that may be."""
    noun = "object" if things.kind == "object" else "seat"
    positions, has_none = np.full(len(agents), NOBODY), False
    for agent, thing in as_mapping(given, f"each agent with its {noun}").items():
        if thing is not None:
            positions[agents.position(agent)] = things.position(thing)
        elif nothing is not None:
            positions[agents.position(agent)] = nothing
        else:
            has_none = noun == "object"
    if missing := [agents.names[agent] for agent in np.flatnonzero(positions == NOBODY)]:
        unless = ", unless unplaced agents are allowed (--unplaced allowed)" * has_none
        raise InputError(f"no {noun} for {listing(missing)}; every agent needs one{unless}")
    return positions


def metrics_of(valuation: Valuation) -> Metrics:
    values = {name: valuation.measure(name) for name in METRICS if name != "non_envy"}
    return Metrics(**values, non_envy=non_envy(valuation.data, values["total_envy"]))


def fits(
    data: IndexedInstance, objects: Ints, seats: Ints | None = None, values: Values | None = None
) -> bool:
    """Whether an allocation keeps every side constraint."""
    valuation = Valuation(data, objects, seats, values)
    return bool(
        (valuation.loads[: data.m] <= data.capacity).all()
        and data.allows(data.everyone, objects).all()
        and all(map(valuation.keeps, data.rules))
    )


def violations(valuation: Valuation) -> Iterator[str]:
    """A sentence for each side constraint that an allocation breaks."""
    data, objects, load = valuation.data, valuation.objects, valuation.loads

    def called(item: int) -> str:
        return quote(data.object_labels[item]) if item < len(data.object_names) else "nothing"

    for item in np.flatnonzero(load[: data.m] > data.capacity).tolist():
        yield (
            f"{called(item)} goes to {plural(load[item], 'agent')}, "
            f"but its capacity is {data.capacity[item]}"
        )
    is_forbidden = locate(data.forbidden, data.everyone * data.m + objects)[1]
    is_unlisted = data.rank_of(data.everyone, objects) == data.rankings.sizes
    for agent in np.flatnonzero(~data.allows(data.everyone, objects)):
        gets = f"{quote(data.agent_names.names[agent])} gets {called(objects[agent])}"
        if data.fixed[agent] not in (NOBODY, objects[agent]):
            yield f"{gets}, but is fixed to {called(data.fixed[agent])}"
        if is_forbidden[agent]:
            yield f"{gets}, which is forbidden"
        if data.listed_only and is_unlisted[agent]:
            yield f"{gets} without listing it, and unlisted objects are forbidden"
    yield from out_of_range(data.vocabulary.variables(), valuation.values or {})
    for rule in data.rules:
        if not valuation.keeps(rule):
            complaint = rule.complaint(rule.counts.values(objects, load))
            if isinstance(rule, OwnRule):
                complaint += f": {account_of(rule.tree, valuation)}"
            elif rule.condition is not None:
                complaint += _where_broken(rule.condition, valuation)
            yield complaint


def _where_broken(condition: Node, valuation: Valuation) -> str:
    """The objects at which a rule from a table fails. Its comparisons would list every agent."""
    terms = nodes_in(condition.causes(valuation))
    items = dict.fromkeys(item for term in terms if isinstance(term, Gets) for item in term.objects)
    return f" (see {listing(list(items))})" if items else ""


class Envies(Mapping[str, tuple[str, ...]]):
    """Worked out agent by agent, because in large teams the pairs can number n²."""

    def __init__(self, allocation: Valuation) -> None:
        self._data, self._objects = allocation.data, allocation.objects
        self._network, self._names = allocation.network, allocation.data.agent_names.names

    @cached_property
    def _counts(self) -> Ints:
        return envy_by_agent(self._data, self._objects, self._network).envied

    @cached_property
    def _holders(self) -> tuple[Ints, Ints]:
        assert self._network.teams is not None
        keys = self._network.teams * self._data.m + self._objects
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def __iter__(self) -> Iterator[str]:
        return (self._names[agent] for agent in np.flatnonzero(self._counts))

    def __len__(self) -> int:
        return int(np.count_nonzero(self._counts))

    def __getitem__(self, name: str) -> tuple[str, ...]:
        data, agent = self._data, self._data.agent_names.positions[name]
        if not self._counts[agent]:
            raise KeyError(name)
        own = min(data.rank_of(np.array(agent), self._objects[agent]), data.list_lengths[agent])
        if self._network.teams is None:
            seen = self._network.neighbours(agent)
            envied = seen[data.rank_of(np.array(agent), self._objects[seen]) < own]
        else:
            keys, holders = self._holders
            better = data.rankings.objects[data.rankings.of(agent)][:own]
            wanted = self._network.teams[agent] * data.m + better
            first, last = np.searchsorted(keys, [wanted, wanted + 1])
            envied = np.sort(holders[spans(first, last - first)[1]])
        return tuple(self._names[other] for other in envied.tolist())

    def __repr__(self) -> str:
        return repr(dict(self))
