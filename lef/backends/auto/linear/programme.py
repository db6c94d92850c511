"""One stage's MILP, which HiGHS solves in a worker process: relaxed, in part, or whole."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

from lef.backends import exact
from lef.backends.auto.linear.candidates import Scope
from lef.backends.milp import worker
from lef.backends.milp.model import Formulation
from lef.backends.remote import (
    Bound,
    Found,
    News,
    WorkerSettings,
    in_the_worker,
    take_note,
)
from lef.base.arrays import Bools
from lef.base.errors import BackendError
from lef.core.measures import pair_costs
from lef.engine import workers
from lef.engine.question import Solution
from lef.engine.state import SolveState

METHOD = "milp:highs"
_SHARE_FOR_THE_RELAXATION = 0.5
_RANKS_TO_A_UNIT = 50  # of the stage's measure; a gain seldom costs more
_RELATIVE_ERROR = 1e-6  # of a relaxation's optimum
_GRACE_SECONDS = 0.3  # for HiGHS to end by itself, since a new worker takes longer to start


class Programme:
    def __init__(self, state: SolveState, scope: Scope) -> None:
        self._state, self._scope, self.pairs = state, scope, scope.pairs
        with state.log.building():
            self._formulation = Formulation(state, scope.spec, scope.pairs, state.stage.should_stop)
        self._proto = self._formulation.model.proto
        self._guided = self._with_the_ranks_in_mind()
        self._seed = int(state.rng.integers(2**31))
        self.shares = np.zeros(len(self.pairs))  # of the pairs, in the relaxation's optimum

    @property
    def is_moot(self) -> bool:
        return exact.is_moot(self._state, self._scope.spec)

    def made_in(self, solution: Solution) -> Bools:
        is_made: Bools = self.pairs.objects == solution.objects[self.pairs.agents]
        return is_made

    def _with_the_ranks_in_mind(self) -> Any:
        """A search that ignored a later total rank would leave that stage a poor start."""
        state = self._state
        if "total_rank" not in state.question.measures[state.stage.index + 1 :]:
            return self._proto
        proto = deepcopy(self._proto)
        terms, weights = proto.objective.linear_coefficients, np.zeros(len(proto.variables.ids))
        weights[list(terms.ids)] = _RANKS_TO_A_UNIT * np.array(terms.values)
        ranks = pair_costs("total_rank", state.data, self.pairs.agents, self.pairs.objects)
        weights[: len(ranks)] += np.round(ranks / state.data.rank_step)
        terms.ids[:] = np.flatnonzero(weights).tolist()
        terms.values[:] = weights[weights != 0].tolist()
        return proto

    def find_the_guide(self) -> None:
        values, bound = self._relax(self._guided)
        if values is not None:
            self.shares = np.array(values[: len(self.pairs)])
        if self._guided is self._proto:
            self._report(bound)

    def prove(self, seconds: float) -> bool:
        """Solve the whole model. True if HiGHS came to its end in time."""
        stage = self._state.stage
        clock = stage.clock.within(seconds)
        if self._guided is not self._proto:
            self._report(self._relax(self._proto)[1])
        values, bound = self._solve(self._proto, clock.remaining, self._state.ledger.best)
        self._offer(values)
        self._report(bound)
        return not clock.expired

    def solve_part(
        self, is_open: Bools, seconds: float, start: Solution | None = None
    ) -> tuple[Solution | None, bool]:
        """The best allocation that is found on some of the pairs, and whether HiGHS came to its
        end in time."""
        proto, clock = deepcopy(self._guided), self._state.stage.clock.within(seconds)
        proto.variables.upper_bounds[: len(is_open)] = is_open.tolist()
        values, _ = self._solve(proto, seconds, start)
        is_finished = not clock.expired
        return self._offer(values), is_finished

    def _relax(self, proto: Any) -> tuple[Sequence[float] | None, float]:
        relaxed = deepcopy(proto)
        relaxed.variables.integers[:] = [False] * len(proto.variables.integers)
        seconds = _SHARE_FOR_THE_RELAXATION * self._state.stage.clock.remaining
        values, bound = self._solve(relaxed, seconds)
        return values, bound * (1 - _RELATIVE_ERROR)

    def _offer(self, values: Sequence[float] | None) -> Solution | None:
        if values is None:
            return None
        found = self._formulation.read(values)
        return exact.report_solution(self._state, self._scope.spec, METHOD, found)

    def _report(self, bound: float) -> None:
        if self._scope.is_lossless:
            exact.report_bound(self._state, self._scope.spec, METHOD, bound)

    def _solve(
        self, proto: Any, seconds: float, start: Solution | None = None
    ) -> tuple[Sequence[float] | None, float]:
        """The values of the best solution, and the solver's bound."""
        state, control = self._state, self._state.settings.control
        deadline = time.time() + min(seconds, state.stage.clock.remaining)
        settings = WorkerSettings("highs", deadline, seed=self._seed, logs=control.log is not None)
        values, bound, needed_at = None, -math.inf, time.time()

        def hear(news: News) -> None:
            nonlocal values, bound
            match news:
                case Found():
                    values = news.values
                case Bound():
                    bound = news.value
            take_note(state, news)

        def is_too_late() -> bool:
            nonlocal needed_at
            if not self.is_moot:
                needed_at = time.time()
            return time.time() > needed_at + _GRACE_SECONDS

        if not self.is_moot:
            hint = [] if start is None else self.made_in(start).astype(int).tolist()
            request = worker.Request(proto.SerializeToString(), hint)
            arguments = (worker.solve, request, settings, METHOD)
            with suppress(workers.GaveUp, BackendError):  # if HiGHS fails, other methods go on
                workers.call(in_the_worker, arguments, is_too_late, hear)
        return values, bound
