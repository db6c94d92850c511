"""Where placing everyone has overruled a better claim, and who gained and lost by it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from lef.base.arrays import Ints, spans
from lef.base.words import listing, printable
from lef.core.indexed import IndexedInstance
from lef.core.positions import NOBODY
from lef.core.valuation import Valuation

_MOST_TOLD = 12
_MOST_CELLS_TRIED = 2_000_000  # each holder that is tried costs a look at every agent and object


def describe_overruled_claims(allocation: Valuation) -> Iterator[str]:
    """For a goal that begins by placing as many as possible."""
    data = allocation.data
    if data.levels:
        claims = np.empty(data.n, dtype=np.int64)
        for number, agents in enumerate(data.levels):
            claims[agents] = number
        opening = "Placing as many people as possible comes before the order of priority."
        yield from _described(allocation, claims, opening)
    elif data.min_choices > 1:
        opening = (
            "Placing as many people as possible comes first, so a short list can still win, if "
            "the other places are ruled out for whoever wrote it."
        )
        yield from _described(allocation, 1 - data.counts_in_unlisted, opening)


def _described(allocation: Valuation, claims: Ints, opening: str) -> Iterator[str]:
    data, names = allocation.data, allocation.data.agent_names.names
    overruled = list(islice(_overruled(allocation, claims), _MOST_TOLD + 1))
    if overruled:
        yield opening
    for holder, losers in overruled[:_MOST_TOLD]:
        yield printable(
            f"  {names[holder]} got {data.object_labels[allocation.objects[holder]]} ahead of "
            f"{listing([names[each] for each in losers])}, and could have had no other free place."
        )
    if len(overruled) > _MOST_TOLD:
        yield "  There are more such cases."


def _overruled(allocation: Valuation, claims: Ints) -> Iterator[tuple[int, list[int]]]:
    """Each agent who could move to no free place, with those who have a better claim (a lower one)
    and could have had its object, but only by leaving it unplaced."""
    data, objects = allocation.data, allocation.objects
    wishers = _wishers(data, objects)
    free = np.flatnonzero(allocation.loads[: data.m] < data.capacity)
    free = free[free < len(data.object_names)]
    best_claims = {item: claims[agents].min() for item, agents in wishers.items()}
    holders = (
        agent
        for agent, item in enumerate(objects.tolist())
        if claims[agent] > best_claims.get(item, claims[agent]) and data.fixed[agent] == NOBODY
    )
    for holder in islice(holders, 1 + _MOST_CELLS_TRIED // (data.n + data.m)):
        if data.allows(np.array(holder), free[free != objects[holder]]).any():
            continue
        rivals = np.array(wishers[int(objects[holder])])
        can_swap = data.allows(np.array(holder), objects[rivals])
        rivals = rivals[(claims[rivals] < claims[holder]) & ~can_swap][:_MOST_TOLD].tolist()
        if losers := [rival for rival in rivals if _could_replace(allocation, rival, holder)]:
            yield holder, losers


def _wishers(data: IndexedInstance, objects: Ints) -> dict[int, list[int]]:
    """For each object, those who may have it, and prefer it to their own."""
    agents, better = spans(data.rankings.starts[:-1], data.own_ranks(objects))
    wanted = data.rankings.objects[better]
    is_allowed, wishers = data.allows(agents, wanted), defaultdict(list)
    for agent, item in zip(agents[is_allowed].tolist(), wanted[is_allowed].tolist(), strict=True):
        wishers[item].append(agent)
    return wishers


def _could_replace(allocation: Valuation, rival: int, holder: int) -> bool:
    data, objects = allocation.data, allocation.objects.copy()
    if not data.rules:
        return True
    objects[rival], objects[holder] = objects[holder], len(data.object_names)
    with_nothing = data if data.nothing is not None else data.with_nothing(data.n)
    return all(
        map(Valuation(with_nothing, objects, allocation.seats, allocation.values).keeps, data.rules)
    )
