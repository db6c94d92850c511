"""What a model is built from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
PairSum = tuple[list[int], list[int], Sequence[tuple[int, int]]]  # pairs, weights, intervals


class Room(NamedTuple):
    """What decides whether an agent is passed over."""

    agents: Ints  # the allowed pairs that agents listed, candidates or not
    objects: Ints
    ranks: Ints
    quotas: Sequence[tuple[Ints, int, int]]  # objects, least, most
    min_sizes: Ints


@dataclass(frozen=True, eq=False)
class Candidates:
    """Candidate pairs, ordered by agent and then by rank, with the network and the limits.

    Fixed and forbidden pairs need no constraint: they are simply not candidates.
    """

    starts: Ints  # agent i's pairs are starts[i]:starts[i + 1]
    agents: Ints
    objects: Ints
    ranks: Ints
    rank_of: Callable[[Ints, Ints], Ints]  # for any pair, candidate or not
    preferred: Callable[[int, int], Ints]  # the objects that an agent prefers to a rank
    capacity: Ints
    rules: Sequence[Sequence[PairSum]]  # each rule's sums
    tails: Ints  # arcs, ordered by tail
    heads: Ints
    teams: Ints | None = None  # in place of the arcs: everyone sees their own team
    pair_costs: Mapping[str, Ints] = field(default_factory=dict)  # of the measures that are sums
    room: Room | None = None
    tells_agents_apart: bool = True  # whether some rule treats one agent unlike another

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    @property
    def m(self) -> int:
        return len(self.capacity)


def split(values: Ints, keys: Ints, count: int) -> list[list[int]]:
    """The values that have key 0, those that have key 1, and so on."""
    order = np.argsort(keys, kind="stable")
    flat = values[order].tolist()
    cuts = np.searchsorted(keys[order], np.arange(count + 1)).tolist()
    return [flat[cuts[key] : cuts[key + 1]] for key in range(count)]
