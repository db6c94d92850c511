"""The first moves of the auto backend: any allocation, the lowest total rank, and repairs."""

from functools import cached_property

from cp_models.spec import ModelSpec
from lef.backends.auto.annealing import mend_by_annealing
from lef.backends.auto.searching import search
from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import local_search, shortlists
from lef.heuristics.admission import admitted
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
        self._unruly: Ints | None = None  # the flow's allocation, if it breaks a rule
        self.fixed_for_rules: Ints | None = None  # the objects to which that fixed some agents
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
        if state.ledger.best is None and self.data.conditions and self._is_small:
            search(state, ModelSpec(), effort=budgets.FIRST_ROUND_EFFORT)
        if state.ledger.best is None and self.data.conditions and not state.stage.should_stop():
            self._mend_the_rules()
            if state.stage.is_deciding:  # its own model is the stronger one
                return
        if state.ledger.best is None and not state.stage.should_stop():
            search(state, ModelSpec(), workers=state.settings.workers)

    @property
    def _is_small(self) -> bool:
        return self.data.option_count <= budgets.MOST_PAIRS_WITHOUT_MENDING

    def _mend_the_rules(self) -> None:
        """No flow keeps the rules, so look for an allocation near the flow's that does. The full
        model would be slow, and its allocation would take no notice of anyone's wishes."""
        state, unruly = self._state, self._unruly
        if unruly is None:
            return
        if (
            self.data.barriers
            and (objects := admitted(self.data, unruly, state.stage.clock)) is not None
        ):
            if fits(self.data, objects):
                state.ledger.offer(objects, None, METHOD)
                return
            unruly = objects
        flats = map(self.data.vocabulary.flat, self.data.conditions)
        if not any(flat.model_measures for flat in flats) and self.cheap_lists is not None:
            pairs = self.cheap_lists(budgets.FIRST_SHORTLIST_WIDTH)
            effort = budgets.FIRST_ROUND_EFFORT + self.data.n * budgets.EFFORT_PER_AGENT
            search(state, ModelSpec(), shortlists.with_room_for_rules(state, pairs), effort=effort)
        if state.ledger.best is None and not state.stage.is_deciding:
            mend_by_annealing(state, unruly)

    def _assign(self, start: Ints) -> None:
        state = self._state
        self._assignment = Assignment(state, self.data, start)
        objects = self._assignment.lowest_rank()
        if objects is not None and not fits(self.data, objects):
            kept = solve_keeping_rules(self.data, self._assign_within, state.stage.clock, objects)
            self._unruly, objects = objects if kept is None else kept[1], None
            self.fixed_for_rules = None if kept is None else kept[0].fixed
            if kept is not None and fits(self.data, kept[1]):
                self._assignment, objects = Assignment(state, *kept), kept[1]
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
        best, objects = self._state.ledger.best, self.low_rank
        if objects is None:
            objects = self._unruly if best is None else best.objects
        return None if objects is None else shortlists.by_reduced_cost(self._state, objects)
