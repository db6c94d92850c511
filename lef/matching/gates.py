"""Limits on how many of a group one object takes, as nodes that the group's flow must pass."""

from typing import NamedTuple

import numpy as np

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance


class Gate(NamedTuple):
    arcs: Ints  # the positions of the offers that pass through it
    item: int
    most: int


def gates_for(data: IndexedInstance, agents: Ints, objects: Ints) -> list[Gate]:
    """The gates on the offers of `objects` to `agents`. An offer can pass only one, so where
    groups overlap the later gate holds fewer people than its rule does, which is a relaxation."""
    by_object = np.argsort(objects, kind="stable")
    starts = np.searchsorted(objects[by_object], np.arange(data.m + 1))
    is_free, gates = np.ones(len(agents), dtype=bool), []
    for barrier in data.barriers:
        counts_heads = np.array_equal(barrier.weights, barrier.bars)
        if len(barrier.objects) != 1 or not counts_heads:
            continue
        item = int(barrier.objects[0])
        offers = by_object[starts[item] : starts[item + 1]]
        offers = offers[is_free[offers] & barrier.bars[agents[offers]]]
        if len(offers) > barrier.full_at:
            is_free[offers] = False
            gates.append(Gate(offers, item, barrier.full_at))
    return gates
