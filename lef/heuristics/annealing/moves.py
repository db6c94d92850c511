"""Propose moves. Each fills `walk.movers` and `walk.targets`, and returns their number, or 0.

A move keeps the capacities and the allowed pairs. Rules are left to their price.
"""

from lef.heuristics.annealing.compiling import inlined
from lef.heuristics.annealing.layout import NONE, Problem, Tally, Walk
from lef.heuristics.annealing.randomness import Generator, below
from lef.heuristics.annealing.tally import first_at_least, rank_of, row

_LONGEST_CHAIN = 8
_LARGEST_GROUP = 200
_MOST_LISTERS_ASKED = 4 * _LARGEST_GROUP
# Chances, in 100
_NEAR_THE_FOCUS, _OF_A_WHOLE_OBJECT = 40, 2
_ANY_OBJECT, _ANYWHERE_ON_THE_LIST = 4, 15
_TO_A_COMPANION = 90  # for an agent who listed nothing
_CLOSING_WELL, _CLOSING_BADLY, _TAKING_A_FREE_PLACE = 80, 15, 70
_STEPS_DOWN = 4  # how far below its own object an agent usually looks


@inlined
def _happens(random: Generator, chance: int) -> bool:
    """True with a chance in 100."""
    return below(random, 100) < chance


@inlined
def propose(problem: Problem, tally: Tally, walk: Walk) -> int:
    """Pick an agent, often near the envy, and start a chain there, or empty or fill an object."""
    agent = below(walk.random, len(tally.objects))
    if len(walk.focus) and _happens(walk.random, _NEAR_THE_FOCUS):
        agent = walk.focus[below(walk.random, len(walk.focus))]
        first, last = problem.sees.first[agent], problem.sees.last[agent]
        if last > first and _happens(walk.random, 50):
            agent = problem.sees.others[first + below(walk.random, last - first)]
    if _happens(walk.random, _OF_A_WHOLE_OBJECT):
        wish = _a_wish(problem, tally, walk, agent)
        if _happens(walk.random, 50):
            return _close(problem, tally, walk, tally.objects[agent], wish)
        return _open(problem, tally, walk, wish)
    return _chain(problem, tally, walk, agent)


@inlined
def _may_have(problem: Problem, agent: int, item: int) -> bool:
    """Whether an agent may move to an object, leaving its load and the rules aside."""
    places, starts = problem.places, problem.ranks.best_first.starts
    if places.fixed[agent] != NONE or not places.capacity[item]:
        return False
    key, count = agent * len(places.capacity) + item, len(places.forbidden)
    found = first_at_least(places.forbidden, 0, count, key)
    if found < count and places.forbidden[found] == key:
        return False
    listed = starts[agent + 1] - starts[agent]
    return not places.listed_only or rank_of(problem.ranks, agent, item) < listed


@inlined
def _a_wish(problem: Problem, tally: Tally, walk: Walk, agent: int) -> int:
    """Mostly an object that the agent ranks above its own, or a little below."""
    lists = problem.ranks.best_first
    first, listed = lists.starts[agent], lists.starts[agent + 1] - lists.starts[agent]
    kind = below(walk.random, 100)
    if not listed and kind < _TO_A_COMPANION:
        companion = _a_companion(problem, walk, agent)
        if companion != NONE:
            return int(tally.objects[companion])
    if not listed or (kind < _ANY_OBJECT and not problem.places.listed_only):
        if problem.places.nothing != NONE and _happens(walk.random, 50):
            return problem.places.nothing
        return below(walk.random, len(tally.load))
    rank = tally.own_rank[agent]
    reach = listed if kind < _ANYWHERE_ON_THE_LIST else min(listed, rank + rank // 2 + _STEPS_DOWN)
    return int(lists.items[first + below(walk.random, reach)])


@inlined
def _a_companion(problem: Problem, walk: Walk, agent: int) -> int:
    """Someone of whom a rule or a measure asks whether they share with the agent; or NONE."""
    circuit = problem.circuit
    first, last = circuit.watcher_starts[agent], circuit.watcher_starts[agent + 1]
    if first == last:
        return NONE
    node = circuit.watchers[first + below(walk.random, last - first)]
    one, other = circuit.numbers[node], circuit.second_agents[node]
    return int(other if one == agent else one)


@inlined
def _chain(problem: Problem, tally: Tally, walk: Walk, agent: int) -> int:
    """Each agent takes the place of the next. The last takes the first one's, or a free place."""
    vacated = tally.objects[agent]
    for length in range(min(_LONGEST_CHAIN, len(tally.objects))):
        item = _a_wish(problem, tally, walk, agent)
        if length:  # close the chain into a cycle, mostly if that costs this agent little
            loss = rank_of(problem.ranks, agent, vacated) - tally.own_rank[agent]
            is_unlisted = loss > 0 and loss + tally.own_rank[agent] >= problem.ranks.lengths[agent]
            closes_well = loss <= _STEPS_DOWN + tally.own_rank[agent] and not is_unlisted
            if _happens(walk.random, _CLOSING_WELL if closes_well else _CLOSING_BADLY):
                item = vacated
        if item == tally.objects[agent] or not _may_have(problem, agent, item):
            return 0
        walk.movers[length], walk.targets[length] = agent, item
        has_room = tally.load[item] < problem.places.capacity[item]
        if item == vacated or not tally.load[item]:
            return length + 1
        if has_room and _happens(walk.random, _TAKING_A_FREE_PLACE):
            return length + 1
        agent = tally.a_holder[item]
        tally.a_holder[item] = tally.next_holder[agent]  # so that each holder has its turn
        for earlier in range(length + 1):
            if walk.movers[earlier] == agent:
                return 0
    return 0


@inlined
def _close(problem: Problem, tally: Tally, walk: Walk, item: int, successor: int) -> int:
    """Empty an object. Each holder takes the best place at an object in use, or at `successor`."""
    load, agent = tally.load, tally.a_holder[item]
    holders, length = load[item], 0
    if holders > _LARGEST_GROUP:
        return 0
    while length < holders:
        target = _best_other_place(problem, tally, agent, item, successor)
        if target == NONE:
            break
        walk.movers[length], walk.targets[length] = agent, target
        load[target] += 1  # reserved until the proposal is complete
        agent, length = tally.next_holder[agent], length + 1
    for step in range(length):
        load[walk.targets[step]] -= 1
    return length if length == holders else 0


@inlined
def _best_other_place(problem: Problem, tally: Tally, agent: int, item: int, successor: int) -> int:
    """Down the agent's list, and then `successor`, listed or not. NONE if all are full."""
    lists = problem.ranks.best_first
    end = lists.starts[agent + 1]
    for position in range(lists.starts[agent], end + 1):
        other = lists.items[position] if position < end else successor
        is_in_use = other != item and (tally.load[other] > 0 or other == successor)
        has_room = tally.load[other] < problem.places.capacity[other]
        if is_in_use and has_room and _may_have(problem, agent, other):
            return int(other)
    return NONE


@inlined
def _open(problem: Problem, tally: Tally, walk: Walk, item: int) -> int:
    """Fill an object's free places with agents who would rather have it."""
    listers, length = problem.ranks.listers, 0
    room = min(problem.places.capacity[item] - tally.load[item], _LARGEST_GROUP)
    positions = row(listers, item)
    offset = below(walk.random, len(positions))
    if not room:
        return 0
    for step in range(min(len(positions), _MOST_LISTERS_ASKED)):
        agent = listers.items[listers.starts[item] + (offset + step) % len(positions)]
        would_gain = rank_of(problem.ranks, agent, item) < tally.own_rank[agent]
        if length < room and would_gain and _may_have(problem, agent, item):
            walk.movers[length], walk.targets[length] = agent, item
            length += 1
    return length
