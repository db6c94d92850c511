"""CP-SAT for the auto backend. It is imported late, because many solves never need it."""

from enum import Enum, auto
from typing import Any

from cp_models.spec import ModelSpec
from lef.backends.exact import next_spec
from lef.base.arrays import Ints
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.state import SolveState


class Ending(Enum):
    FINISHED = auto()  # the model was solved, or refuted
    STOPPED = auto()  # by its effort, by the time, or because it had nothing left to add
    TOO_LARGE = auto()


def search(
    state: SolveState, spec: ModelSpec, pairs: Pairs | None = None, **options: Any
) -> Ending:
    """As `cp_sat.searching.search`, on one worker unless the options say otherwise."""
    from cp_models.builder import TooLarge
    from lef.backends.cp_sat import searching

    try:
        is_finished = searching.search(state, spec, pairs, **{"workers": 1, **options})
    except TooLarge:
        return Ending.TOO_LARGE
    return Ending.FINISHED if is_finished else Ending.STOPPED


def choose_values(state: SolveState, objects: Ints, seats: Ints | None) -> None:
    """Hold an allocation, and look for the best values of the variables."""
    pairs = state.data.pairs(state.data.everyone, objects)
    search(state, next_spec(state), pairs, seats=seats, effort=budgets.FIRST_TURN_EFFORT)
