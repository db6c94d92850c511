"""A small vertex cover: try every choice for the cover, and match the rest (Theorem 3.6)."""

import math

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.words import called
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.matching.flow import Flow
from lef.matching.quota_tree import quota_tree
from lef.presolve import observations
from lef.presolve.verdict import No, Undecided, Verdict, Yes

_LARGEST_COVER = 4
_MOST_MATCHINGS = 64


def attempt(state: SolveState) -> Verdict:
    """As a shortcut it runs for a star, or when few matchings are needed."""
    if unmet := obstacle(state):
        return unmet
    cover = greedy_cover(state.data.network, _LARGEST_COVER)
    if cover is None:
        return Undecided(f"no vertex cover of up to {_LARGEST_COVER} agents was found")
    matchings = math.prod(observations.envy_free_table(state)[cover].sum(axis=1).tolist())
    if len(cover) > 1 and matchings > _MOST_MATCHINGS:
        return Undecided(
            f"its vertex cover of {len(cover)} agents could need {matchings:,} matchings"
        )
    return decide(state, cover)


def obstacle(state: SolveState) -> Undecided | None:
    if not state.data.has_only("quotas"):
        return Undecided("it cannot handle rules other than quotas")
    if not quota_tree(state.data).holds_all(state.data):
        return Undecided("it needs quotas that are nested or disjoint")
    return observations.obstacle(state)


def greedy_cover(network: Network, largest: int) -> list[int] | None:
    """Take the vertex with the most uncovered edges until none are left."""
    if network.arc_count > 2 * largest * network.size:
        return None
    edges = network.undirected
    uncovered = edges.degrees.copy()
    cover: list[int] = []
    while uncovered.max() > 0:
        if len(cover) == largest:
            return None
        cover.append(int(uncovered.argmax()))
        uncovered[edges.neighbours(cover[-1])] -= 1
        uncovered[cover[-1]] = 0
    return cover


def decide(state: SolveState, cover: list[int]) -> Verdict:
    objects = _extend(state, cover, observations.envy_free_table(state))
    if objects is not None:
        return Yes(objects)
    if state.stage.clock.expired:
        return Undecided("the time ran out")
    if not cover:
        return No("the side constraints leave no allocation")
    names = called("agent", [state.question.instance.agents[agent] for agent in cover], last="or")
    return No(f"every edge involves {names}, and someone is envious whatever they get")


def _extend(state: SolveState, cover: list[int], table: Bools) -> Ints | None:
    data, ranks = state.data, state.data.rankings.table
    if not table.any(axis=1).all():
        return None
    if not cover:
        pairs = Pairs.from_table(table, ranks)
        return Flow(data, pairs, pairs.ranks, None).solve()
    agent, *rest = cover
    options = np.flatnonzero(table[agent])
    for item in options[np.argsort(ranks[agent, options], kind="stable")]:
        if state.stage.clock.expired:
            break
        if (objects := _extend(state, rest, _given(data, table, agent, item))) is not None:
            return objects
    return None


def _given(data: IndexedInstance, table: Bools, agent: int, item: int) -> Bools:
    """The pairs that cause no envy on the agent's arcs, once it has the object."""
    ranks, table = data.rankings.table, table.copy()
    table[data.network.neighbours(agent)] &= ranks[agent] >= ranks[agent, item]
    watchers = data.network.reverse.neighbours(agent)
    table[watchers] &= ranks[watchers] <= ranks[watchers, item, None]
    table[:, item] &= data.capacity[item] > 1
    table[agent] = np.arange(data.m) == item
    return table
