"""The best checked allocation of a solve, and what has been proved.

**Nothing sets a status.** Shortcuts, heuristics and solvers only `offer` allocations and `prove`
bounds, and `status` follows from the gaps between the two.

**What a bound means.** `bounds[s]` holds for every allocation that is at least as good as the best
one on all the stages before s. It must go on holding when the best one improves, and that is not
automatic while earlier stages are unproved. Say that the best has the costs (5, 3, 9), and a model
proves that nothing within (5, 3) has a third cost below 9. If (4, 7, 2) turns up later, 9 was no
bound. So such a proof becomes a bound only if every stage before the previous one is proved, for
then the limits can only tighten. Otherwise it just closes the stage until an earlier cost falls.

**Where a bound comes from.** It is a theorem's, or the optimum of a relaxation in that relaxation's
own costs. What the relaxation's allocation costs in the real problem proves nothing.

**Threads.** Any thread may call any method here, and read `best`, which is replaced whole.
"""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from operator import le, lt

from lef.base.arrays import Ints
from lef.base.errors import BackendError
from lef.engine.question import Question, Solution
from lef.expressions.variables import Values
from lef.result import Status

NO_METHOD = "none"


class Ledger:
    def __init__(self, question: Question, on_change: Callable[[], None]) -> None:
        self._question, self._on_change = question, on_change
        self._lock = threading.RLock()
        self._best: Solution | None = None
        self.bounds = list(map(question.priorities.floor, question.measures))
        self.nothing_fits = False  # whether it is proved that no allocation keeps the rules
        self.method = NO_METHOD  # what found the best allocation, or the deciding proof
        self.reason: str | None = None  # why there is none, or why the search gave up
        self._closed: set[tuple[int, ...]] = set()  # leading costs whose last cannot fall
        self._gained_at = [time.perf_counter()] * len(self.bounds)

    # Where the solve stands

    @property
    def best(self) -> Solution | None:
        """For a decision, it may still have envy."""
        return self._best

    def is_proved(self, stage: int) -> bool:
        """Whether the best allocation meets the stage's bound."""
        return self.best is not None and self.best.costs[stage] == self.bounds[stage]

    def is_open(self, stage: int) -> bool:
        """Whether a search at this stage could still find or prove something."""
        is_closed = self.best is not None and self.best.costs[: stage + 1] in self._closed
        return not (self.is_refuted or self.is_proved(stage) or is_closed)

    def seconds_since_a_gain(self, stage: int) -> float:
        return time.perf_counter() - self._gained_at[stage]

    @property
    def is_refuted(self) -> bool:
        """Whether there is no answer: nothing fits, or a decision's answer is no."""
        is_a_no = self._question.goal.is_decision and self.bounds[self._question.main_stage] > 0
        return self.nothing_fits or is_a_no

    @property
    def answer(self) -> Solution | None:
        """The best allocation, if it answers the question. A decision's must have no envy."""
        if self.is_refuted:
            return None
        if self._question.goal.is_decision:
            is_a_yes = all(map(self.is_proved, range(self._question.main_stage + 1)))
            return self.best if is_a_yes else None
        return self.best

    @property
    def fewest_unplaced(self) -> int | None:
        """How many agents must stay unplaced, if that is the first measure and is proved."""
        is_known = self._question.measures[0] == "unplaced" and self.is_proved(0)
        return self.bounds[0] if is_known else None

    @property
    def has_no_gap(self) -> bool:
        return self.is_refuted or all(map(self.is_proved, range(len(self.bounds))))

    @property
    def status(self) -> Status:
        if self.is_refuted:
            return "infeasible"
        if self.answer is None:
            return "unknown"
        goal = self._question.goal
        has_an_objective = not goal.is_decision or goal.then is not None
        return "optimal" if self.has_no_gap and has_an_objective else "feasible"

    # Reports

    def offer(
        self,
        objects: Ints,
        seats: Ints | None,
        method: str,
        values: Values | None = None,
        wins_ties: bool = False,
    ) -> Solution:
        """Check an allocation, and keep it if it is the best so far."""
        solution = self._question.check(objects, seats, method, values)
        beats = le if wins_ties else lt
        with self._lock:
            if self.best is None or beats(solution.quality, self.best.quality):
                only_breaks_a_tie = self.has_no_gap
                for stage, cost in enumerate(solution.costs):
                    if self.best is None or cost < self.best.costs[stage]:
                        self._gained_at[stage] = time.perf_counter()
                self._best = solution
                self._changed(self.method if only_breaks_a_tie else method)
        return solution

    def adopt(self, solution: Solution, method: str) -> None:
        """Offer what another solve of the same instance has found."""
        self.offer(solution.objects, solution.seats, method, solution.values)

    def settle_for(self, objects: Ints) -> None:
        """Take other objects, even worse ones. Behind the first cost that rises no bound holds."""
        question, before = self._question, self.best
        assert before is not None
        costs = question.check(objects, before.seats, self.method, before.values).costs
        for stage, name in enumerate(question.measures):
            if costs[:stage] > before.costs[:stage]:
                self.bounds[stage] = question.priorities.floor(name)
        self.forget_the_best()
        self.offer(objects, before.seats, self.method, before.values)

    def forget_the_best(self) -> None:
        """The proofs stay."""
        self._best = None

    def prove_bound(self, stage: int, cost: int, method: str, reason: str | None = None) -> None:
        """Record a bound that holds whatever the other stages still find."""
        with self._lock:
            if cost <= self.bounds[stage]:
                return
            had_a_gap = not self.has_no_gap
            self.bounds[stage] = cost
            if self._question.goal.is_decision and stage == self._question.main_stage:
                self.reason = reason
            is_decisive = self.best is None or (had_a_gap and self.has_no_gap)
            self._changed(method if is_decisive else self.method)

    def prove_in_turn(self, optima: Mapping[int, int], method: str) -> None:
        """Record the optima of a relaxation that minimises some of the stages, one after another.

        Each holds only among the allocations that reach the optima before it. So it becomes a bound
        if every earlier stage is proved, and at just the relaxation's value where that has one.
        """
        with self._lock:
            for stage in range(max(optima, default=-1) + 1):
                if stage in optima:
                    self.prove_bound(stage, optima[stage], method)
                is_above_the_optimum = stage in optima and self.bounds[stage] > optima[stage]
                if is_above_the_optimum or not self.is_proved(stage):
                    return

    def prove_within(self, limits: Sequence[float], cost: int, method: str) -> None:
        """Record that nothing within some limits on the first stages costs less at the next.

        The best allocation may have left those limits while the proof ran, by a gain at one stage
        and a loss at a later one. The proof then says nothing about its rivals.
        """
        stage = len(limits)
        with self._lock:
            best = self.best
            if best is not None and any(best.costs[s] > limits[s] for s in range(stage)):
                return
            if all(map(self.is_proved, range(stage - 1))):
                self.prove_bound(stage, cost, method)
            elif best is not None and cost >= best.costs[stage]:
                self._closed.add(best.costs[: stage + 1])

    def prove_nothing_fits(self, method: str, reason: str | None) -> None:
        with self._lock:
            self.nothing_fits, self.reason = True, reason
            self._changed(method)

    def _changed(self, method: str) -> None:
        self.method = method
        if self.best is not None:
            pairs = zip(self.best.costs, self.bounds, strict=True)
            if self.nothing_fits or any(cost < bound for cost, bound in pairs):
                raise BackendError(f"{method} contradicts an allocation or a proof found before")
        self._on_change()
