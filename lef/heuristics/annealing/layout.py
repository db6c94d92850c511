"""The flat arrays that the compiled search works on. Their size follows what was listed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lef.base.arrays import Floats, Ints, starts_of
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.core.scales import Scale
from lef.expressions.pairs import EVERYONE
from lef.heuristics.annealing.circuit import Circuit
from lef.rules.linear import UNBOUNDED, Counts

# The sums that the search keeps up to date. A maximum becomes the sum of what exceeds a ceiling,
# and `passed_over` the number of wishes that have room. Users' own measures follow these.
BROKEN, UNPLACED, UNLISTED, WASTE, TOTAL_RANK, ENVIOUS, TOTAL_ENVY, ENVIOUS_ARCS = range(8)
RANK_EXCESS, GAP_EXCESS, ENVIED_EXCESS, UNPLACED_RESPONDENTS, FIRST_OWN = range(8, 13)
WEIGHED, UPHILL, UPHILL_TAKEN = range(3)
NONE = -1
_SMALL_TABLE, _TABLE_TO_LISTS = 4_000_000, 4
_GUIDE = 0.3  # of an envious agent: the price of its envying all its neighbours


class Lists(NamedTuple):
    """Row r holds `items[starts[r]:starts[r + 1]]`."""

    starts: Ints
    items: Ints


class Ranks(NamedTuple):
    """The rankings, to be looked up by agent or by object."""

    table: Ints  # agents by objects; empty if that would be far larger than the lists
    best_first: Lists
    ranks: Ints  # beside `best_first`
    is_allowed: Ints  # beside `best_first`
    by_object: Ints  # each agent's objects again, sorted for a binary search
    ranks_by_object: Ints
    lengths: Ints  # the rank of anything unlisted, and of nothing
    scale: Lists  # each agent's scaled rank for each place; empty on the default scale
    listers: Lists  # for each object, who listed it
    lister_entries: Ints  # beside `listers`: where in `best_first` they did


class Limits(NamedTuple):
    """Who may get what, and when an object has room."""

    capacity: Ints
    fixed: Ints
    forbidden: Ints
    min_sizes: Ints
    sizes: Ints
    largest_size: int
    barriers_on: Lists  # for each object
    barrier_members: Lists
    full_at: Ints
    profiles: Ints  # rows of a number for each agent, which many barriers share
    weights_row: Ints  # for each barrier, its two rows there
    bars_row: Ints
    min_choices: int
    listed_only: bool
    nothing: int


class Sight(NamedTuple):
    """Agent a sees `others[first[a]:last[a]]`. A team shares one range, which holds a itself."""

    first: Ints
    last: Ints
    others: Ints


class RuleTerms(NamedTuple):
    """Weights on pairs. A row is one of the rules' counts, or after those a node of the circuit."""

    keys: Ints  # sorted: (agent + 1) × m + object, where agent −1 is everyone
    starts: Ints  # of each agent + 1 among the keys
    rows: Ints
    weights: Ints
    intervals: Lists  # for each count, positions in `lows` and `highs`
    lows: Ints
    highs: Ints


class Problem(NamedTuple):
    """All that stays the same during a run."""

    ranks: Ranks
    places: Limits
    sees: Sight
    seen_by: Sight
    terms: RuleTerms
    circuit: Circuit
    all_see_all: bool
    tracks_envy: bool
    tracks_waste: bool


class Signals(NamedTuple):
    """The state of the circuit, node by node. `settling.py` says what holds of it."""

    values: Ints
    pending: Ints
    is_queued: Ints
    queue: Ints
    ends: Ints  # where the queue starts, and its length


class Tally(NamedTuple):
    """An allocation, with everything that is kept up to date as it changes."""

    objects: Ints
    own_rank: Ints
    envied: Ints  # how many neighbours each agent envies
    load: Ints
    seen_load: Ints  # the loads at which envy is counted, where everyone sees everyone
    wanted_by: Ints  # for each object, the sizes of those who would rather have it
    waste: Ints  # for each object, how many of those it has room for
    barrier_load: Ints
    counts: Ints  # of the rules
    signals: Signals
    sums: Ints  # by the constants at the top
    ceilings: Ints  # beside `sums`, for those that are an excess
    a_holder: Ints  # each object's holders form a ring
    next_holder: Ints
    previous_holder: Ints


class Walk(NamedTuple):
    """What steers the search, and what it has found."""

    random: NDArray[np.uint64]
    weights: Floats  # beside `sums`: the price of each unit above `allowances`
    allowances: Ints
    priced: Ints  # the sums that must stay within their allowances
    order: Ints  # the sums that make one allocation better than another, by priority
    best_sums: Ints
    best_objects: Ints
    unsaved: Ints  # the agents that have moved since the best was saved, after their number
    is_unsaved: Ints
    focus: Ints  # agents near which moves are tried more often
    movers: Ints  # the move in hand
    targets: Ints
    within_allowance: Ints  # beside `sums`: after how many moves
    totals: Ints  # of moves, by the constants above


class OpenSet(NamedTuple):
    """The objects in use, where everyone sees everyone."""

    is_open: Ints
    favourite: Ints  # where in `best_first` each agent's best open object is, or its list ends
    demand: Ints  # for each object, whose favourite it is
    content: Ints  # how many more agents are content than at the start: now, and at best
    best: Ints  # `is_open` at best


class Plan(NamedTuple):
    """Who sits where, for the search that swaps seats."""

    circuit: Circuit
    objects: Ints
    seats: Ints
    # Each has its node and an agent. It then has another agent, who may be in view; or NONE, and
    # the row of `table` that holds its seats.
    leaves: Ints
    leaves_of: Lists  # for each agent
    table: Ints  # a row for each seat, with the seats in view; and then sets of seats
    sums: Ints
    allowances: Ints  # beside `sums`
    goal: int  # among the sums
    least: Ints  # the goal's lowest value so far, alone
    best_seats: Ints
    random: NDArray[np.uint64]


def wide(values: ArrayLike) -> Ints:
    """With one type of integer, each function is compiled only once."""
    return np.array(values, dtype=np.int64)


def generator(seed: int) -> NDArray[np.uint64]:
    """The state of the compiled code's random numbers."""
    return np.array([2 * seed + 1], dtype=np.uint64)


def guide_for(network: Network) -> float:
    """A price on each envious arc, which shows the way where a count of agents is flat."""
    return _GUIDE / max(1.0, network.arc_count / network.size)


def lists_of(owners: Ints, items: Ints, size: int) -> Lists:
    starts = starts_of(np.bincount(owners, minlength=size))
    return Lists(wide(starts), wide(items[np.argsort(owners, kind="stable")]))


def _joined(parts: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *parts])


def ranks_of(data: IndexedInstance) -> Ranks:
    listed = data.rankings
    has_table = data.n * data.m <= max(_SMALL_TABLE, _TABLE_TO_LISTS * len(listed))
    order = (
        np.zeros(0, np.int64) if has_table else np.argsort(listed.agents * data.m + listed.objects)
    )
    is_allowed = data.may_wish_for(listed.agents, listed.objects)
    entries = lists_of(listed.objects, np.arange(len(listed)), data.m)
    scale = data.scale or Scale(order[:0], order[:0])
    return Ranks(
        table=listed.table if has_table else np.zeros((0, 0), dtype=np.int32),
        best_first=Lists(wide(listed.starts), wide(listed.objects)),
        ranks=wide(listed.ranks),
        is_allowed=is_allowed.astype(np.int64),
        by_object=wide(listed.objects[order]),
        ranks_by_object=wide(listed.ranks[order]),
        lengths=wide(data.list_lengths),
        scale=Lists(wide(scale.starts), wide(scale.values)),
        listers=Lists(entries.starts, wide(listed.agents[entries.items])),
        lister_entries=entries.items,
    )


def places_of(data: IndexedInstance) -> Limits:
    barriers, sizes = data.barriers, data.scope.sizes
    members = _joined([barrier.objects for barrier in barriers])
    owners = np.repeat(np.arange(len(barriers)), [len(barrier.objects) for barrier in barriers])
    # Many barriers hold the very same array, which is then stored once.
    profiles = {id(each): each for barrier in barriers for each in (barrier.weights, barrier.bars)}
    row_of = {identity: row for row, identity in enumerate(profiles)}
    return Limits(
        capacity=wide(data.capacity),
        fixed=wide(data.fixed),
        forbidden=wide(data.forbidden),
        min_sizes=wide(data.min_sizes),
        sizes=wide(sizes),
        largest_size=int(sizes.max()),
        barriers_on=lists_of(members, owners, data.m),
        barrier_members=lists_of(owners, members, len(barriers)),
        full_at=wide(np.array([barrier.full_at for barrier in barriers])),
        profiles=wide(np.array(list(profiles.values()))).reshape(-1, data.n),
        weights_row=wide(np.array([row_of[id(barrier.weights)] for barrier in barriers])),
        bars_row=wide(np.array([row_of[id(barrier.bars)] for barrier in barriers])),
        min_choices=max(1, min(data.min_choices, data.m + 1)),
        listed_only=not data.may_take_any,
        nothing=NONE if data.nothing is None else data.nothing,
    )


def sight_of(network: Network) -> Sight:
    if network.teams is None:
        return Sight(wide(network.starts[:-1]), wide(network.starts[1:]), wide(network.arcs[1]))
    starts, members = lists_of(network.teams, np.arange(network.size), 0)
    return Sight(starts[network.teams], starts[network.teams + 1], members)


def terms_of(data: IndexedInstance, leaves: dict[int, Counts]) -> RuleTerms:
    """The linear rules and the circuit's `leaves` in one table, to be looked up by pair."""
    ruled = [rule.counts for rule in data.rules]
    *first_rows, first_node = starts_of(np.array([counts.size for counts in ruled], dtype=np.int64))
    groups = [*ruled, *leaves.values()]
    first_rows = [*first_rows, *(first_node + v for v in leaves)]
    agents = _joined([counts.agents for counts in groups]) - EVERYONE
    keys = agents * data.m + _joined([counts.objects for counts in groups])
    rows = _joined([counts.rows + first for counts, first in zip(groups, first_rows, strict=False)])
    order = np.argsort(keys, kind="stable")
    ends = np.array([ends for counts in ruled for ends in counts.intervals]).reshape(-1, 2)
    widths = np.array([len(counts.intervals) for counts in ruled], dtype=np.int64)
    positions = [
        np.tile(np.arange(first, first + width), counts.size)
        for counts, first, width in zip(ruled, starts_of(widths), widths, strict=False)
    ]
    per_row = np.repeat(widths, [counts.size for counts in ruled])
    return RuleTerms(
        keys=keys[order],
        starts=wide(starts_of(np.bincount(agents, minlength=data.n + 1))),
        rows=wide(rows[order]),
        weights=_joined([counts.weights for counts in groups])[order],
        intervals=Lists(wide(starts_of(per_row)), wide(_joined(positions))),
        lows=wide(ends[:, 0]),
        highs=wide(ends[:, 1]),
    )


def first_signals(circuit: Circuit) -> Signals:
    """With every node yet to be settled."""
    nodes = len(circuit.kinds)
    return Signals(
        values=np.zeros(nodes, dtype=np.int64),
        pending=wide(circuit.numbers),
        is_queued=np.ones(nodes, dtype=np.int64),
        queue=np.arange(nodes, dtype=np.int64),
        ends=np.array([0, nodes], dtype=np.int64),
    )


def empty_tally(problem: Problem, objects: Ints, own_measures: int) -> Tally:
    """For `kernel.count_all` to fill in."""
    n, m = len(objects), len(problem.places.capacity)
    sums = np.zeros(FIRST_OWN + own_measures, dtype=np.int64)
    return Tally(
        objects=wide(objects),
        own_rank=np.zeros(n, dtype=np.int64),
        envied=np.zeros(n, dtype=np.int64),
        load=np.zeros(m, dtype=np.int64),
        seen_load=wide(np.bincount(objects, minlength=m)),
        wanted_by=np.zeros(m, dtype=np.int64),
        waste=np.zeros(m, dtype=np.int64),
        barrier_load=np.zeros_like(problem.places.full_at),
        counts=np.zeros(len(problem.terms.intervals.starts) - 1, dtype=np.int64),
        signals=first_signals(problem.circuit),
        sums=sums,
        ceilings=np.full_like(sums, UNBOUNDED),
        a_holder=np.full(m, NONE, dtype=np.int64),
        next_holder=np.zeros(n, dtype=np.int64),
        previous_holder=np.zeros(n, dtype=np.int64),
    )


def new_walk(tally: Tally, priced: list[int], order: list[int], seed: int) -> Walk:
    """A walk whose best is the tally's allocation, and on which nothing has a price yet."""
    n, sums = len(tally.objects), tally.sums
    return Walk(
        random=generator(seed),
        weights=np.zeros(len(sums)),
        allowances=np.zeros_like(sums),
        priced=np.array(priced, dtype=np.int64),
        order=np.array(order, dtype=np.int64),
        best_sums=sums.copy(),
        best_objects=tally.objects.copy(),
        unsaved=np.zeros(n + 1, dtype=np.int64),
        is_unsaved=np.zeros(n, dtype=np.int64),
        focus=np.zeros(0, dtype=np.int64),
        movers=np.zeros(n, dtype=np.int64),
        targets=np.zeros(n, dtype=np.int64),
        within_allowance=np.zeros_like(sums),
        totals=np.zeros(3, dtype=np.int64),
    )
