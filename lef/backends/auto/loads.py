"""The least total envy, or the fewest envious pairs, when
everyone sees everyone and the objects are few.

Given the objects' loads, the rest is a transportation problem. So this branches on intervals of
the loads. In a box of intervals, each type of agent is charged the envy that it would feel at the
loads that suit it best, and the cheapest transport at those costs is a bound for the whole box.

Earlier priorities are left aside, so after them this gives a bound that may fall short.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np
from ortools.graph.python import min_cost_flow

from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.measures import SUMS_OVER_ARCS
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.agent_types import agent_types, sees_only_loads

METHOD = "load-branching"
_LARGEST_PRICE = 2**60  # in a flow, where costs are multiplied by the nodes, and add up along paths


def applies(state: SolveState) -> bool:
    data = state.data
    # Without waste, the loads that avoid envy are out of reach, and the bound is of no use.
    if state.stage.measure not in SUMS_OVER_ARCS or "passed_over" in state.stage.earlier_limits:
        return False
    if data.highest_rank * data.n * (data.n + data.m) ** 2 > _LARGEST_PRICE:
        return False
    is_small = data.m <= budgets.MOST_OBJECTS_BRANCHED_ON
    return is_small and data.n * data.m <= budgets.MOST_PAIRS_BRANCHED_ON and sees_only_loads(data)


class _Box(NamedTuple):
    bound: int
    number: int  # keeps the heap from comparing arrays
    lows: Ints
    highs: Ints
    split: int  # the object on which to branch


class LoadBranching:
    def __init__(self, state: SolveState) -> None:
        self._state, data = state, state.data
        self._groups = agent_types(data)
        self._sizes = np.array([len(group) for group in self._groups])
        firsts = np.array([group[0] for group in self._groups])[:, None]
        ranks = np.minimum(data.rank_of(firsts, np.arange(data.m)), data.list_lengths[firsts])
        ranks = data.scaled(firsts, ranks)
        self._order = np.argsort(ranks, axis=1, kind="stable")  # each type's objects, best first
        self._ranks = np.take_along_axis(ranks, self._order, axis=1).astype(np.int64)
        self._allowed = data.allows(firsts, self._order)
        self._numbers = count()
        self._boxes: list[_Box] = []
        self._least_found = math.inf  # of any allocation, whatever its earlier measures
        self._consider(np.zeros(data.m, dtype=np.int64), data.capacity.copy(), 0)

    @property
    def is_finished(self) -> bool:
        return not self._boxes or self._boxes[0].bound >= self._to_beat

    @property
    def _to_beat(self) -> float:
        cost = self._state.stage.cost
        self._least_found = min(self._least_found, math.inf if cost is None else cost)
        return self._least_found

    def run(self, most_boxes: float) -> None:
        """Split the box with the lowest bound, again and again."""
        state = self._state
        while not state.stage.should_stop():
            floor = min([self._to_beat, *(box.bound for box in self._boxes[:1])])
            if floor == math.inf:
                state.ledger.prove_nothing_fits(METHOD, None)
                return
            state.ledger.prove_bound(state.stage.index, int(floor), METHOD)
            if state.stage.should_stop() or most_boxes <= 0 or floor == self._least_found:
                return
            bound, _, lows, highs, item = heapq.heappop(self._boxes)
            middle, is_item = (lows[item] + highs[item]) // 2, np.arange(len(lows)) == item
            self._consider(lows, np.where(is_item, middle, highs), bound)
            self._consider(np.where(is_item, middle + 1, lows), highs, bound)
            most_boxes -= 1

    def _consider(self, lows: Ints, highs: Ints, floor: int) -> None:
        n = self._state.data.n
        lows, highs = (
            np.maximum(lows, n - highs.sum() + highs),
            np.minimum(highs, n - lows.sum() + lows),
        )
        if (lows > highs).any() or not self._may_keep_rules(lows, highs):
            return
        hoped = self._best_loads(lows, highs)
        if (transport := self._transport(self._envy_at(hoped), lows, highs)) is None:
            return
        bound, taken = max(floor, transport[0]), transport[1]
        if bound >= self._to_beat:
            return
        loads = np.bincount(self._order.ravel(), taken.ravel(), len(lows)).astype(np.int64)
        actual = loads[self._order]
        if (self._envy_at(actual) * taken).sum() < self._to_beat:
            self._offer(taken)
        if (lows < highs).any():
            split = self._most_misjudged(taken, highs[self._order] - hoped, lows < highs)
            heapq.heappush(self._boxes, _Box(bound, next(self._numbers), lows, highs, split))
        else:  # the box is dropped, so its own bound must stand, whatever became of its allocation
            self._least_found = min(self._least_found, bound)

    def _may_keep_rules(self, lows: Ints, highs: Ints) -> bool:
        counts = (rule.counts for rule in self._state.data.rules)
        return all(c.overlaps(lows[c.objects].sum(), highs[c.objects].sum()) for c in counts)

    def _best_loads(self, lows: Ints, highs: Ints) -> Ints:
        """For each type, in its own order: the spare places fall on its favourites."""
        widths, spare = (highs - lows)[self._order], highs.sum() - self._state.data.n
        emptied = np.clip(spare - (np.cumsum(widths, axis=1) - widths), 0, widths)
        loads: Ints = highs[self._order] - emptied
        return loads

    def _envy_at(self, loads: Ints) -> Ints:
        """What each type would feel at each object, all in the type's own order."""
        if not self._state.stage.is_in_ranks:
            is_first_of_a_tie = np.diff(self._ranks, axis=1, prepend=-1) > 0
            before = np.where(is_first_of_a_tie, np.cumsum(loads, axis=1) - loads, 0)
            return np.maximum.accumulate(before, axis=1)
        above, their_ranks = np.cumsum(loads, axis=1), np.cumsum(loads * self._ranks, axis=1)
        envy: Ints = self._ranks * above - their_ranks
        return envy

    def _most_misjudged(self, taken: Ints, emptied: Ints, is_open: Ints) -> int:
        """The object whose hoped-for emptiness takes most off the bound."""
        below = np.cumsum(taken[:, ::-1], axis=1)[:, ::-1]
        gaps = np.cumsum((taken * self._ranks)[:, ::-1], axis=1)[:, ::-1] - below * self._ranks
        gaps = gaps if self._state.stage.is_in_ranks else below - taken
        savings = np.bincount(self._order.ravel(), (gaps * emptied).ravel(), len(is_open))
        return int(np.where(is_open, savings, -1).argmax())

    def _transport(self, costs: Ints, lows: Ints, highs: Ints) -> tuple[int, Ints] | None:
        """The least cost, and how many of each type take each object."""
        types, m = self._order.shape
        usable = self._allowed & (highs[self._order] > 0)
        tails, places, sink = np.nonzero(usable)[0], types + np.arange(m), types + m
        solver = min_cost_flow.SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(
            tails, types + self._order[usable], self._sizes[tails], costs[usable]
        )
        solver.add_arcs_with_capacity_and_unit_cost(
            places, np.full(m, sink), highs - lows, 0 * lows
        )
        supplies = np.concatenate([self._sizes, -lows, [lows.sum() - self._sizes.sum()]])
        solver.set_nodes_supplies(np.arange(sink + 1), supplies)
        if solver.solve() != solver.OPTIMAL:
            return None
        taken = np.zeros_like(costs)
        taken[usable] = solver.flows(arcs)
        return solver.optimal_cost(), taken

    def _offer(self, taken: Ints) -> None:
        data = self._state.data
        objects = np.empty(data.n, dtype=np.int64)
        objects[np.concatenate(self._groups)] = np.repeat(self._order.ravel(), taken.ravel())
        if fits(data, objects):
            envy = self._state.ledger.offer(objects, None, METHOD).costs[self._state.stage.index]
            self._least_found = min(self._least_found, envy)
