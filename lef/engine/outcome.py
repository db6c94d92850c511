"""Turn a finished solve into its result. Here positions become names again."""

from lef.base.names import FrozenDict
from lef.core.goals import LEVEL
from lef.core.instance import indexed
from lef.core.measures.waste import passed_over
from lef.engine.state import SolveState
from lef.result import Priority, Result


def result_of(state: SolveState) -> Result:
    """What users get of a solve."""
    question, ledger, log = state.question, state.ledger, state.log
    goal, instance, main = question.goal, question.instance, question.main_stage
    answer, seconds = ledger.answer, state.stage.clock.elapsed
    allocation = placement = objective = bound = None
    if answer is not None:
        allocation = FrozenDict(indexed(instance).named(answer.objects))
    if answer is not None and answer.seats is not None:
        seats = map(instance.vertices.__getitem__, answer.seats.tolist())
        placement = FrozenDict(zip(instance.agents, seats, strict=True))
    if not (goal.is_list or ledger.is_refuted):
        bound = question.shown(main, ledger.bounds[main])
        objective = question.shown(main, answer.costs[main]) if answer else None
    return Result(
        problem=goal.problem,
        status=ledger.status,
        objective=objective,
        bound=bound,
        allocation=allocation,
        placement=placement,
        metrics=answer.metrics if answer else None,
        method=ledger.method,
        reason=_with_own_constraints(state, _reason(state)),
        seconds=round(seconds, 6),
        build_seconds=round(min(log.build_seconds, seconds), 6),
        steps=tuple(log.steps),
        instance=instance,
        priorities=_priorities(state) if goal.is_list else None,
        statistics=FrozenDict(log.statistics.figures),
        history=tuple(log.history),
        values=FrozenDict(answer.values if answer else {}),
        aim=goal.aim,
        allowance=None if goal.aim is None else question.priorities.allowance,
        _goal=goal,
    )


def _priorities(state: SolveState) -> tuple[Priority, ...]:
    """The measures that were asked for, and any other that keeps the result from being optimal."""
    question, ledger, answer = state.question, state.ledger, state.ledger.answer
    priorities, found, has_an_open_level = question.priorities, [], False
    for index, name in enumerate(question.measures):
        label = priorities.label(name)
        is_open = answer is not None and not ledger.is_proved(index)
        # Of the many levels of a strict priority, the first that is open says enough.
        if label in question.goal.labels or (is_open and not has_an_open_level):
            has_an_open_level |= label.startswith(LEVEL)
            value = priorities.shown(name, answer.costs[index]) if answer else None
            bound = None if ledger.is_refuted else priorities.shown(name, ledger.bounds[index])
            if answer is not None and bound == priorities.floor(name) > 0:
                value = int(passed_over(indexed(question.instance), answer.objects).sum())
                bound = 0 if is_open else value  # the allowance is no bound, but meets the goal
            found.append(Priority(label, value, bound))
    return tuple(found)


def _reason(state: SolveState) -> str | None:
    """Why there is no allocation, or why the best one is not proved."""
    question, ledger = state.question, state.ledger
    if ledger.is_refuted:
        return ledger.reason
    if ledger.has_no_gap or state.log.guarantee:
        return state.log.guarantee
    cause = _why_it_stopped(state)
    if question.goal.is_list or ledger.best is None:
        return cause
    if question.measures[0] == "unplaced" and not ledger.is_proved(0):
        return f"{cause} before the number of unplaced agents was proved lowest"
    if ledger.is_proved(question.main_stage):
        return f"{cause} before the total rank was proved lowest"
    return cause


def _why_it_stopped(state: SolveState) -> str:
    if state.stage.clock.interrupted:
        return "the search was interrupted"
    if state.ledger.reason is not None:
        return state.ledger.reason
    if state.log.left_a_tie_break and not state.stage.clock.expired:
        return "the search ended early, as only ties were left to break"
    if state.log.ran_out_of_time or state.stage.clock.expired:
        return "the time limit was reached"
    return "the search ended early"


def _with_own_constraints(state: SolveState, reason: str | None) -> str | None:
    extension = state.settings.extension
    if (
        not extension
        or extension.changes_only_the_search
        or "your own constraints" in (reason or "")
    ):
        return reason
    remark = f"your own constraints ({extension.description}) applied"
    return remark if reason is None else f"{reason}; {remark}"
