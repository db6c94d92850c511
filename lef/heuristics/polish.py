"""Give agents better objects wherever that costs the objective nothing."""

from collections.abc import Iterator

import numpy as np

from lef.arrays import Ints, spans
from lef.heuristics.tracker import Tracker
from lef.job import Job

_SECONDS_PER_ARC = 4e-7


def polish(job: Job) -> None:
    """Apply harmless moves to free places and harmless swaps, until none is left."""
    start, data = job.best, job.data
    if start is None or job.refuted or (job.goal.is_decision and start.cost):
        return
    if not start.metrics.total_rank or not job.clock.affords(len(data.network.keys) * _SECONDS_PER_ARC):
        return
    state, cost, changed = Tracker(job, start), start.cost, True
    while changed and not job.clock.expired:
        changed = False
        listed_at = state.objects.copy()
        for agents, objects in _gains(state):
            if job.clock.expired:
                break
            before = state.objects[agents]
            overfull = len(agents) == 1 and state.load[objects[0]] == data.capacity[objects[0]]
            if overfull or (before != listed_at[agents]).any() or not state.keeps_quotas(agents, objects):
                continue
            state.move(agents, objects)
            if state.cost <= cost:
                cost, changed = state.cost, True
            else:
                state.move(agents, before)
    if (state.objects != start.objects).any():
        job.offer(state.objects, start.seats, job.method)


def _gains(state: Tracker) -> Iterator[tuple[Ints, Ints]]:
    """Moves to a preferred object with room, then swaps that both agents prefer."""
    data, objects = state.data, state.objects.copy()
    agents, better = spans(data.rankings.starts[:-1], data.rank_of(data.everyone, objects))
    wanted = data.rankings.objects[better].astype(np.int64)
    allowed = data.allows(agents, wanted)
    agents, wanted = agents[allowed], wanted[allowed]
    for at in np.flatnonzero((state.load < data.capacity)[wanted]):
        yield agents[[at]], wanted[[at]]
    offers = objects[agents] * data.m + wanted
    order = np.argsort(offers, kind="stable")
    replies = wanted * data.m + objects[agents]
    firsts, lasts = np.searchsorted(offers[order], [replies, replies + 1])
    for at in np.flatnonzero((lasts > firsts) & (offers < replies)):
        for partner in order[firsts[at] : lasts[at]]:
            if state.objects[agents[at]] != objects[agents[at]]:
                break
            yield agents[[at, partner]], wanted[[at, partner]]
