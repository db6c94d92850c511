"""The first moves of the auto backend: any allocation, and one with the lowest total rank."""

from functools import cached_property
from typing import NamedTuple

from cp_models.spec import ModelSpec
from lef.backends.auto.kernels import annealer_if_ready
from lef.backends.auto.searching import choose_values, search
from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.core.valuation import Valuation
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import shortlists
from lef.heuristics.admission import admitted
from lef.heuristics.assignment import METHOD, Assignment
from lef.heuristics.restriction import solve_keeping_rules
from lef.matching.fit import any_allocation

_PAIRS_SET_UP_PER_AGENT = 40  # longer lists are cut short
_TRIES_TO_MEND = (200, 1_000, 5_000)  # for each agent, in the runs before the full model is tried


class LowRank(NamedTuple):
    """An allocation that keeps every rule, and the assignment problem whose optimum it is."""

    objects: Ints
    assignment: Assignment


class Opening:
    """It is shared by all the stages, and works out nothing until one of them asks."""

    def __init__(self, state: SolveState) -> None:
        self._state, self.data = state, state.data
        self._unruly: Ints | None = None  # the flow's allocation, if it breaks a rule
        self.fixed_for_rules: Ints | None = None  # the objects to which that fixed some agents
        self.low_rank: LowRank | None = None  # it need not be the best so far
        self._is_made = False

    def make(self) -> None:
        """Afterwards the solve has an allocation, if there is one."""
        if self._is_made:
            return
        state, self._is_made = self._state, True
        start = state.cache.first_fit
        if start is None and (start := any_allocation(self.data)) is None:
            state.ledger.prove_nothing_fits(METHOD, None)
            return
        if fits(self.data, start):
            state.ledger.offer(start, None, METHOD)
        pairs = min(len(self.data.rankings), _PAIRS_SET_UP_PER_AGENT * self.data.n)
        if state.stage.clock.affords(pairs * budgets.ASSIGNMENT_SET_UP_PER_PAIR):
            self._assign(start)
        if state.ledger.best is None and self.data.conditions and not state.stage.should_stop():
            self._mend_the_rules()
            if state.stage.is_deciding:  # its own model is the stronger one
                return
        if state.ledger.best is None and not state.stage.should_stop():
            search(state, ModelSpec(), workers=state.settings.workers)

    def _mend_the_rules(self) -> None:
        """No flow keeps the rules, so look for an allocation near the flow's that does. The full
        model would be slow, and its allocation would take no notice of anyone's wishes."""
        state, unruly = self._state, self._unruly
        if unruly is None:
            return
        objects = admitted(self.data, unruly, state.stage.clock) if self.data.barriers else None
        if objects is not None:
            if fits(self.data, objects):
                state.ledger.offer(objects, None, METHOD)
                return
            unruly = objects
        pair_count = self.data.option_count
        suits_shortlists = not any(flat.model_measures for flat in self.data.flat_conditions)
        if suits_shortlists and pair_count > budgets.SMALL_INSTANCE_PAIRS and self.cheap_lists:
            pairs = self.cheap_lists(budgets.FIRST_SHORTLIST_WIDTH)
            effort = budgets.FIRST_ROUND_EFFORT + self.data.n * budgets.EFFORT_PER_AGENT
            search(state, ModelSpec(), shortlists.with_room_for_rules(state, pairs), effort=effort)
        if state.ledger.best is None and pair_count <= budgets.MOST_PAIRS_WITHOUT_MENDING:
            search(state, ModelSpec(), effort=budgets.FIRST_ROUND_EFFORT)
        if state.ledger.best is None and not state.stage.is_deciding:
            self._mend_by_annealing(unruly)

    def _mend_by_annealing(self, unruly: Ints) -> None:
        state = self._state
        annealer = annealer_if_ready(state, looks_ahead=not state.stage.is_on_envy)
        if annealer is None:
            return
        seats = state.data.everyone if state.question.goal.relocate else None
        start = state.question.measured(Valuation(state.data, unruly, seats))
        for tries_per_agent in _TRIES_TO_MEND:
            if state.ledger.best is None and not state.stage.should_stop():
                annealer.run(tries_per_agent * state.data.n, start)

    def _assign(self, start: Ints) -> None:
        state, assignment = self._state, Assignment(self._state, self.data, start)
        if (objects := assignment.lowest_rank()) is None:
            return
        if state.question.variables:
            choose_values(state, objects, None)
            if state.ledger.best is not None and not fits(self.data, objects):
                return
        if not fits(self.data, objects):
            self._unruly = objects
            kept = solve_keeping_rules(self.data, self._assign_within, state.stage.clock, objects)
            if kept is None:
                return
            restricted, objects = kept
            self._unruly, self.fixed_for_rules = objects, restricted.fixed
            if not fits(self.data, objects):
                return
            assignment = Assignment(state, restricted, objects)
        state.ledger.offer(objects, None, METHOD)
        self.low_rank = LowRank(objects, assignment)

    def _assign_within(self, restricted: IndexedInstance) -> Ints | None:
        start = any_allocation(restricted)
        return None if start is None else Assignment(self._state, restricted, start).solve()

    @cached_property
    def cheap_lists(self) -> shortlists.Shortlists | None:
        """The pairs that add least to the total rank."""
        start = self.low_rank or self._state.ledger.best
        objects = self._unruly if start is None else start.objects
        return None if objects is None else shortlists.by_reduced_cost(self._state, objects)
