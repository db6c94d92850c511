"""The form of the linear rules: weighted counts of pairs, which must lie in intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.expressions.pairs import EVERYONE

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

    @staticmethod
    def of_one(agents: Ints, objects: Ints, weights: Ints, *intervals: Interval) -> "Counts":
        return Counts(1, np.zeros_like(agents), agents, objects, weights, intervals)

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
