"""One search in a worker process, for solvers that cannot be interrupted or may crash.

The worker sends each solution as soon as it has it, so ending the worker loses nothing.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cp_models.builder import TooLarge
from cp_models.spec import ModelSpec
from lef.backends.exact import Answer, report_bound, report_solution
from lef.backends.solver import Solver
from lef.base.errors import BackendError
from lef.engine import workers
from lef.engine.control import Parameters
from lef.engine.solver_output import output_sent_to
from lef.engine.state import SolveState

_GRACE_SECONDS = 0.7  # for a solver that stops by itself to send its last answer
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.001, 1e6


@dataclass(frozen=True)
class WorkerSettings:
    solver: str
    deadline: float  # by `time.time()`
    workers: int = 1
    seed: int = 0
    parameters: Parameters = field(default_factory=dict)
    logs: bool = False

    @property
    def seconds_left(self) -> float:
        """Within the range that every solver takes as a time limit."""
        return min(max(_SHORTEST_SECONDS, self.deadline - time.time()), _LONGEST_SECONDS)


class Found(NamedTuple):
    """A solution, as the value of each of the model's variables."""

    values: Sequence[float]


class Bound(NamedTuple):
    """A proof that the objective is at least this. It is infinite if there is no solution."""

    value: float


class Figures(NamedTuple):
    statistics: dict[str, int]
    build_seconds: float = 0.0


class LogLine(NamedTuple):
    text: str


News = Found | Bound | Figures | LogLine
Send = Callable[[News], object]
Work = Callable[[Any, WorkerSettings, Send], None]  # solves a model in the worker
Read = Callable[[Any], Answer]


class RemoteSearch:
    """Its time starts when it is made. Only the search of a full model proves anything."""

    def __init__(
        self, solver: Solver, state: SolveState, spec: ModelSpec, seconds: float, is_full: bool
    ) -> None:
        self._name, self._state, self._spec, self._is_full = solver.name, state, spec, is_full
        self._settings = WorkerSettings(
            solver.variant,
            time.time() + seconds,
            state.settings.workers,
            state.settings.seed % 2**31,
            state.settings.control.parameters,
            logs=state.settings.control.log is not None,
        )

    def run(self, work: Work, model: Any, read: Read) -> None:
        arguments = (work, model, self._settings, self._name)
        try:
            workers.call(in_the_worker, arguments, self._is_over, partial(self._report, read))
        except workers.GaveUp:
            return
        except workers.Crash as crash:
            raise BackendError(f"{self._name} failed: {crash}") from None

    def _is_over(self) -> bool:
        is_late = time.time() > self._settings.deadline + _GRACE_SECONDS
        return is_late or self._state.stage.clock.interrupted

    def _report(self, read: Read, news: News) -> None:
        state = self._state
        match news:
            case Found(values):
                report_solution(state, self._spec, self._name, read(np.array(values)))
            case Bound(value) if self._is_full:
                report_bound(state, self._spec, self._name, value)
        take_note(state, news)


def take_note(state: SolveState, news: News) -> None:
    """Pass a worker's figures and log on to the solve."""
    if isinstance(news, Figures):
        state.log.statistics.record(news.statistics)
        state.log.build_seconds += news.build_seconds
    elif isinstance(news, LogLine):
        state.settings.control.write(news.text)


def in_the_worker(work: Work, model: Any, settings: WorkerSettings, name: str, send: Send) -> None:
    try:
        with output_sent_to(lambda line: send(LogLine(line))):
            work(model, settings, send)
    except TooLarge:
        raise
    except BaseException as error:  # a panic in a solver that is written in Rust is no Exception
        raise BackendError(f"{name} failed: {error}") from None
