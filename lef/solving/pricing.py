"""What the envy, the friends and the balance cost in choices. Each is set against a short search
that leaves it out."""

from dataclasses import replace
from itertools import takewhile

from lef.core.evaluation import Metrics
from lef.core.goals import CHOICES, PRIORITIES, Goal
from lef.core.measures import ENVY, ENVY_AND_RANK, IMBALANCE, WITH_AVOIDED, WITHOUT_FRIEND
from lef.engine.clock import Clock
from lef.engine.control import Control
from lef.engine.question import Solution
from lef.engine.state import SolveState
from lef.solving.route import search
from lef.wording.costs import Cost, cost_between

_SHARE_OF_THE_TIME, _MOST_SECONDS = 0.06, 2.0  # for each search
_ON_COMPANY = (IMBALANCE, WITH_AVOIDED, WITHOUT_FRIEND)


def seconds_to_price(goal: Goal, clock: Clock, has_levels: bool) -> float:
    """The time to keep back."""
    count = 0 if has_levels else _avoids_envy(goal) + bool(_company(goal))
    return count * min(_MOST_SECONDS, _SHARE_OF_THE_TIME * clock.remaining) if count else 0.0


def price(
    state: SolveState, choices: SolveState | None, clock: Clock
) -> tuple[tuple[Cost, ...], Metrics | None]:
    """The costs; and the metrics without regard to envy, if those are proved. `choices` is a solve
    without that regard, if there has been one."""
    goal, data, ours = state.question.goal, state.data, state.ledger.best
    if ours is None or data.levels or clock.interrupted:
        return (), None
    costs, lowest_rank = [], None
    if _avoids_envy(goal):
        choices = choices or _without(state, (), ours, clock)
        if (theirs := choices.ledger.best) is not None:
            costs.append(_cost(state, ("envious_agents",), ours, theirs))
            stages = range(choices.question.measures.index("total_rank") + 1)
            lowest_rank = theirs.metrics if all(map(choices.ledger.is_proved, stages)) else None
            ours = theirs  # so that what envy cost is not counted again
    if company := _company(goal):
        theirs = _without(state, company, ours, clock).ledger.best
        assert theirs is not None
        costs.append(_cost(state, company, ours, theirs))
    return tuple(costs), lowest_rank


def _avoids_envy(goal: Goal) -> bool:
    return goal.aim != CHOICES and any(map(_is_on_envy, goal.labels))


def _is_on_envy(wish: object) -> bool:
    return wish in (*ENVY, ENVY_AND_RANK)


def _company(goal: Goal) -> tuple[str, ...]:
    """The measures of who is with whom that an aim puts before the choices."""
    return tuple(name for name in goal.labels if goal.aim and name in _ON_COMPANY)


def _without(
    state: SolveState, left_out: tuple[str, ...], start: Solution, clock: Clock
) -> SolveState:
    """A solve by the other priorities before envy or waste, and then by the total rank."""
    goal, settings = state.question.goal, state.settings
    leading = takewhile(lambda wish: not _is_on_envy(wish), goal.wishes)
    wishes = [wish for wish in leading if wish not in left_out]
    if goal.aim is not None:
        wishes.remove("passed_over")
    if "total_rank" not in wishes:
        wishes.append("total_rank")
    plain = replace(settings, backend="auto", presolve=not settings.extension, control=Control())
    goal = Goal.of(PRIORITIES, goal.relocate, None, wishes)
    other = SolveState(state.question.instance, goal, clock.within(_MOST_SECONDS), plain)
    other.ledger.adopt(start, "start")
    search(other)
    return other


def _cost(state: SolveState, measures: tuple[str, ...], ours: Solution, theirs: Solution) -> Cost:
    return cost_between(measures, *map(state.question.valuation, (ours, theirs)))
