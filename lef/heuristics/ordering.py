"""Let agents pick in an order of the network, so that neighbours pick at nearly the same time.

With one ranking for all, `max-ne` is linear arrangement and `min-max-envy` is bandwidth. Annealing
is poor at finding a good order from scratch, and the same holds wherever rankings are alike.
"""

import heapq
from types import ModuleType

import numpy as np

from lef.base.arrays import Ints
from lef.core.network import Network
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics.multilevel import Multilevel, total_length
from lef.matching.picking import obstacle_to_picking, pick_in_turn

METHOD = "sweep"
_WITHIN_REACH = 1.25  # rankings are alike if a sweep comes this close to the best allocation
_SWEEPS = (30, 300, 1_000)  # many quick arrangements suit trees, and a slow one suits meshes


def sweep(state: SolveState) -> bool:
    """Try Cuthill and McKee's order. True if the rankings are so alike that others may win."""
    data, network, index = state.data, state.data.network, state.stage.index
    size = len(data.rankings) + (network.arc_count if network.teams is None else 0)
    if state.stage.should_stop() or network.is_complete or obstacle_to_picking(data):
        return False
    if not state.stage.clock.affords(size * budgets.SWEEP_PER_ENTRY):
        return False
    if network.teams is not None:
        _pick_in(state, np.argsort(network.teams, kind="stable").tolist())
        return False
    cost, best = _pick_in(state, across(network.undirected)), state.ledger.best
    is_a_sum = state.stage.measure == "total_envy"
    return is_a_sum and best is not None and cost <= _WITHIN_REACH * best.costs[index]


def _pick_in(state: SolveState, order: list[int]) -> int:
    solution = state.ledger.offer(pick_in_turn(state.data, order), None, METHOD)
    return solution.costs[state.stage.index]


class OrderSearch:
    """Ever shorter linear arrangements, each of which is tried from both ends."""

    def __init__(self, state: SolveState, kernel: ModuleType) -> None:
        self._state, self._network = state, state.data.network.undirected
        self._multilevel = Multilevel(self._network, kernel, state.rng, state.stage.should_stop)
        self._shortest: int | None = None
        self._runs = 0

    def run(self, tries: float) -> bool:
        """True if it improved on the best allocation."""
        state, before = self._state, self._state.stage.cost
        sweeps = _SWEEPS[self._runs % len(_SWEEPS)]
        if not self._runs:
            self._try(np.array(_by_least_cut(self._network)))
        for _ in range(max(1, int(tries) // (sweeps * state.data.n))):
            if state.stage.should_stop():
                break
            self._try(self._multilevel.arrange(sweeps))
        self._runs += 1
        return state.stage.cost != before and state.ledger.method == METHOD

    def _try(self, order: Ints) -> None:
        length = total_length(self._network, order)
        if self._shortest is None or length < self._shortest:
            self._shortest = length
            for way in (order, order[::-1]):
                if not self._state.stage.clock.expired:
                    _pick_in(self._state, way.tolist())


def _by_least_cut(network: Network) -> list[int]:
    """Always the vertex that leaves the fewest edges between the placed and the rest."""
    widening = network.degrees.tolist()
    waiting = [(change, vertex) for vertex, change in enumerate(widening)]
    heapq.heapify(waiting)
    order: dict[int, None] = {}
    while waiting:
        _, vertex = heapq.heappop(waiting)
        if vertex not in order:
            order[vertex] = None
            for other in network.neighbours(vertex).tolist():
                widening[other] -= 2
                heapq.heappush(waiting, (widening[other], other))
    return list(order)


def across(network: Network) -> list[int]:
    """Each component breadth first, from the far end of a first such search."""
    order: list[int] = []
    is_done = np.zeros(network.size, dtype=bool)
    for vertex in np.argsort(network.degrees, kind="stable").tolist():
        if not is_done[vertex]:
            component = _breadth_first(network, _breadth_first(network, vertex)[-1])
            is_done[component] = True
            order += component
    return order


def _breadth_first(network: Network, start: int) -> list[int]:
    found, seen = [start], {start}
    for vertex in found:
        fresh = [other for other in network.neighbours(vertex).tolist() if other not in seen]
        seen.update(fresh)
        found += sorted(fresh, key=network.degrees.__getitem__)
    return found
