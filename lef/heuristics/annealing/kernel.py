"""The compiled functions that Python calls."""

import math

from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing import tally as tallies
from lef.heuristics.annealing.compiling import entry_point, inlined
from lef.heuristics.annealing.layout import Problem, Tally, Walk
from lef.heuristics.annealing.moves import propose, tolerated_rise
from lef.heuristics.annealing.open_set import cool_open_set
from lef.heuristics.annealing.screening import adds_more_envy_than

__all__ = ["advance", "cool_open_set", "count_all"]
_LEAST_COUNTED_RISE = 0.6  # the guiding terms cause smaller ones, which say nothing of the heat


@entry_point
def count_all(problem: Problem, tally: Tally) -> None:
    """Fill in an empty tally for its allocation and its ceilings."""
    ranks = problem.ranks
    for count in range(len(tally.counts)):
        tally.sums[at.BROKEN] += tallies.shortfall(problem.terms, count, 0)
    for agent, item in enumerate(tally.objects):
        rank = min(tallies.rank_of(ranks, agent, item), ranks.lengths[agent])
        tally.own_rank[agent] = rank
        tallies.count_pair(problem, tally, agent, item, rank, 1)
        tallies.join_holders(tally, agent, item)
        if problem.tracks_envy and problem.all_see_all:
            tallies.count_envy_of_loads(problem, tally, agent, rank, 1)
        elif problem.tracks_envy:
            tallies.count_own_envy(problem, tally, agent, 0)
        for position in tallies.row(ranks.best_first, agent):
            if ranks.ranks[position] < rank:
                tally.wanted_by[ranks.best_first.items[position]] += ranks.is_allowed[position]
    for item in range(len(tally.load) if problem.tracks_waste else 0):
        tallies.count_waste(problem, tally, item)


@entry_point
def advance(problem: Problem, tally: Tally, walk: Walk, tries: int, heat: float) -> None:
    """Try some moves at one temperature, by the Metropolis rule."""
    energy, may_screen = _energy(tally, walk), False
    for _ in range(tries):
        length = propose(problem, tally, walk)
        if not length:
            continue
        tolerated, rise = tolerated_rise(walk, heat), math.inf
        if not (may_screen and adds_more_envy_than(problem, tally, walk, length, tolerated)):
            rise = _try(problem, tally, walk, length, energy, tolerated)
        if rise > _LEAST_COUNTED_RISE:
            walk.totals[at.UPHILL] += 1
            walk.totals[at.UPHILL_TAKEN] += rise <= tolerated
        energy = _energy(tally, walk) if rise <= tolerated else energy
        walk.totals[at.WEIGHED] += 1
        may_screen = problem.screens
        for which in walk.priced:  # while one is over, a move may be worth more envy
            is_within = tally.sums[which] <= walk.allowances[which]
            walk.within_allowance[which] += is_within
            may_screen &= is_within


@inlined
def _try(
    problem: Problem, tally: Tally, walk: Walk, length: int, energy: float, tolerated: float
) -> float:
    """How much the move raises the energy. It is undone if that is too much."""
    rise = 0.0
    for is_undoing in (False, True):  # one loop, so that `shift` is compiled in only once
        for step in range(length):
            agent, item = walk.movers[step], walk.targets[step]
            walk.targets[step] = tally.objects[agent]
            tallies.shift(problem, tally, agent, item)
        for end in range(2 * length if problem.tracks_envy and problem.all_see_all else 0):
            left, taken = walk.targets[end // 2], tally.objects[walk.movers[end // 2]]
            tallies.show_load(problem, tally, left if end % 2 else taken)
        if not is_undoing:
            rise = _energy(tally, walk) - energy
            if rise <= tolerated:
                _take(tally, walk, length)
                break
    return rise


@inlined
def _energy(tally: Tally, walk: Walk) -> float:
    energy = 0.0
    for which in range(len(tally.sums)):
        energy += walk.weights[which] * max(0, tally.sums[which] - walk.allowances[which])
    return energy


@inlined
def _take(tally: Tally, walk: Walk, length: int) -> None:
    """Keep a move. Its targets are by now the objects that were left."""
    for step in range(length):
        agent = walk.movers[step]
        tallies.leave_holders(tally, agent, walk.targets[step])
        tallies.join_holders(tally, agent, tally.objects[agent])
        if not walk.is_unsaved[agent]:
            walk.is_unsaved[agent] = 1
            walk.unsaved[0] += 1
            walk.unsaved[walk.unsaved[0]] = agent
    for which in walk.order:
        if tally.sums[which] != walk.best_sums[which]:
            if tally.sums[which] < walk.best_sums[which]:
                _save(tally, walk)
            return


@inlined
def _save(tally: Tally, walk: Walk) -> None:
    for which in range(len(tally.sums)):
        walk.best_sums[which] = tally.sums[which]
    for position in range(1, walk.unsaved[0] + 1):
        agent = walk.unsaved[position]
        walk.best_objects[agent], walk.is_unsaved[agent] = tally.objects[agent], 0
    walk.unsaved[0] = 0
