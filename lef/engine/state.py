"""One solve in progress: the question, the best checked answer, and what has been proved.

Shortcuts, heuristics and solvers only ever report here. They work on one measure at a time, the
current *stage*. The status follows from the gaps between the best allocation and the bounds.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.errors import BackendError
from lef.core.evaluation import Metrics, measure, violations
from lef.core.goals import Goal
from lef.core.instance import Instance, indexed, require_seated_agents
from lef.core.measures import ENVY
from lef.core.rankings import Pairs
from lef.core.result import Milestone
from lef.engine.clock import Clock
from lef.engine.control import Control, Statistics
from lef.engine.extension import Extension

Progress = Callable[[float | None, float | None], None]


@dataclass(frozen=True, eq=False)
class Solution:
    objects: Ints
    seats: Ints | None
    metrics: Metrics
    costs: tuple[int, ...]  # one for each of the priorities

    @property
    def quality(self) -> tuple[int, ...]:
        """Lower is better. The total rank breaks ties."""
        return *self.costs, self.metrics.total_rank


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class SolveState:
    instance: Instance
    goal: Goal
    clock: Clock = field(default_factory=Clock)  # during a stage, that stage's share of the time
    workers: int = 1
    seed: int = 0
    presolve: bool = True
    extension: Extension = field(default_factory=Extension)
    progress: Progress | None = None
    control: Control = field(default_factory=Control)

    start: Solution | None = None  # the allocation that the user gave to begin with
    best: Solution | None = None  # for a decision, an answer only once it has no envy
    nothing_fits: bool = False
    first_fit: Ints | None = None  # from a flow, so it may break the rules that flows cannot keep
    envy_free_table: Bools | None = None  # no LEF allocation uses a pair outside it
    has_tried_the_flow: bool = False
    method: str = "none"
    reason: str | None = None
    guarantee: str | None = None  # an approximation's, shown in place of a reason
    steps: list[str] = field(default_factory=list)
    build_seconds: float = 0.0
    statistics: Statistics = field(default_factory=Statistics)
    history: list[Milestone] = field(default_factory=list)
    ran_out_of_time: bool = False  # in some stage, whose share may end before the limit
    abandoned: bool = False  # tells background searches to end

    def __post_init__(self) -> None:
        if not self.goal.relocate:
            require_seated_agents(self.instance)
        self._lock = threading.RLock()
        self._whole_clock = self.clock
        self.rng = np.random.default_rng(self.seed)
        self.data = indexed(self.instance)  # narrowed once it is known how many stay unplaced
        self.priorities = self.goal.priorities(self.data)
        self.measures = self.priorities.names
        # No allocation that is as good as the best on the earlier measures goes below these.
        self.bounds = [0] * len(self.measures)
        self.main_stage = 0 if self.goal.is_list else self.measures.index(self.goal.measure)
        self.stage = self.main_stage
        self._exhausted: set[tuple[int, ...]] = set()

    # The current stage

    @contextmanager
    def at_stage(self, stage: int, clock: Clock) -> Iterator[None]:
        before = self.stage, self.clock
        self.stage, self.clock = stage, clock
        try:
            yield
        finally:
            self.stage, self.clock = before

    @property
    def measure(self) -> str:
        return self.measures[self.stage]

    @property
    def cost(self) -> int | None:
        return None if self.best is None else self.best.costs[self.stage]

    @property
    def bound(self) -> int:
        return self.bounds[self.stage]

    @property
    def is_deciding(self) -> bool:
        """Whether the stage asks if its measure can be 0, and nothing less will do."""
        return self.goal.is_decision and self.stage == self.main_stage

    @property
    def is_on_envy(self) -> bool:
        return self.measure in ENVY

    @property
    def earlier_limits(self) -> dict[str, int]:
        """What the stage must not make worse."""
        costs = self.best.costs[: self.stage] if self.best else ()
        return dict(list(zip(self.measures, costs, strict=False))[self.first_free_stage :])

    @property
    def first_free_stage(self) -> int:
        """1 once the number of unplaced agents has become a capacity, and otherwise 0."""
        return int(self.data is not indexed(self.instance))

    @property
    def stage_is_done(self) -> bool:
        return self.is_done(self.stage)

    @property
    def hint(self) -> Ints | None:
        """A user's start guides the solvers for as long as nothing better is known."""
        return self.start.objects if self.start is not None and self.best is self.start else None

    def over(self) -> bool:
        """Whether work on the stage should stop."""
        return self.stage_is_done or self.abandoned or self.clock.expired

    # All the stages

    @property
    def refuted(self) -> bool:
        return self.nothing_fits or (self.goal.is_decision and self.bounds[self.main_stage] > 0)

    @property
    def has_answer(self) -> bool:
        if self.best is None or self.refuted:
            return False
        return not self.goal.is_decision or all(map(self.is_proved, range(self.main_stage + 1)))

    def is_proved(self, stage: int) -> bool:
        return self.best is not None and self.best.costs[stage] == self.bounds[stage]

    def is_done(self, stage: int) -> bool:
        """Whether a stage has nothing more to find, unless an earlier one improves."""
        is_exhausted = self.best is not None and self.best.costs[: stage + 1] in self._exhausted
        return self.refuted or self.is_proved(stage) or is_exhausted

    @property
    def settled(self) -> bool:
        return self.refuted or all(map(self.is_proved, range(len(self.measures))))

    def envy_free_options(self) -> Pairs:
        """The pairs that an LEF allocation can use, as far as presolve has found."""
        options = self.data.options
        if self.envy_free_table is None:
            return options
        return options.select(self.envy_free_table[options.agents, options.objects])

    @property
    def unplaced(self) -> int | None:
        """How many agents must stay unplaced, once that is proved."""
        return self.bounds[0] if self.measures[0] == "unplaced" and self.is_proved(0) else None

    def hold_unplaced(self) -> None:
        """Make the proved number of unplaced agents a capacity, which every algorithm keeps."""
        full = indexed(self.instance)
        if self.data is full and full.placing_all is not None and self.unplaced is not None:
            # A user's own code must meet the same objects in every model.
            drops_nothing = self.bounds[0] == 0 and not self.extension
            self.data = full.placing_all if drops_nothing else full.with_nothing(self.bounds[0])
            self.first_fit = self.envy_free_table = None
            self.has_tried_the_flow = False

    # Reports

    def check(self, objects: Ints, seats: Ints | None, method: str) -> Solution:
        """Evaluate an allocation from scratch, and refuse one that breaks a rule."""
        data = indexed(self.instance)
        if objects.shape != (data.n,) or objects.min() < 0 or objects.max() >= data.m:
            raise BackendError(f"{method} did not give every agent one object")
        if not self.goal.relocate:
            seats = None
        elif seats is None:
            seats = data.everyone
        elif not np.array_equal(np.sort(seats), data.everyone):
            raise BackendError(f"{method} did not give every agent its own seat")
        if broken := next(violations(data, objects), None):
            raise BackendError(f"{method} gave an allocation that breaks a rule: {broken}")
        metrics = measure(data, objects, data.network.seated(seats))
        costs = self.priorities.costs(data, objects, metrics)
        return Solution(objects.copy(), None if seats is None else seats.copy(), metrics, costs)

    def offer(self, objects: Ints, seats: Ints | None, method: str) -> Solution:
        """Check an allocation, and keep it if it is the best so far."""
        solution = self.check(objects, seats, method)
        with self._lock:
            if self.best is None or solution.quality < self.best.quality:
                was_settled, self.best = self.settled, solution
                self._changed(self.method if was_settled else method)
        return solution

    def prove_bound(self, cost: int, method: str, reason: str | None = None) -> None:
        """Record that nothing within the `earlier_limits` costs less at this stage.

        The optimum is only sure to lie within those limits if all the earlier measures but the
        last are proved. Otherwise the proof can end the stage, but it is no bound.
        """
        with self._lock:
            if all(map(self.is_proved, range(self.stage - 1))):
                self.prove_floor(self.stage, cost, method, reason)
            elif self.best is not None and cost >= self.best.costs[self.stage]:
                self._exhausted.add(self.best.costs[: self.stage + 1])

    def prove_floor(self, stage: int, cost: int, method: str, reason: str | None = None) -> None:
        """Record a bound that holds whatever the other stages still find."""
        with self._lock:
            if cost > self.bounds[stage]:
                was_settled, self.bounds[stage] = self.settled, cost
                if self.goal.is_decision and stage == self.main_stage:
                    self.reason = reason
                is_decisive = self.best is None or (self.settled and not was_settled)
                self._changed(method if is_decisive else self.method)

    def prove_nothing_fits(self, method: str, reason: str | None) -> None:
        with self._lock:
            self.nothing_fits, self.reason = True, reason
            self._changed(method)

    def _changed(self, method: str) -> None:
        self.method, best = method, self.best
        if best is not None and (self.nothing_fits or any(np.less(best.costs, self.bounds))):
            raise BackendError(f"{method} contradicts an allocation or a proof found before")
        self._record_milestone()
        if self.progress is not None:
            stage = self.stage if self.goal.is_list else self.main_stage
            value = None if best is None else self.shown(stage, best.costs[stage])
            self.progress(value, self.shown(stage, self.bounds[stage]))

    def _record_milestone(self) -> None:
        costs = self.best.costs if self.best and self.has_answer else None
        seconds = round(self._whole_clock.elapsed, 6)
        if not self.history or self.history[-1][1:] != (costs, tuple(self.bounds)):
            self.history.append(Milestone(seconds, costs, tuple(self.bounds)))

    def shown(self, stage: int, cost: int) -> int | float | None:
        """The figure that users see for a cost."""
        if self.goal.is_list:
            return self.priorities.shown(self.measures[stage], cost)
        return self.goal.objective(indexed(self.instance), cost)
