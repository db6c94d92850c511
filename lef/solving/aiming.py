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
    choices = None
    if _needs_an_allowance(instance, goal, settings):
        choices = begin(_best_choices(goal), clock.share(budgets.SHARE_FOR_THE_ALLOWANCE))
        search(choices)
        goal = replace(goal, allowance=_allowance(choices))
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


def with_its_allowance(instance: Instance, goal: Goal, clock: Clock) -> Goal:
    """For a question about an allocation whose allowance was not recorded."""
    if not _needs_an_allowance(instance, goal, Settings()):
        return goal
    choices = SolveState(instance, _best_choices(goal), clock)
    search(choices)
    return replace(goal, allowance=_allowance(choices))


def _needs_an_allowance(instance: Instance, goal: Goal, settings: Settings) -> bool:
    """Unless a rule or a measure holds someone back, the best choices pass nobody over."""
    may_hold_back = bool(indexed(instance).rules or instance.measures or settings.extension)
    return goal.aim not in (None, CHOICES) and goal.allowance is None and may_hold_back


def _best_choices(goal: Goal) -> Goal:
    """The aim `choices`, as far as `passed_over`."""
    leading = goal.minimise[: goal.labels.index("passed_over")]
    minimise = (*leading, ("total_rank", None), ("passed_over", None))
    return replace(goal, aim=CHOICES, minimise=minimise, favours_respondents=False)


def _allowance(choices: SolveState) -> int:
    best = choices.ledger.best
    return 0 if best is None else best.costs[-1]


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
