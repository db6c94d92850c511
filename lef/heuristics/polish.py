"""Give agents better objects wherever that costs the objective nothing."""

from collections.abc import Iterator

import numpy as np

from lef.base.arrays import Bools, Ints, spans
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics.tracker import Tracker

_MOST_SCREENED = 20_000_000


def polish(state: SolveState) -> None:
    """Apply harmless moves to free places and harmless swaps, until none is left."""
    start, data = state.ledger.answer, state.data
    if start is None:
        return
    if not start.metrics.total_rank or not state.stage.clock.affords(
        len(data.network.keys) * budgets.POLISH_PER_ARC
    ):
        return
    tracker, cost, changed = Tracker(state, start), start.costs[state.stage.index], True
    while changed and not state.stage.clock.expired:
        changed = False
        listed_at = tracker.objects.copy()
        for agents, objects in _gains(tracker):
            if state.stage.clock.expired:
                break
            before = tracker.objects[agents]
            overfull = len(agents) == 1 and tracker.load[objects[0]] == data.capacity[objects[0]]
            if (
                overfull
                or (before != listed_at[agents]).any()
                or not tracker.keeps_rules(agents, objects)
            ):
                continue
            tracker.move(agents, objects)
            if tracker.cost <= cost:
                cost, changed = tracker.cost, True
            else:
                tracker.move(agents, before)
    if (tracker.objects != start.objects).any():
        state.ledger.offer(tracker.objects, start.seats, state.ledger.method, start.values)


def _gains(tracker: Tracker) -> Iterator[tuple[Ints, Ints]]:
    """Moves to a preferred object with room, then swaps that both agents prefer."""
    data, objects = tracker.data, tracker.objects.copy()
    agents, better = spans(data.rankings.starts[:-1], data.rank_of(data.everyone, objects))
    wanted = data.rankings.objects[better].astype(np.int64)
    has_room = (tracker.load < data.capacity)[wanted]
    offers, replies = objects[agents] * data.m + wanted, wanted * data.m + objects[agents]
    ordered = np.sort(np.minimum(offers, replies))
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    kept = np.flatnonzero(has_room | np.isin(np.minimum(offers, replies), repeated))
    kept = kept[data.allows(agents[kept], wanted[kept])]
    if not tracker.cost and data.network.is_complete:  # whoever else wants it would see it taken
        kept = kept[np.bincount(wanted, minlength=data.m)[wanted[kept]] == 1]
    elif not tracker.cost:
        kept = kept[~_arouses_envy(tracker, agents[kept], wanted[kept])]
    for at in kept[has_room[kept]]:
        yield agents[[at]], wanted[[at]]
    kept = kept[np.argsort(offers[kept], kind="stable")]
    firsts, lasts = np.searchsorted(offers[kept], [replies[kept], replies[kept] + 1])
    for row in np.flatnonzero((lasts > firsts) & (offers[kept] < replies[kept])):
        at = kept[row]
        for partner in kept[firsts[row] : lasts[row]]:
            if tracker.objects[agents[at]] != objects[agents[at]]:
                break
            yield agents[[at, partner]], wanted[[at, partner]]


def _arouses_envy(tracker: Tracker, agents: Ints, wanted: Ints) -> Bools:
    """A quick screen for an allocation without envy, where any new envy is harm. It is sound for a
    swap too: the one watcher who also moves is the partner, and `wanted` is that one's own."""
    data, arouses = tracker.data, np.zeros(len(agents), dtype=bool)
    if tracker.network.reverse.degrees[agents].sum() <= _MOST_SCREENED:
        rows, watchers = tracker.network.reverse.arcs_from(agents)
        own = data.rank_of(watchers, tracker.objects[watchers])
        arouses[rows[data.rank_of(watchers, wanted[rows]) < own]] = True
    return arouses
