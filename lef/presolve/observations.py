"""Observations 1 and 2 and matching-based filtering, carried to a fixed point.

Each rule removes only pairs that no LEF allocation uses, whatever the ties, capacities, side
constraints and arc directions. None of them holds once some envy is allowed.
"""

from dataclasses import replace

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.words import called
from lef.core.indexed import MOST_SINGLED_OUT, IndexedInstance
from lef.core.narrowing import parts_of
from lef.core.network import Network
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.matching.flow import Flow
from lef.presolve.verdict import No, Undecided, Verdict

MOST_CELLS = 2_500_000
_MOST_WORK = 50_000_000  # cells, summed over the sweeps
_MOST_ARC_CELLS = 10_000_000
_SWEEPS_TO_A_PAIRWISE_ONE = 6
_MOST_OBJECTS_FILTERED = 1_200


def attempt(state: SolveState) -> Verdict:
    if unmet := obstacle(state):
        return unmet
    table = envy_free_table(state)
    if len(stranded := np.flatnonzero(~table.any(axis=1))) == state.data.n:
        return No("the objects that would not cause envy have too few places for the agents")
    if len(stranded):
        name = called("agent", [state.question.instance.agents[stranded[0]]])
        return No(f"someone is envious whichever object {name} gets")
    return Undecided(f"it leaves {table.sum():,} of {state.data.allowed_table().sum():,} pairs")


def obstacle(state: SolveState) -> Undecided | None:
    if state.question.goal.relocate:
        return Undecided("it needs the agents to stay in place")
    if not 0 < state.data.n * max(state.data.m, state.data.n) <= MOST_CELLS or not state.data.m:
        return Undecided(f"it only handles up to {MOST_CELLS:,} agent–object pairs")
    return None


def envy_free_table(state: SolveState) -> Bools:
    """The pairs that survive, worked out once for the state. An empty row proves a no."""
    if state.cache.envy_free_table is None:
        data, clock = _with_arcs_of_conditions(state.data), state.stage.clock
        table = _within_conditions(data, propagate(data, data.allowed_table(), clock), clock)
        state.cache.envy_free_table = table
    return state.cache.envy_free_table


def _with_arcs_of_conditions(data: IndexedInstance) -> IndexedInstance:
    """Where there is to be no envy, the rule that one agent does not envy another is an arc."""
    arcs = [arc for each in data.conditions for arc in data.vocabulary.arcs_without_envy(each)]
    if not arcs:
        return data
    tails, heads = np.hstack([np.array(data.network.arcs), np.transpose(arcs)])
    return replace(data, network=Network.from_edges(data.n, tails, heads, directed=True))


def _within_conditions(data: IndexedInstance, table: Bools, clock: Clock) -> Bools:
    """Let the conditions on a few agents rule pairs out too, and propagate whatever they do."""
    before = table.sum()
    for rule in data.rules:
        if rule.condition is None or clock.expired:
            continue
        if len(data.vocabulary.flat(rule.condition).agents) <= MOST_SINGLED_OUT:
            for part in (each for each in parts_of(rule, data) if not each.counts_everyone):
                table[part.agents] = part.narrowed(table[part.agents])
    return table if table.sum() == before else propagate(data, table, clock)


def propagate(data: IndexedInstance, table: Bools, clock: Clock) -> Bools:
    """Apply the rules to a table of pairs, in place, until they remove nothing more or have had
    their share of work."""
    order = np.argsort(data.rankings.table, axis=1, kind="stable")
    for sweep in range(1, _MOST_WORK // max(1, table.size)):
        before = table.sum()
        if clock.expired or not table.any(axis=1).all():
            break
        table &= _out_of_sight(data, table)
        table &= _good_enough(data, table, order)
        if sweep % _SWEEPS_TO_A_PAIRWISE_ONE == 0:
            table &= _has_a_counterpart(data, table, order)
        if table.sum() == before and clock.affords(table.size * budgets.MATCHING_FILTER_PER_CELL):
            table &= _in_some_matching(data, table)
        if table.sum() == before:
            break
    return table


def _out_of_sight(data: IndexedInstance, table: Bools) -> Bools:
    """Observation 2: nobody may hold what a watcher would envy whatever it got itself."""
    ranks = data.rankings.table
    best = np.where(table, ranks, data.m).min(axis=1, keepdims=True)
    at_best = table & (ranks == best)
    only_hope = at_best & (at_best.sum(axis=1, keepdims=True) == 1) & (data.capacity == 1)
    coveted = ((ranks < best) | only_hope).astype(np.float32)
    kept: Bools = data.network.reverse.sum_over_neighbours(coveted) == 0
    return kept


def _good_enough(data: IndexedInstance, table: Bools, order: Ints) -> Bools:
    """Observation 1: an agent's neighbours must all fit into objects that it likes no better.
    Nor may it do worse than an object that is sure to be in its sight."""
    ranks, network = data.rankings.table, data.network
    nearby = network.sum_over_neighbours(table.astype(np.float32)).astype(np.int64)
    places = np.take_along_axis(np.minimum(nearby, data.capacity), order, axis=1)
    no_better = np.take_along_axis(np.cumsum(places[:, ::-1], axis=1)[:, ::-1], ranks, axis=1)
    roomy = no_better - (nearby >= data.capacity) >= network.degrees[:, None]

    needed = data.capacity - (data.capacity.sum() - data.n)
    decided = (table & (table.sum(axis=1, keepdims=True) == 1)).astype(np.float32)
    in_sight = (table.sum(axis=0) - nearby - table < needed) | (
        network.sum_over_neighbours(decided) > 0
    )
    kept: Bools = roomy & (ranks <= np.where(in_sight, ranks, data.m).min(axis=1, keepdims=True))
    return kept


def _has_a_counterpart(data: IndexedInstance, table: Bools, order: Ints) -> Bools:
    """Of two who see each other, one's object needs another's that leaves both content.

    Where they rank alike, the rules above would peel off just one object a sweep.
    """
    kept, ranks = np.ones_like(table), data.rankings.table
    if data.network.arc_count * data.m > _MOST_ARC_CELLS:
        return kept
    agents, others = np.nonzero(data.network.matrix & data.network.matrix.T)
    # How many of an agent's first choices leave it content when a neighbour has this object.
    keys = ranks + data.everyone[:, None] * (data.m + 1)
    tied = np.bincount(keys.ravel())[keys]
    enough = ranks + np.where((tied == 1) & (data.capacity == 1), 0, tied)
    in_our_eyes = np.where(table[others], ranks[agents], -1)
    worst = np.full((len(agents), data.m + 1), -1, dtype=np.int32)
    np.maximum.accumulate(np.take_along_axis(in_our_eyes, order[others], 1), 1, out=worst[:, 1:])
    rows, objects = np.nonzero(np.take_along_axis(worst, enough[others], 1) < ranks[agents])
    kept[agents[rows], objects] = False
    return kept


def _in_some_matching(data: IndexedInstance, table: Bools) -> Bools:
    """Régin's filter: a pair is usable only if it lies on an alternating cycle of a matching."""
    pairs = Pairs.from_table(table, data.rankings.table)
    objects = Flow(data, pairs, np.zeros(len(pairs), dtype=np.int64), None).solve()
    if objects is None:
        return np.zeros_like(table)
    if data.m > _MOST_OBJECTS_FILTERED:
        return table
    # reach[o, p]: a chain of moves can free a place at o by taking one at p.
    load = np.bincount(objects, minlength=data.m)
    reach = np.eye(data.m, dtype=np.float32)
    reach[objects[pairs.agents], pairs.objects] = 1
    reach[np.ix_(load < data.capacity, load > 0)] = 1
    while (longer := np.minimum(reach @ reach, 1)).sum(dtype=np.int64) != reach.sum(dtype=np.int64):
        reach = longer
    kept: Bools = reach[:, objects].T > 0
    return kept
