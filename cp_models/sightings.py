"""What each agent may see its neighbours hold. Every envy constraint is stated on these."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints

_CHUNK = 500_000  # arcs × candidates expanded at once, to bound memory and stay interruptible


class Sighting(NamedTuple):
    """An agent, and an object that it would envy if its own were on `level` or worse."""

    agent: int
    rank: int  # the agent's rank for the object
    level: int
    clash_level: int  # from here down, the agent clashes with the holders; see `_sightings`
    exclusive: bool  # at most one of the holders is true
    holders: list[int]  # literals; one is true when a neighbour holds the object
    counters: list[int]  # variables that add up to the neighbours who hold it


def along_arcs(allocation: Allocation) -> Iterator[Sighting]:
    """Sightings in a fixed network."""
    data = allocation.data
    for agents, objects, ranks, cuts, _, pairs in _seen(allocation, data.tails, data.heads):
        literals = (pairs + allocation.gets.start).tolist()
        holders = [literals[first:last] for first, last in pairwise(cuts)]
        yield from _sightings(allocation, agents, objects, ranks, holders, holders, True)


def along_switched_arcs(
    allocation: Allocation, tails: Ints, heads: Ints, switches: Ints, counted: bool
) -> Iterator[Sighting]:
    """Sightings along arcs that exist only when their switch literals are true."""
    builder, capacity = allocation.builder, allocation.data.capacity
    for agents, objects, ranks, cuts, arcs, pairs in _seen(allocation, tails, heads):
        off, lacks = (~switches[arcs]).tolist(), (~(pairs + allocation.gets.start)).tolist()
        holders = []
        for item, (first, last) in zip(objects.tolist(), pairwise(cuts), strict=True):
            one_each = counted and capacity[item] > 1
            seen = list(builder.booleans(last - first)) if one_each else [builder.boolean()]
            for at in range(first, last):
                builder.clause([off[at], lacks[at], seen[at - first if one_each else 0]])
            holders.append(seen)
        yield from _sightings(allocation, agents, objects, ranks, holders, holders, True)


def within_teams(allocation: Allocation, teams: Ints) -> Iterator[Sighting]:
    """Sightings that share one literal per team and object, in place of one per teammate."""
    builder, data = allocation.builder, allocation.data
    keys = teams[data.agents] * data.m + data.objects
    order = np.argsort(keys, kind="stable")
    keys, literals = keys[order], order + allocation.gets.start
    shared: dict[int, tuple[list[int], list[int]]] = {}

    def share(key: int, takers: list[int]) -> tuple[list[int], list[int]]:
        held = builder.boolean()
        if (capacity := int(data.capacity[key % data.m])) == 1:
            builder.exactly_one([*takers, ~held])
            return [held], [held]
        count = builder.integer(0, min(capacity, len(takers)))
        builder.linear([*takers, count], [1] * len(takers) + [-1], 0, 0)
        builder.none_of(takers, when=[~held])
        builder.clause([*takers, ~held])
        builder.linear([count], low=1, when=[held])
        return [held], [count]

    for agent in range(data.n):
        objects = data.preferred(agent, int(allocation.worst_ranks[agent]))
        wanted = teams[agent] * data.m + objects
        firsts, lasts = np.searchsorted(keys, [wanted, wanted + 1])
        takeable = lasts > firsts
        objects, wanted = objects[takeable], wanted[takeable].tolist()
        for key, first, last in zip(wanted, firsts[takeable], lasts[takeable], strict=True):
            if key not in shared:
                shared[key] = share(key, literals[first:last].tolist())
        agents = np.full(len(objects), agent)
        holders, counters = ([shared[key][part] for key in wanted] for part in (0, 1))
        ranks = data.rank_of(agents, objects)
        yield from _sightings(allocation, agents, objects, ranks, holders, counters, False)


def _seen(
    allocation: Allocation, tails: Ints, heads: Ints
) -> Iterator[tuple[Ints, Ints, Ints, list[int], Ints, Ints]]:
    """Group the heads' candidate pairs by tail and object, keeping those the tail could envy.

    Yields each group's agent, object and rank; the cuts between groups; and each member's arc
    and pair.
    """
    data = allocation.data
    sizes = np.diff(data.starts)[heads]
    before = np.concatenate([[0], np.cumsum(sizes)])
    first = 0
    while first < len(tails):
        allocation.builder.check_time()
        reach = min(len(tails) - 1, int(np.searchsorted(before, before[first] + _CHUNK)))
        last = int(np.searchsorted(tails, tails[reach], side="right"))
        arcs = np.repeat(np.arange(first, last), sizes[first:last])
        pairs = np.arange(before[first], before[last]) - before[arcs] + data.starts[heads[arcs]]
        agents, objects = tails[arcs], data.objects[pairs]
        ranks = data.rank_of(agents, objects)
        kept = np.flatnonzero(ranks < allocation.worst_ranks[agents])
        keys = agents[kept] * data.m + objects[kept]
        order = np.argsort(keys, kind="stable")
        kept = kept[order]
        cuts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        leaders = kept[cuts]
        groups = agents[leaders], objects[leaders], ranks[leaders]
        yield *groups, [*cuts.tolist(), len(kept)], arcs[kept], pairs[kept]
        first = last


def _sightings(
    allocation: Allocation,
    agents: Ints,
    objects: Ints,
    ranks: Ints,
    holders: list[list[int]],
    counters: list[list[int]],
    others_only: bool,
) -> Iterator[Sighting]:
    data = allocation.data
    keys = agents * (data.m + 1) + ranks
    levels = np.searchsorted(allocation.level_keys, keys, side="right")
    exclusive = data.capacity[objects] == 1
    # If the level above holds just this object, then being there also rules the holders out.
    # Starting the clash one level early says both at once, and propagates more.
    above = np.maximum(levels - 1, 0)
    pair = allocation.level_pairs[above]
    alone = (allocation.level_keys[above] == keys) & (allocation.level_pairs[above + 1] == pair + 1)
    clash_levels = levels - (alone & exclusive & others_only & (data.objects[pair] == objects))
    columns = (agents, ranks, levels, clash_levels, exclusive)
    return map(Sighting, *(column.tolist() for column in columns), holders, counters)
