"""One solve in progress. Every shortcut, heuristic and backend is handed this.

**Threads.** The main thread moves from stage to stage, and only it replaces `stage`, `data` and
`cache`. It does so only between stages, after every background search has ended. Those searches
report through the `ledger`, which has a lock, and add figures to the `log`. They also draw seeds
from `rng`, which is why only a solve with one worker repeats exactly.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.goals import Goal
from lef.core.instance import Instance, indexed
from lef.core.rankings import Pairs
from lef.engine.clock import Clock
from lef.engine.control import Statistics
from lef.engine.ledger import Ledger
from lef.engine.question import Question, Solution
from lef.engine.settings import Settings
from lef.engine.stage import Stage
from lef.result import Milestone

Progress = Callable[[float | None, float | None], None]  # takes the objective and the bound


@dataclass
class Log:
    """How the solve went. Nothing here steers it, and nothing here is a proof."""

    steps: list[str] = field(default_factory=list)  # what presolve did
    history: list[Milestone] = field(default_factory=list)
    statistics: Statistics = field(default_factory=Statistics)
    build_seconds: float = 0.0
    ran_out_of_time: bool = False  # in some stage, whose share may end before the limit
    left_a_tie_break: bool = False  # unproved, to save the user's time
    guarantee: str | None = None  # an approximation's, which is shown in place of a reason

    @contextmanager
    def building(self) -> Iterator[None]:
        """Count the time inside as that of building a model."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self.build_seconds += time.perf_counter() - began


@dataclass
class Cache:
    """What presolve has worked out about `data`, for the backends to use again."""

    first_fit: Ints | None = None  # from a flow, so it may break the rules that flows cannot keep
    envy_free_table: Bools | None = None  # no LEF allocation uses a pair outside it
    optimal_table: Bools | None = None  # nor does any that is best on the measures proved so far
    has_tried_the_flow: bool = False
    has_tried_exchanges: bool = False


class SolveState:
    def __init__(
        self,
        instance: Instance,
        goal: Goal,
        clock: Clock | None = None,
        settings: Settings | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._clock, self._progress = clock or Clock(), progress
        self.question = Question(instance, goal)
        self.settings = settings or Settings()
        self.ledger = Ledger(self.question, self._record_change)
        # Outside any turn, this is the main stage with all the time.
        self.stage = Stage(self.question, self.ledger, self.question.main_stage, self._clock, 0)
        self.data = indexed(instance)  # the instance by position; see `hold_unplaced`
        self.cache, self.log = Cache(), Log()
        self.rng = np.random.default_rng(self.settings.seed)
        self.start: Solution | None = None  # the allocation that the user gave to begin with
        self.stages_inherited = 0  # those that have had their first turn in an earlier solve

    def go_on_from(self, earlier: "SolveState") -> None:
        """Take over from a solve of this instance whose priorities begin in the same way, and
        then go on with one that comes later here."""
        theirs, best = earlier.ledger, earlier.ledger.best
        self.log = replace(earlier.log, history=[])
        if theirs.nothing_fits:
            self.ledger.prove_nothing_fits(theirs.method, theirs.reason)
        if best is None:
            return
        self.ledger.adopt(best, theirs.method)
        both = zip(self.question.measures, earlier.question.measures, strict=False)
        self.stages_inherited = len(list(takewhile(lambda names: names[0] == names[1], both)))
        for stage in range(self.stages_inherited):
            self.ledger.prove_bound(stage, theirs.bounds[stage], theirs.method)
        # Their next bound rests on just those stages, so it holds wherever its measure comes here.
        following = earlier.question.measures[self.stages_inherited]
        stage = self.question.measures.index(following)
        self.ledger.prove_bound(stage, theirs.bounds[self.stages_inherited], theirs.method)

    @contextmanager
    def at_stage(self, index: int, clock: Clock, patience: float = math.inf) -> Iterator[None]:
        outside = self.stage
        self.stage = replace(outside, index=index, clock=clock, patience=patience)
        try:
            yield
        finally:
            self.stage = outside

    def hold_unplaced(self) -> None:
        """Once the fewest unplaced agents are proved, make that number the capacity of "nothing".
        Every algorithm keeps capacities, so the later stages need not mention it again."""
        unplaced = self.ledger.fewest_unplaced
        if unplaced is None or self.stage.first_free or self.data.placing_all is None:
            return
        # A user's own code must meet the same objects in every model, so there "nothing" stays.
        if unplaced == 0 and not self.settings.extension:
            self.data = self.data.placing_all
        else:
            self.data = self.data.with_nothing(unplaced)
        self.cache = Cache()
        self.stage = replace(self.stage, first_free=1)

    @property
    def hint(self) -> Ints | None:
        """A user's start guides the solvers for as long as nothing better is known."""
        is_still_best = self.start is not None and self.ledger.best is self.start
        return self.start.objects if self.start and is_still_best else None

    def usable_options(self) -> Pairs:
        """The pairs that an allocation can use, if it is to be no worse on what is proved."""
        options, table = self.data.options, self.cache.optimal_table
        return options if table is None else options.select(table[options.agents, options.objects])

    def envy_free_options(self) -> Pairs:
        """The pairs that an LEF allocation can use, as far as presolve has found."""
        options, table = self.usable_options(), self.cache.envy_free_table
        return options if table is None else options.select(table[options.agents, options.objects])

    def _record_change(self) -> None:
        """The ledger calls this, with its lock held, whenever an allocation or a bound improves."""
        ledger, question, history = self.ledger, self.question, self.log.history
        answer = ledger.answer
        milestone = Milestone(
            round(self._clock.elapsed, 6), answer.costs if answer else None, tuple(ledger.bounds)
        )
        if not history or history[-1]._replace(seconds=milestone.seconds) != milestone:
            history.append(milestone)
        if self._progress is not None:
            index = self.stage.index if question.goal.is_list else question.main_stage
            value = question.shown(index, ledger.best.costs[index]) if ledger.best else None
            self._progress(value, question.shown(index, ledger.bounds[index]))
