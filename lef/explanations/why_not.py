"""Answer "why did I not get that one?"."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from lef.base.errors import InputError, located
from lef.core.evaluation import metrics_of, valuation_of
from lef.core.goals import PRIORITIES, Goal, Minimise
from lef.core.instance import Instance, as_instance, indexed
from lef.core.rows import AgentRow, Allocation, allocation_rows
from lef.core.valuation import Valuation
from lef.engine.clock import Clock
from lef.engine.outcome import result_of
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.explanations.demands import Demands, can_explain, check_size
from lef.explanations.explanation import USUAL_SECONDS, told_conflict
from lef.explanations.granting import as_a_list, best_with, changes, with_fewest_moves
from lef.explanations.why_not_answer import Payer, WhyNot
from lef.expressions.variables import Values
from lef.result import Result, goal_of
from lef.solving.aiming import pursue, with_its_allowance

_GOAL = Goal("max-lef", then="min-rank")
_SHARE_TO_BEGIN = 0.25  # of the time, for a baseline or an allowance that was not given


def why_not(
    instance: Instance,
    agent: str,
    item: str,
    baseline: Result | Mapping[str, str | None] | None = None,
    time_limit: float | None = None,
    *,
    minimise: Minimise = None,
) -> WhyNot:
    """What stands between an agent and an object, and what granting it would cost.

    Args:
        instance: The instance.
        agent: Who asks.
        item: The object that they wish for.
        baseline: The allocation that was handed out, against which costs are set. By default it
            is the best one. A `Result` also gives the goal.
        time_limit: In seconds; 16 by default.
        minimise: The goal, as for `solve`. With neither this nor a `Result`, the goal is the
            fewest envious agents, and then the lowest total rank.
    """
    goal = placement = values = None
    if isinstance(baseline, Result):
        if baseline.allocation is None:
            raise InputError("this result holds no allocation; give one that does")
        if baseline.seed is not None:  # `allocate` lets agents stay unplaced, unless it was told
            unplaced = "allowed" if baseline.instance is None else baseline.instance.unplaced
            instance = as_instance(instance).replace(unplaced=unplaced)
        goal, placement, values = goal_of(baseline), baseline.placement, baseline.values
        baseline = baseline.allocation
    if minimise is not None:
        goal = Goal.of(PRIORITIES, placement is not None, None, minimise)
    clock = clock_for(time_limit)
    return answer_for(
        as_instance(instance), (agent, item), goal, baseline, placement, clock, values
    )


def clock_for(time_limit: float | None) -> Clock:
    return Clock(2 * USUAL_SECONDS if time_limit is None else time_limit)


def answer_for(
    instance: Instance,
    asked: tuple[str, str],
    goal: Goal | None,
    baseline: Allocation | None,
    placement: Mapping[str, str] | None,
    clock: Clock,
    values: Values | None = None,
) -> WhyNot:
    """As `why_not`, with its arguments worked out. Without a baseline, it first finds one."""
    if goal is None:
        check_size(instance)
    data = indexed(instance)
    wish = data.agent_names.position(asked[0]), data.object_names.position(asked[1])
    with clock.catching_interrupt():
        if goal is not None:
            goal = as_a_list(goal)
            with located("the goal of the allocation"):
                goal.priorities(data)  # which checks the names of the measures
        begin, share = partial(SolveState, instance), clock.share(_SHARE_TO_BEGIN)
        if baseline is None:
            state, _ = pursue(instance, goal or _GOAL, Settings(), share, begin)
            best = result_of(state)
            baseline, placement, values = best.allocation, best.placement, best.values
            goal = goal and goal_of(best)
        elif goal is not None:
            goal, _ = with_its_allowance(instance, goal, Settings(), share, begin)
        if goal is None or baseline is None:
            check_size(instance)
            goal, placement = _GOAL, None
        before = None
        if baseline is not None:
            before = valuation_of(instance, baseline, placement, values or {})
        return _answer(instance, wish, goal, before, placement, clock)


def _answer(
    instance: Instance,
    wish: tuple[int, int],
    goal: Goal,
    before: Valuation | None,
    placement: Mapping[str, str] | None,
    clock: Clock,
) -> WhyNot:
    baseline = metrics = None
    if before is not None:
        baseline, metrics = before.data.named(before.objects), metrics_of(before)
    state = best_with(instance, wish, goal, baseline, clock)
    names, granted = (instance.agents[wish[0]], instance.objects[wish[1]]), result_of(state)
    answer, best = WhyNot(*names, granted, baseline, metrics, ()), state.ledger.best

    demands = None
    if state.ledger.nothing_fits and not goal.relocate and can_explain(instance):
        demands = Demands(instance, wish, allows_envy=True)
    elif not goal.is_list and state.stage.bound > 0 and metrics and not metrics.envious_agents:
        demands = Demands(instance, wish, len(granted.unplaced_agents))
    if demands is not None:
        conflict, minimal, steps = told_conflict(demands, clock)
        answer = replace(answer, conflict=conflict, minimal=minimal, steps=steps)
    if best is None or baseline is None or before is None:
        return answer

    answer = replace(answer, payers=_payers(instance, names[0], (baseline, placement), granted))
    if not goal.is_list:
        return answer
    smallest = with_fewest_moves(instance, wish, goal, baseline, state, clock)
    after = Valuation(before.data, best.objects, best.seats, best.values)
    return replace(answer, smallest=smallest, changes=changes(goal, before, after))


def _payers(
    instance: Instance,
    agent: str,
    before: tuple[Allocation, Mapping[str, str] | None],
    granted: Result,
) -> tuple[Payer, ...]:
    assert granted.allocation is not None
    old_rows = allocation_rows(instance, *before)
    new_rows = allocation_rows(instance, granted.allocation, granted.placement)
    return tuple(
        payer
        for old, new in zip(old_rows, new_rows, strict=True)
        if new.agent != agent and (payer := _payer(instance, old, new))
    )


def _payer(instance: Instance, old: AgentRow, new: AgentRow) -> Payer | None:
    lost = instance.rank(new.agent, new.item) - instance.rank(old.agent, old.item)
    envies = () if old.envies else new.envies
    is_left_out = new.item is None and old.item is not None
    if lost > 0 or envies or is_left_out:
        return Payer(new.agent, old.item, new.item, lost, envies)
    return None
