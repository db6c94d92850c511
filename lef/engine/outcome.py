"""Turn a solve's state into its result. This is the one place where a status is decided."""

from lef.base.names import FrozenDict
from lef.core.instance import indexed
from lef.core.result import Priority, Result, Status
from lef.engine.state import Solution, SolveState


def result_of(state: SolveState) -> Result:
    goal, instance, main = state.goal, state.instance, state.main_stage
    best = state.best if state.has_answer else None
    placement = None
    if best is not None and best.seats is not None:
        seats = map(instance.vertices.__getitem__, best.seats.tolist())
        placement = FrozenDict(zip(instance.agents, seats, strict=True))
    has_figures = not (goal.is_list or state.refuted)
    return Result(
        problem=goal.problem,
        status=_status(state),
        objective=state.shown(main, best.costs[main]) if best and has_figures else None,
        bound=state.shown(main, state.bounds[main]) if has_figures else None,
        allocation=FrozenDict(indexed(instance).named(best.objects)) if best else None,
        placement=placement,
        metrics=best.metrics if best else None,
        method=state.method,
        reason=_with_own_constraints(state, _reason(state)),
        seconds=round(state.clock.elapsed, 6),
        build_seconds=round(min(state.build_seconds, state.clock.elapsed), 6),
        steps=tuple(state.steps),
        instance=instance,
        priorities=_priorities(state, best) if goal.is_list else None,
        statistics=FrozenDict(state.statistics.figures),
        history=tuple(state.history),
    )


def _status(state: SolveState) -> Status:
    if state.refuted:
        return "infeasible"
    if not state.has_answer:
        return "unknown"
    is_plain_decision = state.goal.is_decision and not state.goal.then
    return "optimal" if state.settled and not is_plain_decision else "feasible"


def _priorities(state: SolveState, best: Solution | None) -> tuple[Priority, ...]:
    """The measures that were asked for, and any other that keeps the result from being optimal."""
    priorities, found = state.priorities, []
    for stage, name in enumerate(state.measures):
        label = priorities.label(name)
        if label in state.goal.labels or (best and not state.is_proved(stage)):
            value = priorities.shown(name, best.costs[stage]) if best else None
            bound = None if state.refuted else priorities.shown(name, state.bounds[stage])
            found.append(Priority(label, value, bound))
    return tuple(found)


def _reason(state: SolveState) -> str | None:
    if state.refuted:
        return state.reason
    if state.settled or state.guarantee:
        return state.guarantee
    if state.clock.interrupted:
        cause = "the search was interrupted"
    elif state.reason is not None:
        cause = state.reason
    else:
        cause = "the search ended early"
        if state.ran_out_of_time or state.clock.expired:
            cause = "the time limit was reached"
    if state.goal.is_list or state.best is None:
        return cause
    if not state.is_proved(0) and state.measures[0] == "unplaced":
        return f"{cause} before the number of unplaced agents was proved lowest"
    if state.is_proved(state.main_stage):
        return f"{cause} before the total rank was proved lowest"
    return cause


def _with_own_constraints(state: SolveState, reason: str | None) -> str | None:
    if not state.extension or "your own constraints" in (reason or ""):
        return reason
    remark = f"your own constraints ({state.extension.description}) applied"
    return remark if reason is None else f"{reason}; {remark}"
