"""Which pairs a rule rules out, given the pairs that are still open.

A condition is taken one requirement at a time. For each open pair, interval arithmetic bounds every
gate on the supposition that the pair is made, and the pair goes if the requirement is then out of
reach. Once every agent has one option left, the bounds are exact, unless they rest on a user's
variable. Agent i sits at vertex i here.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.indexed import IndexedInstance
from lef.core.valuation import Valuation
from lef.expressions import gates
from lef.expressions.gates import Flat, Gate, Linear
from lef.expressions.pairs import EVERYONE
from lef.rules.kind import Rule
from lef.rules.linear import UNBOUNDED, Counts
from lef.rules.propagation import narrowed

_MOST_CELLS = 20_000_000  # gates × agents × objects; with more, no pair is supposed
_Range = tuple[Ints, Ints]  # least and greatest values: for each agent and object, or just one


class RulePart(Protocol):
    """A part of a rule that can be checked by itself."""

    @property
    def agents(self) -> Ints:
        """Those on whose objects it depends, in order."""

    @property
    def counts_everyone(self) -> bool: ...

    def holds(self, objects: Ints) -> bool: ...

    def narrowed(self, table: Bools) -> Bools:
        """The table has a row for each of `agents`. An empty row means that the part must fail."""


def parts_of(rule: Rule, data: IndexedInstance) -> list[RulePart]:
    if rule.condition is None:
        return [_LinearPart(rule.counts, data)]
    return [_Requirement(each, data) for each in data.vocabulary.flat(rule.condition).parts]


class _LinearPart:
    def __init__(self, counts: Counts, data: IndexedInstance) -> None:
        self._counts, self._m = counts, data.m
        self.counts_everyone = counts.counts_everyone or not len(counts.named_agents)
        self.agents = data.everyone if self.counts_everyone else counts.named_agents

    def holds(self, objects: Ints) -> bool:
        return self._counts.holds(objects, np.bincount(objects, minlength=self._m))

    def narrowed(self, table: Bools) -> Bools:
        return narrowed(self._counts, self.agents, table)


class _Requirement:
    """A sum of gates that must be 0 or more."""

    def __init__(self, flat: Flat, data: IndexedInstance) -> None:
        self._flat, self._data = flat, data
        self.counts_everyone = EVERYONE in flat.agents or not flat.agents

    @cached_property
    def agents(self) -> Ints:
        return self._data.everyone if self.counts_everyone else np.array(sorted(self._flat.agents))

    def holds(self, objects: Ints) -> bool:
        return self._value(self._flat.total, objects) >= 0

    def _value(self, total: Linear, objects: Ints) -> int:
        return total.constant + sum(w * self._of_gate(gate, objects) for gate, w in total.terms)

    def _of_gate(self, gate: Gate, objects: Ints) -> int:
        """The usual gate is quick to work out; any other is its own range, with one option each."""
        if isinstance(gate, gates.PairTotal) and not gate.is_a_load:
            return int(gate.weights[objects[gate.agents] == gate.objects].sum())
        table = objects[self.agents, None] == np.arange(self._data.m)
        return int(_Ranges(self._data, self.agents, table, False).of(Linear(((gate, 1),)))[0])

    def narrowed(self, table: Bools) -> Bools:
        if not table.any(axis=1).all():
            return table
        supposes = (
            len(self._flat.gates) * table.size <= _MOST_CELLS and not self._flat.model_measures
        )
        greatest = _Ranges(self._data, self.agents, table, supposes).of(self._flat.total)[1]
        kept: Bools = table & (greatest >= 0)
        return kept


class _Ranges:
    """If it `supposes`, a range has a row for each agent and a column for each object, and holds
    if that agent gets that object."""

    def __init__(self, data: IndexedInstance, agents: Ints, table: Bools, supposes: bool) -> None:
        self._data, self._agents, self._table, self._supposes = data, agents, table, supposes
        self._known: dict[Gate, _Range] = {}

    def of(self, total: Linear) -> _Range:
        low = high = np.array(total.constant)
        for gate, weight in total.terms:
            if gate not in self._known:
                self._known[gate] = self._of_gate(gate)
            least, greatest = self._known[gate] if weight > 0 else self._known[gate][::-1]
            low, high = low + weight * least, high + weight * greatest
        return low, high

    def _of_gate(self, gate: Gate) -> _Range:
        vocabulary, seats = self._data.vocabulary, self._data.everyone
        if isinstance(gate, gates.PairTotal):
            return self._of_pairs(gate)
        if isinstance(gate, gates.SameObject):
            return self._of_same_object(gate)
        if isinstance(gate, gates.InView | gates.OnSeats):
            value = np.array(vocabulary.seated_value(gate, seats))
            return value, value
        if isinstance(gate, gates.ModelMeasure):
            return self.of(vocabulary.spelt_out(gate.name, seats))
        if isinstance(gate, gates.Chosen):
            return np.array(gate.low), np.array(gate.high)
        if isinstance(gate, gates.Priced):
            if (self._table.sum(axis=1) > 1).any():
                return np.array(0), np.array(1)
            valuation = Valuation(self._data, self._table.argmax(axis=1))
            value = np.array(int(valuation.is_pareto_optimal()))
            return value, value
        lows, highs = zip(*map(self.of, gate.inputs), strict=True)
        return _applied(gate, lows), _applied(gate, highs)

    def _of_pairs(self, gate: gates.PairTotal) -> _Range:
        """Each agent adds the weight of one of its open pairs."""
        row_of_term: Ints | slice
        if gate.is_a_load:
            rows, row_of_term = np.arange(len(self._agents)), slice(None)
        else:
            rows, row_of_term = np.unique(
                np.searchsorted(self._agents, gate.agents), return_inverse=True
            )
        is_open = self._table[rows]
        weights = np.zeros(is_open.shape, dtype=np.int64)
        weights[row_of_term, gate.objects] = gate.weights
        least = weights.min(axis=1, where=is_open, initial=UNBOUNDED, keepdims=True)
        greatest = weights.max(axis=1, where=is_open, initial=-UNBOUNDED, keepdims=True)
        if not self._supposes:
            return least.sum(), greatest.sum()
        low, high = (np.full(self._table.shape, each.sum()) for each in (least, greatest))
        low[rows] += weights - least
        high[rows] += weights - greatest
        return low, high

    def _of_same_object(self, gate: gates.SameObject) -> _Range:
        rows = np.searchsorted(self._agents, [gate.first, gate.second])
        options = self._table[rows] & (np.arange(self._data.m) < len(self._data.object_names))
        is_decided = self._table[rows].sum(axis=1, keepdims=True) == 1
        may_share = (options[0] & options[1]).any()
        low, high = np.array(int(may_share and is_decided.all())), np.array(int(may_share))
        if not self._supposes:
            return low, high
        low, high = np.full(self._table.shape, low), np.full(self._table.shape, high)
        low[rows], high[rows] = (options & is_decided)[::-1], options[::-1]
        return low, high


def _applied(gate: Gate, operands: tuple[Ints, ...]) -> Ints:
    if isinstance(gate, gates.NotNegative):
        return np.array(operands[0] >= 0, dtype=np.int64)
    if isinstance(gate, gates.RoundedDown):
        return operands[0] // gate.divisor
    largest: Ints = np.maximum.reduce(np.broadcast_arrays(*operands))
    return largest
