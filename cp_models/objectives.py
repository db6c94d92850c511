"""The measures. Each returns a weighted sum that is at least the true value, and can
equal it. `limit` is the highest value of interest, which often makes the model far smaller."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints
from cp_models.envy import forbid_clashes
from cp_models.sightings import Sighting

_MOST_THRESHOLDS = 300_000


class Sum(NamedTuple):
    variables: list[int]
    weights: list[int]


def envious_agents(allocation: Allocation, sightings: Iterable[Sighting], limit: int) -> Sum:
    """The no-envy encoding, on a second ladder that only binds an agent who is not envious."""
    builder, n = allocation.builder, allocation.data.n
    envious, binds = builder.booleans(n), builder.booleans(len(allocation.reaches))
    for agent in range(n):
        for level in allocation.levels(agent):
            builder.clause([~allocation.reaches[level], envious[agent], binds[level]])
            builder.clause([~binds[level], allocation.reaches[level]])
            builder.clause([~binds[level], ~envious[agent]])
    forbid_clashes(builder, sightings, binds)
    return Sum(list(envious), [1] * n)


def total_envy(allocation: Allocation, sightings: Iterable[Sighting], limit: int) -> Sum:
    """A variable for every step of every gap, which suits core-guided search; or, when those
    would be too many, an integer for every gap."""
    builder, ranks, reaches = allocation.builder, allocation.level_ranks, allocation.reaches
    listed = list(sightings)
    steps = sum(min(limit, allocation.levels(s.agent).stop - s.level) for s in listed)
    total = Sum([], [])
    for sighting in listed:
        agent, rank, first = sighting.agent, sighting.rank, sighting.level
        if sighting.exclusive and steps > _MOST_THRESHOLDS:
            gap = builder.integer(0, min(limit, int(allocation.worst_ranks[agent]) - rank))
            seen = _seen(allocation, sighting)
            builder.linear([allocation.rank_variable(agent), gap], [1, -1], high=rank, when=[seen])
            total.variables.append(gap)
            total.weights.append(1)
            continue
        seen, previous = _seen(allocation, sighting), rank
        for level in range(first, allocation.levels(agent).stop):
            if ranks[level] - rank > limit:
                builder.clause([~seen, ~reaches[level]])
                break
            if sighting.exclusive:
                step = builder.boolean()
                builder.clause([~seen, ~reaches[level], step])
                if level > first:
                    builder.clause([~step, total.variables[-1]])
            else:
                step = _envied_count(allocation, sighting.counters, level, limit)
            total.variables.append(step)
            total.weights.append(ranks[level] - previous)
            previous = ranks[level]
    return total


def max_envy(allocation: Allocation, sightings: Iterable[Sighting], limit: int) -> Sum:
    builder = allocation.builder
    largest = builder.integer(0, min(limit, allocation.data.m))
    for sighting in sightings:
        own, seen = allocation.rank_variable(sighting.agent), _seen(allocation, sighting)
        builder.linear([own, largest], [1, -1], high=sighting.rank, when=[seen])
    return Sum([largest], [1])


def max_envied(allocation: Allocation, sightings: Iterable[Sighting], limit: int) -> Sum:
    builder = allocation.builder
    most = builder.integer(0, min(limit, allocation.data.n))
    counts = defaultdict(list)
    for sighting in sightings:
        if sighting.exclusive:
            envied = builder.boolean()
            worse = allocation.reaches[sighting.level]
            builder.clause([~_seen(allocation, sighting), ~worse, envied])
        else:
            envied = _envied_count(allocation, sighting.counters, sighting.level, limit)
        counts[sighting.agent].append(envied)
    for terms in counts.values():
        builder.linear([*terms, most], [1] * len(terms) + [-1], high=0)
    return Sum([most], [1])


def over_pairs(allocation: Allocation, costs: Ints) -> Sum:
    """A measure that adds up a cost for each pair that is made, such as the total rank."""
    costly = np.flatnonzero(costs)
    return Sum((costly + allocation.gets.start).tolist(), costs[costly].tolist())


def worst_rank(allocation: Allocation, limit: int) -> Sum:
    builder = allocation.builder
    worst = builder.integer(0, min(limit, allocation.data.m))
    for reaches, rank in zip(allocation.reaches, allocation.level_ranks, strict=True):
        builder.linear([worst], low=rank, when=[reaches])
    return Sum([worst], [1])


def _seen(allocation: Allocation, sighting: Sighting) -> int:
    """One literal for "some neighbour holds the object"."""
    if len(sighting.holders) == 1:
        return sighting.holders[0]
    seen = allocation.builder.boolean()
    if sighting.exclusive:
        allocation.builder.exactly_one([*sighting.holders, ~seen])
    else:
        allocation.builder.none_of(sighting.holders, when=[~seen])
    return seen


def _envied_count(allocation: Allocation, counters: list[int], level: int, limit: int) -> int:
    """At least the number of holders, if the agent's own object is on `level` or worse."""
    count = allocation.builder.integer(0, min(limit, allocation.data.n))
    weights = [1] * len(counters) + [-1]
    allocation.builder.linear([*counters, count], weights, high=0, when=[allocation.reaches[level]])
    return count


OF_ENVY = {
    measure.__name__: measure for measure in (envious_agents, total_envy, max_envy, max_envied)
}
