"""The compiled functions that Python calls.

The *energy* of an allocation is a priced sum: each measure and the rules' shortfall count by how
far they are above their allowances. A move is taken if it raises the energy by little enough. The
best allocation by the true order of priorities is saved apart from that, in the `Walk`.
"""

from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing import tally as tallies
from lef.heuristics.annealing.compiling import entry_point, inlined
from lef.heuristics.annealing.layout import Problem, Tally, Walk
from lef.heuristics.annealing.moves import propose
from lef.heuristics.annealing.open_set import cool_open_set
from lef.heuristics.annealing.randomness import tolerated_rise
from lef.heuristics.annealing.settling import enqueue_watchers, settle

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
                tally.wanted_by[ranks.best_first.items[position]] += (
                    ranks.is_allowed[position] * problem.places.sizes[agent]
                )
    if problem.tracks_waste:
        for item in range(len(tally.load)):
            tallies.count_waste(problem, tally, item)
    settle(problem.circuit, tally.signals, tally.objects, tally.sums)


@entry_point
def advance(problem: Problem, tally: Tally, walk: Walk, tries: int, heat: float) -> None:
    """Try some moves at one temperature, by the Metropolis rule. The tally stays true to the
    current allocation, and the walk counts what `search.py` steers by."""
    energy = energy_of(tally, walk)
    for _ in range(tries):
        length = propose(problem, tally, walk)
        if not length:
            continue
        tolerated = tolerated_rise(walk.random, heat)
        exchange(problem, tally, walk, length)
        rise = energy_of(tally, walk) - energy
        if rise > _LEAST_COUNTED_RISE:
            walk.totals[at.UPHILL] += 1
            walk.totals[at.UPHILL_TAKEN] += rise <= tolerated
        if rise <= tolerated:
            _take(tally, walk, length)
            energy = energy_of(tally, walk)
        else:
            exchange(problem, tally, walk, length)
        walk.totals[at.WEIGHED] += 1
        for which in walk.priced:
            walk.within_allowance[which] += tally.sums[which] <= walk.allowances[which]


@inlined
def exchange(problem: Problem, tally: Tally, walk: Walk, length: int) -> None:
    """Each mover takes its target, and its old object becomes its target. So a second call undoes
    the first."""
    for step in range(length):
        agent, item = walk.movers[step], walk.targets[step]
        walk.targets[step] = tally.objects[agent]
        tallies.shift(problem, tally, agent, item)
    if problem.tracks_envy and problem.all_see_all:
        for step in range(length):
            tallies.show_load(problem, tally, tally.objects[walk.movers[step]])
            tallies.show_load(problem, tally, walk.targets[step])
    if len(problem.circuit.kinds):
        for step in range(length):
            enqueue_watchers(problem.circuit, tally.signals, walk.movers[step])
        settle(problem.circuit, tally.signals, tally.objects, tally.sums)


@inlined
def energy_of(tally: Tally, walk: Walk) -> float:
    energy = 0.0
    for which in range(len(tally.sums)):
        energy += walk.weights[which] * max(0, tally.sums[which] - walk.allowances[which])
    return energy


@inlined
def _take(tally: Tally, walk: Walk, length: int) -> None:
    """Keep a move, whose targets are by now the objects that were left: restore the rings of
    holders, and save the allocation if it is the best so far."""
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
    """Make the walk's best equal to the tally, copying only the agents that have moved since."""
    for which in range(len(tally.sums)):
        walk.best_sums[which] = tally.sums[which]
    for position in range(1, walk.unsaved[0] + 1):
        agent = walk.unsaved[position]
        walk.best_objects[agent], walk.is_unsaved[agent] = tally.objects[agent], 0
    walk.unsaved[0] = 0
