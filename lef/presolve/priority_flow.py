"""Measures that add up a cost for each pair are minimised together, by one minimum-cost flow.

The flow leaves out the other measures. If its allocation happens to meet the bound of such a
measure, as it does for `passed_over` unless a rule stands in the way, then leaving it out lost
nothing, and the measures after it are proved as well.
"""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.core.measures import ENVY
from lef.core.positions import NOBODY
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics.restriction import solve_keeping_rules
from lef.matching.fit import any_allocation, top_options
from lef.matching.flow import CostsTooLarge, Flow
from lef.presolve.everyone_sees_all import envy_if_all_are_full

METHOD = "presolve:flow"
_LARGEST_COST = 2**59  # times the number of nodes, for OR-Tools' cost scaling
_ENVY_BY_PAIRS = ("total_envy", "envious_agents")
PairCosts = Callable[[IndexedInstance, Ints, Ints], Ints]


def attempt(state: SolveState) -> None:
    """Offer the flow's allocation, and prove what it proves. It starts from the first measure,
    even if that is proved already, as the later ones must not undo it."""
    data, first = state.data, state.stage.first_free
    begins_with_envy = state.question.measures[first] in ENVY
    if begins_with_envy or state.cache.has_tried_the_flow or not state.stage.is_open:
        return
    state.cache.has_tried_the_flow = True
    if state.stage.measure == "unplaced" and first == state.stage.index and _places_everyone(state):
        return
    size = (
        data.option_count if state.question.priorities.tells_unlisted_apart else len(data.rankings)
    )
    is_needed = state.ledger.best is None  # some allocation is owed, even past the time limit
    if size > budgets.MOST_PAIRS_IN_A_FLOW and state.stage.measure != "unplaced":
        return
    if not (is_needed or state.stage.clock.affords(size * budgets.FLOW_PER_PAIR)):
        return
    flow = _WeightedFlow(state)
    if (relaxed := flow.solve(data)) is None:
        return
    if fits(data, relaxed.objects):
        state.ledger.offer(relaxed.objects, None, METHOD)
    else:
        state.ledger.prove_in_turn(relaxed.optima, METHOD)  # in case the time runs out below
        kept = solve_keeping_rules(data, flow.allocation, state.stage.clock, relaxed.objects)
        if kept is not None and fits(data, kept[1]):
            state.ledger.offer(kept[1], None, METHOD)
    state.ledger.prove_in_turn(relaxed.optima, METHOD)


def _places_everyone(state: SolveState) -> bool:
    data = state.data.placing_all or state.data
    objects = any_allocation(data)
    if objects is None or not fits(data, objects):
        return False
    state.ledger.offer(objects, None, METHOD)
    return True


class _Relaxed(NamedTuple):
    objects: Ints  # which may break the rules that a flow cannot keep
    optima: dict[int, int]  # by stage, in the flow's own costs


class _WeightedFlow:
    def __init__(self, state: SolveState) -> None:
        self._state = state
        self._largest_cost = _LARGEST_COST
        measures, first = state.question.measures, state.stage.first_free
        stages = range(first, min(len(measures), budgets.MOST_MEASURES_IN_A_FLOW))
        if measures[first] == "unplaced" and first == 0:
            stages = range(1)  # once it is a capacity, the others need smaller weights
        self._terms = {stage: term for stage in stages if (term := self._term(stage)) is not None}

    def _term(self, stage: int) -> PairCosts | None:
        state, name = self._state, self._state.question.measures[stage]
        if state.question.priorities.is_sum_over_pairs(name):
            return lambda *pairs: state.question.priorities.pair_costs(name, *pairs)
        if not self._may_assume_no_waste(stage):
            return None
        if name == "passed_over":
            return lambda data, agents, objects: np.zeros_like(agents)
        # If nobody is passed over, whatever an agent prefers is full, and all of it is in sight.
        return _envy_term(name) if name in _ENVY_BY_PAIRS else None

    def _may_assume_no_waste(self, stage: int) -> bool:
        """Whether the flow takes `passed_over` to be 0 from this stage on. That is its optimum
        there, so what follows is proved only if an allocation reaches it."""
        data = self._state.data
        is_plain = not (data.rules or len(data.forbidden) or (data.fixed != NOBODY).any())
        is_minimised = "passed_over" in self._state.question.measures[: stage + 1]
        return is_plain and is_minimised and data.network.is_complete

    def allocation(self, data: IndexedInstance) -> Ints | None:
        relaxed = self.solve(data)
        return None if relaxed is None else relaxed.objects

    def solve(self, data: IndexedInstance) -> _Relaxed | None:
        pairs, has_escapes = self._pairs(data)
        stand_ins = _an_unlisted_object(data) if has_escapes else np.zeros(data.n, dtype=np.int64)
        may_escape = (data.list_lengths < len(data.object_names)) & has_escapes
        agents = np.append(pairs.agents, data.everyone[may_escape])
        escape = np.zeros(data.n, dtype=np.int64)
        while True:
            costs = self._weighted(data, agents, np.append(pairs.objects, stand_ins[may_escape]))
            own_costs, escape[may_escape] = np.split(costs, [len(pairs)])
            flow = Flow(
                data, pairs, own_costs, escape, escapes_to_nothing=False, may_escape=may_escape
            )
            try:
                objects = flow.solve()
                break
            except CostsTooLarge:  # so leave out the last measure
                self._largest_cost = int(costs.max()) * (data.n + data.m)
        if objects is None:
            return None
        paid_for = np.where(flow.escaped, stand_ins, objects)
        optima = {s: int(t(data, data.everyone, paid_for).sum()) for s, t in self._terms.items()}
        return _Relaxed(objects, optima)

    def _pairs(self, data: IndexedInstance) -> tuple[Pairs, bool]:
        """The pairs to spell out, and whether agents may also take any other object."""
        if self._state.question.priorities.tells_unlisted_apart or not data.has_unlisted_options:
            return data.options, False
        pairs = top_options(data, data.m)
        if data.nothing is not None:
            agents = np.append(pairs.agents, data.everyone)
            pairs = data.pairs(agents, np.append(pairs.objects, np.full(data.n, data.nothing)))
        return pairs, True

    def _weighted(self, data: IndexedInstance, agents: Ints, objects: Ints) -> Ints:
        """One cost that orders allocations as the measures do, and then by total rank.

        A flow is optimal if no cycle of changes improves it, so one unit of a measure need only
        outweigh what a single cycle can gain on the later ones.
        """
        cycle = min(data.n, data.m) + len(data.quotas) + 1
        columns = [term(data, agents, objects) for term in self._terms.values()]
        if "total_rank" not in (self._state.question.measures[stage] for stage in self._terms):
            columns.append(data.scaled_rank_of(agents, objects).astype(np.int64))
        while True:
            weights, largest = [], 0
            for column in reversed(columns):
                weights.append(cycle * largest + 1)
                largest += weights[-1] * int(column.max(initial=0))
            if largest * (data.n + data.m + cycle + 2) < self._largest_cost:
                break
            columns.pop()  # what is left out is not proved
            self._terms = dict(islice(self._terms.items(), len(columns)))
        total = np.zeros(len(agents), dtype=np.int64)
        for weight, column in zip(reversed(weights), columns, strict=True):
            total += weight * column
        return total


def _an_unlisted_object(data: IndexedInstance) -> Ints:
    """For each agent, the first real object that it did not list. In a flow, that one stands for
    all the others. The entry of an agent who listed every object means nothing."""
    rankings = (data.placing_all or data).rankings
    order = np.lexsort((rankings.objects, rankings.agents))
    places = np.arange(len(order)) - rankings.starts[rankings.agents]
    return np.bincount(rankings.agents[rankings.objects[order] == places], minlength=data.n)


def _envy_term(measure: str) -> PairCosts:
    def costs(data: IndexedInstance, agents: Ints, objects: Ints) -> Ints:
        ranks = np.minimum(data.rank_of(agents, objects), data.list_lengths[agents])
        envy = envy_if_all_are_full(data, agents, ranks)
        return envy if measure == "total_envy" else np.minimum(envy, 1)

    return costs
