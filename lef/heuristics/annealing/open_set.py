"""Choose the objects to leave empty, for the fewest envious agents when everyone sees everyone.

Each object contents as many of those whose favourite it is, among the open ones, as it has places.
That count ignores ties and rules, so it only guides; a flow then makes the allocation.
"""

import math

from lef.heuristics.annealing.compiling import entry_point, inlined
from lef.heuristics.annealing.layout import OpenSet, Problem, Walk
from lef.heuristics.annealing.moves import below, tolerated_rise
from lef.heuristics.annealing.tally import row

_LOOKS = 8  # for an object in the other state, as few may be closed
_ONE_SINGLE_FLIP_IN = 4


@entry_point
def cool_open_set(
    problem: Problem, chosen: OpenSet, walk: Walk, tries: int, hot: float, cold: float
) -> None:
    """Open or close one object, or do both, by the Metropolis rule."""
    capacity, is_open, objects = problem.places.capacity, chosen.is_open, len(chosen.is_open)
    spare = -len(chosen.favourite)
    for item in range(objects):
        spare += capacity[item] * is_open[item]
    for step in range(tries):
        first, second = below(walk, objects), below(walk, objects)
        for _ in range(_LOOKS if step % _ONE_SINGLE_FLIP_IN else 0):
            if is_open[first] == is_open[second]:
                second = below(walk, objects)
        flips = 2 if is_open[first] != is_open[second] else 1
        change = capacity[first] * (1 - 2 * is_open[first])
        change += capacity[second] * (1 - 2 * is_open[second]) * (flips - 1)
        if spare + change < 0 or not (capacity[first] and capacity[second]):
            continue
        before = chosen.content[0]
        for flip in range(2 * flips):  # the second half undoes the first
            if flip == flips:
                heat = hot * math.pow(cold / hot, step / tries)
                if before - chosen.content[0] <= tolerated_rise(walk, heat):
                    spare += change
                    break
            _flip(problem, chosen, second if flip % flips else first)
        if chosen.content[0] > chosen.content[1]:
            chosen.content[1] = chosen.content[0]
            for item in range(objects):
                chosen.best[item] = is_open[item]


@inlined
def _flip(problem: Problem, chosen: OpenSet, item: int) -> None:
    ranks, lists = problem.ranks, problem.ranks.best_first
    chosen.is_open[item] = 1 - chosen.is_open[item]
    for position in row(ranks.listers, item):
        agent, entry = ranks.listers.items[position], ranks.lister_entries[position]
        if entry <= chosen.favourite[agent]:
            end = lists.starts[agent + 1]
            while entry < end and not chosen.is_open[lists.items[entry]]:
                entry += 1
            _count(problem, chosen, chosen.favourite[agent], end, -1)
            _count(problem, chosen, entry, end, 1)
            chosen.favourite[agent] = entry


@inlined
def _count(problem: Problem, chosen: OpenSet, entry: int, end: int, sign: int) -> None:
    if entry == end:  # all that the agent listed is closed
        chosen.content[0] += sign * (not problem.places.listed_only)
        return
    item = problem.ranks.best_first.items[entry]
    places, before = problem.places.capacity[item], chosen.demand[item]
    chosen.demand[item] += sign
    chosen.content[0] += min(places, before + sign) - min(places, before)
