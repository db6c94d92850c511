"""The flat form of expressions, by position: sums of a few kinds of gate over bounded integers.

Every model, the annealer and the propagation translate these and nothing else. A condition is a
sum that is always 0 or 1. A gate's bounds hold in every allocation that keeps the capacities.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from lef.base.arrays import Ints
from lef.expressions.pairs import EVERYONE

_FEW_AGENTS = 8


@dataclass(frozen=True, eq=False)
class Gate:
    low: int
    high: int

    @property
    def inputs(self) -> tuple["Linear", ...]:
        return ()


@dataclass(frozen=True)
class Linear:
    """A constant, and gates with their weights. No gate comes twice."""

    terms: tuple[tuple[Gate, int], ...] = ()
    constant: int = 0

    @staticmethod
    def total(parts: Iterable[tuple[int, "Linear"]], constant: int = 0) -> "Linear":
        """A sum of sums, each with a factor."""
        weights: Counter[Gate] = Counter()
        for factor, part in parts:
            constant += factor * part.constant
            for gate, weight in part.terms:
                weights[gate] += factor * weight
        return Linear(tuple(term for term in weights.items() if term[1]), constant)

    @cached_property
    def low(self) -> int:
        return self.constant + sum(min(w * gate.low, w * gate.high) for gate, w in self.terms)

    @cached_property
    def high(self) -> int:
        return self.constant + sum(max(w * gate.low, w * gate.high) for gate, w in self.terms)

    def __add__(self, other: "Linear | int") -> "Linear":
        if isinstance(other, int):
            return Linear(self.terms, self.constant + other)
        return Linear.total([(1, self), (1, other)])

    def __mul__(self, factor: int) -> "Linear":
        return Linear.total([(factor, self)])

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: "Linear | int") -> "Linear":
        return self + -other


@dataclass(frozen=True, eq=False)
class PairTotal(Gate):
    """The weights of the pairs that are made. The agent is `EVERYONE` in all terms or in none."""

    agents: Ints
    objects: Ints
    weights: Ints
    named: tuple[int, ...]  # the agents, once each

    @property
    def is_a_load(self) -> bool:
        return bool(self.agents[0] == EVERYONE)


@dataclass(frozen=True, eq=False)
class SameObject(Gate):
    """1 if two different agents get the same real object."""

    first: int
    second: int


@dataclass(frozen=True, eq=False)
class InView(Gate):
    """1 if an arc leads from the first agent's seat to the second's."""

    first: int
    second: int


@dataclass(frozen=True, eq=False)
class OnSeats(Gate):
    """1 if the agent is on one of the seats."""

    agent: int
    seats: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class ModelMeasure(Gate):
    """A built-in measure for which the models have a formulation of their own."""

    name: str


@dataclass(frozen=True, eq=False)
class Chosen(Gate):
    """A user's variable."""

    name: str


class Priced(Gate):
    """1 if there are prices that show the allocation to be Pareto optimal."""


@dataclass(frozen=True, eq=False)
class Operation(Gate):
    """It never falls when an operand rises. Encodings and propagation both rest on that."""

    operands: tuple[Linear, ...]

    @property
    def inputs(self) -> tuple[Linear, ...]:
        return self.operands


class NotNegative(Operation):
    """1 if its one operand is 0 or more."""


class Largest(Operation):
    """The largest of its operands."""


@dataclass(frozen=True, eq=False)
class RoundedDown(Operation):
    """Its one operand over a positive divisor."""

    divisor: int


def gates_in(sums: Iterable[Linear]) -> list[Gate]:
    """Every gate that the sums depend on, once, and after all of its own inputs."""
    found: dict[Gate, None] = {}
    _collect(sums, found)
    return list(found)


def _collect(sums: Iterable[Linear], found: dict[Gate, None]) -> None:
    for total in sums:
        for gate, _ in total.terms:
            if gate not in found:
                _collect(gate.inputs, found)
                found[gate] = None


def named_agents(gates: Iterable[Gate]) -> set[int]:
    """The agents on whose objects some gates depend, with `EVERYONE` for a load or a measure."""
    agents: set[int] = set()
    for gate in gates:
        if isinstance(gate, PairTotal):
            agents.update(gate.named)
        elif isinstance(gate, SameObject):
            agents.update((gate.first, gate.second))
        elif isinstance(gate, ModelMeasure | Priced):
            agents.add(EVERYONE)
    return agents


def requirements(total: Linear) -> Iterator[Linear]:
    """Sums that are all 0 or more exactly when this one is. Taking a rule apart saves the models
    variables, and tells the local search how far from holding it is."""
    if total.low >= 0:
        return
    if total.high == 0 and len(total.terms) > 1:  # every term must be at its best
        for gate, weight in total.terms:
            term = Linear(((gate, 1 if weight > 0 else -1),))
            yield from requirements(term - term.high)
        return
    if len(total.terms) != 1 or total.high < 0:
        yield total
        return
    gate, weight = total.terms[0]
    if isinstance(gate, NotNegative):
        operand = gate.operands[0]
        yield from requirements(operand if weight > 0 else -operand - 1)
    elif isinstance(gate, Largest) and weight < 0:
        for operand in gate.operands:
            yield from requirements(operand * weight + total.constant)
    else:
        yield total


@dataclass(frozen=True, eq=False)
class Flat:
    """A whole expression in flat form, with what its users keep asking about it."""

    total: Linear

    @cached_property
    def gates(self) -> list[Gate]:
        return gates_in([self.total])

    @cached_property
    def parts(self) -> list["Flat"]:
        """For a condition: its requirements, which are sums that must be 0 or more."""
        return list(map(Flat, dict.fromkeys(requirements(self.total - 1))))

    @cached_property
    def agents(self) -> set[int]:
        return named_agents(self.gates)

    @cached_property
    def centres(self) -> list[int]:
        """The agents that most of the leaves are about, alone or beside one other agent."""
        leaves = [named_agents([gate]) - {EVERYONE} for gate in self.gates if not gate.inputs]
        counts = Counter(agent for agents in leaves if len(agents) <= 2 for agent in agents)
        return [agent for agent, count in counts.items() if count > max(2, len(leaves) / 2)]

    @cached_property
    def counts_heads(self) -> bool:
        """Whether it adds up over many agents, which clause learning does badly."""
        totals = (gate for gate in self.gates if isinstance(gate, PairTotal))
        return any(gate.is_a_load or len(gate.named) > _FEW_AGENTS for gate in totals)

    @cached_property
    def model_measures(self) -> set[str]:
        return {gate.name for gate in self.gates if isinstance(gate, ModelMeasure)}

    @cached_property
    def largest_value(self) -> int:
        """In size, of any sum in it."""
        sums = [self.total, *(operand for gate in self.gates for operand in gate.inputs)]
        return max(max(-each.low, each.high, each.high - each.low) for each in sums)

    @cached_property
    def has_variables(self) -> bool:
        return any(isinstance(gate, Chosen) for gate in self.gates)

    @cached_property
    def names_seats(self) -> bool:
        return any(isinstance(gate, InView | OnSeats) for gate in self.gates)
