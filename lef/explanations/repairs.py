"""The cheapest changes after which an LEF allocation exists."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from cp_models.builder import Stopped, TooLarge
from cp_models.search import run, tuned_solver, values_of
from lef.base.arrays import Bools, Ints
from lef.base.errors import BackendError
from lef.base.names import FrozenDict
from lef.core.evaluation import fits
from lef.core.goals import Goal
from lef.core.instance import indexed
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.explanations.demands import Demands, RuleSet
from lef.expressions.variables import Values
from lef.result import Status
from lef.solving.route import run as run_solve

_SECONDS_PER_AGENT_TO_START = 0.015


class _Found(NamedTuple):
    objects: Ints
    values: Values


@dataclass(frozen=True)
class Repair:
    """One kind of change, with an allocation that has no envy after it.

    `status` is "optimal" if no smaller change of this kind works, "feasible" if this one does,
    "infeasible" if none does, and "unknown" if none was found.
    """

    status: Status
    edges: tuple[tuple[str, str], ...] = ()
    dropped: RuleSet | None = None
    allocation: Mapping[str, str | None] | None = None
    placement: Mapping[str, str] | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "edges": [list(edge) for edge in self.edges],
            "dropped": self.dropped.to_dict() if self.dropped else None,
            "allocation": self.allocation and dict(self.allocation),
            "placement": self.placement and dict(self.placement),
        }


def relocate(state: SolveState, clock: Clock) -> Repair:
    if state.data.has_priority:  # which needs the agents to stay in place
        return Repair("infeasible")
    goal = Goal("dec-location-lef")
    result = run_solve(SolveState(state.question.instance, goal, clock, state.settings))
    return Repair(result.status, allocation=result.allocation, placement=result.placement)


def cut_edges(state: SolveState, demands: Demands, clock: Clock) -> Repair:
    """An undirected edge goes with both of its arcs."""
    if state.ledger.nothing_fits and not demands.data.conditions:  # one may be about envy
        return Repair("infeasible")
    # An allocation with little total envy has envy on few edges.
    seconds = min(_SECONDS_PER_AGENT_TO_START * demands.data.n, 0.7 * clock.remaining)
    quick = clock.within(seconds)
    start = SolveState(state.question.instance, Goal("max-ne"), quick, state.settings)
    run_solve(start)
    tails, heads, n = demands.tails, demands.heads, demands.data.n
    if not state.question.instance.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    groups = np.full(demands.count, -1)
    groups[demands.is_arc] = np.unique(tails * n + heads, return_inverse=True)[1]
    status, cut, found = _drop_fewest(
        demands, groups, _if_it_fits(demands, start), state.settings.workers, clock
    )
    if demands.may_change_a_rule(is_cutting=True):
        status, found = _unproved(demands, cut, found)
    if found is None:
        return Repair(status)
    once = cut.copy()
    once[demands.is_arc] &= demands.tails == tails
    return Repair(status, demands.named(once).arcs, allocation=_checked(demands, cut, found))


def _if_it_fits(demands: Demands, start: SolveState) -> _Found | None:
    """The allocation of a quick solve, unless it left too many agents unplaced."""
    best = start.ledger.best
    if best is None or best.objects.max() >= demands.data.m:
        return None
    found = _Found(best.objects, best.values)
    return found if fits(demands.data, found.objects, None, found.values) else None


def drop_side_constraints(state: SolveState, demands: Demands, clock: Clock) -> Repair:
    if demands.is_arc.all():
        return Repair("infeasible")
    groups = np.maximum(np.arange(demands.count) - len(demands.tails), -1)
    status, dropped, found = _drop_fewest(demands, groups, None, state.settings.workers, clock)
    if demands.may_change_a_rule(is_cutting=False):
        status, found = _unproved(demands, dropped, found)
    if found is None:
        return Repair(status)
    if demands.data.nothing is not None:  # with fewer constraints, more may have to be placed
        repaired = SolveState(demands.as_instance(~dropped), Goal("dec-lef"), clock, state.settings)
        if (allocation := run_solve(repaired).allocation) is None:
            return Repair("unknown")
        return Repair(status, dropped=demands.named(dropped), allocation=allocation)
    return Repair(
        status, dropped=demands.named(dropped), allocation=_checked(demands, dropped, found)
    )


def _unproved(
    demands: Demands, dropped: Bools, found: _Found | None
) -> tuple[Status, _Found | None]:
    """Keep a repair only if it still works once the rules are read in the repaired instance."""
    if found and fits(indexed(demands.as_instance(~dropped)), found.objects, None, found.values):
        return "feasible", found
    return "unknown", None


def _drop_fewest(
    demands: Demands, groups: Ints, start: _Found | None, workers: int, clock: Clock
) -> tuple[Status, Bools, _Found | None]:
    """Drop the fewest groups of rules; group −1 stays. `start` is an allocation to beat."""
    everything = np.ones(demands.count, dtype=bool)

    def groups_broken(found: _Found) -> Ints:
        return np.unique(groups[demands.broken(found.objects[None], everything, found.values)[0]])

    best, finished = start, start is not None and len(groups_broken(start)) == 1
    try:
        switched = None if finished else demands.switched(everything, groups + 1, clock)
    except (Stopped, TooLarge):
        switched = None
    if switched is not None:
        model, encoder = switched
        builder = model.builder
        builder.clause([model.switches[0]])
        offs = builder.booleans(len(model.switches) - 1)
        for on, off in zip(model.switches[1:], offs, strict=True):
            builder.exactly_one([on, off])
        limit = None if start is None else len(groups_broken(start)) - 1
        builder.minimise(list(offs), [1] * len(offs), limit)
        solver = tuned_solver(
            "core and lp" if demands.data.rules else "core", workers, 0, clock.remaining
        )
        status = run(solver, builder.model, lambda: clock.expired)
        finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            solution = values_of(solver)
            best = _Found(model.allocation.read(solution), encoder.read(solution))
    if best is None:
        return "infeasible" if finished else "unknown", ~everything, None
    return "optimal" if finished else "feasible", np.isin(groups, groups_broken(best)), best


def _checked(demands: Demands, dropped: Bools, found: _Found) -> Mapping[str, str | None]:
    """Put the allocation to the repaired instance, through the same check as any solve."""
    repaired = SolveState(demands.as_instance(~dropped), Goal("dec-lef"))
    if repaired.question.check(found.objects, None, "cp-sat", found.values).metrics.envious_agents:
        raise BackendError("cp-sat proposed a repair that leaves envy")
    return FrozenDict(demands.data.named(found.objects))
