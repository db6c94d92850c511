"""Give the cores of one stage to whatever is gaining.

The main thread works through rounds of searches. The first spare core proves for as long as that
is due, and otherwise searches, as all the others do. A single core takes turns at both.
"""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

from lef.backends.auto import methods
from lef.backends.auto.method import Prover, Search, Turn
from lef.backends.auto.situation import Situation
from lef.engine import budgets
from lef.heuristics.annealing import loading

_GROWTH_AFTER_A_GAIN, _GROWTH_IN_THE_LEAD, _GROWTH_BEHIND = 4, 2, 1.3  # of a search's effort
_MOST_EFFORT = 2**30
# Building a model needs the interpreter lock, and many proofs end soon after. So the searches
# wait a little: this many times as long as the stage has taken, and at most so many seconds.
_HEAD_START_FACTOR, _LONGEST_HEAD_START = 5, 0.25
_IDLE_SECONDS = 0.005


class _Queue:
    """One core's searches, with the latest to gain at the front."""

    def __init__(self, situation: Situation, kinds: Iterable[type[Search]]) -> None:
        self._situation = situation
        self._searches = [kind(situation) for kind in kinds]

    def take_a_round(self) -> bool:
        """Give the searches turns until one gains, or on an easy stage until all have had one.
        False if none applied."""
        stage, is_hard = self._situation.state.stage, self._situation.is_hard
        tried: list[Search] = []
        for search in list(self._searches):
            if self._situation.is_over or not search.applies():
                continue
            # Less envy is no gain for a decision.
            has_gained = search.take_turn() and not stage.is_deciding
            growth = _GROWTH_BEHIND if tried else _GROWTH_IN_THE_LEAD
            search.effort *= _GROWTH_AFTER_A_GAIN if has_gained else growth
            search.effort = min(search.effort, _MOST_EFFORT)
            tried.append(search)
            if has_gained and is_hard:
                self._put_behind(search, tried[:-1])
                break
        return bool(tried)

    def _put_behind(self, winner: Search, failed: list[Search]) -> None:
        """Those that did not apply stay ahead, so one gets its turn as soon as it is compiled."""
        others = [search for search in self._searches if search not in failed]
        after = others.index(winner) + 1
        self._searches = [*others[:after], *failed, *others[after:]]


class Scheduler:
    def __init__(self, situation: Situation) -> None:
        self._situation, self._state = situation, situation.state
        self._provers = [kind(situation) for kind in methods.PROVERS]
        self._at_work: Prover | None = None
        self._proving_cores = 0
        self._proof_has_ended = threading.Event()

    def run(self) -> None:
        situation = self._situation
        for step in (kind(situation) for kind in methods.FIRST_STEPS):
            if situation.is_the_first_turn and not situation.is_over and step.applies():
                step.take_turn()
        if situation.is_over:
            return
        if self._state.settings.workers == 1 or situation.is_small:
            self._search_on_the_main_core(also_proves=True)
        else:
            self._run_side_by_side()

    def _run_side_by_side(self) -> None:
        stage = self._state.stage
        spare_cores = min(self._state.settings.workers - 1, budgets.MOST_THREADS)
        proves_at_once = self._due_prover() is not None and self._situation.programme is None
        with ThreadPoolExecutor(spare_cores) as pool:
            try:
                others = [pool.submit(self._work_on_a_spare_core, k) for k in range(spare_cores)]
                if proves_at_once:
                    head_start = min(_HEAD_START_FACTOR * stage.clock.elapsed, _LONGEST_HEAD_START)
                    self._proof_has_ended.wait(min(head_start, stage.clock.remaining))
                self._search_on_the_main_core(also_proves=False)
            finally:
                stage.is_cancelled = True
        for other in others:
            other.result()  # raises what it raised
        stage.is_cancelled = False

    def _search_on_the_main_core(self, also_proves: bool) -> None:
        situation, stage = self._situation, self._state.stage
        queue = _Queue(situation, methods.SEARCHES)
        while not situation.is_over:
            if self._prover() is None and situation.fruitless_rounds >= budgets.FRUITLESS_ROUNDS:
                self._state.ledger.reason = (
                    "the search stalled, and the instance is too large for an exact model"
                )
                return
            if self._should_give_way():
                stage.gives_way = True
                return
            prover = self._due_prover() if also_proves else None
            if prover is not None:
                effort = budgets.PROOF_TO_ROUND_EFFORT * situation.model_effort
                # Further threads would take longer to start than most small models do to solve.
                cores = self._state.settings.workers if situation.has_conditions_on_loads else 1
                self._prove(prover, Turn(effort, min(cores, prover.most_cores)))
            before = stage.cost
            if not queue.take_a_round() and prover is None:
                self._idle()
            has_gained = stage.cost != before and not stage.is_deciding
            situation.fruitless_rounds = 0 if has_gained else situation.fruitless_rounds + 1
            situation.rounds += 1

    def _work_on_a_spare_core(self, number: int) -> None:
        situation, spare_cores = self._situation, self._state.settings.workers - 1
        queue = _Queue(situation, methods.SEARCHES_ON_SPARE_CORES)
        try:
            while not situation.is_over:
                if number == 0 and (prover := self._due_prover()):
                    # Against a wide gap, a proof is worth only half of the cores.
                    cores = (spare_cores + 1) // 2 if situation.has_a_wide_gap else spare_cores
                    self._prove(prover, Turn(None, min(cores, prover.most_cores)))
                    continue
                has_a_core = number >= self._proving_cores + loading.is_compiling()
                if not (has_a_core and queue.take_a_round()):
                    self._idle()
        except BaseException:
            self._state.stage.is_cancelled = True
            raise
        finally:
            self._proof_has_ended.set()

    def _prover(self) -> Prover | None:
        return next((prover for prover in self._provers if prover.applies()), None)

    def _due_prover(self) -> Prover | None:
        prover = self._prover()
        return prover if prover is not None and prover.is_due() else None

    def _prove(self, prover: Prover, turn: Turn) -> None:
        clock = self._state.stage.clock
        began, self._at_work, self._proving_cores = clock.elapsed, prover, turn.workers
        prover.take_turn(turn)
        self._at_work, self._proving_cores = None, 0
        self._situation.seconds_proving += clock.elapsed - began
        self._proof_has_ended.set()

    def _should_give_way(self) -> bool:
        """Once a stage has stalled, the later ones have more use for the time."""
        situation, stage, prover = self._situation, self._state.stage, self._at_work
        if prover is not None and prover.must_finish:
            return False
        patience = budgets.SHARE_BEFORE_GIVING_WAY * (stage.clock.elapsed + stage.clock.remaining)
        has_stalled = situation.fruitless_rounds > 0 and stage.seconds_without_gain > patience
        return has_stalled and situation.may_give_way

    def _idle(self) -> None:
        time.sleep(min(_IDLE_SECONDS, self._state.stage.clock.remaining))
