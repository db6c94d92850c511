"""Solve the model of open objects, which counts the envious when everyone sees a large team."""

import time
from itertools import groupby

import numpy as np

from lef.backends import exact
from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.core.measures import SUMS_OVER_PAIRS, pair_costs
from lef.core.positions import NOBODY
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.agent_types import agent_types, rules_see_only_loads

METHOD = "cp-sat:open-objects"


def applies(state: SolveState) -> bool:
    """The measures so far must be `envious_agents` and built-in sums over pairs."""
    data, measures = state.data, {state.stage.measure, *state.stage.earlier_limits}
    if measures.difference(SUMS_OVER_PAIRS) != {"envious_agents"} or state.stage.is_deciding:
        return False
    if state.stage.earlier_limits.get("envious_agents") == 0:  # the full model is then a small one
        return False
    teams = data.network.cliques
    if teams is None or not rules_see_only_loads(data):
        return False
    team_count = int(teams.max()) + 1
    if team_count > 1 and (
        state.question.goal.relocate or data.n < budgets.LARGE_TEAM * team_count
    ):
        return False
    restricted = len(data.forbidden) + int((data.fixed != NOBODY).sum())
    spelled_out = data.n if len(measures) > 1 else min(restricted, data.n)
    size = len(data.rankings) + (spelled_out + team_count) * data.m
    return size <= budgets.MOST_PAIRS_WITH_OPEN_OBJECTS


def prove(state: SolveState, effort: float | None) -> None:
    """Search for a better allocation than the best, and report every bound on the way."""
    from cp_models.builder import Stopped
    from cp_models.open_objects import AgentType, OpenObjects
    from lef.backends.cp_sat.searching import BuiltModel, solve_built

    data, began, spec = state.data, time.perf_counter(), exact.next_spec(state)
    teams = data.network.cliques
    assert teams is not None
    groups, team_sizes = agent_types(data, teams), np.bincount(teams)
    firsts = np.array([group[0] for group in groups])
    costs = {
        name: pair_costs(name, data, firsts[:, None], np.arange(data.m))
        for name in spec.measures
        if name in SUMS_OVER_PAIRS
    }
    types = [
        AgentType(
            len(group),
            int(teams[agent]),
            *_tiers(data, agent, int(team_sizes[teams[agent]])),
            _options(data, agent) if costs or _is_restricted(data, agent) else None,
        )
        for agent, group in zip(firsts.tolist(), groups, strict=True)
    ]
    rules = [(rule.counts.objects.tolist(), rule.counts.intervals) for rule in data.rules]
    try:
        model = OpenObjects(types, data.capacity, rules, state.stage.should_stop)
        model.ask(spec, costs)
    except Stopped:
        return
    state.log.build_seconds += time.perf_counter() - began

    def read(values: Ints) -> exact.Answer:
        objects = np.empty(data.n, dtype=np.int64)
        objects[np.concatenate(groups)] = model.read(values)
        return exact.Answer(objects, None, {})

    built = BuiltModel(METHOD, spec, model.builder.model, read, is_full=True)
    solve_built(state, built, "lp", workers=1, effort=effort)


def _tiers(data: IndexedInstance, agent: int, team_size: int) -> tuple[list[list[int]], bool]:
    """An agent's tiers, and whether it can be content beyond them.

    To be content, it needs its team to leave all that it prefers, and still to find places.
    """
    objects, ranks = (column.tolist() for column in data.rankings.listed_by(agent))
    spare, tiers = int(data.capacity.sum()) - team_size, []
    for _, tie in groupby(zip(ranks, objects, strict=True), key=lambda pair: pair[0]):
        if spare < 0:
            break
        tiers.append([item for _, item in tie])
        spare -= int(data.capacity[tiers[-1]].sum())
    return tiers, spare >= 0 and data.has_unlisted_options


def _is_restricted(data: IndexedInstance, agent: int) -> bool:
    is_barred = len(data.forbidden_to(agent)) > 0 or data.fixed[agent] != NOBODY
    return bool(is_barred or not data.may_take_any)


def _options(data: IndexedInstance, agent: int) -> list[int]:
    objects = np.arange(data.m) if data.may_take_any else data.rankings.listed_by(agent)[0]
    options: list[int] = objects[data.allows(np.array([agent]), objects)].tolist()
    return options
