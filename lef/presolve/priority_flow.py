"""Measures that add up a cost for each pair are minimised together, by one minimum-cost flow.

The flow leaves out the other measures. If its allocation happens to meet the bound of such a
measure, as it does for `passed_over` unless a rule stands in the way, then leaving it out lost
nothing, and the measures after it are proved as well.
"""

from collections.abc import Callable

import numpy as np

from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import NOBODY, IndexedInstance
from lef.core.measures import ENVY
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics.restriction import solve_keeping_rules
from lef.matching.fit import any_allocation, top_options
from lef.matching.flow import CostsTooLarge, Flow
from lef.presolve.everyone_sees_all import envy_if_all_are_full

METHOD = "presolve:flow"
_LARGEST_COST = 2**59  # times the number of nodes, for OR-Tools' cost scaling
PairCosts = Callable[[IndexedInstance, Ints, Ints], Ints]


def attempt(state: SolveState) -> None:
    """Offer the flow's allocation, and prove what it proves. It starts from the first measure,
    even if that is proved already, as the later ones must not undo it."""
    data, first = state.data, state.stage.first_free
    if (
        not state.stage.is_open
        or state.cache.has_tried_the_flow
        or state.question.measures[first] in ENVY
    ):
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
    if (objects := flow.solve(data)) is None:
        return
    if fits(data, objects):
        _prove(state, flow, state.ledger.offer(objects, None, METHOD).costs)
        return
    if first in flow.stages:  # without some rules, the first measure can only be lower
        lowest = state.question.priorities.pair_costs(
            state.question.measures[first], data, data.everyone, objects
        )
        state.ledger.prove_bound(first, int(lowest.sum()), METHOD)
    kept = solve_keeping_rules(data, flow.solve, state.stage.clock, objects)
    if kept is not None and fits(data, kept[1]):
        state.ledger.offer(kept[1], None, METHOD)


def _places_everyone(state: SolveState) -> bool:
    data = state.data.placing_all or state.data
    objects = any_allocation(data)
    if objects is None or not fits(data, objects):
        return False
    state.ledger.offer(objects, None, METHOD)
    return True


def _prove(state: SolveState, flow: "_WeightedFlow", costs: tuple[int, ...]) -> None:
    for stage in range(state.stage.first_free, flow.last_stage + 1):
        if stage in flow.stages:
            state.ledger.prove_bound(stage, costs[stage], METHOD)
        elif costs[stage] > state.ledger.bounds[stage]:
            return


class _WeightedFlow:
    def __init__(self, state: SolveState) -> None:
        self._state = state
        self._terms: list[PairCosts] = []
        self._largest_cost = _LARGEST_COST
        self.stages: list[int] = []
        self.last_stage = min(len(state.question.measures), budgets.MOST_MEASURES_IN_A_FLOW) - 1
        if state.stage.first_free == 0 and state.question.measures[0] == "unplaced":
            self.last_stage = 0  # once it is a capacity, the others need smaller weights
        for stage in range(state.stage.first_free, self.last_stage + 1):
            if (term := self._term(stage)) is not None:
                self._terms.append(term)
                self.stages.append(stage)

    def _term(self, stage: int) -> PairCosts | None:
        state, name = self._state, self._state.question.measures[stage]
        if state.question.priorities.is_sum_over_pairs(name):
            return lambda *pairs: state.question.priorities.pair_costs(name, *pairs)
        # If nobody is passed over, whatever an agent prefers is full, and all of it is in sight.
        data = state.data
        is_plain = not (data.rules or len(data.forbidden) or (data.fixed != NOBODY).any())
        has_no_waste = "passed_over" in state.question.measures[:stage]
        if name in ("total_envy", "envious_agents") and has_no_waste and is_plain:
            return _envy_term(name) if data.network.is_complete else None
        return None

    def solve(self, data: IndexedInstance) -> Ints | None:
        pairs, escapes = self._pairs(data)
        # One object that an agent did not list stands for all the others.
        unlisted = self._an_unlisted_object(data) if escapes else np.zeros(0, dtype=np.int64)
        agents = np.append(pairs.agents, data.everyone[: len(unlisted)])
        while True:
            costs = self._weighted(data, agents, np.append(pairs.objects, unlisted))
            escape = costs[len(pairs) :] if escapes else None
            flow = Flow(data, pairs, costs[: len(pairs)], escape, escapes_to_nothing=False)
            try:
                return flow.solve()
            except CostsTooLarge:  # so leave out the last measure
                self._largest_cost = int(costs.max()) * (data.n + data.m)

    def _pairs(self, data: IndexedInstance) -> tuple[Pairs, bool]:
        """The pairs to spell out, and whether agents may also take any other object."""
        if self._state.question.priorities.tells_unlisted_apart or not data.has_unlisted_options:
            return data.options, False
        pairs = top_options(data, data.m)
        if data.nothing is not None:
            agents = np.append(pairs.agents, data.everyone)
            pairs = data.pairs(agents, np.append(pairs.objects, np.full(data.n, data.nothing)))
        return pairs, True

    @staticmethod
    def _an_unlisted_object(data: IndexedInstance) -> Ints:
        """For each agent, the first real object that it did not list; or its last, if it listed
        them all, which makes the escape no cheaper than any of its pairs."""
        rankings, real = data.rankings, len(data.object_names)
        order = np.lexsort((rankings.objects, rankings.agents))
        is_in_step = (
            rankings.objects[order] == np.arange(len(order)) - rankings.starts[rankings.agents]
        )
        first = np.bincount(rankings.agents[is_in_step], minlength=data.n)
        last = np.append(rankings.objects, 0)[rankings.starts[1:] - 1]
        chosen: Ints = np.where(first < real, first, last)
        return chosen

    def _weighted(self, data: IndexedInstance, agents: Ints, objects: Ints) -> Ints:
        """One cost that orders allocations as the measures do, and then by total rank.

        A flow is optimal if no cycle of changes improves it, so one unit of a measure need only
        outweigh what a single cycle can gain on the later ones.
        """
        cycle = min(data.n, data.m) + len(data.quotas) + 1
        columns = [term(data, agents, objects) for term in self._terms]
        columns.append(data.scaled_rank_of(agents, objects).astype(np.int64))
        if "total_rank" in (self._state.question.measures[stage] for stage in self.stages):
            columns.pop()
        while True:
            weights, largest = [], 0
            for column in reversed(columns):
                weights.append(cycle * largest + 1)
                largest += weights[-1] * int(column.max(initial=0))
            if largest * (data.n + data.m + cycle + 2) < self._largest_cost:
                break
            columns.pop()  # what is left out is not proved
            del self.stages[len(columns) :], self._terms[len(columns) :]
        total = np.zeros(len(agents), dtype=np.int64)
        for weight, column in zip(reversed(weights), columns, strict=True):
            total += weight * column
        return total


def _envy_term(measure: str) -> PairCosts:
    def costs(data: IndexedInstance, agents: Ints, objects: Ints) -> Ints:
        ranks = np.minimum(data.rank_of(agents, objects), data.list_lengths[agents])
        envy = envy_if_all_are_full(data, agents, ranks)
        return envy if measure == "total_envy" else np.minimum(envy, 1)

    return costs
