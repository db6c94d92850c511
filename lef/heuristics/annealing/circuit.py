"""Expressions as flat arrays for the compiled search: a node for each gate, and for each sum.

A move changes a few leaves, and `settling.py` passes the changes on to the nodes above them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Ints, starts_of
from lef.base.errors import InputError
from lef.core.indexed import IndexedInstance
from lef.expressions import gates
from lef.expressions.gates import Gate, Linear
from lef.expressions.variables import Values
from lef.rules.linear import Counts

SUM, NOT_NEGATIVE, LARGEST, ROUNDED_DOWN, SAME_OBJECT, TALLIED = range(6)  # kinds of node
NO_ROLE = -1


class Circuit(NamedTuple):
    """The inputs of node v are `inputs[input_starts[v]:input_starts[v + 1]]`, and so on."""

    kinds: Ints
    # A sum's constant, a divisor, the first of two agents, or which of the tally's sums is read.
    numbers: Ints
    second_agents: Ints
    roles: Ints  # which of the tally's sums the node counts in, if any
    input_starts: Ints
    inputs: Ints
    parent_starts: Ints
    parents: Ints
    parent_weights: Ints
    # For each agent, the nodes to look at when it moves. A last row is for every move.
    watcher_starts: Ints
    watchers: Ints
    object_count: int  # without "nothing"


class CircuitBuilder:
    """The variables are held at their `values`, and the agents in their `seats` unless those are
    None. `tallied` has the measures that the tally keeps exactly, with their places in the sums."""

    def __init__(
        self, data: IndexedInstance, seats: Ints | None, values: Values, tallied: dict[str, int]
    ) -> None:
        self._data, self._seats, self._values, self._tallied = data, seats, values, tallied
        self.seat_leaves: dict[int, gates.InView | gates.OnSeats] = {}  # if the seats are free
        self._nodes: list[tuple[int, int, int, int]] = []
        self._links: list[tuple[int, int, int]] = []  # a node, one of its inputs, and the weight
        self._watching: list[tuple[int, int]] = []
        self._of_gates: dict[Gate, int] = {}
        self.leaves: dict[int, Counts] = {}  # the sums that the tally feeds with weights on pairs

    def add(self, total: Linear, role: int = NO_ROLE) -> int:
        inputs = [(self._of_gate(gate), weight) for gate, weight in total.terms]
        if role == NO_ROLE and not total.constant and [weight for _, weight in inputs] == [1]:
            return inputs[0][0]
        return self._node(SUM, total.constant, role=role, inputs=inputs)

    def _of_gate(self, gate: Gate) -> int:
        if gate not in self._of_gates:
            self._of_gates[gate] = self._new(gate)
        return self._of_gates[gate]

    def _new(self, gate: Gate) -> int:
        vocabulary = self._data.vocabulary
        if isinstance(gate, gates.PairTotal):
            node = self._node(SUM)
            self.leaves[node] = Counts.of_one(gate.agents, gate.objects, gate.weights)
        elif isinstance(gate, gates.SameObject):
            node = self._node(SAME_OBJECT, gate.first, gate.second)
            self._watching += [(gate.first, node), (gate.second, node)]
        elif isinstance(gate, gates.InView | gates.OnSeats):
            if self._seats is not None:
                return self._node(SUM, vocabulary.seated_value(gate, self._seats))
            node = self._node(SUM)
            self.seat_leaves[node] = gate
        elif isinstance(gate, gates.Chosen):
            node = self._node(SUM, self._values.get(gate.name, gate.low))
        elif isinstance(gate, gates.ModelMeasure) and gate.name in self._tallied:
            node = self._node(TALLIED, self._tallied[gate.name])
            self._watching.append((self._data.n, node))
        elif isinstance(gate, gates.ModelMeasure):
            node = self.add(vocabulary.spelt_out(gate.name, self._seats))
        elif isinstance(gate, gates.Priced):
            raise InputError("the annealing cannot keep Pareto optimality")
        else:
            inputs = [(self.add(operand), 1) for operand in gate.inputs]
            if isinstance(gate, gates.RoundedDown):
                return self._node(ROUNDED_DOWN, gate.divisor, inputs=inputs)
            node = self._node(
                LARGEST if isinstance(gate, gates.Largest) else NOT_NEGATIVE, inputs=inputs
            )
        return node

    def _node(
        self,
        kind: int,
        number: int = 0,
        second_agent: int = 0,
        role: int = NO_ROLE,
        inputs: list[tuple[int, int]] | None = None,
    ) -> int:
        self._links += [(len(self._nodes), each, weight) for each, weight in inputs or ()]
        self._nodes.append((kind, number, second_agent, role))
        return len(self._nodes) - 1

    def finished(self) -> Circuit:
        count = len(self._nodes)
        kinds, numbers, second_agents, roles = _columns(self._nodes, 4)
        parents, inputs, weights = _columns(self._links, 3)
        agents, watchers = _columns(sorted(self._watching), 2)
        by_input = np.argsort(inputs, kind="stable")
        return Circuit(
            kinds=kinds,
            numbers=numbers,
            second_agents=second_agents,
            roles=roles,
            input_starts=starts_of(np.bincount(parents, minlength=count)),
            inputs=inputs,
            parent_starts=starts_of(np.bincount(inputs, minlength=count)),
            parents=parents[by_input],
            parent_weights=weights[by_input],
            watcher_starts=starts_of(np.bincount(agents, minlength=self._data.n + 1)),
            watchers=watchers,
            object_count=len(self._data.object_names),
        )


def _columns(rows: Sequence[tuple[int, ...]], width: int) -> Ints:
    return np.ascontiguousarray(np.array(rows, dtype=np.int64).reshape(-1, width).T)
