"""Prove the fewest envious agents on the model of open objects, where it applies."""

import time
from collections.abc import Callable
from itertools import groupby

import numpy as np

from cp_models.spec import ModelSpec
from lef.backends import exact
from lef.base.arrays import Ints
from lef.core.indexed import NOBODY, IndexedInstance
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.agent_types import agent_types, sees_only_loads

METHOD = "cp-sat:open-objects"


def applies(state: SolveState) -> bool:
    data = state.data
    if state.measure != "envious_agents" or state.is_deciding or state.earlier_limits:
        return False
    restricted = len(data.forbidden) + int((data.fixed != NOBODY).sum())
    size = len(data.rankings) + min(restricted, data.n) * data.m + data.m
    return size <= budgets.MOST_PAIRS_WITH_OPEN_OBJECTS and sees_only_loads(data)


def prove(state: SolveState, effort: float | None) -> None:
    """Search for a better allocation than the best, and report every bound on the way."""
    from ortools.sat.python import cp_model

    from cp_models.builder import Stopped
    from cp_models.open_objects import AgentType, OpenObjects
    from cp_models.search import run, tuned_solver

    data, began, groups = state.data, time.perf_counter(), agent_types(state.data)
    most = data.n if state.cost is None else state.cost - 1
    types = [AgentType(len(group), *_outlook(data, group[0])) for group in groups]
    rules = [(rule.counts.objects.tolist(), rule.counts.intervals) for rule in data.rules]
    try:
        model = OpenObjects(types, data.capacity, rules, state.over)
    except Stopped:
        return
    model.minimise(most)
    state.build_seconds += time.perf_counter() - began
    spec = ModelSpec({} if state.cost is None else {state.measure: most})

    def offer(values: Callable[[], Ints]) -> None:
        objects = np.empty(data.n, dtype=np.int64)
        objects[np.concatenate(groups)] = model.read(values())
        exact.report_solution(state, spec, METHOD, objects, None)

    def report(bound: float) -> None:
        exact.report_bound(state, spec, METHOD, bound)

    solver = tuned_solver("lp", 1, int(state.rng.integers(2**31)), state.clock.remaining, effort)
    status = run(solver, model.builder.model, state.over, offer, report)
    if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        report(solver.objective_value if status == cp_model.OPTIMAL else np.inf)


def _outlook(data: IndexedInstance, agent: int) -> tuple[list[list[int]], bool, list[int] | None]:
    """An agent's levels, whether it can be content beyond them, and its options if restricted.

    To be content, it needs all that it prefers to be empty, and only the spare places can be.
    """
    objects, ranks = (column.tolist() for column in data.rankings.listed_by(agent))
    spare, levels = int(data.capacity.sum()) - data.n, []
    for _, tie in groupby(zip(ranks, objects, strict=True), key=lambda pair: pair[0]):
        if spare < 0:
            break
        levels.append([item for _, item in tie])
        spare -= int(data.capacity[levels[-1]].sum())
    return levels, spare >= 0 and data.has_unlisted_options, _options(data, agent)


def _options(data: IndexedInstance, agent: int) -> list[int] | None:
    first, last = np.searchsorted(data.forbidden, [agent * data.m, (agent + 1) * data.m])
    if data.may_take_any and first == last and data.fixed[agent] == NOBODY:
        return None
    objects = np.arange(data.m) if data.may_take_any else data.rankings.listed_by(agent)[0]
    options: list[int] = objects[data.allows(np.array([agent]), objects)].tolist()
    return options
