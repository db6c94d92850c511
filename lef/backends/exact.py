"""What the exact backends share: which model to solve next, and what its outcome proves.

Each measure is minimised in a model of its own. One weighted objective would overflow Gecode's
integers, and strain a MILP solver's tolerances.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import ortools

from cp_models.candidates import PairSum
from cp_models.spec import ModelSpec
from lef.backends.pair_index import PairIndex
from lef.base import limits
from lef.base.arrays import Ints
from lef.base.errors import BackendError, InputError
from lef.core.indexed import IndexedInstance
from lef.core.rankings import Pairs
from lef.engine.question import Solution
from lef.engine.state import SolveState
from lef.expressions.variables import Values
from lef.heuristics.shortlists import by_likelihood

OR_TOOLS = f"OR-Tools {ortools.__version__}"  # type: ignore[attr-defined]
_TOLERANCE = 1e-4
_LARGEST_IN_32_BITS = 2**31 - 2
_SHORTLIST_WIDTH = 8
_SHORTLIST_SECONDS = 2.0


class Answer(NamedTuple):
    """What is read from a model's solution. It has not been checked yet."""

    objects: Ints
    seats: Ints | None
    values: Values


def next_spec(state: SolveState) -> ModelSpec:
    """The model whose solutions would improve on the best allocation, at the current stage."""
    stage, cost = state.stage, state.stage.cost  # another thread may lower it meanwhile
    if stage.is_deciding or cost == 1:
        return zero_spec(state)
    better = {} if cost is None else {stage.measure: cost - 1}
    return ModelSpec(stage.earlier_limits | better, minimise={stage.measure: 1})


def zero_spec(state: SolveState) -> ModelSpec:
    """The model in which the current stage's measure is 0."""
    return ModelSpec(state.stage.earlier_limits | {state.stage.measure: 0})


def is_moot(state: SolveState, spec: ModelSpec) -> bool:
    """Whether a search of this model has nothing left to add."""
    return state.stage.should_stop() or state.stage.bound > spec.limits.get(
        state.stage.measure, math.inf
    )


def all_candidates(state: SolveState, spec: ModelSpec) -> Pairs:
    """Every pair that the model's solutions can use."""
    return state.envy_free_options() if spec.is_envy_free else state.usable_options()


def rule_sums(data: IndexedInstance, pairs: Pairs) -> Iterator[list[PairSum]]:
    """Each rule, as sums over a model's pairs."""
    if data.rules:
        index = PairIndex(pairs.agents, pairs.objects, data.n)
        yield from (list(index.sums(rule.counts)) for rule in data.rules)


def report_solution(state: SolveState, spec: ModelSpec, method: str, answer: Answer) -> Solution:
    solution = state.ledger.offer(answer.objects, answer.seats, method, answer.values)
    for name, cost in zip(state.question.measures, solution.costs, strict=True):
        if cost > spec.limits.get(name, math.inf):
            raise BackendError(f"{method} gave an allocation that its own model should rule out")
    return solution


def report_bound(state: SolveState, spec: ModelSpec, method: str, value: float) -> None:
    """The full model's objective is at least `value`: infinite, if it has no solution."""
    # The model said nothing of allocations beyond its limit.
    value = min(value, spec.limits.get(state.stage.measure, math.inf) + 1)
    if value == math.inf:
        state.ledger.prove_nothing_fits(method, None)
    elif value > 0:
        earlier = state.question.measures[: state.stage.index]
        within = [spec.limits.get(name, math.inf) for name in earlier]
        state.ledger.prove_within(within, math.ceil(value - _TOLERANCE), method)


def shortlist_then_prove(
    state: SolveState,
    search: Callable[[ModelSpec, Pairs | None, float], None],
    insists: bool = False,
) -> None:
    """Drive a solver, given as `search(spec, shortlists or None for the full model, seconds)`. If
    its optimum may come without a proof, this `insists` on a better one until there is none."""
    stage, before, envy_free = state.stage, state.ledger.best, zero_spec(state)
    is_wide = state.data.m > 4 * _SHORTLIST_WIDTH and not state.question.goal.relocate
    may_have_no_envy = stage.is_on_envy and not is_moot(state, envy_free)
    lists = (
        by_likelihood(state) if state.settings.presolve and is_wide and may_have_no_envy else None
    )
    if lists is not None:
        seconds = min(_SHORTLIST_SECONDS, stage.clock.remaining / 3)
        search(envy_free, lists(_SHORTLIST_WIDTH), seconds)
    while not stage.should_stop():
        search(next_spec(state), None, stage.clock.remaining)
        if not insists or state.ledger.best is before:
            return
        before = state.ledger.best


def check_dense_size(state: SolveState, terms: int, kind: str) -> None:
    if terms > limits.DENSE_MODEL_SIZE:
        raise InputError(
            f"the {kind} model for {state.data.n:,} agents would have about {terms:,} terms, past "
            f"the limit of {limits.DENSE_MODEL_SIZE:,}; use the auto backend"
        )


def check_32_bits(largest: int, solver: str) -> None:
    if largest > _LARGEST_IN_32_BITS:
        raise InputError(
            f"a value in this model could reach {largest:,}, which is past the 32-bit integers of "
            f"{solver}; scale the weights or the ranks down, or use the auto backend"
        )
