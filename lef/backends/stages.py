"""What the exact backends share: which model to solve next, and what its outcome proves.

Envy is minimised first and the total rank second, in separate models. One weighted objective
would overflow Gecode's integers, and strain a MILP solver's tolerances.
"""

import math
from collections.abc import Callable

import ortools

from cp_models.aim import Aim
from lef.base import limits
from lef.base.arrays import Ints
from lef.base.errors import BackendError, InputError
from lef.core.goals import Goal
from lef.core.rankings import Pairs
from lef.engine.state import Job, Solution
from lef.heuristics.shortlists import by_likelihood

OR_TOOLS = f"OR-Tools {ortools.__version__}"  # type: ignore[attr-defined]
_TOLERANCE = 1e-4
_SHORTLIST_WIDTH = 8
_SHORTLIST_SECONDS = 2.0


def next_aim(job: Job) -> Aim:
    """What would improve on the job's best allocation."""
    best, measure = job.best, job.goal.measure
    if best is not None and job.cost_is_settled:
        return Aim(measure, best.cost, "rank", best.metrics.total_rank - 1)
    if job.goal.is_decision or (best is not None and best.cost == 1):
        return Aim(measure, 0)
    return Aim(measure, None if best is None else best.cost - 1, "envy")


def whole_aim(goal: Goal) -> Aim:
    """The problem as a single model, for export."""
    if goal.is_decision:
        return Aim(goal.measure, 0, "rank" if goal.min_rank else None)
    return Aim(goal.measure, None, "both" if goal.min_rank else "envy")


def is_moot(job: Job, aim: Aim) -> bool:
    """Whether a search for this aim has nothing left to add."""
    if job.over() or (aim.minimise != "rank" and job.cost_is_settled):
        return True
    return aim.limit is not None and job.bound > aim.limit


def report_solution(job: Job, aim: Aim, method: str, objects: Ints, seats: Ints | None) -> Solution:
    solution = job.offer(objects, seats, method)
    too_envious = aim.limit is not None and solution.cost > aim.limit
    if too_envious or (aim.rank_limit is not None and solution.metrics.total_rank > aim.rank_limit):
        raise BackendError(f"{method} gave an allocation that its own model should rule out")
    return solution


def report_bound(job: Job, aim: Aim, method: str, value: float) -> None:
    """The full model's objective is at least `value`: infinite, if it has no solution."""
    limit = aim.rank_limit if aim.minimise == "rank" else aim.limit
    if limit is not None:  # the model said nothing of allocations beyond its limit
        value = min(value, limit + 1)
    if value == math.inf:
        job.prove_nothing_fits(method, None)
    elif value > 0:
        prove = job.prove_rank_bound if aim.minimise == "rank" else job.prove_bound
        prove(math.ceil(value - _TOLERANCE), method)


def solve_in_stages(job: Job, search: Callable[[Aim, Pairs | None, float], None]) -> None:
    """Drive a solver, given as `search(aim, shortlists or None for the full model, seconds)`."""
    worth_shortlisting = (
        job.presolve and not job.goal.relocate and job.data.m > 4 * _SHORTLIST_WIDTH
    )
    envy_free = Aim(job.goal.measure, 0)
    if worth_shortlisting and not is_moot(job, envy_free) and (lists := by_likelihood(job)):
        search(envy_free, lists(_SHORTLIST_WIDTH), min(_SHORTLIST_SECONDS, job.clock.remaining / 3))
    if not job.over() and not job.cost_is_settled:
        search(next_aim(job), None, job.clock.remaining)
    if not job.over() and job.cost_is_settled:
        search(next_aim(job), None, job.clock.remaining)


def check_dense_size(job: Job, terms: int, kind: str) -> None:
    if terms > limits.DENSE_MODEL_SIZE:
        raise InputError(
            f"the {kind} model for {job.data.n:,} agents would have about {terms:,} terms, past "
            f"the limit of {limits.DENSE_MODEL_SIZE:,}; use the auto backend"
        )
