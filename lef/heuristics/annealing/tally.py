"""Move one agent, and bring every sum up to date in time linear in its neighbours.

The invariant: after each complete move, every field of a `Tally` is what counting from scratch
would give for `tally.objects`. Each function says which fields it restores. A *gap* is an agent's
own scaled rank less that for a neighbour's object, and is envy if it is above 0. These functions
are compiled, so they use no Python objects, and allocate nothing.
"""

from lef.base.arrays import Ints
from lef.expressions.pairs import EVERYONE
from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing.compiling import inlined
from lef.heuristics.annealing.layout import Limits, Lists, Problem, Ranks, RuleTerms, Tally
from lef.heuristics.annealing.settling import enqueue
from lef.rules.linear import UNBOUNDED


@inlined
def row(lists: Lists, number: int) -> range:
    """The positions in `lists.items` of one row."""
    return range(lists.starts[number], lists.starts[number + 1])


@inlined
def first_at_least(values: Ints, low: int, high: int, wanted: int) -> int:
    """Binary search: the first position in a sorted range whose value is not below `wanted`."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def rank_of(ranks: Ranks, agent: int, item: int) -> int:
    """From the table if there is one, and otherwise by a search of the agent's list."""
    if len(ranks.table):
        return int(ranks.table[agent, item])
    first, last = ranks.best_first.starts[agent], ranks.best_first.starts[agent + 1]
    found = first_at_least(ranks.by_object, first, last, item)
    if found < last and ranks.by_object[found] == item:
        return int(ranks.ranks_by_object[found])
    return int(last - first)


@inlined
def scaled(ranks: Ranks, agent: int, rank: int) -> int:
    """A rank on the instance's scale."""
    if len(ranks.scale.items):
        return int(ranks.scale.items[ranks.scale.starts[agent] + min(rank, ranks.lengths[agent])])
    return rank


@inlined
def scaled_rank_of(ranks: Ranks, agent: int, item: int) -> int:
    return scaled(ranks, agent, rank_of(ranks, agent, item))


@inlined
def shift(problem: Problem, tally: Tally, agent: int, item: int) -> None:
    """Give an agent another object. This restores everything but the rings of holders, the
    circuit, and the `seen_load`s where everyone sees everyone; those wait until the whole move is
    made."""
    old_item, old_rank = tally.objects[agent], tally.own_rank[agent]
    rank = min(rank_of(problem.ranks, agent, item), problem.ranks.lengths[agent])
    count_pair(problem, tally, agent, old_item, old_rank, -1)
    count_pair(problem, tally, agent, item, rank, 1)
    tally.objects[agent], tally.own_rank[agent] = item, rank
    if problem.tracks_envy and not problem.all_see_all:
        if rank != old_rank:
            count_own_envy(problem, tally, agent, old_rank)
        _count_envy_aroused(problem, tally, agent, old_item)
    elif problem.tracks_envy:
        count_envy_of_loads(problem, tally, agent, old_rank, -1)
        count_envy_of_loads(problem, tally, agent, rank, 1)
    if problem.tracks_waste:
        _count_waste_around(problem, tally, agent, old_item, old_rank)


@inlined
def count_pair(problem: Problem, tally: Tally, agent: int, item: int, rank: int, sign: int) -> None:
    """Add (sign 1) or take away (sign −1) one pair, in the loads, the rules' counts, and the
    measures that are sums over pairs."""
    sums, places = tally.sums, problem.places
    tally.load[item] += sign
    scaled_rank = scaled(problem.ranks, agent, rank)
    sums[at.TOTAL_RANK] += sign * scaled_rank
    sums[at.RANK_EXCESS] += sign * max(0, scaled_rank - tally.ceilings[at.RANK_EXCESS])
    sums[at.UNLISTED] += sign * (
        rank >= places.min_choices and rank == problem.ranks.lengths[agent]
    )
    if item == problem.places.nothing:
        sums[at.UNPLACED] += sign
        sums[at.UNPLACED_RESPONDENTS] += sign * (rank > 0)
    if len(places.full_at):
        for position in row(places.barriers_on, item):
            barrier = places.barriers_on.items[position]
            tally.barrier_load[barrier] += (
                sign * places.profiles[places.weights_row[barrier], agent]
            )
    if len(problem.terms.keys):
        for owner in (EVERYONE, agent):
            _count_terms(problem.terms, tally, owner, item, sign)


@inlined
def _count_terms(terms: RuleTerms, tally: Tally, owner: int, item: int, sign: int) -> None:
    """The same for the weights that one agent, or everyone, has on an object. Keeps `counts`, the
    sum BROKEN of their shortfalls, and what is pending in the circuit."""
    key, last = (owner + 1) * len(tally.load) + item, terms.starts[owner + 2]
    term = first_at_least(terms.keys, terms.starts[owner + 1], last, key)
    while term < last and terms.keys[term] == key:
        count, change = terms.rows[term], sign * terms.weights[term]
        if count < len(tally.counts):
            before = shortfall(terms, count, tally.counts[count])
            tally.counts[count] += change
            tally.sums[at.BROKEN] += shortfall(terms, count, tally.counts[count]) - before
        else:
            tally.signals.pending[count - len(tally.counts)] += change
            enqueue(tally.signals, count - len(tally.counts))
        term += 1


@inlined
def shortfall(terms: RuleTerms, count: int, value: int) -> int:
    """How far a value of a rule's count is from one that is allowed."""
    nearest = UNBOUNDED
    for position in row(terms.intervals, count):
        interval = terms.intervals.items[position]
        nearest = min(nearest, max(0, terms.lows[interval] - value, value - terms.highs[interval]))
    return nearest


@inlined
def count_own_envy(problem: Problem, tally: Tally, agent: int, old_rank: int) -> None:
    """After an agent's own rank has changed: restore the envy that it feels along its arcs."""
    sees, ceiling = problem.sees, tally.ceilings[at.GAP_EXCESS]
    rank = scaled(problem.ranks, agent, tally.own_rank[agent])
    old_rank = scaled(problem.ranks, agent, old_rank)
    envied = total = excess = 0
    for position in range(sees.first[agent], sees.last[agent]):
        other = sees.others[position]
        if other != agent:
            theirs = scaled_rank_of(problem.ranks, agent, tally.objects[other])
            envied += rank > theirs
            total += max(0, rank - theirs) - max(0, old_rank - theirs)
            excess += max(0, rank - theirs - ceiling) - max(0, old_rank - theirs - ceiling)
    tally.sums[at.TOTAL_ENVY] += total
    tally.sums[at.GAP_EXCESS] += excess
    _set_envied(tally, agent, envied)


@inlined
def _count_envy_aroused(problem: Problem, tally: Tally, agent: int, old_item: int) -> None:
    """After an agent's object has changed: restore the envy of those who see it."""
    seen_by, item, ceiling = problem.seen_by, tally.objects[agent], tally.ceilings[at.GAP_EXCESS]
    total = excess = 0
    for position in range(seen_by.first[agent], seen_by.last[agent]):
        watcher = seen_by.others[position]
        if watcher != agent and tally.own_rank[watcher] > 0:
            own = scaled(problem.ranks, watcher, tally.own_rank[watcher])
            gap = own - scaled_rank_of(problem.ranks, watcher, item)
            old_gap = own - scaled_rank_of(problem.ranks, watcher, old_item)
            total += max(0, gap) - max(0, old_gap)
            excess += max(0, gap - ceiling) - max(0, old_gap - ceiling)
            if (gap > 0) != (old_gap > 0):
                _set_envied(tally, watcher, tally.envied[watcher] + (1 if gap > 0 else -1))
    tally.sums[at.TOTAL_ENVY] += total
    tally.sums[at.GAP_EXCESS] += excess


@inlined
def count_envy_of_loads(problem: Problem, tally: Tally, agent: int, rank: int, sign: int) -> None:
    """Where everyone sees everyone: add or take away an agent's envy, at the `seen_load`s."""
    ranks, ceiling, envied = problem.ranks, tally.ceilings[at.GAP_EXCESS], 0
    first = ranks.best_first.starts[agent]
    for position in range(first, first + rank):
        holders = tally.seen_load[ranks.best_first.items[position]]
        gap = scaled(ranks, agent, rank) - scaled(ranks, agent, ranks.ranks[position])
        envied += holders
        tally.sums[at.TOTAL_ENVY] += sign * holders * gap
        tally.sums[at.GAP_EXCESS] += sign * holders * max(0, gap - ceiling)
    _set_envied(tally, agent, tally.envied[agent] + sign * envied)


@inlined
def show_load(problem: Problem, tally: Tally, item: int) -> None:
    """Let those who listed an object see its load. This waits until a move is complete, because
    most moves change no load in the end."""
    ranks, ceiling = problem.ranks, tally.ceilings[at.GAP_EXCESS]
    change = tally.load[item] - tally.seen_load[item]
    if not change:
        return
    tally.seen_load[item] += change
    for position in row(ranks.listers, item):
        watcher = ranks.listers.items[position]
        listed = ranks.ranks[ranks.lister_entries[position]]
        gap = scaled(ranks, watcher, tally.own_rank[watcher]) - scaled(ranks, watcher, listed)
        if gap > 0:
            tally.sums[at.TOTAL_ENVY] += change * gap
            tally.sums[at.GAP_EXCESS] += change * max(0, gap - ceiling)
            _set_envied(tally, watcher, tally.envied[watcher] + change)


@inlined
def _set_envied(tally: Tally, agent: int, envied: int) -> None:
    """Record how many neighbours an agent envies, and restore the three sums that follow from
    it."""
    before, ceiling = tally.envied[agent], tally.ceilings[at.ENVIED_EXCESS]
    tally.envied[agent] = envied
    tally.sums[at.ENVIOUS] += min(envied, 1) - min(before, 1)
    tally.sums[at.ENVIOUS_ARCS] += envied - before
    tally.sums[at.ENVIED_EXCESS] += max(0, envied - ceiling) - max(0, before - ceiling)


@inlined
def _count_waste_around(
    problem: Problem, tally: Tally, agent: int, old_item: int, old_rank: int
) -> None:
    """After a move: restore `wanted_by`, and the waste of each object that may have gained or lost
    room or wishes. Those are on the agent's list between its two ranks, are the two objects, or
    share a barrier with them that may just have filled or opened."""
    ranks, places, rank = problem.ranks, problem.places, tally.own_rank[agent]
    first = ranks.best_first.starts[agent]
    # Under barriers, whether an object has room for the agent depends on what the agent holds.
    unchanged = 0 if len(places.full_at) else min(rank, old_rank)
    for position in range(first + unchanged, first + max(rank, old_rank)):
        wish, is_wanted = ranks.best_first.items[position], position - first < rank
        if ranks.is_allowed[position] and is_wanted != (position - first < old_rank):
            tally.wanted_by[wish] += places.sizes[agent] if is_wanted else -places.sizes[agent]
        count_waste(problem, tally, wish)
    for item in (old_item, tally.objects[agent]):
        count_waste(problem, tally, item)
        for position in row(places.barriers_on, item):
            barrier = places.barriers_on.items[position]
            members = row(places.barrier_members, barrier)
            left = places.full_at[barrier] - tally.barrier_load[barrier]
            if len(members) > 1 and -places.largest_size < left <= places.largest_size:
                for member in members:
                    count_waste(problem, tally, places.barrier_members.items[member])


@inlined
def count_waste(problem: Problem, tally: Tally, item: int) -> None:
    """Restore one object's `waste`: how many would rather have it, and would find room there."""
    places, load, waste = problem.places, tally.load[item], tally.wanted_by[item]
    if load >= places.capacity[item] or (load == 0 and waste < places.min_sizes[item]):
        waste = 0
    elif waste and _is_shut_out(places, tally, item, at.NONE):
        waste, ranks, listers = 0, problem.ranks, problem.ranks.listers
        for position in row(listers, item):
            agent, entry = listers.items[position], ranks.lister_entries[position]
            if ranks.is_allowed[entry] and ranks.ranks[entry] < tally.own_rank[agent]:
                waste += not _is_shut_out(places, tally, item, agent)
    tally.sums[at.WASTE] += waste - tally.waste[item]
    tally.waste[item] = waste


@inlined
def _is_shut_out(places: Limits, tally: Tally, item: int, agent: int) -> bool:
    """Whether a barrier on an object is full, bars an agent, and does not count it already. With
    NONE for the agent: whether any is full."""
    barriers = places.barriers_on
    for position in row(barriers, item):
        barrier = barriers.items[position]
        if tally.barrier_load[barrier] < places.full_at[barrier]:
            continue
        if agent == at.NONE:
            return True
        is_barred = places.profiles[places.bars_row[barrier], agent] > 0
        for other in row(barriers, tally.objects[agent]):
            is_barred &= barriers.items[other] != barrier
        if is_barred:
            return True
    return False


@inlined
def join_holders(tally: Tally, agent: int, item: int) -> None:
    """Put an agent into an object's ring of holders."""
    following = tally.a_holder[item]
    if following == at.NONE:
        tally.a_holder[item] = tally.next_holder[agent] = tally.previous_holder[agent] = agent
    else:
        preceding = tally.previous_holder[following]
        tally.next_holder[preceding] = tally.previous_holder[following] = agent
        tally.next_holder[agent], tally.previous_holder[agent] = following, preceding


@inlined
def leave_holders(tally: Tally, agent: int, item: int) -> None:
    """Take an agent out of an object's ring of holders."""
    preceding, following = tally.previous_holder[agent], tally.next_holder[agent]
    tally.next_holder[preceding], tally.previous_holder[following] = following, preceding
    tally.a_holder[item] = at.NONE if following == agent else following
