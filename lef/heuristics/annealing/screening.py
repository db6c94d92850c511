"""Turn down a hopeless move at its first few arcs, which saves making it and undoing it."""

from lef.heuristics.annealing.compiling import inlined
from lef.heuristics.annealing.layout import Problem, Tally, Walk
from lef.heuristics.annealing.tally import rank_of, scaled, scaled_rank_of


@inlined
def adds_more_envy_than(
    problem: Problem, tally: Tally, walk: Walk, length: int, tolerated: float
) -> bool:
    """At best a move clears all the envy that its agents are involved in. Against that stands
    whatever they would be involved in afterwards."""
    for step in range(length):
        agent = walk.movers[step]
        tolerated += tally.involved[agent]
        if problem.counts_agents:  # however many it envies, it is one envious agent
            tolerated -= max(0, tally.envied[agent] - 1)
    _trade_places(tally, walk, length)
    for step in range(length):
        if tolerated >= 0:
            tolerated = _less_own_envy(problem, tally, walk.movers[step], tolerated)
    for step in range(length):
        if tolerated >= 0:
            tolerated = _less_envy_aroused(problem, tally, walk, length, step, tolerated)
    _trade_places(tally, walk, length)
    return tolerated < 0


@inlined
def _trade_places(tally: Tally, walk: Walk, length: int) -> None:
    """Only the objects change, and a second call changes them back."""
    for step in range(length):
        agent = walk.movers[step]
        tally.objects[agent], walk.targets[step] = walk.targets[step], tally.objects[agent]


@inlined
def _less_own_envy(problem: Problem, tally: Tally, agent: int, tolerated: float) -> float:
    """What is still tolerated, after the envy that a mover would feel."""
    ranks, sees = problem.ranks, problem.sees
    rank = min(rank_of(ranks, agent, tally.objects[agent]), ranks.lengths[agent])
    if rank == 0:
        return tolerated
    rank = scaled(ranks, agent, rank)
    for position in range(sees.first[agent], sees.last[agent]):
        gap = rank - scaled_rank_of(ranks, agent, tally.objects[sees.others[position]])
        if gap > 0:
            if problem.counts_agents:
                return tolerated - 1
            tolerated -= gap
            if tolerated < 0:
                break
    return tolerated


@inlined
def _less_envy_aroused(
    problem: Problem, tally: Tally, walk: Walk, length: int, step: int, tolerated: float
) -> float:
    """What is still tolerated, after the envy that those who stay would feel of one mover."""
    agent, seen_by = walk.movers[step], problem.seen_by
    for position in range(seen_by.first[agent], seen_by.last[agent]):
        watcher = seen_by.others[position]
        own = scaled(problem.ranks, watcher, tally.own_rank[watcher])
        gap = own - scaled_rank_of(problem.ranks, watcher, tally.objects[agent])
        if gap > 0:
            if problem.counts_agents:
                gap = 0 if tally.envied[watcher] else 1
            for other in range(length):
                if walk.movers[other] == watcher:  # counted as its own envy
                    gap = 0
            tolerated -= gap
            if tolerated < 0:
                break
    return tolerated
