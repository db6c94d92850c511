"""Pass changes up the circuit of expressions, until every node agrees with its inputs.

The invariant: a sum's `pending` is its value at its inputs' current `values`, and every node whose
value may be out of date is in the queue. So once the queue is empty, all values are true.
"""

from lef.base.arrays import Ints
from lef.heuristics.annealing import circuit as kinds
from lef.heuristics.annealing.circuit import NO_ROLE, Circuit
from lef.heuristics.annealing.compiling import called, inlined
from lef.heuristics.annealing.layout import BROKEN, Signals

_FIRST, _LENGTH = range(2)  # in `Signals.ends`


@inlined
def enqueue(signals: Signals, node: int) -> None:
    """The queue is a ring, and holds no node twice."""
    if not signals.is_queued[node]:
        place = signals.ends[_FIRST] + signals.ends[_LENGTH]
        signals.queue[place if place < len(signals.queue) else place - len(signals.queue)] = node
        signals.is_queued[node] = 1
        signals.ends[_LENGTH] += 1


@inlined
def enqueue_watchers(circuit: Circuit, signals: Signals, row: int) -> None:
    for position in range(circuit.watcher_starts[row], circuit.watcher_starts[row + 1]):
        enqueue(signals, circuit.watchers[position])


@called
def settle(circuit: Circuit, signals: Signals, objects: Ints, sums: Ints) -> None:
    """Restore every node's value, the shortfall of the conditions, and the users' own measures."""
    enqueue_watchers(circuit, signals, len(objects))
    while signals.ends[_LENGTH]:
        node = signals.queue[signals.ends[_FIRST]]
        signals.ends[_FIRST] = (signals.ends[_FIRST] + 1) % len(signals.queue)
        signals.ends[_LENGTH] -= 1
        signals.is_queued[node] = 0
        before, value = signals.values[node], _value(circuit, signals, objects, sums, node)
        if value == before:
            continue
        signals.values[node] = value
        if circuit.roles[node] == BROKEN:
            sums[BROKEN] += max(0, -value) - max(0, -before)
        elif circuit.roles[node] != NO_ROLE:
            sums[circuit.roles[node]] = value
        for position in range(circuit.parent_starts[node], circuit.parent_starts[node + 1]):
            parent = circuit.parents[position]
            signals.pending[parent] += circuit.parent_weights[position] * (value - before)
            enqueue(signals, parent)


@inlined
def _value(circuit: Circuit, signals: Signals, objects: Ints, sums: Ints, node: int) -> int:
    kind, number = circuit.kinds[node], circuit.numbers[node]
    if kind == kinds.SUM:
        return int(signals.pending[node])
    if kind == kinds.TALLIED:
        return int(sums[number])
    if kind == kinds.SAME_OBJECT:
        item = objects[number]
        return int(item < circuit.object_count and item == objects[circuit.second_agents[node]])
    first, last = circuit.input_starts[node], circuit.input_starts[node + 1]
    value = signals.values[circuit.inputs[first]]
    if kind == kinds.NOT_NEGATIVE:
        return int(value >= 0)
    if kind == kinds.ROUNDED_DOWN:
        return int(value // number)
    for position in range(first + 1, last):
        value = max(value, signals.values[circuit.inputs[position]])
    return int(value)
