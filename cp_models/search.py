"""Solver settings, and running CP-SAT so that it can be stopped at any moment."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, Literal

import numpy as np
from ortools.sat.python import cp_model

from cp_models.candidates import Ints

Strategy = Literal["plain", "core", "lp", "core and lp", "default"]
OnSolution = Callable[[Callable[[], Ints]], object]  # gets a way to fetch the variables' values
OnBound = Callable[[float], object]
OnLog = Callable[[str], object]
_SUBSOLVERS = {
    "plain": ["no_lp", "quick_restart_no_lp"],
    "core": ["core", "quick_restart_no_lp"],
    "lp": ["max_lp", "quick_restart_no_lp"],
    "core and lp": ["core", "max_lp"],
}
_POLL_SECONDS = 0.005
# With ten or more workers and no presolve, CP-SAT is reported to call feasible models infeasible.
MOST_WORKERS = 8


def tuned_solver(
    strategy: Strategy, workers: int, seed: int, seconds: float, effort: float | None = None
) -> cp_model.CpSolver:
    """A solver for these models. `effort` caps its work in a way that repeats exactly."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = workers = min(workers, MOST_WORKERS)
    settings.random_seed = seed % 2**31
    settings.max_time_in_seconds = seconds
    if effort is not None:
        settings.max_deterministic_time = effort
    settings.catch_sigint_signal = False
    if strategy == "default":
        return solver
    # The encoding is already what presolve would make of it, and these cost more than they save.
    settings.cp_model_presolve = False
    settings.cp_model_probing_level = 0
    settings.symmetry_level = 0
    settings.use_sat_inprocessing = False
    settings.linearization_level = 2 if strategy == "lp" else 0
    settings.optimize_with_core = strategy.startswith("core")
    if workers > 1:
        settings.optimize_with_core = False
        settings.subsolvers.extend(_SUBSOLVERS[strategy])
        settings.num_full_subsolvers = max(2, workers // 2)
    return solver


def values_of(source: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Ints:
    """Every variable's value in the latest solution."""
    return np.array(list(source.response_proto.solution))


class _Listener(cp_model.CpSolverSolutionCallback):
    """Nothing may unwind through the solver's own threads, not even SystemExit, so whatever a
    callback raises is kept for the caller."""

    def __init__(
        self, on_solution: OnSolution | None, on_bound: OnBound | None, on_log: OnLog | None
    ) -> None:
        super().__init__()
        self._on_solution, self._on_bound, self._on_log = on_solution, on_bound, on_log
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        self._call(self._on_solution, lambda: values_of(self))

    def on_bound(self, bound: float) -> None:
        self._call(self._on_bound, bound)

    def on_log(self, text: str) -> None:
        self._call(self._on_log, text)

    def _call(self, callback: Callable[[Any], object] | None, argument: object) -> None:
        if callback is not None and self.error is None:
            try:
                callback(argument)
            except BaseException as error:
                self.error = error


def fulfil(outcome: Future[Any], function: Callable[..., Any], *arguments: Any) -> None:
    try:
        outcome.set_result(function(*arguments))
    except BaseException as error:  # or whoever waits for the outcome would wait for ever
        outcome.set_exception(error)


def run(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    should_stop: Callable[[], bool],
    on_solution: OnSolution | None = None,
    on_bound: OnBound | None = None,
    on_log: OnLog | None = None,
) -> cp_model.CpSolverStatus:
    """Solve in a thread, so that this one stays free to notice Ctrl-C or another's success."""
    listener = _Listener(on_solution, on_bound, on_log)
    if on_log is not None:
        solver.parameters.log_search_progress = True
        solver.parameters.log_to_stdout = False
        solver.log_callback = listener.on_log
    if on_bound is not None:
        solver.best_bound_callback = listener.on_bound
    outcome: Future[cp_model.CpSolverStatus] = Future()
    arguments = (outcome, solver.solve, model, listener if on_solution else None)
    threading.Thread(target=fulfil, args=arguments).start()
    try:
        while not (wait([outcome], _POLL_SECONDS).done or listener.error or should_stop()):
            pass
    finally:
        while not outcome.done():
            solver.stop_search()
            wait([outcome], _POLL_SECONDS)
    if listener.error is not None:
        raise listener.error
    return outcome.result()
