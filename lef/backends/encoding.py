"""In come flat expressions. Out go whole-number variables and linear inequalities, each of which
may depend on a literal. The ladder model, the textbook model and the MILP all take those.

A gate's variable is tied to its true value only on the side that matters. To keep `max(a, b) <= 3`
it is enough that the variable is not *below* the truth, and for `>= 3` that it is not *above*.
Either way it can equal the truth, so no allocation is lost.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from lef.backends.pair_index import PairIndex
from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.core.measures import ENVY
from lef.core.rankings import Pairs
from lef.expressions import gates
from lef.expressions.gates import Flat, Gate, Linear
from lef.rules.linear import Counts

Terms = tuple[Sequence[int], Sequence[int]]  # a model's variables, and their weights


class Target(Protocol):
    """A model under construction. A variable is its number, and `~variable` a Boolean's
    negation."""

    def number(self, high: int) -> Terms:
        """A new whole number that can take any value from 0 to `high`; for 1, a single Boolean."""

    def at_least(self, terms: Terms, low: int, when: int | None) -> None: ...

    def pair(self, number: int) -> int:
        """The Boolean of one of the model's pairs."""

    def seat(self, agent: int, seat: int) -> int: ...

    def measure(self, name: str) -> Terms | None:
        """At least a built-in measure, and able to equal it. None if the model has no such part."""


class Setting(NamedTuple):
    """What is known about the model."""

    data: IndexedInstance
    pairs: Pairs
    seats: Ints | None  # where the agents sit, or None if the model chooses that
    is_envy_free: bool = False
    is_for_counting: bool = False  # so each new variable must follow from the allocation


@dataclass
class Affine:
    weights: Counter[int] = field(default_factory=Counter)
    constant: int = 0

    @staticmethod
    def of(terms: Terms, constant: int = 0) -> "Affine":
        total = Affine(constant=constant)
        for variable, weight in zip(*terms, strict=True):
            total.weights[variable] += weight
        return total

    def at(self, solution: Sequence[float] | Ints) -> int:
        terms = (weight * round(solution[variable]) for variable, weight in self.weights.items())
        return int(self.constant + sum(terms))

    @staticmethod
    def count(variables: Iterable[int]) -> "Affine":
        return Affine(Counter(variables))

    @staticmethod
    def total(parts: Iterable[tuple[int, "Affine"]], constant: int = 0) -> "Affine":
        total = Affine(constant=constant)
        for factor, part in parts:
            total.constant += factor * part.constant
            for variable, weight in part.weights.items():
                total.weights[variable] += factor * weight
        return total


class Encoder:
    def __init__(self, target: Target, setting: Setting) -> None:
        self.target, self._setting, self.data = target, setting, setting.data
        self._index = PairIndex(setting.pairs.agents, setting.pairs.objects, setting.data.n)
        self._values: dict[Gate, Affine] = {}
        self._tied: set[tuple[Gate, bool]] = set()

    def require(self, condition: Flat, when: int | None = None) -> None:
        for requirement in condition.parts:
            self.state([(1, self._estimate(requirement.total, is_over=False))], 0, when)

    def cost(self, measure: Linear) -> Terms:
        """At least how far a measure is above its lowest value, and able to equal that."""
        cost = self.target.number(measure.high - measure.low)
        value = self._estimate(measure, is_over=True)
        self.state([(1, Affine.of(cost)), (-1, value)], -measure.low)
        return cost

    @property
    def variables(self) -> dict[str, Affine]:
        """Each of the user's variables that the model has, in terms of the model's own."""
        return {g.name: value for g, value in self._values.items() if isinstance(g, gates.Chosen)}

    def read(self, solution: Sequence[float] | Ints) -> dict[str, int]:
        """The user's variables. Those of the instance that the model lacks are at their least."""
        chosen = {name: value.at(solution) for name, value in self.variables.items()}
        return self.data.vocabulary.least_values | chosen

    def state(self, parts: list[tuple[int, Affine]], low: int, when: int | None = None) -> None:
        """The parts, each with its factor, add up to at least `low`."""
        total = Affine.total(parts)
        terms = {variable: weight for variable, weight in total.weights.items() if weight}
        self.target.at_least((list(terms), list(terms.values())), low - total.constant, when)

    def _estimate(self, total: Linear, is_over: bool) -> Affine:
        """Never below the true value if `is_over`, and otherwise never above it."""
        parts = [(w, self._gate(gate, is_over == (w > 0))) for gate, w in total.terms]
        return Affine.total(parts, total.constant)

    def _gate(self, gate: Gate, is_over: bool) -> Affine:
        if isinstance(gate, gates.ModelMeasure):
            return self._measure(gate.name, is_over)
        if gate not in self._values:
            self._values[gate] = self._value(gate)
        for side in (True, False) if self._setting.is_for_counting else (is_over,):
            if (gate, side) not in self._tied:
                self._tied.add((gate, side))
                self.tie(gate, self._values[gate], side)
        return self._values[gate]

    def _measure(self, name: str, is_over: bool) -> Affine:
        if self._setting.is_envy_free and name in ENVY:
            return Affine()
        may_overstate = is_over and not self._setting.is_for_counting
        if may_overstate and (terms := self.target.measure(name)) is not None:
            return Affine.of(terms)
        return self._estimate(self.data.vocabulary.spelt_out(name, self._setting.seats), is_over)

    def _value(self, gate: Gate) -> Affine:
        """The model's own variables where they say it, and otherwise a new one."""
        seats = self._setting.seats
        if isinstance(gate, gates.PairTotal) and not gate.is_a_load:
            return self._on_pairs(gate)
        if isinstance(gate, gates.OnSeats) and seats is None:
            return self._on_seats(gate.agent, gate.seats)
        if isinstance(gate, gates.OnSeats | gates.InView) and seats is not None:
            return Affine(constant=self.data.vocabulary.seated_value(gate, seats))
        value = Affine.of(self.target.number(gate.high - gate.low), gate.low)
        if isinstance(gate, gates.Chosen):  # a number that is made of digits can go higher
            self.state([(-1, value)], -gate.high)
        return value

    def _on_pairs(self, gate: gates.PairTotal) -> Affine:
        terms, pairs = self._index.find(Counts.of_one(gate.agents, gate.objects, gate.weights))
        variables = list(map(self.target.pair, pairs.tolist()))
        return Affine.of((variables, gate.weights[terms].tolist()))

    def _on_seats(self, agent: int, seats: Iterable[int]) -> Affine:
        return Affine.count(self.target.seat(agent, seat) for seat in seats)

    def tie(self, gate: Gate, value: Affine, is_over: bool) -> None:
        """Keep a gate's variable on one side of its true value."""
        sign = 1 if is_over else -1
        if isinstance(gate, gates.PairTotal) and gate.is_a_load:
            self.state([(sign, value), (-sign, self._on_pairs(gate))], 0)
        elif isinstance(gate, gates.SameObject):
            self._same_object(gate, value, is_over)
        elif isinstance(gate, gates.InView) and self._setting.seats is None:
            self._in_view(gate, value, is_over)
        elif isinstance(gate, gates.Priced) and not is_over:
            self._prices(value)
        elif isinstance(gate, gates.NotNegative):
            # ¬b ⇒ e ≤ −1, or b ⇒ e ≥ 0
            (holds,), operand = value.weights, self._estimate(gate.operands[0], is_over)
            self.state([(-sign, operand)], int(is_over), ~holds if is_over else holds)
        elif isinstance(gate, gates.RoundedDown):
            # k·q + k − 1 ≥ e, or k·q ≤ e
            operand, k = self._estimate(gate.operands[0], is_over), gate.divisor
            self.state([(sign * k, value), (-sign, operand)], 1 - k if is_over else 0)
        elif isinstance(gate, gates.Largest) and is_over:
            for each in gate.operands:
                if each.high > gate.low:
                    self.state([(1, value), (-1, self._estimate(each, is_over))], 0)
        elif isinstance(gate, gates.Largest):
            self._reached_by_an_operand(gate, value)

    def _reached_by_an_operand(self, gate: gates.Largest, value: Affine) -> None:
        """Some r is true, and r ⇒ its operand ≥ the value."""
        reaches = [self.target.number(1)[0][0] for _ in gate.operands]
        self.state([(1, Affine.count(reaches))], 1)
        for literal, each in zip(reaches, gate.operands, strict=True):
            operand = self._estimate(each, is_over=False)
            self.state([(1, operand), (-1, value)], 0, literal)
            if self._setting.is_for_counting:
                self.state([(-1, operand), (1, value)], 1, ~literal)

    def _same_object(self, gate: gates.SameObject, same: Affine, is_over: bool) -> None:
        """x[a,o] ∧ x[b,o] ⇒ s; or s ∧ x[a,o] ⇒ x[b,o], where o is no object that b lacks."""
        ours, theirs = self.options(gate.first), self.options(gate.second)
        common = [item for item in ours if item in theirs and item != self.data.nothing]
        for item in common:
            self._follows(same, Affine.count([ours[item]]), Affine.count([theirs[item]]), is_over)
        if not is_over:
            self.state([(1, Affine.count(ours[item] for item in common)), (-1, same)], 0)

    def _in_view(self, gate: gates.InView, sees: Affine, is_over: bool) -> None:
        """y[a,u] ⇒ s equals whether b sits in view of u."""
        network = self.data.vocabulary.data.network
        for seat in range(self.data.n):
            is_in_view = self._on_seats(gate.second, network.neighbours(seat).tolist())
            self._follows(sees, self._on_seats(gate.first, [seat]), is_in_view, is_over)

    def _prices(self, holds: Affine) -> None:
        """Each object has a price p, which is 0 unless it is full. Nobody can afford to gain."""
        data = self.data.vocabulary.data  # a search may have narrowed its own
        highest = min(data.n, data.m)
        prices = [Affine.of(self.target.number(highest)) for _ in range(data.m)]
        options = [self.options(agent) for agent in range(data.n)]
        for item, price in enumerate(prices):
            is_full = self.target.number(1)[0][0]
            takers = Affine.count(own[item] for own in options if item in own)
            self.state([(1, takers)], int(data.capacity[item]) + (item == data.nothing), is_full)
            self.state([(-1, price)], 0, ~is_full)
        for agent, own in enumerate(options):
            paid = Affine.of(self.target.number(highest))
            for item, literal in own.items():
                self.state([(1, paid), (-1, prices[item])], 0, literal)
            self._cannot_afford_more(agent, own, holds, paid, prices)

    def _cannot_afford_more(
        self, agent: int, own: dict[int, int], holds: Affine, paid: Affine, prices: list[Affine]
    ) -> None:
        """From the worst tier up, w says that the agent's own object is in this tier or a worse
        one. Then w ⇒ p[o] ≥ paid + u for each o of the tier, where u is that of the next."""
        data, everything = self.data.vocabulary.data, np.arange(len(prices))
        ranks = np.minimum(data.rank_of(np.array(agent), everything), data.list_lengths[agent])
        is_allowed, is_worse = data.allows(np.array(agent), everything), Affine()
        for rank in np.unique(ranks)[::-1]:
            tier = np.flatnonzero(ranks == rank).tolist()
            is_no_better = self.target.number(1)[0][0]
            in_tier = Affine.count(own[item] for item in tier if item in own)
            rung = Affine.count([is_no_better])
            self.state([(1, rung), (-1, is_worse), (-1, in_tier), (-1, holds)], -1)
            for item in filter(is_allowed.__getitem__, tier):
                self.state([(1, prices[item]), (-1, paid), (-1, is_worse)], 0, is_no_better)
            is_worse = rung

    def _follows(self, value: Affine, case: Affine, truth: Affine, is_over: bool) -> None:
        """In a case, a Boolean is at least the truth, or at most. All three are 0 or 1."""
        sign = 1 if is_over else -1
        self.state([(sign, value), (-sign, truth), (-1, case)], -1)

    def options(self, agent: int) -> dict[int, int]:
        """An agent's objects, with their Booleans."""
        own = self._setting.pairs.of(agent)
        objects = self._setting.pairs.objects[own].tolist()
        return {item: self.target.pair(pair) for pair, item in enumerate(objects, int(own.start))}
