"""One solve in progress: the question, the best checked answer, and what has been proved.

Shortcuts, heuristics and solvers only ever report here. The status is derived in one place,
from the gap between the best allocation and the bound.
"""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.errors import BackendError
from lef.base.names import FrozenDict
from lef.core.evaluation import Metrics, measure, violations
from lef.core.goals import Goal
from lef.core.indexed import IndexedInstance
from lef.core.instance import Instance, indexed, require_seated_agents
from lef.core.rankings import Pairs
from lef.core.result import Result, Status
from lef.engine.clock import Clock
from lef.engine.extension import Extension

Progress = Callable[[float | None, float | None], None]


@dataclass(frozen=True, eq=False)
class Solution:
    objects: Ints
    seats: Ints | None
    metrics: Metrics
    cost: int

    @property
    def quality(self) -> tuple[int, int]:
        """Lower is better."""
        return self.cost, self.metrics.total_rank


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class SolveState:
    instance: Instance
    goal: Goal
    clock: Clock = field(default_factory=Clock)
    workers: int = 1
    seed: int = 0
    presolve: bool = True
    extension: Extension = field(default_factory=Extension)
    progress: Progress | None = None

    best: Solution | None = None  # for a decision, an answer only once its cost is 0
    bound: int = 0  # no allocation costs less
    rank_bound: int = 0  # no allocation of least cost has a lower total rank
    nothing_fits: bool = False
    first_fit: Ints | None = None  # from presolve; it may break quotas that cross
    envy_free_table: Bools | None = None  # no LEF allocation uses a pair outside it
    method: str = "none"
    reason: str | None = None
    guarantee: str | None = None  # an approximation's, shown in place of a reason
    steps: list[str] = field(default_factory=list)
    build_seconds: float = 0.0
    abandoned: bool = False  # tells background searches to end

    def __post_init__(self) -> None:
        self._lock = threading.RLock()
        self.rng = np.random.default_rng(self.seed)
        if not self.goal.relocate:
            require_seated_agents(self.instance)

    @property
    def data(self) -> IndexedInstance:
        return indexed(self.instance)

    @property
    def refuted(self) -> bool:
        return self.nothing_fits or (self.goal.is_decision and self.bound > 0)

    @property
    def cost_is_settled(self) -> bool:
        return self.refuted or (self.best is not None and self.best.cost == self.bound)

    @property
    def settled(self) -> bool:
        if self.refuted or self.best is None or not self.goal.min_rank:
            return self.cost_is_settled
        return self.cost_is_settled and self.best.metrics.total_rank <= self.rank_bound

    def over(self) -> bool:
        return self.settled or self.abandoned or self.clock.expired

    def envy_free_options(self) -> Pairs:
        """The pairs that an LEF allocation can use, as far as presolve has found."""
        options = self.data.options
        if self.envy_free_table is None:
            return options
        return options.select(self.envy_free_table[options.agents, options.objects])

    def check(self, objects: Ints, seats: Ints | None, method: str) -> Solution:
        """Evaluate an allocation from scratch, and refuse one that breaks a rule."""
        data = self.data
        if objects.shape != (data.n,) or objects.min() < 0 or objects.max() >= data.m:
            raise BackendError(f"{method} did not give every agent one object")
        if not self.goal.relocate:
            seats = None
        elif seats is None:
            seats = data.everyone
        elif not np.array_equal(np.sort(seats), data.everyone):
            raise BackendError(f"{method} did not give every agent its own seat")
        if broken := next(violations(self.instance, objects), None):
            raise BackendError(f"{method} gave an allocation that breaks a rule: {broken}")
        metrics = measure(data, objects, data.network.seated(seats))
        seats = None if seats is None else seats.copy()
        return Solution(objects.copy(), seats, metrics, metrics[self.goal.measure])

    def offer(self, objects: Ints, seats: Ints | None, method: str) -> Solution:
        """Check an allocation, and keep it if it is the best so far."""
        solution = self.check(objects, seats, method)
        with self._lock:
            if self.best is None or solution.quality < self.best.quality:
                was_settled, self.best = self.settled, solution
                self._changed(self.method if was_settled else method)
        return solution

    def prove_bound(self, cost: int, method: str, reason: str | None = None) -> None:
        """Record that no allocation costs less. A bound of 1 is a decision's no."""
        with self._lock:
            if cost > self.bound:
                self.bound = cost
                if self.goal.is_decision:
                    self.reason = reason
                self._changed(method if self.settled or self.best is None else self.method)

    def prove_rank_bound(self, total_rank: int, method: str) -> None:
        with self._lock:
            if total_rank > self.rank_bound:
                was_settled, self.rank_bound = self.settled, total_rank
                self._changed(method if self.settled and not was_settled else self.method)

    def prove_optimal(self, method: str) -> None:
        if self.best is None:
            raise BackendError(f"{method} claimed an optimum without giving an allocation")
        self.prove_bound(self.best.cost, method)
        if self.goal.min_rank:
            self.prove_rank_bound(self.best.metrics.total_rank, method)

    def prove_infeasible(self, method: str, reason: str | None = None) -> None:
        """Record that the problem as asked has no solution."""
        if self.goal.is_decision:
            self.prove_bound(1, method, reason)
        else:
            self.prove_nothing_fits(method, reason)

    def prove_nothing_fits(self, method: str, reason: str | None) -> None:
        with self._lock:
            self.nothing_fits, self.reason = True, reason
            self._changed(method)

    def _changed(self, method: str) -> None:
        self.method = method
        if self.best is not None and (self.nothing_fits or self.best.cost < self.bound):
            raise BackendError(f"{method} contradicts an allocation or a proof found before")
        if self.progress is not None:
            best = self.goal.objective(self.data, self.best.cost) if self.best else None
            self.progress(best, self.goal.objective(self.data, self.bound))

    def result(self) -> Result:
        goal, best, instance = self.goal, self.best, self.instance
        if self.refuted or (best is not None and goal.is_decision and best.cost > 0):
            best = None
        status: Status
        if self.refuted:
            status = "infeasible"
        elif best is None:
            status = "unknown"
        elif self.settled and (goal.min_rank or not goal.is_decision):
            status = "optimal"
        else:
            status = "feasible"

        def by_name(names: tuple[str, ...], positions: Ints | None) -> FrozenDict[str] | None:
            if positions is None:
                return None
            chosen = map(names.__getitem__, positions.tolist())
            return FrozenDict(zip(instance.agents, chosen, strict=True))

        return Result(
            problem=goal.problem,
            status=status,
            objective=goal.objective(self.data, best.cost) if best else None,
            bound=None if self.refuted else goal.objective(self.data, self.bound),
            allocation=by_name(instance.objects, best.objects if best else None),
            placement=by_name(instance.vertices, best.seats if best else None),
            metrics=best.metrics if best else None,
            method=self.method,
            reason=self._reason(),
            seconds=round(self.clock.elapsed, 6),
            build_seconds=round(min(self.build_seconds, self.clock.elapsed), 6),
            steps=tuple(self.steps),
            instance=instance,
        )

    def _reason(self) -> str | None:
        if self.refuted:
            return self.reason
        if self.settled or self.guarantee:
            return self.guarantee
        if self.clock.interrupted:
            cause = "the search was interrupted"
        else:
            stop = "the time limit was reached" if self.clock.expired else "the search ended early"
            cause = self.reason or stop
        return f"{cause} before the total rank was proved lowest" if self.cost_is_settled else cause
