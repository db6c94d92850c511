"""A plain compiled annealer: moves and swaps, a dense table of ranks, and geometric cooling."""

import math
import time

import numba
import numpy as np

import lef
from lef.core.evaluation import to_positions
from lef.core.instance import indexed

TRIES_BETWEEN_CLOCKS = 20_000
HEATS = {"max-lef": (0.5, 0.1), "max-ne": (3.0, 0.15)}


@numba.njit
def reassign(agent, item, objects, envy, ranks, starts, heads, counts_agents):
    """Move one agent in an undirected network, and return the change in cost."""
    old, change, own = objects[agent], 0, 0
    objects[agent] = item
    for other in heads[starts[agent] : starts[agent + 1]]:
        own += max(0, ranks[agent, item] - ranks[agent, objects[other]])
        theirs = ranks[other, objects[other]]
        more = max(0, theirs - ranks[other, item]) - max(0, theirs - ranks[other, old])
        change += min(envy[other] + more, 1) - min(envy[other], 1) if counts_agents else more
        envy[other] += more
    change += min(own, 1) - min(envy[agent], 1) if counts_agents else own - envy[agent]
    envy[agent] = own
    return change


@numba.njit
def cool(heat, objects, envy, room, costs, best, ranks, allowed, starts, heads, counts_agents):
    """`room` has a row for each limit: its free places, and then 1 for each object under it."""
    for _ in range(TRIES_BETWEEN_CLOCKS):
        agent, partner = np.random.randint(len(objects)), np.random.randint(len(objects))
        is_swap, old = np.random.random() < 0.5, objects[agent]
        item = objects[partner] if is_swap else np.random.randint(ranks.shape[1])
        is_possible = (
            item != old and allowed[agent, item] and (not is_swap or allowed[partner, old])
        )
        for limit in range(0 if is_swap else len(room)):
            is_possible &= room[limit, 0] >= room[limit, 1 + item] - room[limit, 1 + old]
        if not is_possible:
            continue
        change = reassign(agent, item, objects, envy, ranks, starts, heads, counts_agents)
        if is_swap:
            change += reassign(partner, old, objects, envy, ranks, starts, heads, counts_agents)
        if change <= 0 or np.random.random() < math.exp(-change / heat):
            for limit in range(0 if is_swap else len(room)):
                room[limit, 0] -= room[limit, 1 + item] - room[limit, 1 + old]
            costs[0] += change
            if costs[0] < costs[1]:
                costs[1], best[:] = costs[0], objects
        else:
            reassign(agent, old, objects, envy, ranks, starts, heads, counts_agents)
            if is_swap:
                reassign(partner, item, objects, envy, ranks, starts, heads, counts_agents)


def solve(instance, problem, seconds):
    """The best allocation found, from the lowest-rank one. Compiling is not on the clock."""
    data = indexed(instance)
    objects, _ = to_positions(instance, lef.solve(instance, minimise="total_rank").allocation, None)
    ranks, (tails, heads) = data.rankings.table.astype(np.int64), data.network.arcs
    gaps = np.maximum(0, ranks[tails, objects[tails]] - ranks[tails, objects[heads]])
    envy = np.bincount(tails, gaps, data.n).astype(np.int64)
    under = [*np.eye(data.m), *(np.isin(np.arange(data.m), q.objects) for q in data.quotas)]
    free = np.array([*data.capacity, *(q.most for q in data.quotas)])
    free -= np.array(under, dtype=np.int64)[:, objects].sum(axis=1)
    room, best = np.column_stack([free, under]).astype(np.int64), objects.copy()
    state = (objects, envy, room, np.zeros(2, dtype=np.int64), best, ranks, data.allowed_table())
    network = (data.network.starts, heads, problem == "max-lef")
    hot, cold = HEATS[problem]
    cool(cold, *state, *network)
    began = time.perf_counter()
    while (spent := (time.perf_counter() - began) / seconds) < 1:
        cool(hot * (cold / hot) ** spent, *state, *network)
    return data.named(best)
