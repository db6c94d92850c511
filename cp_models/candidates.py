"""What a model is built from: the pairs of agent and object that it may use, and the network."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Interval = tuple[int, int]  # both ends count
Weighted = tuple[Sequence[int], Sequence[int]]  # variables by their numbers, and their weights


class PairSum(NamedTuple):
    """The weights of those pairs that are made must add up to a value in one of the intervals."""

    pairs: list[int]  # by their numbers among the candidates
    weights: list[int]
    intervals: Sequence[Interval]


class Barrier(NamedTuple):
    """Once the `weights` of the agents on `objects` reach `full_at`, it `bars` some from
    joining."""

    objects: Ints
    weights: Ints
    full_at: int
    bars: NDArray[np.bool_]


class Wishes(NamedTuple):
    """What decides whether an agent is passed over."""

    agents: Ints  # the allowed pairs that agents listed, candidates or not
    objects: Ints
    ranks: Ints
    barriers: Sequence[Barrier]
    min_sizes: Ints
    sizes: Ints  # how many places each agent takes


@dataclass(frozen=True, eq=False)
class Candidates:
    """The pairs are numbered by agent and then by rank. Pair p gives `objects[p]` to `agents[p]`,
    who has `ranks[p]` for it.

    Fixed and forbidden pairs need no constraint: what they rule out is simply not a candidate.
    """

    starts: Ints  # the number of each agent's first pair, and then the number of pairs
    agents: Ints
    objects: Ints
    ranks: Ints
    rank_of: Callable[[Ints, Ints], Ints]  # for any pair, candidate or not
    preferred: Callable[[int, int], Ints]  # the objects that an agent prefers to a rank
    highest_rank: int  # of any pair; ranks may be on any scale
    longest_list: int
    capacity: Ints
    rules: Sequence[Sequence[PairSum]]  # each rule's sums
    tails: Ints  # the arcs, ordered by tail; the tail sees the head
    heads: Ints
    teams: Ints | None = None  # in place of the arcs: everyone sees their own team
    pair_costs: Mapping[str, Ints] = field(default_factory=dict)  # of the measures that are sums
    wishes: Wishes | None = None  # only if the model has the measure `passed_over`
    tells_agents_apart: bool = True  # whether some rule treats one agent unlike another

    @property
    def n(self) -> int:
        """The number of agents."""
        return len(self.starts) - 1

    @property
    def m(self) -> int:
        """The number of objects."""
        return len(self.capacity)

    def pairs_of(self, agent: int) -> slice:
        return slice(self.starts[agent], self.starts[agent + 1])

    def options_of(self, agent: int) -> Ints:
        """The objects that an agent may get, best first."""
        return self.objects[self.pairs_of(agent)]


def grouped(values: Ints, keys: Ints, count: int) -> list[list[int]]:
    """The values that have key 0, those that have key 1, and so on.

    >>> grouped(np.array([7, 8, 9]), np.array([2, 0, 2]), 3)
    [[8], [], [7, 9]]
    """
    order = np.argsort(keys, kind="stable")
    flat = values[order].tolist()
    cuts = np.searchsorted(keys[order], np.arange(count + 1)).tolist()
    return [flat[cuts[key] : cuts[key + 1]] for key in range(count)]


def run_starts(sorted_keys: Ints) -> Ints:
    """Where each run of equal keys starts.

    >>> run_starts(np.array([4, 4, 5, 9, 9])).tolist()
    [0, 2, 3]
    """
    return np.flatnonzero(np.diff(sorted_keys, prepend=-1))
