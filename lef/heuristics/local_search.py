"""Simulated annealing whose move reassigns a whole independent set of agents at once.

Agents who are not neighbours cannot envy each other, so one assignment problem finds the best
way to deal their objects out again. Gumbel noise on its costs, slowly cooled, escapes local optima.
"""

import math
from itertools import count

import numpy as np

from lef.base.arrays import Floats, Ints, distinct, spans
from lef.engine.state import SolveState
from lef.heuristics.tracker import Tracker
from lef.matching.flow import perfect_matching

METHOD = "local-search"
_BLOCK = 150
_CHOICES = 12
_BLOCK_ARCS = 3_000
_MOST_ANNEALED = 3_000  # agents; in more, a block is too small a part for heat to pay
_COST_RESOLUTION = 10  # whole units of cost to one of heat
_SHARED_ENVY = 0.1  # the price of envy that does not change the objective yet
# Where envy counts agents or arcs, these are the first and the last heat. Where it counts ranks,
# the first is a share of the objects or of the envy, if that is less. The last is a share of it.
_HOT, _COLD = 0.25, 0.03
_HEAT_PER_OBJECT, _HEAT_PER_ENVY, _COLD_SHARE = 1 / 9, 1 / 10, 1 / 30
_LEAST_HOT_IN_RANKS, _LEAST_COLD_IN_RANKS = 0.5, 0.2
_SHORT_LISTS = 1 / 4  # of the objects; agents drawn at random then have little to trade
_STEPS_TIMED, _SHARE_STRETCHED, _SHARE_OF_THE_TIME = 20, 0.1, 0.97
# Mending works with up to these shares of the agents envious, and of the possible arcs.
_MOST_ENVIOUS_MENDED, _MOST_ARCS_MENDED, _MENDING_HEAT = 1 / 25, 1 / 12, 0.02
_FEWEST_FRUITLESS, _MOST_FRUITLESS, _AGENTS_PER_FRUITLESS = 3, 40, 200  # steps that end it
_AGENTS_PER_CENTRE, _AGENTS_PER_NEIGHBOUR, _RINGS = 30, 4, 4  # of a neighbourhood
_WISHES_FOLLOWED, _WISHES_FOR_FREE_PLACES = 6, 20  # of each list


def anneal(state: SolveState, steps: float, fill_time: bool = False) -> None:
    """Cool from hot to cold over `steps`, or faster if the time limit is nearer than that.

    With `fill_time`, a run that would take a good part of the time left is stretched to take it
    all, as one slow cooling beats several quick ones.
    """
    start, data = state.ledger.best, state.data
    assert start is not None
    tracker = Tracker(state, start)
    best, best_cost = None, start.costs[state.stage.index]
    hot, cold = _heats(state, start.metrics.total_envy / data.rank_step)
    focused = data.n > _MOST_ANNEALED or len(data.rankings) < _SHORT_LISTS * data.n * data.m
    began, budget = state.stage.clock.elapsed, _SHARE_OF_THE_TIME * state.stage.clock.remaining
    for step in count():
        spent = (state.stage.clock.elapsed - began) / max(budget, 1e-9)
        if fill_time and step == _STEPS_TIMED and spent / step * steps > _SHARE_STRETCHED:
            steps = math.inf
        if step >= steps or state.stage.should_stop() or best_cost == state.stage.bound:
            break
        progress = min(1.0, max(step / steps, spent)) ** 2  # most is decided while hot
        heat = cold if data.n > _MOST_ANNEALED else hot * (cold / hot) ** progress
        agents = _independent_set(state, tracker, focused)
        _reassign(state, tracker, agents, heat, best_cost - 1)
        if (cost := tracker.cost) < best_cost:
            best, best_cost = tracker.objects.copy(), cost
    if best is not None:
        state.ledger.offer(best, start.seats, METHOD, start.values)


def _heats(state: SolveState, envy_in_places: float) -> tuple[float, float]:
    if not state.stage.is_in_ranks:
        return _HOT, _COLD
    hot = min(_HEAT_PER_OBJECT * state.data.m, _HEAT_PER_ENVY * envy_in_places)
    return max(_LEAST_HOT_IN_RANKS, hot), max(_LEAST_COLD_IN_RANKS, _COLD_SHARE * hot)


def mend(state: SolveState) -> None:
    """Clear a few envious agents from a sparse network, for as long as that keeps working."""
    start, data = state.ledger.best, state.data
    if start is None or state.stage.should_stop():
        return
    fewest, fruitless = start.metrics.envious_agents, 0
    is_sparse = data.network.arc_count <= _MOST_ARCS_MENDED * data.n**2
    if fewest > _MOST_ENVIOUS_MENDED * data.n or not is_sparse:
        return
    tracker = Tracker(state, start)
    patience = min(_FEWEST_FRUITLESS + data.n // _AGENTS_PER_FRUITLESS, _MOST_FRUITLESS)
    while fewest and fruitless < patience and not state.stage.should_stop():
        _reassign(state, tracker, _independent_set(state, tracker, True), _MENDING_HEAT, 0)
        envious = int(np.count_nonzero(tracker.envy.envied))
        fewest, fruitless = min(fewest, envious), 0 if envious < fewest else fruitless + 1
    state.ledger.offer(tracker.objects, start.seats, METHOD, start.values)


def around_envy(state: SolveState, tracker: Tracker, size: int) -> Ints:
    return around(state, tracker, np.flatnonzero(tracker.envy.envied), size)


def around(state: SolveState, tracker: Tracker, centres: Ints, size: int) -> Ints:
    """Some of the centres, their neighbours, who holds what those want, and so on outwards."""
    data, rng, count = state.data, state.rng, max(1, size // _AGENTS_PER_CENTRE)
    ring = rng.permutation(centres if len(centres) else data.n)[:count]
    holder = np.full(data.m, -1)
    shuffled = rng.permutation(data.n) if data.capacity.max() > 1 else data.everyone
    holder[tracker.objects[shuffled]] = shuffled
    neighbours = rng.permutation(tracker.network.arcs_from(ring)[1])[
        : size // _AGENTS_PER_NEIGHBOUR
    ]
    ring = rng.permutation(np.append(ring, neighbours))
    found = dict.fromkeys(ring.tolist())
    for _ in range(_RINGS):
        _, wanted = spans(
            data.rankings.starts[ring], np.minimum(data.rankings.sizes[ring], _WISHES_FOLLOWED)
        )
        holders = holder[data.rankings.objects[wanted]]
        ring = rng.permutation(distinct(holders[holders >= 0]))[:size]
        found.update(dict.fromkeys(ring.tolist()))
        if len(found) >= size:
            break
    found.update(dict.fromkeys(rng.integers(data.n, size=size).tolist()))
    return np.array(list(found)[:size])


def free_places_for(state: SolveState, tracker: Tracker, agents: Ints) -> Ints:
    """Some objects with room, mostly ones that these agents listed."""
    data = state.data
    free = tracker.load < data.capacity
    _, listed = spans(
        data.rankings.starts[agents],
        np.minimum(data.rankings.sizes[agents], _WISHES_FOR_FREE_PLACES),
    )
    wanted = distinct(data.rankings.objects[listed])
    others = state.rng.permutation(np.flatnonzero(free))[: 1 + len(agents) // 4]
    return distinct(
        np.append(state.rng.permutation(wanted[free[wanted]])[: 4 + len(agents)], others)
    )


def _independent_set(state: SolveState, tracker: Tracker, focused: bool) -> Ints:
    edges = tracker.network.undirected
    order = (
        around_envy(state, tracker, 2 * _BLOCK) if focused else state.rng.permutation(state.data.n)
    )
    blocked = np.zeros(state.data.n, dtype=bool)
    blocked[state.data.ruled_agents] = True  # moving such an agent would mostly break its rule
    chosen, arcs = [], 0
    for agent in order.tolist():
        if not blocked[agent]:
            neighbours = edges.neighbours(agent)
            blocked[neighbours] = True
            chosen.append(agent)
            arcs += len(neighbours)
            if len(chosen) == _BLOCK or arcs > _BLOCK_ARCS:
                break
    return np.array(chosen or order[:1])


def _reassign(state: SolveState, tracker: Tracker, agents: Ints, heat: float, target: int) -> None:
    data, places = state.data, tracker.objects[agents]
    if not data.every_place_is_taken and (not data.rules or state.rng.random() < 0.5):
        places = np.append(places, free_places_for(state, tracker, agents))
    costs = np.zeros((len(places), len(places)), dtype=np.float32)  # spare rows take what is left
    costs[: len(agents)] = _costs(state, tracker, agents, places, target)
    uniform = state.rng.random((len(agents), len(places)), dtype=np.float32)
    costs[: len(agents)] += heat * np.log(1e-9 - np.log(uniform + 1e-9))
    allowed = np.ones(costs.shape, dtype=bool)
    allowed[: len(agents)] = data.allows(agents[:, None], places)
    if len(places) > 2 * _CHOICES:  # dear places are hardly ever taken, and slow the matching
        costs[~allowed] = np.inf
        allowed &= costs <= np.partition(costs, _CHOICES, axis=1)[:, [_CHOICES]]
        np.fill_diagonal(allowed, True)
    rows, columns = np.nonzero(allowed)
    whole = (costs[allowed] * (_COST_RESOLUTION / heat)).astype(np.int64)
    objects = places[perfect_matching(rows, columns, whole)[: len(agents)]]
    moved = objects != tracker.objects[agents]
    if moved.any() and tracker.keeps_rules(agents[moved], objects[moved]):
        tracker.move(agents[moved], objects[moved])


def _costs(state: SolveState, tracker: Tracker, agents: Ints, places: Ints, target: int) -> Floats:
    """What each agent at each place would add to the objective, the others staying put."""
    data, measure, objects = state.data, state.stage.measure, tracker.objects
    own = data.scaled_rank_of(agents[:, None], places)
    lookers, seen = tracker.network.arcs_from(agents)
    felt = own[lookers] - data.scaled_rank_of(agents[lookers], objects[seen])[:, None]
    watched, watchers = tracker.network.reverse.arcs_from(agents)
    theirs = data.scaled_rank_of(watchers, objects[watchers])
    caused = theirs[:, None] - data.scaled_rank_of(watchers[:, None], places)

    def by_agent(owners: Ints, values: Floats | Ints) -> Floats:
        totals = np.zeros(own.shape, dtype=np.float32)
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        sizes = np.diff(firsts, append=len(owners))
        if len(firsts) and sizes.max() > len(firsts):
            totals[owners[firsts]] = np.add.reduceat(values, firsts)
        else:  # many short runs, on which reduceat is slow
            for slot in range(sizes.max(initial=0)):
                rows = firsts[sizes > slot] + slot
                totals[owners[rows]] += values[rows]
        return totals

    costs: Floats
    if state.stage.is_in_ranks:
        felt, caused = (np.maximum(gaps, 0, dtype=np.float32) for gaps in (felt, caused))
        if measure == "max_envy":  # squares press hardest on the largest gaps
            scale = np.float32(max(1, tracker.envy.largest.max() / 3))
            felt, caused = felt * felt / scale, caused * caused / scale
        return (by_agent(lookers, felt) + by_agent(watched, caused)) / data.rank_step
    envied = by_agent(lookers, (felt > 0).astype(np.float32))
    envies_now = theirs > data.scaled_rank_of(watchers, objects[agents[watched]])
    others = tracker.envy.envied[watchers] - envies_now
    if measure == "envious_pairs":
        return envied + by_agent(watched, (caused > 0).astype(np.float32))
    if measure == "envious_agents":
        costs, tips_over = np.minimum(envied, 1) + _SHARED_ENVY * np.log1p(envied), others == 0
    elif measure == "max_envied":
        costs, tips_over = np.maximum(envied - target, 0) + _SHARED_ENVY * envied, others >= target
    else:
        raise KeyError(measure)
    weights = np.where(tips_over, 1, _SHARED_ENVY / (1 + others)).astype(np.float32)
    return costs + by_agent(watched, (caused > 0) * weights[:, None])
