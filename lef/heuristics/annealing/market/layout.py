"""The flat arrays of the market. They are few, because Numba compiles few arrays much sooner."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lef.base.arrays import Bools, Floats, Ints
from lef.core.indexed import IndexedInstance
from lef.core.measures import ENVY_AND_RANK, pair_costs
from lef.core.network import Network
from lef.engine import budgets
from lef.heuristics.annealing.layout import Lists, Sight, generator, guide_for, sight_of, wide

BARRED, ALLOWED, UNLISTED = range(3)  # kinds of pair; the last is allowed, and counts in `unlisted`
COST, FAULTS, BEST_COST, SOUND_SWEEPS = range(4)  # in `Book.totals`
LARGEST = 2**31 - 1
# Where objects are shared, a neighbour can simply be joined. Otherwise, avoiding envy often takes
# an object far down the list.
_STEPS_DOWN_IF_SHARED, _STEPS_DOWN = 3, 12


class Shape(NamedTuple):
    """A measure of envy. An arc costs what its gap exceeds `gap_floor` by, up to `gap_cap`. An
    agent costs what the sum over its arcs exceeds `sum_floor` by, up to `sum_cap`."""

    gap_floor: int = 0
    gap_cap: int = LARGEST
    sum_floor: int = 0
    sum_cap: int = 2**62
    guide: float = 0.0  # a price on all arcs, which shows the way where the measure is flat
    rank_weight: int = 0  # each agent also costs its own rank, so many times


def shape_of(measure: str, to_beat: int, network: Network) -> Shape:
    """A maximum becomes the sum of what keeps it from being below `to_beat`."""
    guide = guide_for(network)
    return {
        "total_envy": Shape(),
        ENVY_AND_RANK: Shape(rank_weight=1),
        "envious_pairs": Shape(gap_cap=1),
        "envious_agents": Shape(gap_cap=1, sum_cap=1, guide=guide),
        "max_envy": Shape(gap_floor=to_beat - 1),
        "max_envied": Shape(gap_cap=1, sum_floor=to_beat - 1, guide=guide),
    }[measure]


class Market(NamedTuple):
    """All that stays the same during a run. The agents on unlisted objects count as the load of
    one more object, the last, whose capacity is how many of them there may be."""

    ranks: NDArray[np.int32]  # agents by objects, on the scale
    kinds: NDArray[np.int8]  # beside `ranks`
    best_first: Lists
    sees: Sight
    seen_by: Sight
    hubness: Floats  # by how many times the mean degree each agent's exceeds it
    capacity: Ints
    must_fill: Ints  # 1 for the objects that may not have room while someone wants them
    steps_down: int  # how far below its own object an agent usually looks
    shape: Shape


class Book(NamedTuple):
    """An allocation that may overflow, and all that is kept up to date with it.

    Its *faults* are the agents too many on the objects, and the places wasted.
    """

    objects: Ints
    own: Ints  # each agent's scaled rank
    preferred: Ints  # how many objects each agent prefers to its own
    felt: Ints  # the cost of the arcs that leave each agent
    aroused: Ints  # and of those that end there
    load: Ints
    wanted: Ints  # for each object, how many would rather have it
    prices: Floats
    totals: Ints  # by the constants at the top
    best_objects: Ints  # without faults
    random: NDArray[np.uint64]
    pool: Ints  # the agents that may move
    former: Ints  # beside `pool`: the objects to go back to
    is_pooled: Ints


class Climate(NamedTuple):
    """What the steering sets."""

    heat: float
    extra_heat: float  # at the start of a region's turn, after which it fades
    hub_heat: float  # for each unit of `hubness`; it fades likewise
    stiffness: float  # the charge for each fault, on top of the price
    price_step: float


def has_shared_objects(data: IndexedInstance) -> bool:
    places = data.capacity[: len(data.object_names)]
    return bool(places.sum() >= budgets.SHARED_OBJECT * len(places))


def market_of(
    data: IndexedInstance, network: Network, most_unlisted: int | None, must_fill: Bools
) -> Market:
    agents, objects = data.everyone[:, None], np.arange(data.m)
    kinds = np.where(data.allows(agents, objects), ALLOWED, BARRED).astype(np.int8)
    if most_unlisted is not None:
        is_unlisted = (kinds == ALLOWED) & (pair_costs("unlisted", data, agents, objects) > 0)
        kinds[is_unlisted] = UNLISTED if most_unlisted else BARRED
    degrees = network.degrees + network.reverse.degrees
    return Market(
        ranks=np.ascontiguousarray(pair_costs("total_rank", data, agents, objects), dtype=np.int32),
        kinds=np.ascontiguousarray(kinds),
        best_first=Lists(wide(data.rankings.starts), wide(data.rankings.objects)),
        sees=sight_of(network),
        seen_by=sight_of(network.reverse),
        hubness=np.maximum(0.0, degrees / max(1.0, degrees.mean()) - 1),
        capacity=wide(np.append(data.capacity, most_unlisted or 0)),
        must_fill=wide(np.append(must_fill, False)),
        steps_down=_STEPS_DOWN_IF_SHARED if has_shared_objects(data) else _STEPS_DOWN,
        shape=Shape(),
    )


def empty_book(objects: Ints, prices: Floats, seed: int) -> Book:
    """For `kernel.open_book` to fill in."""
    own, preferred, felt, aroused, pool, former, is_pooled = np.zeros((7, len(objects)), np.int64)
    load, wanted = np.zeros((2, len(prices)), dtype=np.int64)
    return Book(
        objects=wide(objects),
        own=own,
        preferred=preferred,
        felt=felt,
        aroused=aroused,
        load=load,
        wanted=wanted,
        prices=prices,
        totals=np.zeros(4, dtype=np.int64),
        best_objects=wide(objects),
        random=generator(seed),
        pool=pool,
        former=former,
        is_pooled=is_pooled,
    )
