"""The annealing in each round of the auto backend: which kind, and for how long."""

import math

from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.core.valuation import Valuation
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import local_search
from lef.heuristics.annealing import loading
from lef.heuristics.annealing.closing import anneal_open_objects
from lef.heuristics.annealing.search import Annealer
from lef.heuristics.seating import reseat
from lef.matching.agent_types import sees_only_loads

_FIRST_STEPS, _FIRST_SEAT_SWAPS = 100, 400
_FIRST_TRIES_PER_AGENT, _MOST_FIRST_TRIES = 10_000, 2_000_000
_LONGEST_RUN_PER_AGENT = 20_000  # beyond this, several runs do better than one
_TRIES_TO_MEND = (200, 1_000, 5_000)  # for each agent, in the runs before the full model is tried
_GROWTH_AFTER_A_GAIN, _GROWTH = 4, 2
_TRIES_TO_AN_OPEN_SET_TRY = 8
_LAST_RUN_SHARE = 0.3  # a run that needs this much of the time left takes it all


class AnnealingRounds:
    def __init__(self, state: SolveState, looks_ahead: bool) -> None:
        """With `looks_ahead`, the first round is of that kind; see `Annealer`."""
        self._state, data = state, state.data
        self._looks_ahead = looks_ahead
        self._annealer: Annealer | None = None
        self._steps = _FIRST_STEPS
        self._tries = min(_FIRST_TRIES_PER_AGENT * data.n, _MOST_FIRST_TRIES)
        self._seconds_per_try = 0.0
        # With long lists a good move takes many agents at once, which only an assignment finds.
        has_long_lists = len(data.rankings) >= budgets.LONG_LIST * data.n
        is_plain = state.stage.is_on_envy and not (
            state.stage.earlier_limits or data.network.is_complete
        )
        self._reassigns = has_long_lists and is_plain
        counts_envious = state.stage.measure == "envious_agents" and not state.stage.is_deciding
        may_waste = "passed_over" not in state.stage.earlier_limits
        is_modest = len(data.rankings) + data.m <= budgets.MOST_PAIRS_WITH_OPEN_OBJECTS
        self._closes_objects = counts_envious and may_waste and is_modest and sees_only_loads(data)

    def run(self, round_number: int, is_hard: bool, is_far_off: bool) -> bool:
        """True if it helped. It then runs for much longer next time."""
        state, before = self._state, self._state.stage.cost
        if state.stage.should_stop() or state.ledger.best is None:
            return False
        if state.question.goal.relocate and state.stage.is_on_envy:
            swaps = _FIRST_SEAT_SWAPS * 2**round_number
            reseat(state, state.ledger.best.objects, state.rng.permutation(state.data.n), swaps)
        if is_hard and self._annealer is None and not self._reassigns:
            self._annealer = _annealer_if_ready(state, self._looks_ahead)
        if self._annealer is not None:
            self._run_compiled(self._annealer)
            if self._looks_ahead:
                self._annealer, self._looks_ahead = None, False
                return state.stage.cost != before
        elif self._reassigns:
            local_search.anneal(state, self._steps, fill_time=is_far_off and round_number > 0)
        elif state.stage.is_on_envy:
            local_search.anneal(state, min(self._steps, budgets.MOST_STEPS_WHILE_COMPILING))
        has_helped = state.stage.cost != before and not state.stage.is_deciding
        if self._annealer is None:
            self._steps *= _GROWTH_AFTER_A_GAIN if has_helped else _GROWTH
        else:
            self._tries *= _GROWTH_AFTER_A_GAIN if has_helped else _GROWTH
        return has_helped

    def _run_compiled(self, annealer: Annealer) -> None:
        state, clock = self._state, self._state.stage.clock
        tries = min(self._tries, _LONGEST_RUN_PER_AGENT * state.data.n)
        for _ in range(self._tries // tries):
            if self._closes_objects and not state.stage.should_stop():
                anneal_open_objects(state, annealer, tries // _TRIES_TO_AN_OPEN_SET_TRY)
            if state.stage.should_stop() or not _can_set_up(state):
                return
            began = clock.elapsed
            is_last = tries * self._seconds_per_try > _LAST_RUN_SHARE * clock.remaining
            annealer.run(math.inf if is_last else tries)
            self._seconds_per_try = (clock.elapsed - began) / tries


def mend_by_annealing(state: SolveState, unruly: Ints) -> None:
    """Look for a first allocation, from one that keeps the capacities but breaks some rules."""
    if (annealer := _annealer_if_ready(state, looks_ahead=not state.stage.is_on_envy)) is None:
        return
    seats = state.data.everyone if state.question.goal.relocate else None
    start = state.question.measured(Valuation(state.data, unruly, seats))
    for tries_per_agent in _TRIES_TO_MEND:
        if state.ledger.best is None and not state.stage.should_stop():
            annealer.run(tries_per_agent * state.data.n, start)


def _annealer_if_ready(state: SolveState, looks_ahead: bool) -> Annealer | None:
    # One worker promises to repeat exactly, so it waits for the compiler if it can.
    clock = state.stage.clock
    waits = state.settings.workers == 1 and clock.remaining > budgets.WAIT_FOR_THE_COMPILER
    if not _can_set_up(state) or (kernel := loading.kernel_if_ready(clock, waits)) is None:
        return None
    try:
        return Annealer(state, kernel, looks_ahead)
    except InputError:  # a measure is too large to be spelt out, and only the models can keep it
        return None


def _can_set_up(state: SolveState) -> bool:
    """Counting all the envy at the start of a run cannot be stopped midway."""
    data = state.data
    entries = len(data.rankings) + (0 if data.network.is_complete else data.network.arc_count)
    seconds = entries * budgets.ANNEALER_SET_UP_PER_ENTRY
    return entries <= budgets.MOST_ENTRIES_ANNEALED and state.stage.clock.affords(seconds)
