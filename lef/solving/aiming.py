"""Pursue an aim: find its allowance, minimise its priorities, and make the moves that are left."""

from collections.abc import Callable
from dataclasses import replace

from lef.core.goals import CHOICES, Goal
from lef.core.instance import Instance, indexed
from lef.core.moves import Moves
from lef.engine import budgets
from lef.engine.clock import Clock
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.solving.route import search

Begin = Callable[[Goal, Clock], SolveState]
_MOVED = "some people were moved to free places that they prefer, which raised a priority"


def pursue(
    instance: Instance, goal: Goal, settings: Settings, clock: Clock, begin: Begin
) -> tuple[SolveState, SolveState | None]:
    """The finished solve; and that for the best choices, if the allowance needed one."""
    share = clock.share(budgets.SHARE_FOR_THE_ALLOWANCE)
    goal, choices = with_its_allowance(instance, goal, settings, share, begin)
    state = begin(goal, clock)
    if choices is not None:
        state.go_on_from(choices)
    search(state)
    if goal.aim is not None and not settings.extension:  # which no check can see
        _make_moves(state)
    return state, choices


def seconds_to_move(instance: Instance, goal: Goal) -> float:
    """The time to keep back, as the last moves are made even after it has run out."""
    has_checks = goal.aim is not None and (instance.measures or indexed(instance).conditions)
    return len(instance.agents) * budgets.LAST_MOVES_PER_AGENT if has_checks else 0.0


def with_its_allowance(
    instance: Instance, goal: Goal, settings: Settings, clock: Clock, begin: Begin
) -> tuple[Goal, SolveState | None]:
    """The goal; and the solve for the best choices, if its allowance had to be found."""
    # Unless a rule or a measure holds someone back, the best choices pass nobody over.
    may_hold_back = indexed(instance).rules or instance.measures or settings.extension
    if goal.aim in (None, CHOICES) or goal.allowance is not None or not may_hold_back:
        return goal, None
    choices = begin(_best_choices(goal), clock)
    search(choices)
    best = choices.ledger.best
    return replace(goal, allowance=0 if best is None else best.costs[-1]), choices


def _best_choices(goal: Goal) -> Goal:
    """The aim `choices`, as far as `passed_over`."""
    leading = goal.minimise[: goal.labels.index("passed_over")]
    minimise = (*leading, ("total_rank", None), ("passed_over", None))
    return replace(goal, aim=CHOICES, minimise=minimise, favours_respondents=False)


def _make_moves(state: SolveState) -> None:
    ledger, best = state.ledger, state.ledger.best
    if best is None:
        return
    objects = Moves(state.question.valuation(best)).make_all()
    if (objects != best.objects).any():
        was_proved = ledger.has_no_gap
        ledger.settle_for(objects)
        if was_proved:
            ledger.reason = _MOVED
