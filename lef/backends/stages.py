"""What the exact backends share: which model to solve next, and what its outcome proves.

Envy is minimised first and the total rank second, in separate models. One weighted objective
would overflow Gecode's integers, and strain a MILP solver's tolerances.
"""

import math
from collections.abc import Callable

import ortools

from cp_models.spec import ModelSpec
from lef.base import limits
from lef.base.arrays import Ints
from lef.base.errors import BackendError, InputError
from lef.core.goals import Goal
from lef.core.rankings import Pairs
from lef.engine.state import Solution, SolveState
from lef.heuristics.shortlists import by_likelihood

OR_TOOLS = f"OR-Tools {ortools.__version__}"  # type: ignore[attr-defined]
_TOLERANCE = 1e-4
_SHORTLIST_WIDTH = 8
_SHORTLIST_SECONDS = 2.0


def next_spec(state: SolveState) -> ModelSpec:
    """What would improve on the state's best allocation."""
    best, measure = state.best, state.goal.measure
    if best is not None and state.cost_is_settled:
        return ModelSpec(measure, best.cost, "rank", best.metrics.total_rank - 1)
    if state.goal.is_decision or (best is not None and best.cost == 1):
        return ModelSpec(measure, 0)
    return ModelSpec(measure, None if best is None else best.cost - 1, "envy")


def whole_spec(goal: Goal) -> ModelSpec:
    """The problem as a single model, for export."""
    if goal.is_decision:
        return ModelSpec(goal.measure, 0, "rank" if goal.min_rank else None)
    return ModelSpec(goal.measure, None, "both" if goal.min_rank else "envy")


def is_moot(state: SolveState, spec: ModelSpec) -> bool:
    """Whether a search for this spec has nothing left to add."""
    if state.over() or (spec.minimise != "rank" and state.cost_is_settled):
        return True
    return spec.limit is not None and state.bound > spec.limit


def report_solution(
    state: SolveState, spec: ModelSpec, method: str, objects: Ints, seats: Ints | None
) -> Solution:
    solution = state.offer(objects, seats, method)
    too_envious = spec.limit is not None and solution.cost > spec.limit
    if too_envious or (
        spec.rank_limit is not None and solution.metrics.total_rank > spec.rank_limit
    ):
        raise BackendError(f"{method} gave an allocation that its own model should rule out")
    return solution


def report_bound(state: SolveState, spec: ModelSpec, method: str, value: float) -> None:
    """The full model's objective is at least `value`: infinite, if it has no solution."""
    limit = spec.rank_limit if spec.minimise == "rank" else spec.limit
    if limit is not None:  # the model said nothing of allocations beyond its limit
        value = min(value, limit + 1)
    if value == math.inf:
        state.prove_nothing_fits(method, None)
    elif value > 0:
        prove = state.prove_rank_bound if spec.minimise == "rank" else state.prove_bound
        prove(math.ceil(value - _TOLERANCE), method)


def solve_in_stages(
    state: SolveState, search: Callable[[ModelSpec, Pairs | None, float], None]
) -> None:
    """Drive a solver, given as `search(spec, shortlists or None for the full model, seconds)`."""
    worth_shortlisting = (
        state.presolve and not state.goal.relocate and state.data.m > 4 * _SHORTLIST_WIDTH
    )
    envy_free = ModelSpec(state.goal.measure, 0)
    if worth_shortlisting and not is_moot(state, envy_free) and (lists := by_likelihood(state)):
        search(
            envy_free, lists(_SHORTLIST_WIDTH), min(_SHORTLIST_SECONDS, state.clock.remaining / 3)
        )
    if not state.over() and not state.cost_is_settled:
        search(next_spec(state), None, state.clock.remaining)
    if not state.over() and state.cost_is_settled:
        search(next_spec(state), None, state.clock.remaining)


def check_dense_size(state: SolveState, terms: int, kind: str) -> None:
    if terms > limits.DENSE_MODEL_SIZE:
        raise InputError(
            f"the {kind} model for {state.data.n:,} agents would have about {terms:,} terms, past "
            f"the limit of {limits.DENSE_MODEL_SIZE:,}; use the auto backend"
        )
