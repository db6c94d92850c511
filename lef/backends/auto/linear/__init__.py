"""Mixed-integer programming, for a stage where rules or measures keep a flow from the optimum."""

from functools import partial
from typing import TYPE_CHECKING

from lef.backends.auto.linear.candidates import candidates
from lef.backends.exact import zero_spec
from lef.backends.model_expressions import ModelExpressions
from lef.base.errors import InputError
from lef.core.measures import ENVY, ENVY_AND_RANK
from lef.engine import budgets
from lef.engine.state import SolveState

if TYPE_CHECKING:
    from lef.backends.auto.linear.programme import Programme


def programme_for(state: SolveState) -> "Programme | None":
    """The stage's MILP, where one helps. It is imported late, as many solves never need it."""
    if not _applies(state):
        return None
    from cp_models.builder import Stopped
    from lef.backends.auto.linear.programme import Programme

    try:
        return Programme(state, candidates(state))
    except (Stopped, InputError):  # the time is up, or the model would pass a limit
        return None


def _applies(state: SolveState) -> bool:
    """Seats, prices and the worst rank have relaxations that are too weak to help."""
    data, question = state.data, state.question
    if state.stage.should_stop() or data.option_count <= budgets.SMALL_INSTANCE_PAIRS:
        return False
    if question.goal.relocate or question.instance.pareto_optimal or state.ledger.best is None:
        return False
    if not _is_modest(state) or "worst_rank" in question.measures[: state.stage.index + 1]:
        return False
    is_hemmed_in = any(map(partial(_is_past_the_flows, state), state.stage.earlier_limits))
    if not ModelExpressions(state, zero_spec(state), ENVY).spec.has_envy:
        return bool(data.rules) or is_hemmed_in or _is_past_the_flows(state, state.stage.measure)
    # Envy's is weak too, and annealing does better, unless earlier measures leave it few moves.
    is_hemmed_in |= bool(data.rules) and "total_rank" in state.stage.earlier_limits
    terms = data.network.arc_count * len(data.rankings) / data.n
    is_sparse = terms <= budgets.MOST_TERMS_OF_ENVY_IN_A_MILP and not data.network.is_complete
    return is_hemmed_in and is_sparse


def _is_modest(state: SolveState) -> bool:
    """Only where `unlisted` is a priority can the model do without the unlisted pairs."""
    if "unlisted" in state.question.measures:
        return len(state.data.rankings) <= budgets.MOST_PAIRS_IN_A_MILP
    return state.data.option_count <= budgets.MOST_PAIRS_IN_A_DENSE_MILP


def _is_past_the_flows(state: SolveState, measure: str) -> bool:
    priorities = state.question.priorities
    is_a_users = measure in priorities.own and priorities.label(measure) != ENVY_AND_RANK
    return is_a_users and not priorities.is_sum_over_pairs(measure)
