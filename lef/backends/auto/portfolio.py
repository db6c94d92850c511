"""The steps that the auto backend chooses from. Each reports to the job, and returns at once
if the job is over."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lef.arrays import Ints
from lef.evaluation import fits
from lef.heuristics import local_search, shortlists
from lef.heuristics.assignment import METHOD, Assignment
from lef.heuristics.seating import reseat
from lef.heuristics.tracker import Tracker
from lef.job import Job
from lef.matching.fit import any_allocation
from lef.rankings import Pairs

if TYPE_CHECKING:
    from cp_models.model import Aim

_SMALL = 400  # pairs, at which the full model is as quick as any heuristic
_NARROW_WIDTHS = (6, 10)
_MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH = 5_000
_FRUITLESS_ROUNDS = 3


class Portfolio:
    def __init__(self, job: Job) -> None:
        self._job = job
        self.is_small = job.data.option_count <= _SMALL
        self._low_rank: Ints | None = None
        self._round = 0
        self._width = _NARROW_WIDTHS[-1]
        self._neighbourhood = 16
        self._can_prove = True
        self._fruitless = 0

    def worth_going_on(self) -> bool:
        """Without a model to prove anything, stop once the heuristics have stalled."""
        job = self._job
        if not self._can_prove and self._fruitless >= _FRUITLESS_ROUNDS:
            job.reason = "the search stalled, and the instance is too large for an exact model"
            return False
        return not job.over()

    def assign_and_repair(self) -> None:
        job, data = self._job, self._job.data
        start = any_allocation(data) if job.first_fit is None else job.first_fit
        if start is None:
            job.prove_nothing_fits(METHOD, None)
            return
        if not fits(data, start):  # quotas cross, which no flow can express
            self._search(self._aim(with_envy=False))
            return
        job.offer(start, None, METHOD)
        if job.clock.expired or not job.clock.affords(len(data.rankings.first(40)) * 4e-7 - 0.3):
            return
        assignment = Assignment(job, start)
        self._low_rank = assignment.lowest_rank()
        seats = None
        if job.goal.relocate and self._low_rank is not None and not job.cost_is_settled:
            seats = reseat(job, self._low_rank, data.everyone, 4 * data.n)
        assignment.repair(self._low_rank, seats)

    def try_narrow_shortlists(self) -> None:
        """Nearly every yes lies within a few objects an agent."""
        for width in _NARROW_WIDTHS:
            if not self.is_small and self._envy_free_is_open():
                self._search_envy_free(width, effort=0.02 + self._job.data.n / 5_000)

    def prove(self, patient: bool) -> None:
        """The full model. Unless patient, it gives way after this round's effort."""
        job = self._job
        if self._can_prove and not job.over():
            effort = None if patient else 4 * self._effort
            workers = max(1, job.workers - 1) if patient else 1
            if self._search(self._aim(), effort=effort, workers=workers) is None:
                self._can_prove = False

    def improve(self) -> None:
        """One round of every heuristic that applies, with twice the effort of the last."""
        job, before = self._job, self._job.best
        if self._envy_free_is_open() and self._width < job.data.m:
            self._width += self._width // 2
            self._search_envy_free(self._width, self._effort)
        if job.best is not None and not job.over():
            if job.goal.relocate and not job.cost_is_settled:
                reseat(job, job.best.objects, job.rng.permutation(job.data.n), 400 << self._round)
            if not job.cost_is_settled:
                local_search.anneal(job, steps=100 << self._round)
            elif not job.over() and self._cheap_lists is not None:
                self._search_in_place(self._cheap_lists(6 << self._round), self._effort)
            self._search_neighbourhoods(count=2 << min(self._round, 4))
        self._fruitless = 0 if job.best is not before else self._fruitless + 1
        self._round = min(self._round + 1, 30)

    @property
    def _effort(self) -> float:
        """In CP-SAT's deterministic seconds."""
        return float((0.25 + self._job.data.n / 5_000) * 2**self._round)

    def _envy_free_is_open(self) -> bool:
        job = self._job
        return not (job.over() or job.bound or job.cost_is_settled)

    @cached_property
    def _cheap_lists(self) -> shortlists.Shortlists | None:
        job = self._job
        if self._low_rank is None:
            return job.best and shortlists.by_reduced_cost(job, job.best.objects)
        return shortlists.by_reduced_cost(job, self._low_rank)

    @cached_property
    def _likely_lists(self) -> shortlists.Shortlists | None:
        likely = None if self._job.goal.relocate else shortlists.by_likelihood(self._job)
        return likely or self._cheap_lists

    def _search_envy_free(self, width: int, effort: float) -> None:
        if self._likely_lists is not None and not self._job.over():
            self._search_in_place(self._likely_lists(width), effort, envy_free=True)

    def _search_neighbourhoods(self, count: int) -> None:
        """Free a few agents around the envy, and hold the rest where they are."""
        job, data = self._job, self._job.data
        if data.n > _MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH:
            return
        for _ in range(count):
            if job.over() or job.best is None or (job.goal.is_decision and job.best.cost):
                return
            state = Tracker(job, job.best)
            freed = local_search.around_envy(job, state, self._neighbourhood)
            places = np.append(state.objects[freed], local_search.free_places_for(job, state, freed))
            agents = np.append(data.everyone, np.repeat(freed, len(places)))
            pairs = data.pairs(agents, np.append(state.objects, np.tile(places, len(freed))))
            step = 2 if self._search_in_place(pairs, effort=0.05) else -2
            self._neighbourhood = min(max(self._neighbourhood + step, 8), 100)

    def _search_in_place(self, pairs: Pairs, effort: float, envy_free: bool = False) -> bool | None:
        """Search some pairs, with the agents in the best seats so far."""
        best = self._job.best
        seats = None if best is None else best.seats
        return self._search(self._aim(envy_free=envy_free), pairs, seats=seats, effort=effort, workers=1)

    def _aim(self, envy_free: bool = False, with_envy: bool = True) -> "Aim":
        from lef.backends.cp_sat import Aim, next_aim

        if not with_envy:
            return Aim(None)
        return Aim(self._job.goal.measure, 0) if envy_free else next_aim(self._job)

    def _search(self, aim: "Aim", pairs: Pairs | None = None, **options: Any) -> bool | None:
        """None if the model is too large. CP-SAT is imported late: many solves never need it."""
        from lef.backends.cp_sat import TooLarge, search

        try:
            return search(self._job, aim, pairs, **options)
        except TooLarge:
            return None
