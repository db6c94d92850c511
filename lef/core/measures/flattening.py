"""In comes a tree of nodes, by name. Out goes a sum of gates, by position.

Equal gates are made once, and whatever the bounds decide becomes a constant. Every name in the tree
is checked on the way.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from lef.base import limits
from lef.base.arrays import Ints
from lef.base.errors import InputError, located
from lef.core.measures import ENVY, SUMS_OVER_PAIRS, highest
from lef.core.positions import Positions
from lef.expressions import gates
from lef.expressions.gates import Gate, Linear
from lef.expressions.node import Node
from lef.expressions.pairs import EVERYONE, Block, Terms, check_term_count, merged, terms_of


class Flattener:
    """`definition` gives the tree of a measure, or None if the models know it."""

    def __init__(
        self,
        data: Positions,
        definition: Callable[[str], Node | None],
        assumes_no_envy: bool,
    ) -> None:
        self._data, self._scope = data, data.scope
        self._definition, self._assumes_no_envy = definition, assumes_no_envy
        # The references are weak, as an instance may outlive the goals of many solves.
        self._sums: WeakKeyDictionary[Node, Linear] = WeakKeyDictionary()
        self._gates: WeakValueDictionary[tuple[Any, ...], Gate] = WeakValueDictionary()
        # The gates that are gaps between ranks, each with its sign and its two agents.
        self._gaps: WeakKeyDictionary[Gate, tuple[int, int, int]] = WeakKeyDictionary()

    def of(self, node: Node) -> Linear:
        if (total := self._sums.get(node)) is None:
            total = self._sums[node] = node.flat(self)
            _check_value(max(-total.low, total.high))
        return total

    def _gate(self, kind: type[Gate], low: int, high: int, *fields: Any) -> Linear:
        if low == high:
            return Linear((), low)
        key = (kind, *(f.tobytes() if isinstance(f, np.ndarray) else f for f in fields))
        return Linear(((self._gates.setdefault(key, kind(low, high, *fields)), 1),))

    # Pairs

    def pairs(self, blocks: Iterable[Block]) -> Linear:
        blocks = list(blocks)
        return self._on_pairs(terms_of(blocks, self._scope)) if blocks else Linear()

    def _on_pairs(self, terms: Terms) -> Linear:
        """Each agent adds one of its weights, or none. A sum and its negative share their gate."""
        agents, objects, weights, constant = terms
        if not len(weights):
            return Linear((), constant)
        sign = 1 if weights[0] > 0 else -1
        weights, firsts = sign * weights, np.flatnonzero(np.diff(agents, prepend=-1))
        low = int(np.minimum.reduceat(weights, firsts).clip(max=0).sum())
        high = int(np.maximum.reduceat(weights, firsts).clip(min=0).sum())
        named = tuple(agents[firsts].tolist())
        gate = self._gate(gates.PairTotal, low, high, agents, objects, weights, named)
        return gate * sign + constant

    def rank_gap(self, agent: str, other: str) -> Linear:
        """The agent's rank for its own object, less its rank for the other's."""
        ends = np.array([self._agent(agent), self._agent(other)])
        objects, ranks, unlisted_rank = self._data.listed_by(ends[0])
        savings = ranks.astype(np.int64) - unlisted_rank
        agents, weights = np.repeat(ends, len(objects)), np.append(savings, -savings)
        terms = Terms(agents, np.tile(objects, 2), weights, 0)
        gap = self._on_pairs(merged(terms, self._data.m))
        if gap.terms:
            self._gaps[gap.terms[0][0]] = gap.terms[0][1], int(ends[0]), int(ends[1])
        return gap

    def rank_for(self, agent: str, other: str) -> Linear:
        objects, ranks, unlisted_rank = self._data.listed_by(self._agent(agent))
        holders = np.full(len(objects), self._agent(other))
        terms = Terms(holders, objects, ranks.astype(np.int64) - unlisted_rank, unlisted_rank)
        return self._on_pairs(merged(terms, self._data.m))

    def variable(self, name: str, low: int, high: int) -> Linear:
        # The range is part of what makes the gate, as the goals of two solves may differ in it.
        gate = self._gates.setdefault(
            (gates.Chosen, name, low, high), gates.Chosen(low, high, name)
        )
        return Linear((), low) if low == high else Linear(((gate, 1),))

    def arc_without_envy(self, requirement: Linear) -> tuple[int, int] | None:
        """The two agents, if a requirement says just that the first does not envy the second."""
        if len(requirement.terms) != 1 or requirement.constant:
            return None
        gate, weight = requirement.terms[0]
        sign, agent, other = self._gaps.get(gate, (0, 0, 0))
        return (agent, other) if sign * weight < 0 else None

    def load(self, objects: Sequence[str]) -> Linear:
        positions = sorted(map(self._data.object_names.position, objects))
        return self._load(np.array(positions, dtype=np.int64))

    def _load(self, objects: Ints) -> Linear:
        n, places = self._data.n, int(self._data.capacity[objects].sum())
        high = min(n, places)
        low = min(high, max(0, n - (int(self._data.capacity.sum()) - places)))
        ones = np.ones_like(objects)
        return self._gate(gates.PairTotal, low, high, EVERYONE * ones, objects, ones, (EVERYONE,))

    def same_object(self, agent: str, other: str) -> Linear:
        first, second = sorted([self._agent(agent), self._agent(other)])
        if first == second:
            return self.pairs([Block(1, (agent,), self._data.object_names.names)])
        may_share = self._data.capacity[: len(self._data.object_names)].max(initial=0) > 1
        return self._gate(gates.SameObject, 0, int(may_share), first, second)

    # Seats

    def in_view(self, agent: str, other: str) -> Linear:
        network, ends = self._data.network, [self._agent(agent), self._agent(other)]
        if ends[0] == ends[1] or not network.arc_count:
            return Linear()
        ends = ends if network.directed else sorted(ends)
        return self._gate(gates.InView, int(network.is_complete), 1, *ends)

    def on_seats(self, agent: str, seats: Sequence[str]) -> Linear:
        position = self._agent(agent)
        with located("the seats"):
            chosen = tuple(sorted(map(self._data.vertex_names.position, seats)))
        low, high = int(len(chosen) == self._data.n), int(len(chosen) > 0)
        return self._gate(gates.OnSeats, low, high, position, chosen)

    def _agent(self, name: str) -> int:
        return self._data.agent_names.position(name)

    # Measures

    def measure(self, name: str) -> Linear:
        if (definition := self._definition(name)) is not None:
            return self.of(definition)
        if name in SUMS_OVER_PAIRS:
            return self._sum_over_pairs(name)
        if name in ENVY and self._assumes_no_envy:
            return Linear()
        return self._gate(gates.ModelMeasure, 0, highest(name, self._data), name)

    def priced(self) -> Linear:
        return self._gate(gates.Priced, 0, 1)

    def _sum_over_pairs(self, name: str) -> Linear:
        """What the measure would be if nobody were placed, less what each pair saves on that."""
        data = self._data.placing_all or self._data
        if name == "unplaced":
            return -self._load(np.arange(data.m)) + data.n
        listed, costs = data.rankings, SUMS_OVER_PAIRS[name]
        check_term_count(len(listed))
        worst = costs(data, data.everyone, data.list_lengths, np.array(False)).astype(np.int64)
        weights = costs(data, listed.agents, listed.ranks, np.array(False)) - worst[listed.agents]
        terms = Terms(listed.agents, listed.objects, weights, int(worst.sum()))
        return self._on_pairs(merged(terms, data.m))

    # Operations

    def not_negative(self, operand: Linear) -> Linear:
        if (operand.low, operand.high) == (-1, 0):
            return operand + 1
        low, high = int(operand.low >= 0), int(operand.high >= 0)
        return self._gate(gates.NotNegative, low, high, (operand,))

    def largest(self, operands: Iterable[Linear]) -> Linear:
        """An operand that can never pass another's lowest value is left out."""
        distinct = list(dict.fromkeys(operands))
        floor = max(distinct, key=lambda operand: (operand.low, operand.high))
        kept = tuple(each for each in distinct if each is floor or each.high > floor.low)
        if len(kept) == 1:
            return floor
        return self._gate(gates.Largest, floor.low, max(each.high for each in kept), kept)

    def rounded_down(self, operand: Linear, divisor: int) -> Linear:
        _check_value(divisor)
        low, high = operand.low // divisor, operand.high // divisor
        return self._gate(gates.RoundedDown, low, high, (operand,), divisor)


def _check_value(value: int) -> None:
    if value > limits.EXPRESSION_VALUE:
        raise InputError(
            f"a part of the expression can pass the limit of {limits.EXPRESSION_VALUE:,} in size; "
            "scale its numbers down"
        )
