"""Get the compiled code for a stage, if the time allows."""

from types import ModuleType

from lef.base.errors import InputError
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics.annealing import loading
from lef.heuristics.annealing.search import Annealer


def kernel_if_ready(state: SolveState, part: str) -> ModuleType | None:
    # One worker with no time limit repeats exactly, and so must wait for the compiler.
    clock = state.stage.clock
    waits = state.settings.workers == 1 and clock.remaining > budgets.WAIT_FOR_THE_COMPILER
    return loading.kernel_if_ready(clock, waits, part) if can_set_up(state) else None


def annealer_if_ready(state: SolveState, looks_ahead: bool) -> Annealer | None:
    if (kernel := kernel_if_ready(state, "chains")) is None:
        return None
    try:
        return Annealer(state, kernel, looks_ahead)
    except InputError:  # only the models can keep some rule or measure
        return None


def can_set_up(state: SolveState) -> bool:
    """Counting all the envy at the start of a run cannot be stopped midway."""
    data = state.data
    entries = len(data.rankings) + (0 if data.network.is_complete else data.network.arc_count)
    seconds = entries * budgets.ANNEALER_SET_UP_PER_ENTRY
    return entries <= budgets.MOST_ENTRIES_ANNEALED and state.stage.clock.affords(seconds)
