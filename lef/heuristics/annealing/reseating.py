"""Steer the search that swaps seats. It serves any measure and any rule about who sits where."""

from types import ModuleType

import numpy as np

from lef.base.arrays import Ints
from lef.core.measures import ENVY
from lef.engine.question import Solution
from lef.engine.state import SolveState
from lef.expressions.gates import Flat, InView
from lef.expressions.terms import Measure
from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing.circuit import CircuitBuilder
from lef.rules.linear import UNBOUNDED

METHOD = "local-search:seats"
_HOT, _COLD = 0.1, 0.04  # beside the mean rise of an uphill swap
_STEPS, _TRIES_TO_SET_THE_HEAT = 200, 1_000
_MOST_AGENTS, _MOST_AGENTS_WITH_ENVY = 2_000, 100  # envy has gates for every two agents


def applies(state: SolveState) -> bool:
    if not state.question.goal.relocate or state.data.n > _MOST_AGENTS:
        return False
    measures, rules = _measures(state), state.data.flat_conditions
    has_envy = any(flat.model_measures & ENVY.keys() for flat in (*measures, *rules))
    is_modest = not has_envy or state.data.n <= _MOST_AGENTS_WITH_ENVY
    return is_modest and _depends_on_seats(measures[-1])


def _measures(state: SolveState) -> list[Flat]:
    """Up to the stage's own. A sum over pairs takes no notice of seats."""
    priorities, vocabulary = state.question.priorities, state.data.vocabulary
    return [
        priorities.own[name].flat if name in priorities.own else vocabulary.flat(Measure(name))
        for name in state.question.measures[: state.stage.index + 1]
        if name == state.stage.measure or not priorities.is_sum_over_pairs(name)
    ]


def _depends_on_seats(flat: Flat) -> bool:
    return flat.names_seats or bool(flat.model_measures & ENVY.keys())


def anneal_seats(state: SolveState, kernel: ModuleType, start: Solution, tries: float) -> bool:
    """One cooling from an allocation. True if it gained on that."""
    (plan, signals), stage = _plan(state, start), state.stage
    kernel.swap_seats(plan, signals, 0, 1.0)
    plan.allowances[:-1], plan.least[0] = plan.sums[:-1], plan.sums[-1]
    at_first = int(plan.least[0])
    rise = kernel.swap_seats(plan, signals, _TRIES_TO_SET_THE_HEAT, 1e-9)
    clock, progress, done = stage.clock.share(1.0), 0.0, 0
    budget, step = clock.remaining, 1 + int(tries) // _STEPS
    at_the_bound = at_first - (start.costs[stage.index] - stage.bound)
    while progress < 1 and plan.least[0] > at_the_bound and not stage.should_stop():
        kernel.swap_seats(plan, signals, step, max(rise, 1.0) * _HOT * (_COLD / _HOT) ** progress)
        done += step
        progress = max(done / tries, clock.elapsed / budget)
    if plan.least[0] < at_first:
        state.ledger.offer(start.objects, plan.best_seats, METHOD, start.values)
    return bool(plan.least[0] < at_first)


def _plan(state: SolveState, start: Solution) -> tuple[at.Plan, at.Signals]:
    """The sums are the rules' shortfall, and then the measures that the seats can change."""
    data, builder = state.data, CircuitBuilder(state.data, None, start.values, {})
    assert start.seats is not None
    for rule in filter(_depends_on_seats, data.flat_conditions):
        for requirement in rule.parts:
            builder.add(requirement.total, role=at.BROKEN)
    measures = list(filter(_depends_on_seats, _measures(state)))
    for role, measure in enumerate(measures, at.BROKEN + 1):
        builder.add(measure.total, role)
    circuit = builder.finished()
    signals, loads = at.first_signals(circuit), np.bincount(start.objects, minlength=data.m + 1)
    for node, counts in builder.leaves.items():
        signals.pending[node] = counts.values(start.objects, loads)[0]
    leaves, table = _leaves(state, builder)
    rows, columns = np.nonzero(leaves[:, 1:3] != at.NONE)
    plan = at.Plan(
        circuit=circuit,
        objects=at.wide(start.objects),
        seats=at.wide(start.seats),
        leaves=leaves,
        leaves_of=at.lists_of(leaves[rows, 1 + columns], rows, data.n),
        table=table,
        sums=np.zeros(1 + len(measures), dtype=np.int64),
        allowances=np.full(1 + len(measures), UNBOUNDED),
        goal=len(measures),
        least=np.zeros(1, dtype=np.int64),
        best_seats=at.wide(start.seats),
        random=at.generator(int(state.rng.integers(2**62))),
    )
    return plan, signals


def _leaves(state: SolveState, builder: CircuitBuilder) -> tuple[Ints, Ints]:
    data, leaves = state.data, []
    table = list(data.vocabulary.data.network.matrix)
    for node, gate in builder.seat_leaves.items():
        if isinstance(gate, InView):
            leaves.append((node, gate.first, gate.second, at.NONE))
        else:
            leaves.append((node, gate.agent, at.NONE, len(table)))
            table.append(np.isin(data.everyone, gate.seats))
    return at.wide(leaves).reshape(-1, 4), at.wide(table)
