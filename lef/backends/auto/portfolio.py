"""The steps that the auto backend chooses from. Each reports to the state, and returns at once
if the state is over."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from cp_models.spec import ModelSpec
from lef import presolve
from lef.backends.stages import next_spec
from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.heuristics import local_search, shortlists
from lef.heuristics.assignment import METHOD, Assignment
from lef.heuristics.seating import reseat
from lef.heuristics.tracker import Tracker
from lef.matching.fit import any_allocation

_SMALL = 400  # pairs, at which the full model is as quick as any heuristic
_FIRST_WIDTH = 6
_MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH = 5_000
_MOST_AGENTS_REPAIRED_FIRST = 2_000  # with more, a local mend beats a new assignment
_FRUITLESS_ROUNDS = 4
_QUICK_MODEL = 2_500_000  # literals, roughly
_SET_UP_SECONDS_PER_PAIR = 4e-7


class Portfolio:
    def __init__(self, state: SolveState) -> None:
        self._state = state
        self.is_small = state.data.option_count <= _SMALL
        self._low_rank: Ints | None = None
        self._round = 0
        self._width = _FIRST_WIDTH
        self._neighbourhood = 16
        self._steps = 100
        self._tries = 2
        self._can_prove = True
        self._fruitless = 0

    def worth_going_on(self) -> bool:
        """Without a model to prove anything, stop once the heuristics have stalled."""
        state = self._state
        if not self._can_prove and self._fruitless >= _FRUITLESS_ROUNDS:
            state.reason = "the search stalled, and the instance is too large for an exact model"
            return False
        return not state.over()

    def assign_and_repair(self) -> None:
        state, data = self._state, self._state.data
        start = any_allocation(data) if state.first_fit is None else state.first_fit
        if start is None:
            state.prove_nothing_fits(METHOD, None)
            return
        if not fits(data, start):  # quotas cross, which no flow can express
            self._search(ModelSpec(None))
            return
        state.offer(start, None, METHOD)
        setting_up = min(len(data.rankings), 40 * data.n) * _SET_UP_SECONDS_PER_PAIR
        if state.clock.expired or not state.clock.affords(setting_up - 0.3):
            return
        assignment = Assignment(state, start)
        self._low_rank = assignment.lowest_rank()
        seats = None
        if state.goal.relocate and self._low_rank is not None and not state.cost_is_settled:
            seats = reseat(state, self._low_rank, data.everyone, 4 * data.n)
        if data.n > _MOST_AGENTS_REPAIRED_FIRST:
            local_search.mend(state)
        assignment.repair(self._low_rank, seats)
        if not self.is_small:
            local_search.mend(state)

    def try_narrow_shortlists(self) -> None:
        """Nearly every yes lies within a few objects an agent, so try that before presolve's
        reductions, and then widen while the full model is still far larger."""
        state = self._state
        effort = 0.02 + state.data.n / 5_000
        exhausted = (
            not self.is_small and self._envy_free_is_open() and self._search_envy_free(effort)
        )
        if state.presolve:
            presolve.narrow(state)
        pairs = (
            state.data.option_count
            if state.envy_free_table is None
            else state.envy_free_table.sum()
        )
        widest = min(pairs / (12 * state.data.n), math.inf if state.goal.is_decision else 15)
        while exhausted and self._width <= widest and self._envy_free_is_open():
            exhausted = self._search_envy_free(effort)

    @property
    def ready_to_prove(self) -> bool:
        """Building a large model holds everything else up, so it waits while others progress."""
        state, data = self._state, self._state.data
        degree = data.n if state.goal.relocate else min(data.network.arc_count / data.n, 40)
        quick = data.option_count * (degree + 10) <= _QUICK_MODEL
        nothing_to_wait_for = self._fruitless > 0 or state.best is None
        plain_decision = state.goal.is_decision and not (
            state.goal.relocate or state.cost_is_settled
        )
        return self._can_prove and (quick or plain_decision or nothing_to_wait_for)

    def prove(self, patient: bool) -> None:
        """The full model. Unless patient, it gives way after this round's effort."""
        state = self._state
        effort = None if patient else 4 * self._effort
        workers = max(1, state.workers - 1) if patient else 1
        spec, pairs = next_spec(state), None
        if spec.rank_limit is not None and self._low_rank is not None:
            pairs = shortlists.within_rank(state, self._low_rank, spec.rank_limit)
        if self._search(spec, pairs, lossless=True, effort=effort, workers=workers) is None:
            self._can_prove = False

    def improve(self) -> None:
        """One round of each heuristic that applies. Those that helped get more next time."""
        state, before = self._state, self._standing
        far_off = not state.goal.is_decision and before[0] - state.bound > max(
            30, state.data.n / 10
        )
        annealed = state.best is not None and not state.cost_is_settled and self._anneal(far_off)
        if not (annealed and far_off):
            if self._envy_free_is_open() and self._width < state.data.m:
                self._search_envy_free(self._effort)
            if state.cost_is_settled and not state.over() and self._cheap_lists is not None:
                self._search_in_place(self._cheap_lists(6 << self._round), self._effort)
            if state.data.rests_on_counting and self.ready_to_prove and not state.cost_is_settled:
                self._search(next_spec(state), effort=2 * self._effort, strategy="lp", workers=1)
            standing = self._standing
            self._search_neighbourhoods(self._tries)
            self._tries = min(64, 3 * self._tries) if self._standing < standing else 2 + self._round
        progressed = self._standing < before and not state.goal.is_decision
        self._fruitless = 0 if progressed else self._fruitless + 1
        self._round = min(self._round + 1, 30)

    def _anneal(self, fill_time: bool) -> bool:
        state, before = self._state, self._standing
        if state.over() or state.best is None:
            return False
        if state.goal.relocate:
            reseat(
                state, state.best.objects, state.rng.permutation(state.data.n), 400 << self._round
            )
        local_search.anneal(state, self._steps, fill_time and self._round > 0)
        helped = self._standing < before and not state.goal.is_decision
        self._steps = int(self._steps * (4 if helped else 1.5))
        return helped

    @property
    def _standing(self) -> tuple[float, float]:
        best = self._state.best
        if best is None:
            return math.inf, 0
        return best.cost, best.metrics.total_rank if self._state.cost_is_settled else math.inf

    @property
    def _effort(self) -> float:
        """In CP-SAT's deterministic seconds."""
        return float((0.25 + self._state.data.n / 5_000) * 2**self._round)

    def _envy_free_is_open(self) -> bool:
        state = self._state
        return not (state.over() or state.bound or state.cost_is_settled)

    @cached_property
    def _cheap_lists(self) -> shortlists.Shortlists | None:
        state = self._state
        if self._low_rank is None:
            return shortlists.by_reduced_cost(state, state.best.objects) if state.best else None
        return shortlists.by_reduced_cost(state, self._low_rank)

    @cached_property
    def _first_seats(self) -> Ints | None:
        """With relocation, the seats for which the likely lists are made and searched."""
        return self._state.best.seats if self._state.best else None

    @cached_property
    def _likely_lists(self) -> shortlists.Shortlists | None:
        return shortlists.by_likelihood(self._state, self._first_seats) or self._cheap_lists

    def _search_envy_free(self, effort: float) -> bool:
        """Look for an LEF allocation on the shortlists, and widen them if they hold none."""
        if self._likely_lists is None or self._state.over():
            return False
        spec, pairs = ModelSpec(self._state.goal.measure, 0), self._likely_lists(self._width)
        exhausted = self._search(spec, pairs, seats=self._first_seats, effort=effort, workers=1)
        self._width += self._width // 2 if exhausted else 0
        return bool(exhausted)

    def _search_neighbourhoods(self, count: int) -> None:
        """Free a few agents around the envy, and hold the rest where they are."""
        state, data = self._state, self._state.data
        if data.n > _MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH:
            return
        for _ in range(count):
            if state.over() or state.best is None or (state.goal.is_decision and state.best.cost):
                return
            tracker = Tracker(state, state.best)
            freed = local_search.around_envy(state, tracker, self._neighbourhood)
            places = np.append(
                tracker.objects[freed], local_search.free_places_for(state, tracker, freed)
            )
            agents = np.append(data.everyone, np.repeat(freed, len(places)))
            pairs = data.pairs(agents, np.append(tracker.objects, np.tile(places, len(freed))))
            step = 2 if self._search_in_place(pairs, effort=0.05) else -2
            self._neighbourhood = min(max(self._neighbourhood + step, 8), 100)

    def _search_in_place(self, pairs: Pairs, effort: float) -> bool | None:
        """Search some pairs, with the agents in the best seats so far."""
        best = self._state.best
        seats = None if best is None else best.seats
        return self._search(next_spec(self._state), pairs, seats=seats, effort=effort, workers=1)

    def _search(self, spec: ModelSpec, pairs: Pairs | None = None, **options: Any) -> bool | None:
        """None if the model is too large. CP-SAT is imported late: many solves never need it."""
        from cp_models.builder import TooLarge
        from lef.backends.cp_sat import search

        try:
            return search(self._state, spec, pairs, **options)
        except TooLarge:
            return None
