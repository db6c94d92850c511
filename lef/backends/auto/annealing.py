"""The annealing in each round of the auto backend: which kind, and for how long."""

import math

from lef.backends.auto import open_objects
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import local_search
from lef.heuristics.annealing import loading
from lef.heuristics.annealing.closing import anneal_open_objects
from lef.heuristics.annealing.search import Annealer
from lef.heuristics.seating import reseat

_FIRST_STEPS, _FIRST_SEAT_SWAPS = 100, 400
_FIRST_TRIES, _FIRST_TRIES_PER_AGENT = 50_000, 100
_GROWTH_AFTER_A_GAIN, _GROWTH = 4, 2
_TRIES_TO_AN_OPEN_SET_TRY = 4
_LAST_RUN_SHARE = 0.3  # a run that needs this much of the time left takes it all


class AnnealingRounds:
    def __init__(self, state: SolveState) -> None:
        self._state = state
        self._annealer: Annealer | None = None
        self._steps = _FIRST_STEPS
        self._tries = _FIRST_TRIES + _FIRST_TRIES_PER_AGENT * state.data.n
        self._seconds_per_try = 0.0

    def run(self, round_number: int, is_hard: bool) -> bool:
        """True if it helped. It then runs for much longer next time."""
        state, before = self._state, self._state.cost
        if state.over() or state.best is None:
            return False
        if state.goal.relocate and state.is_on_envy:
            swaps = _FIRST_SEAT_SWAPS * 2**round_number
            reseat(state, state.best.objects, state.rng.permutation(state.data.n), swaps)
        if is_hard and self._annealer is None:
            # One worker promises to repeat exactly, so it waits for the compiler if it can.
            waits = state.workers == 1 and state.clock.remaining > budgets.WAIT_FOR_THE_COMPILER
            if kernel := loading.kernel_if_ready(state.clock, waits):
                self._annealer = Annealer(state, kernel)
        if self._annealer is not None:
            self._run_compiled(self._annealer)
        elif state.is_on_envy:
            local_search.anneal(state, self._steps)
        has_helped = state.cost != before and not state.is_deciding
        growth = _GROWTH_AFTER_A_GAIN if has_helped else _GROWTH
        if self._annealer is None:
            self._steps = min(self._steps * growth, budgets.MOST_UNCOMPILED_STEPS)
        else:
            self._tries *= growth
        return has_helped

    def _run_compiled(self, annealer: Annealer) -> None:
        """One slow cooling beats several quick ones, so the last run is stretched."""
        state, clock = self._state, self._state.clock
        if open_objects.applies(state):
            anneal_open_objects(state, annealer, self._tries // _TRIES_TO_AN_OPEN_SET_TRY)
        if self._tries * self._seconds_per_try > _LAST_RUN_SHARE * clock.remaining:
            annealer.run(math.inf)
            return
        began = clock.elapsed
        annealer.run(self._tries)
        self._seconds_per_try = (clock.elapsed - began) / self._tries
