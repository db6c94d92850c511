"""An allocation that was changed by hand, and how two allocations differ."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lef.base.names import FrozenDict
from lef.base.words import listing, plural, printable
from lef.core.evaluation import Evaluation, evaluate
from lef.core.goals import Goal
from lef.core.instance import Instance, indexed
from lef.core.rows import AgentRow, Allocation, allocation_rows
from lef.result import Priority, Result, hand_moves_in, with_hand_moves

_MOST_NAMES = 12


class Edited(NamedTuple):
    result: Result  # its status is "unknown" while a rule is broken, and it must not be handed out
    violations: tuple[str, ...]
    effects: list[str]  # on who envies whom


def moved(before: Result, instance: Instance, goal: Goal, moves: Allocation) -> Edited:
    assert before.allocation is not None
    after = replace(before, allocation={**before.allocation, **moves}, method="hand")
    after = replace(after, reason="the allocation was changed by hand")
    after = with_hand_moves(after, dict.fromkeys([*hand_moves_in(before), *moves]))
    result, new = restated(after, instance, goal)
    old = restated(before, instance, goal)[1]
    return Edited(result, new.violations, _effects(old.envies, new.envies, list(moves)))


def restated(before: Result, instance: Instance, goal: Goal) -> tuple[Result, Evaluation]:
    """An allocation that no search found for this instance. Whoever is new, or has lost their
    object, is unplaced. Nothing is proved, except that no measure is below its floor."""
    gets, objects = before.allocation or {}, set(instance.objects)
    allocation = FrozenDict(
        (a, gets[a] if gets.get(a) in objects else None) for a in instance.agents
    )
    seats = before.placement or {}
    is_seated = (seats.keys(), set(seats.values())) == (allocation.keys(), set(instance.vertices))
    placement = seats if is_seated else None
    if placement is None and instance.vertices != instance.agents:
        placement = dict(zip(instance.agents, instance.vertices, strict=True))
    evaluation = evaluate(instance, allocation, placement, values=before.values)
    priorities = goal.priorities(indexed(instance))
    floors = {priorities.label(name): priorities.shown(name, 0) for name in priorities.names}
    result = replace(
        before,
        status="unknown" if evaluation.violations else "feasible",
        allocation=allocation,
        placement=placement,
        metrics=evaluation.metrics,
        instance=instance,
        priorities=tuple(Priority(n, evaluation.value(n), floors[n]) for n in goal.labels),
        lowest_rank=None,
        _costs=(),
        history=(),
        _goal=replace(goal, allowance=before.allowance),
    )
    return with_hand_moves(result, hand_moves_in(before)), evaluation


def _effects(
    old: Mapping[str, tuple[str, ...]], new: Mapping[str, tuple[str, ...]], movers: list[str]
) -> list[str]:
    """Only arcs with a mover at one end can have changed."""
    lines = []
    for mover in movers:
        name = printable(mover)
        was, now = set(old.get(mover, ())), new.get(mover, ())
        if envied := [other for other in now if other not in was]:
            lines.append(f"{name} now envies {_people(envied)}.")
        if was and not now:
            lines.append(f"{name} no longer envies anyone.")
        earlier, later = (
            {agent: None for agent in each if mover in each[agent]} for each in (old, new)
        )
        if more := [agent for agent in later if agent not in earlier]:
            lines.append(f"{name} is now envied by {_people(more)}.")
        if fewer := [agent for agent in earlier if agent not in later]:
            lines.append(f"{name} is no longer envied by {_people(fewer)}.")
    return lines or ["That causes no new envy."]


def _people(names: list[str]) -> str:
    count = f"{plural(len(names), 'person', 'people')}: " if len(names) > _MOST_NAMES else ""
    return count + listing(names, _MOST_NAMES)


def who_differs(first: Result, second: Result) -> list[tuple[AgentRow | None, AgentRow | None]]:
    """The rows of those who get something else, or take part in only one of the two."""
    ours, theirs = _rows(first), _rows(second)
    pairs = [(ours.get(agent), theirs.get(agent)) for agent in {**ours, **theirs}]
    return [(one, other) for one, other in pairs if not (one and other) or one.item != other.item]


def _rows(result: Result) -> dict[str, AgentRow]:
    assert result.instance is not None
    assert result.allocation is not None
    rows = allocation_rows(result.instance, result.allocation, result.placement, envy_of_first=0)
    return {row.agent: row for row in rows}
