"""The one driver of every goal: it works through the measures in order, and shares out the time."""

from collections.abc import Callable

from lef.engine import budgets
from lef.engine.state import SolveState

_PASSES = 2  # the second hands back the time that the later measures did not need


def run_stages(
    state: SolveState, solve_stage: Callable[[SolveState], None], shares_time: bool = True
) -> None:
    """Call `solve_stage` at each stage that is still open, with that stage's clock."""
    given_up: set[int] = set()
    for passes_left in reversed(range(_PASSES)):
        for stage in range(len(state.measures)):
            state.hold_unplaced()
            if state.refuted or state.is_done(stage) or stage in given_up:
                continue
            if stage > 0 and not _may_go_on_to(state, stage):
                break
            is_last_chance = not passes_left and state.best is None
            share = _share(state, stage) if shares_time and not is_last_chance else 1.0
            clock = state.clock.share(share)
            with state.at_stage(stage, clock):
                solve_stage(state)
            if state.is_done(stage):
                continue
            if clock.expired:
                state.ran_out_of_time = True
            else:
                given_up.add(stage)
        if state.clock.expired:
            break


def _may_go_on_to(state: SolveState, stage: int) -> bool:
    """A decision is about the allocations that place the most, and only a yes can be improved."""
    if state.clock.expired:
        return False
    if state.goal.is_decision:
        return all(map(state.is_proved, range(min(stage, state.main_stage + 1))))
    return state.best is not None


def _share(state: SolveState, stage: int) -> float:
    """The part of the time left that a stage may take, so that later ones are not starved."""
    if state.goal.is_decision and stage <= state.main_stage:
        return 1.0
    later = len(state.measures) - stage - 1
    return 1 - min(
        later * budgets.KEPT_FOR_EACH_LATER_MEASURE, budgets.MOST_KEPT_FOR_LATER_MEASURES
    )
