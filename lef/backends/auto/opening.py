"""The first moves of the auto backend: any allocation, the lowest total rank, and repairs."""

from functools import cached_property

from cp_models.spec import ModelSpec
from lef.backends.auto.searching import search
from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import local_search, shortlists
from lef.heuristics.assignment import METHOD, Assignment
from lef.heuristics.restriction import solve_keeping_rules
from lef.heuristics.seating import reseat
from lef.matching.fit import any_allocation

_PAIRS_SET_UP_PER_AGENT = 40  # longer lists are cut short
_SEAT_SWAPS_PER_AGENT = 4


class Opening:
    """Made once for all the stages. Afterwards the solve has an allocation, if there is one."""

    def __init__(self, state: SolveState) -> None:
        self._state, self.data = state, state.data
        self._assignment: Assignment | None = None
        self.low_rank: Ints | None = None  # it keeps every rule, but need not be the best so far
        start = (
            any_allocation(self.data) if state.cache.first_fit is None else state.cache.first_fit
        )
        if start is None:
            state.ledger.prove_nothing_fits(METHOD, None)
            return
        if fits(self.data, start):
            state.ledger.offer(start, None, METHOD)
        pairs = min(len(self.data.rankings), _PAIRS_SET_UP_PER_AGENT * self.data.n)
        if state.stage.clock.affords(pairs * budgets.ASSIGNMENT_SET_UP_PER_PAIR):
            self._assign(start)
        if state.ledger.best is None:  # no flow keeps the rules
            search(state, ModelSpec(), workers=state.settings.workers)

    def _assign(self, start: Ints) -> None:
        state = self._state
        self._assignment = Assignment(state, self.data, start)
        objects = self._assignment.lowest_rank()
        if objects is not None and not fits(self.data, objects):
            kept = solve_keeping_rules(self.data, self._assign_within, state.stage.clock)
            objects = None if kept is None else kept[1]
            if kept is not None:
                self._assignment = Assignment(state, *kept)
        if objects is not None:
            state.ledger.offer(objects, None, METHOD)
        self.low_rank = objects

    def _assign_within(self, restricted: IndexedInstance) -> Ints | None:
        start = any_allocation(restricted)
        return None if start is None else Assignment(self._state, restricted, start).solve()

    def remove_envy(self, is_small: bool) -> None:
        """Repair the lowest-rank assignment, which has little envy to start with."""
        state, data, seats = self._state, self.data, None
        if self._assignment is None or self.low_rank is None or state.stage.should_stop():
            return
        if state.question.goal.relocate:
            seats = reseat(state, self.low_rank, data.everyone, _SEAT_SWAPS_PER_AGENT * data.n)
        if data.n > budgets.MOST_AGENTS_REPAIRED_FIRST:
            local_search.mend(state)
        self._assignment.repair(self.low_rank, seats)
        if not is_small:
            local_search.mend(state)

    @cached_property
    def cheap_lists(self) -> shortlists.Shortlists | None:
        """The pairs that add least to the total rank."""
        best = self._state.ledger.best
        objects = best.objects if self.low_rank is None and best else self.low_rank
        return None if objects is None else shortlists.by_reduced_cost(self._state, objects)
