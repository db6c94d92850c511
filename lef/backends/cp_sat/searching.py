"""One search of one model with CP-SAT. The auto backend is made of many of these."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ortools.sat.python import cp_model

from cp_models.builder import Stopped
from cp_models.search import Strategy, run, tuned_solver
from cp_models.spec import ModelSpec
from lef.backends import exact
from lef.backends.cp_sat import parameters as cp_sat_parameters
from lef.backends.cp_sat.building import build
from lef.base.arrays import Ints
from lef.base.errors import BackendError
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.state import SolveState

METHOD = "cp-sat"
_WIDEST_FOR_CORES = 1_000  # they raise the bound of a single integer by one at a time


def search(
    state: SolveState,
    spec: ModelSpec,
    pairs: Pairs | None = None,
    *,
    seats: Ints | None = None,
    lossless: bool = False,
    effort: float | None = None,
    strategy: Strategy | None = None,
    workers: int | None = None,
    gives_up: Callable[[], bool] = bool,
) -> bool:
    """Build one model and solve it; true if the search ran to its end.

    Only the full model reports proofs: the seats free, and every pair or a `lossless` selection.
    """

    def should_stop() -> bool:
        return exact.is_moot(state, spec) or gives_up()

    try:
        model = build(state, spec, pairs, seats, should_stop)
    except Stopped:
        return False
    if should_stop() or not state.stage.clock.affords(
        model.builder.size * budgets.LOADING_PER_LITERAL
    ):
        while not should_stop():  # nothing else can be done in the time that is left
            time.sleep(0.01)
        return False

    def read(solution: Ints) -> exact.Answer:
        answer = model.answer(solution)
        return answer._replace(seats=seats) if answer.seats is None else answer

    if state.hint is not None:
        model.allocation.hint(state.hint)
    is_full = (pairs is None or lossless) and seats is None
    built = BuiltModel(METHOD, spec, model.native, read, is_full)
    strategy = strategy or _usual_strategy(state, spec)
    workers = workers or state.settings.workers
    return solve_built(state, built, strategy, workers, effort, should_stop)


class BuiltModel(NamedTuple):
    method: str
    spec: ModelSpec
    native: cp_model.CpModel
    read: Callable[[Ints], exact.Answer]
    is_full: bool  # whether it has every solution of the spec, and so can prove something


def solve_built(
    state: SolveState,
    built: BuiltModel,
    strategy: Strategy,
    workers: int,
    effort: float | None,
    should_stop: Callable[[], bool] | None = None,
) -> bool:
    """Solve a model, and report its solutions and proofs; true if the search ran to its end."""
    spec = built.spec
    prove = partial(exact.report_bound, state, spec, built.method)

    def offer(values: Callable[[], Ints]) -> None:
        exact.report_solution(state, spec, built.method, built.read(values()))

    seed = int(state.rng.integers(2**31))  # so that a second try is not the first over again
    control = state.settings.control
    workers = cp_sat_parameters.workers(control.parameters) or workers
    solver = tuned_solver(strategy, workers, seed, state.stage.clock.remaining, effort)
    cp_sat_parameters.apply(control.parameters, solver)
    reports_bounds = built.is_full and spec.minimise and state.stage.measure in spec.limits
    should_stop = should_stop or partial(exact.is_moot, state, spec)
    on_bound, on_log = prove if reports_bounds else None, control.write if control.log else None
    status = run(solver, built.native, should_stop, offer, on_bound, on_log)
    if status == cp_model.MODEL_INVALID:
        raise BackendError(f"CP-SAT refused the model: {solver.solution_info()}")
    state.log.statistics.record(statistics_of(built.native, solver))
    if built.is_full and status == cp_model.INFEASIBLE:
        prove(math.inf)
    elif built.is_full and status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and spec.minimise:
        prove(solver.best_objective_bound)  # with a gap limit, "optimal" is not the optimum
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def statistics_of(model: cp_model.CpModel, solver: cp_model.CpSolver) -> dict[str, int]:
    response = solver.response_proto
    return {
        "variables": len(model.proto.variables),
        "constraints": len(model.proto.constraints),
        "conflicts": response.num_conflicts,
        "nodes": response.num_branches,
        "propagations": response.num_binary_propagations + response.num_integer_propagations,
        "restarts": response.num_restarts,
    }


def _usual_strategy(state: SolveState, spec: ModelSpec) -> Strategy:
    if not spec.minimise:
        return "lp" if any(flat.counts_heads for flat in state.data.flat_conditions) else "plain"
    if not state.stage.is_on_envy:
        return "lp"
    if state.stage.measure == "max_envy" and state.data.highest_rank > _WIDEST_FOR_CORES:
        return "plain"
    return "core and lp" if state.data.rests_on_counting else "core"
