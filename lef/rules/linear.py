"""The form that every rule lowers to: weighted counts of pairs, which must lie in intervals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Bools, Ints, locate, spans

EVERYONE = -1  # in place of an agent: the term counts all who get its object
UNBOUNDED = 2**60
Interval = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Counts:
    """Several counts at once. Term t adds `weights[t]` to the count `rows[t]` if `agents[t]` gets
    `objects[t]`. No pair comes twice in one count."""

    size: int
    rows: Ints
    agents: Ints
    objects: Ints
    weights: Ints
    intervals: tuple[Interval, ...]  # in rising order; each count must lie in one

    @staticmethod
    def of_takers(objects: Ints, *intervals: Interval) -> "Counts":
        """One count: how many agents get any of the objects."""
        zeros = np.zeros(len(objects), dtype=np.int64)
        return Counts(1, zeros, zeros + EVERYONE, objects, zeros + 1, intervals)

    @cached_property
    def named_agents(self) -> Ints:
        return np.unique(self.agents[self.agents != EVERYONE])

    @cached_property
    def counts_everyone(self) -> bool:
        return bool((self.agents == EVERYONE).any())

    def values(self, allocation: Ints, load: Ints) -> Ints:
        """The counts in an allocation. `load` is how many agents each object has in it."""
        is_made = allocation[self.agents] == self.objects
        times = np.where(self.agents == EVERYONE, load[self.objects], is_made)
        values = np.zeros(self.size, dtype=np.int64)
        np.add.at(values, self.rows, self.weights * times)
        return values

    def overlaps(self, lows: Ints, highs: Ints) -> Bools:
        """Whether each range of values holds one that is allowed."""
        found = [(lows <= high) & (highs >= low) for low, high in self.intervals]
        allowed: Bools = np.logical_or.reduce(found)
        return allowed

    def holds(self, allocation: Ints, load: Ints) -> bool:
        values = self.values(allocation, load)
        return bool(self.overlaps(values, values).all())


class PairSum(NamedTuple):
    """One count, over a model's own numbering of its candidate pairs."""

    pairs: list[int]
    weights: list[int]
    intervals: tuple[Interval, ...]


class PairIndex:
    """Finds the terms of counts among the pairs that a model has. Other pairs are never made."""

    def __init__(self, agents: Ints, objects: Ints, agent_count: int) -> None:
        self._agent_count = agent_count
        keys = objects.astype(np.int64) * agent_count + agents
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def sums(self, counts: Counts) -> Iterator[PairSum]:
        """The counts that some choice of the pairs could break."""
        starts = counts.objects.astype(np.int64) * self._agent_count
        firsts, found = locate(self._keys, starts + counts.agents)
        lengths = found.astype(np.int64)
        everyone = counts.agents == EVERYONE
        firsts[everyone] = np.searchsorted(self._keys, starts[everyone])
        lasts = np.searchsorted(self._keys, starts[everyone] + self._agent_count)
        lengths[everyone] = lasts - firsts[everyone]
        terms, positions = spans(firsts, lengths)
        by_row = np.argsort(counts.rows[terms], kind="stable")
        terms, pairs = terms[by_row], self._order[positions[by_row]].tolist()
        cuts = np.searchsorted(counts.rows[terms], np.arange(counts.size + 1)).tolist()
        weights = counts.weights[terms].tolist()
        for row in range(counts.size):
            span = slice(cuts[row], cuts[row + 1])
            least = sum(weight for weight in weights[span] if weight < 0)
            most = sum(weight for weight in weights[span] if weight > 0)
            if not any(low <= least and most <= high for low, high in counts.intervals):
                yield PairSum(pairs[span], weights[span], counts.intervals)
