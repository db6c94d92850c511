"""What each agent may see its neighbours hold. Every envy constraint is stated on these.

Envy does not care which neighbour has an object, so the arcs are grouped by agent and object. On
the line Ann – Bo – Cy, where Bo ranks b > a = c, Bo has one `SeenObject`:

    agent Bo, object b, holders x[Ann,b] and x[Cy,b], envy from the rung w[Bo,1] down

Bo has none for a or c, since it can get nothing worse than those.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints, run_starts

_BATCH = 500_000  # arcs × candidates expanded at once, to bound memory and stay interruptible


class SeenObject(NamedTuple):
    """An agent, and an object that a neighbour may hold and the agent may envy."""

    agent: int
    rank: int  # the agent's rank for the object
    envy_rung: int  # the agent envies the holders if it is on this rung or below
    # Without envy, no neighbour holds the object if the agent is on this rung or below. It is one
    # higher if that tier holds just this object, of one place: then the agent has it itself.
    conflict_rung: int
    has_one_place: bool  # so that at most one of the holders is true
    holders: list[int]  # literals, of which one is true when a neighbour holds the object
    counters: list[int]  # variables that add up to the number of neighbours who hold it


class _Groups(NamedTuple):
    """Agents with objects that they may see. Group g has the members `cuts[g]:cuts[g + 1]`, each an
    arc from the agent together with the pair that would give the object to that arc's head."""

    agents: Ints
    objects: Ints
    ranks: Ints
    cuts: list[int]
    arcs: Ints
    pairs: Ints


def along_arcs(allocation: Allocation) -> Iterator[SeenObject]:
    """In a fixed network, the holders are the neighbours' own x."""
    for groups in _batches(allocation, allocation.data.tails, allocation.data.heads):
        literals = allocation.literals_of_pairs(groups.pairs).tolist()
        holders = [literals[first:last] for first, last in pairwise(groups.cuts)]
        yield from _of_neighbours(allocation, groups, holders)


def along_switched_arcs(
    allocation: Allocation, tails: Ints, heads: Ints, switches: Ints, counts_holders: bool
) -> Iterator[SeenObject]:
    """Where an arc exists only when its switch is true: switch[i,j] ∧ x[j,o] ⇒ h[i,o].

    One h serves all the neighbours, unless several may hold the object and must be counted.
    """
    builder, capacity = allocation.builder, allocation.data.capacity
    for groups in _batches(allocation, tails, heads):
        is_on = switches[groups.arcs].tolist()
        gets = allocation.literals_of_pairs(groups.pairs).tolist()
        holders = []
        for item, (first, last) in zip(groups.objects.tolist(), pairwise(groups.cuts), strict=True):
            if counts_holders and capacity[item] > 1:
                holders.append(list(builder.booleans(last - first)))
                h_of_each = holders[-1]
            else:
                holders.append([builder.boolean()])
                h_of_each = holders[-1] * (last - first)
            for member, h in enumerate(h_of_each, first):
                builder.clause([~is_on[member], ~gets[member], h])
        yield from _of_neighbours(allocation, groups, holders)


def within_teams(allocation: Allocation, teams: Ints) -> Iterator[SeenObject]:
    """Teammates share one literal "someone in the team holds o", in place of one for each arc."""
    data = allocation.data
    keys = teams[data.agents] * data.m + data.objects  # one for each team and object
    order = np.argsort(keys, kind="stable")
    keys, literals = keys[order], allocation.literals_of_pairs(order)
    shared: dict[int, _HeldInTeam] = {}
    for agent in range(data.n):
        objects = data.preferred(agent, int(allocation.worst_ranks[agent]))
        wanted = teams[agent] * data.m + objects
        firsts, lasts = np.searchsorted(keys, [wanted, wanted + 1])
        can_be_held = lasts > firsts
        objects, wanted = objects[can_be_held], wanted[can_be_held].tolist()
        for key, first, last in zip(wanted, firsts[can_be_held], lasts[can_be_held], strict=True):
            if key not in shared:
                shared[key] = _held_in_team(allocation, key % data.m, literals[first:last].tolist())
        agents = np.full(len(objects), agent)
        ranks = data.rank_of(agents, objects)
        rungs = allocation.rungs_worse_than(agents, ranks).tolist()
        has_one_place = (data.capacity[objects] == 1).tolist()
        for key, rank, rung, single in zip(
            wanted, ranks.tolist(), rungs, has_one_place, strict=True
        ):
            # The agent is among the holders here, so the conflict cannot start a rung higher.
            yield SeenObject(agent, rank, rung, rung, single, *shared[key])


class _HeldInTeam(NamedTuple):
    holders: list[int]  # the one literal
    counters: list[int]  # the one variable for how many hold it


def _held_in_team(allocation: Allocation, item: int, takers: list[int]) -> _HeldInTeam:
    """is_held ⇔ some taker is true, and count = Σ takers."""
    builder, capacity = allocation.builder, int(allocation.data.capacity[item])
    is_held = builder.boolean()
    if capacity == 1:
        builder.exactly_one([*takers, ~is_held])
        return _HeldInTeam([is_held], [is_held])
    count = builder.integer(0, min(capacity, len(takers)))
    builder.equals_sum(count, takers)
    builder.none_of(takers, when=[~is_held])
    builder.clause([*takers, ~is_held])
    builder.linear([count], low=1, when=[is_held])
    return _HeldInTeam([is_held], [count])


def _batches(allocation: Allocation, tails: Ints, heads: Ints) -> Iterator[_Groups]:
    """The groups of all the arcs, some tails at a time."""
    pairs_per_arc = np.diff(allocation.data.starts)[heads]
    pairs_before = np.concatenate([[0], np.cumsum(pairs_per_arc)])
    first = 0
    while first < len(tails):
        allocation.builder.check_time()
        far_arc = np.searchsorted(pairs_before, pairs_before[first] + _BATCH)
        last_tail = tails[min(len(tails) - 1, int(far_arc))]
        last = int(np.searchsorted(tails, last_tail, side="right"))  # a tail's arcs stay together
        # Each arc once for each candidate pair of its head.
        arcs = np.repeat(np.arange(first, last), pairs_per_arc[first:last])
        place_on_list = np.arange(pairs_before[first], pairs_before[last]) - pairs_before[arcs]
        pairs = allocation.data.starts[heads[arcs]] + place_on_list
        yield _grouped(allocation, tails[arcs], arcs, pairs)
        first = last


def _grouped(allocation: Allocation, agents: Ints, arcs: Ints, pairs: Ints) -> _Groups:
    """Keep the pairs that each arc's tail could envy, and group them by tail and object."""
    data = allocation.data
    objects = data.objects[pairs]
    ranks = data.rank_of(agents, objects)
    enviable = np.flatnonzero(ranks < allocation.worst_ranks[agents])
    keys = agents[enviable] * data.m + objects[enviable]
    order = np.argsort(keys, kind="stable")
    members, cuts = enviable[order], run_starts(keys[order])
    firsts = members[cuts]
    return _Groups(
        agents=agents[firsts],
        objects=objects[firsts],
        ranks=ranks[firsts],
        cuts=[*cuts.tolist(), len(members)],
        arcs=arcs[members],
        pairs=pairs[members],
    )


def _of_neighbours(
    allocation: Allocation, groups: _Groups, holders: list[list[int]]
) -> Iterator[SeenObject]:
    """Each group with its rungs. The holders are other agents, each with its own literal."""
    envy_rungs = allocation.rungs_worse_than(groups.agents, groups.ranks)
    has_one_place = allocation.data.capacity[groups.objects] == 1
    rungs_above = np.maximum(envy_rungs - 1, 0)
    starts_higher = has_one_place & allocation.holds_only(
        rungs_above, groups.agents, groups.objects
    )
    columns = (groups.agents, groups.ranks, envy_rungs, envy_rungs - starts_higher, has_one_place)
    return map(SeenObject, *(column.tolist() for column in columns), holders, holders)
