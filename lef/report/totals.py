"""The figures at the top of a page: choices received, and each object's load against its demand."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lef.base.words import ordinal
from lef.core.instance import Instance, indexed
from lef.core.rows import Allocation, places_taken, tiers_received

_MOST_BARS = 8


class Popularity(NamedTuple):
    object: str
    places: int
    first_choices: int
    listed_by: int


class Load(NamedTuple):
    item: str
    agents: int
    capacity: int
    first_choices: int
    listed: int


def choices_received(instance: Instance, allocation: Allocation) -> list[tuple[str, int]]:
    """How many got their 1st, 2nd, … choice."""
    tiers = tiers_received(instance, allocation)
    unplaced = sum(item is None for item in allocation.values())
    counts = Counter(None if tier is None else min(tier, _MOST_BARS) for tier in tiers)
    worst = max((tier for tier in counts if tier is not None), default=-1)
    bars = [
        (ordinal(tier + 1) + " or later" * (tier == _MOST_BARS), counts[tier])
        for tier in range(worst + 1)
    ]
    silent = sum(bool(item and not instance.preferences[who]) for who, item in allocation.items())
    rest = {
        "not listed": counts[None] - unplaced - silent,
        "no wishes": silent,
        "unplaced": unplaced,
    }
    return bars + [(label, count) for label, count in rest.items() if count]


def popularity(instance: Instance) -> list[Popularity]:
    """In the order of the instance's objects."""
    rankings, count = indexed(instance).rankings, len(instance.objects)
    firsts = np.bincount(rankings.objects[rankings.ranks == 0], minlength=count).tolist()
    listed = np.bincount(rankings.objects, minlength=count).tolist()
    return [
        Popularity(item, instance.capacities.get(item, 1), firsts[at], listed[at])
        for at, item in enumerate(instance.objects)
    ]


def loads(instance: Instance, allocation: Allocation) -> list[Load]:
    """The objects that are most oversubscribed come first."""
    taken = places_taken(instance, allocation)
    found = [Load(each.object, taken[each.object], *each[1:]) for each in popularity(instance)]
    return sorted(found, key=lambda load: (load.capacity - load.first_choices, -load.listed))
