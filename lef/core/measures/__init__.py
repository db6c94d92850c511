"""The table of measures. Each is a whole number, 0 or more, for any allocation.

A definition in the modelling language is all that a measure needs. One that also has a `shape`,
`pair_costs` or a `value` is *native*: it keeps its name in a goal, so that a model or a search can
use a faster form of its own. Such a form may overstate the measure. That is harmless where lower is
better, and elsewhere, as in `measure("total_envy") >= 2`, the definition takes its place.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.measures import definitions, waste
from lef.core.measures.envy import Shape
from lef.core.network import Network
from lef.core.positions import Positions
from lef.expressions.language import Expression

# `allocate` breaks its last ties by this: the agents who listed something, and are unplaced.
TIE_BREAK = "unplaced_respondents"
MOVES, IMBALANCE = "moves", "imbalance"  # options add these, and the next two
WITH_AVOIDED, WITHOUT_FRIEND = "with_avoided", "without_friend"
ENVY_AND_RANK = "total_envy + total_rank"  # what the aim `both` minimises
_OUTSIDE_TOP = re.compile(r"outside_top_([1-9][0-9]{0,8})")


class Entry(NamedTuple):
    words: str  # as the subject of a sentence
    as_priority: str = ""  # on the page, which offers only the measures that have one
    # The network joins the agents, or is None if their seats are free.
    definition: Callable[[Positions, Network | None], Expression] | None = None
    shape: Shape | None = None  # of a measure of envy, which this defines
    # Of a sum over pairs, which this defines: it takes agents, their ranks, and who is unplaced.
    pair_costs: Callable[[Positions, Ints, Ints, Bools], Ints | Bools] | None = None
    value: Callable[[Positions, Ints], int] | None = None  # quicker than the definition


def _is_unlisted(data: Positions, agents: Ints, ranks: Ints, _: Bools) -> Bools:
    is_unlisted: Bools = (ranks == data.list_lengths[agents]) & data.counts_in_unlisted[agents]
    return is_unlisted


MEASURES = {
    "unplaced": Entry(
        "the number unplaced",
        "Place as many people as possible",
        pair_costs=lambda data, agents, ranks, is_unplaced: is_unplaced,
    ),
    "unlisted": Entry(
        "the number who get nothing that they listed",
        "Give people something that they listed",
        pair_costs=_is_unlisted,
    ),
    "passed_over": Entry(
        "the number passed over for a free place",
        "Leave no place free that someone would rather have",
        definitions.passed_over,
        value=lambda data, objects: int(waste.passed_over(data, objects).sum()),
    ),
    "total_envy": Entry(
        "the total envy",
        "Keep the total envy of neighbours low",
        shape=Shape(in_ranks=True, of_agent="sum", of_all="sum"),
    ),
    "total_rank": Entry(
        "the total rank",
        "Give people high choices, on the whole",
        pair_costs=lambda data, agents, ranks, _: data.scaled(agents, ranks),
    ),
    "envious_agents": Entry(
        "the number who envy a neighbour",
        "Let as few people as possible envy a neighbour",
        shape=Shape(in_ranks=False, of_agent="max", of_all="sum"),
    ),
    "max_envy": Entry(
        "the largest envy",
        "Keep the strongest envy low",
        shape=Shape(in_ranks=True, of_agent="max", of_all="max"),
    ),
    "max_envied": Entry(
        "the most neighbours that anyone envies",
        shape=Shape(in_ranks=False, of_agent="sum", of_all="max"),
    ),
    "envious_pairs": Entry(
        "the number of pairs in which one envies the other",
        shape=Shape(in_ranks=False, of_agent="sum", of_all="sum"),
    ),
    "worst_rank": Entry(
        "the worst rank",
        "Keep the worst choice that anyone gets high",
        definitions.worst_rank,
        value=lambda data, objects: int(data.scaled(data.everyone, data.own_ranks(objects)).max()),
    ),
    "outside_top_1": Entry(
        "outside_top_1",
        "Give as many as possible their first choice",
        partial(definitions.outside_top, 1),
    ),
    "outside_top_3": Entry(
        "outside_top_3",
        "Give as many as possible one of their first three choices",
        partial(definitions.outside_top, 3),
    ),
    "load_spread": Entry(
        "the difference between the largest and the smallest group",
        "Make the groups even in size",
        definitions.load_spread,
    ),
}
# These have words, but users cannot name them in every instance.
_OTHERS = {
    TIE_BREAK: Entry(
        "the number who answered and are unplaced",
        pair_costs=lambda data, agents, _, unplaced: unplaced & (data.list_lengths[agents] > 0),
    ),
    MOVES: Entry("the number who move", "Move as few people as possible"),
    IMBALANCE: Entry("the imbalance", "Give each object a fair mix"),
    WITH_AVOIDED: Entry(
        "the number with someone to avoid", "Keep people from those they would avoid"
    ),
    WITHOUT_FRIEND: Entry("the number without a friend", "Put everyone with a friend"),
    ENVY_AND_RANK: Entry(
        "the sum of the total envy and the total rank", "Weigh envy against high choices"
    ),
}
ENVY = {name: entry.shape for name, entry in MEASURES.items() if entry.shape}
SUMS_OVER_ARCS = {name for name, shape in ENVY.items() if shape.of_agent == shape.of_all == "sum"}
SUMS_OVER_PAIRS = {name: e.pair_costs for name, e in (MEASURES | _OTHERS).items() if e.pair_costs}
NATIVE = {name for name, e in MEASURES.items() if e.shape or e.pair_costs or e.value}


def is_built_in(name: str) -> bool:
    return name in MEASURES or _OUTSIDE_TOP.fullmatch(name) is not None


def entry_of(name: str) -> Entry:
    """A measure of a user's own has just its name."""
    if known := MEASURES.get(name) or _OTHERS.get(name):
        return known
    if match := _OUTSIDE_TOP.fullmatch(name):
        return Entry(name, definition=partial(definitions.outside_top, int(match[1])))
    return Entry(name)


def definition_of(name: str, data: Positions, network: Network | None) -> Expression:
    """Of a built-in measure that is not a sum over pairs."""
    if name in ENVY:
        return definitions.envy_measure(name, ENVY[name], data, network)
    if (definition := entry_of(name).definition) is None:
        raise KeyError(name)
    return definition(data, network)


def highest(name: str, data: Positions) -> int:
    """A value of a native measure that no allocation exceeds."""
    worst_ranks = data.scaled(data.everyone, data.list_lengths)
    if shape := ENVY.get(name):
        if shape.in_ranks and shape.of_all == "max":
            return int(worst_ranks.max())
        terms = data.network.arc_count if shape.of_agent == shape.of_all == "sum" else data.n
        return terms * int(worst_ranks.max()) if shape.in_ranks else terms
    in_ranks = {"total_rank": worst_ranks.sum(), "worst_rank": worst_ranks.max()}
    return int(in_ranks.get(name, data.n))


def pair_costs(name: str, data: Positions, agents: Ints, objects: Ints) -> Ints:
    """What each pair adds to a built-in sum over pairs. The arguments broadcast."""
    ranks = np.minimum(data.rank_of(agents, objects), data.list_lengths[agents])
    is_unplaced = np.broadcast_to(objects == len(data.object_names), ranks.shape)
    return np.array(SUMS_OVER_PAIRS[name](data, agents, ranks, is_unplaced), dtype=np.int64)
