"""The measures. Each returns a weighted sum that is at least the true value, and can equal it.

`limit` is the highest value of interest, which often makes the model far smaller. In the formulas,
w[i,t] says that agent i's rank is t or worse, and h[i,o] that a neighbour of i holds object o.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cp_models.allocation import Allocation
from cp_models.candidates import Ints
from cp_models.envy import no_envy
from cp_models.seen import SeenObject

_MOST_STEPS = 300_000  # of all the gaps together; with more, each gap is one integer


class Sum(NamedTuple):
    variables: list[int]
    weights: list[int]


def envious_agents(allocation: Allocation, seen_objects: Iterable[SeenObject], limit: int) -> Sum:
    """Σ e[i], with no envy on a second ladder w[i,t] ∧ ¬e[i], which binds only the content."""
    builder, n, w = allocation.builder, allocation.data.n, allocation.ladder
    is_envious, binds = builder.booleans(n), builder.booleans(len(w))
    for agent in range(n):
        for rung in allocation.rungs(agent):
            builder.clause([~w[rung], is_envious[agent], binds[rung]])
            builder.clause([~binds[rung], w[rung]])
            builder.clause([~binds[rung], ~is_envious[agent]])
    no_envy(builder, seen_objects, binds)
    return Sum(list(is_envious), [1] * n)


def total_envy(allocation: Allocation, seen_objects: Iterable[SeenObject], limit: int) -> Sum:
    """The sum of the gaps between an agent's own rank and its rank for what a neighbour holds."""
    listed = list(seen_objects)
    steps = sum(min(limit, allocation.rungs(s.agent).stop - s.envy_rung) for s in listed)
    total = Sum([], [])
    for seen in listed:
        is_in_one_piece = seen.has_one_place and steps > _MOST_STEPS
        gap = _whole_gap if is_in_one_piece else _gap_in_steps
        for variable, weight in gap(allocation, seen, limit):
            total.variables.append(variable)
            total.weights.append(weight)
    return total


def _gap_in_steps(
    allocation: Allocation, seen: SeenObject, limit: int
) -> Iterator[tuple[int, int]]:
    """h[i,o] ∧ w[i,t] ⇒ g[i,o,t], for each rung t below o. A step weighs what its rung adds to the
    rank. Many small terms suit core-guided search."""
    builder, ranks, w = allocation.builder, allocation.rung_ranks, allocation.ladder
    is_held = _is_held(allocation, seen)
    rank_above, step_above = seen.rank, None
    for rung in range(seen.envy_rung, allocation.rungs(seen.agent).stop):
        if ranks[rung] - seen.rank > limit:
            builder.clause([~is_held, ~w[rung]])
            return
        if seen.has_one_place:
            step = builder.boolean()
            builder.clause([~is_held, ~w[rung], step])
            if step_above is not None:
                builder.clause([~step, step_above])
        else:
            step = _holders_envied(allocation, seen, rung, limit)
        yield step, ranks[rung] - rank_above
        rank_above, step_above = ranks[rung], step


def _whole_gap(allocation: Allocation, seen: SeenObject, limit: int) -> Iterator[tuple[int, int]]:
    """h[i,o] ⇒ own rank − r_i(o) ≤ gap."""
    widest = int(allocation.worst_ranks[seen.agent]) - seen.rank
    gap = allocation.builder.integer(0, min(limit, widest))
    _cover_gap(allocation, seen, gap)
    yield gap, 1


def max_envy(allocation: Allocation, seen_objects: Iterable[SeenObject], limit: int) -> Sum:
    """E, with h[i,o] ⇒ own rank − r_i(o) ≤ E."""
    largest = allocation.builder.integer(0, min(limit, allocation.data.highest_rank))
    for seen in seen_objects:
        _cover_gap(allocation, seen, largest)
    return Sum([largest], [1])


def _cover_gap(allocation: Allocation, seen: SeenObject, gap: int) -> None:
    own_rank, is_held = allocation.rank_variable(seen.agent), _is_held(allocation, seen)
    allocation.builder.linear([own_rank, gap], [1, -1], high=seen.rank, when=[is_held])


def max_envied(allocation: Allocation, seen_objects: Iterable[SeenObject], limit: int) -> Sum:
    """K, with h[i,o] ∧ w[i, r_i(o) + 1] ⇒ v[i,o], and Σ_o v[i,o] ≤ K."""
    builder = allocation.builder
    most = builder.integer(0, min(limit, allocation.data.n))
    envied_by_agent = defaultdict(list)
    for seen in seen_objects:
        envied_by_agent[seen.agent].append(_envied(allocation, seen, limit))
    for envied in envied_by_agent.values():
        builder.at_least_sum(most, envied)
    return Sum([most], [1])


def envious_pairs(allocation: Allocation, seen_objects: Iterable[SeenObject], limit: int) -> Sum:
    """Σ v[i,o], with v as in `max_envied`."""
    envied = [_envied(allocation, seen, limit) for seen in seen_objects]
    return Sum(envied, [1] * len(envied))


def _envied(allocation: Allocation, seen: SeenObject, limit: int) -> int:
    """v[i,o]: at least the number of neighbours whom the agent envies for this object."""
    if not seen.has_one_place:
        return _holders_envied(allocation, seen, seen.envy_rung, limit)
    envies, has_worse = allocation.builder.boolean(), allocation.ladder[seen.envy_rung]
    allocation.builder.clause([~_is_held(allocation, seen), ~has_worse, envies])
    return envies


def over_pairs(allocation: Allocation, costs: Ints) -> Sum:
    """Σ cost[i,o] · x[i,o], for a measure such as the total rank."""
    costly = np.flatnonzero(costs)
    return Sum(allocation.literals_of_pairs(costly).tolist(), costs[costly].tolist())


def worst_rank(allocation: Allocation, limit: int) -> Sum:
    """R, with w[i,t] ⇒ R ≥ t."""
    builder = allocation.builder
    worst = builder.integer(0, min(limit, allocation.data.highest_rank))
    for w, rank in zip(allocation.ladder, allocation.rung_ranks, strict=True):
        builder.linear([worst], low=rank, when=[w])
    return Sum([worst], [1])


def _is_held(allocation: Allocation, seen: SeenObject) -> int:
    """h[i,o], as one literal."""
    if len(seen.holders) == 1:
        return seen.holders[0]
    is_held = allocation.builder.boolean()
    if seen.has_one_place:
        allocation.builder.exactly_one([*seen.holders, ~is_held])
    else:
        allocation.builder.none_of(seen.holders, when=[~is_held])
    return is_held


def _holders_envied(allocation: Allocation, seen: SeenObject, rung: int, limit: int) -> int:
    """At least the number of a shared object's holders, if the agent is on a rung or below."""
    count = allocation.builder.integer(0, min(limit, allocation.data.n))
    allocation.builder.at_least_sum(count, seen.counters, when=[allocation.ladder[rung]])
    return count


OF_ENVY = {
    measure.__name__: measure
    for measure in (envious_agents, total_envy, max_envy, max_envied, envious_pairs)
}
