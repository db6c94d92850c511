"""Grant a wish under the goal of the allocation that was handed out, in two ways: as well as the
goal allows, and with as few moves as possible."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.goals import Goal
from lef.core.instance import Instance, holding, indexed, requiring
from lef.core.rows import Allocation, object_positions
from lef.core.valuation import Valuation
from lef.engine.clock import Clock
from lef.engine.outcome import result_of
from lef.engine.state import SolveState
from lef.expressions.functions import gets, measure
from lef.expressions.language import Expression
from lef.result import Result
from lef.solving.route import run

MOVED = "people who would move"
_SHARE_FOR_THE_BEST = 0.55


class Change(NamedTuple):
    """One priority's value in the baseline, and once the wish is granted."""

    measure: str
    before: int
    after: int


def as_a_list(goal: Goal) -> Goal:
    """Just the measures that were asked for."""
    return goal.with_priorities(goal.wishes or goal.labels)


def best_with(
    instance: Instance, wish: tuple[int, int], goal: Goal, baseline: Allocation | None, clock: Clock
) -> SolveState:
    """The finished solve for the best allocation that grants the wish. Equally good ones abound,
    so it takes one that is near the baseline."""
    agent, item = instance.agents[wish[0]], instance.objects[wish[1]]
    if instance.fixed.get(agent, item) != item or (agent, item) in instance.forbidden:
        state = SolveState(instance, goal, clock)
        reason = "the request contradicts a fixed or forbidden pair"
        state.ledger.prove_nothing_fits("presolve:no-fit", reason)
        return state
    if goal.is_list and baseline is not None:
        moved = (MOVED, _people_moved(instance, baseline))
        goal = goal.with_priorities([*goal.wishes, moved])
    state = SolveState(holding(instance, *wish), goal, clock.share(_SHARE_FOR_THE_BEST))
    run(state)
    if baseline is not None and not goal.is_list:
        _undo_needless_moves(state, object_positions(instance, baseline))
    return state


def _undo_needless_moves(state: SolveState, before: Ints) -> None:
    """Try to take back each chain of moves, which is quicker than a further measure."""
    ledger = state.ledger
    if ledger.best is None:
        return
    moves = zip(before.tolist(), ledger.best.objects.tolist(), strict=True)
    for chain in nx.connected_components(nx.Graph([move for move in moves if len({*move}) > 1])):
        undone = np.where(np.isin(before, list(chain)), before, ledger.best.objects)
        if fits(indexed(state.question.instance), undone, None, ledger.best.values):
            ledger.offer(undone, None, ledger.method, ledger.best.values, wins_ties=True)


def with_fewest_moves(
    instance: Instance,
    wish: tuple[int, int],
    goal: Goal,
    baseline: Allocation,
    best: SolveState,
    clock: Clock,
) -> Result:
    """`best` is from `best_with`, and has an allocation. The goal is a list."""
    assert best.ledger.best is not None
    moved = (MOVED, _people_moved(instance, baseline))
    wishes = [moved, *goal.wishes]
    is_on_top = best.question.measures[0] == "unplaced" and not instance.strict_priority
    if is_on_top:
        wishes = ["unplaced", *(wish for wish in wishes if wish != "unplaced")]
    elif instance.unplaced == "allowed" or instance.strict_priority:
        # The levels of a strict priority follow `unplaced`, and so it must come after the moves.
        wishes = wishes if "unplaced" in goal.labels else [moved, "unplaced", *goal.wishes]
        as_many = measure("unplaced") == len(result_of(best).unplaced_agents)
        instance = requiring(instance, {"as many are placed": as_many})
    fewest_goal = goal.with_priorities(wishes)
    smallest = SolveState(holding(instance, *wish), fewest_goal, clock)
    smallest.ledger.adopt(best.ledger.best, best.ledger.method)
    return run(smallest)


def _people_moved(instance: Instance, baseline: Allocation) -> Expression:
    """Someone who had nothing moves by getting something."""
    terms = (
        gets(agent, instance.objects) if item is None else 1 - gets(agent, item)
        for agent, item in baseline.items()
    )
    return sum(terms, Expression())


def changes(goal: Goal, old: Valuation, new: Valuation) -> tuple[Change, ...]:
    """Each priority's value in two allocations."""
    priorities = goal.priorities(old.data)
    return tuple(
        Change(priorities.label(name), priorities.value(name, old), priorities.value(name, new))
        for name in priorities.names
    )


def in_chain_order(agent: str, before: Allocation, after: Allocation) -> list[str]:
    """Those who move, from the one who asked. Where it can be, each takes the next one's place."""
    waiting = [other for other in after if other != agent and after[other] != before[other]]
    chain = [agent]
    while waiting:
        displaced = np.array([before[other] == after[chain[-1]] for other in waiting])
        chain.append(waiting.pop(int(displaced.argmax())))
    return chain
