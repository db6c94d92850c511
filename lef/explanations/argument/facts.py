"""What an argument may take for granted, and the words for it.

A set of objects is an integer with a bit for each, because an argument tries thousands of cases.
"""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from operator import or_

import numpy as np

from lef.base.arrays import Bools
from lef.base.words import called, listing, ordinal, plural
from lef.core.indexed import IndexedInstance
from lef.engine.clock import Clock

ObjectSet = int
PairSet = dict[int, ObjectSet]  # by agent
Options = tuple[ObjectSet, ...]  # what each agent can still get
_MOST_NAMES = 10


class OutOfTime(Exception):
    """The time for telling the argument has run out."""


def only(item: int) -> ObjectSet:
    return 1 << item


def all_but(item: int) -> ObjectSet:
    return ~(1 << item)


def has(objects: ObjectSet, item: int) -> bool:
    return bool(objects >> item & 1)


def members(objects: ObjectSet) -> Iterator[int]:
    while objects:
        lowest = objects & -objects
        yield lowest.bit_length() - 1
        objects ^= lowest


def union(sets: Iterable[ObjectSet]) -> ObjectSet:
    return reduce(or_, sets, 0)


def set_of(items: Iterable[int]) -> ObjectSet:
    return union(map(only, items))


def as_pairs(table: Bools) -> PairSet:
    """The true cells of a table of agents by objects."""
    rows = np.packbits(table, axis=1, bitorder="little")
    sets = (int.from_bytes(row.tobytes(), "little") for row in rows)
    return {agent: objects for agent, objects in enumerate(sets) if objects}


class Facts:
    """The rankings and the capacities, with the arcs and the rules of one conflict."""

    def __init__(self, data: IndexedInstance, clock: Clock) -> None:
        self.data, self.n, self._clock = data, data.n, clock
        self.everything: ObjectSet = (1 << data.m) - 1
        self.capacity: list[int] = data.capacity.tolist()
        # The objects that have one place, and how many places nobody needs.
        self.singles = set_of(item for item, places in enumerate(self.capacity) if places == 1)
        self.spare = sum(self.capacity) - data.n
        # How many agents each object must take, because the other objects have too few places.
        self.needs = {o: c - self.spare for o, c in enumerate(self.capacity) if c > self.spare}
        self.sees = [data.network.neighbours(agent).tolist() for agent in range(data.n)]
        self._watchers = [agent for agent in range(data.n) if self.sees[agent]]
        arcs = {(agent, other) for agent in self._watchers for other in self.sees[agent]}
        # The pairs who see each other, both ways round.
        self.mutual = sorted((i, j) for i, j in arcs if (j, i) in arcs)
        self.ranks = cache(self._ranks)
        self.as_good = cache(self._as_good)
        self.no_better = cache(self._no_better)

    def check_time(self) -> None:
        if self._clock.expired:
            raise OutOfTime

    def watchers(self) -> Iterator[int]:
        """The agents who see someone."""
        for agent in self._watchers:
            self.check_time()
            yield agent

    def places(self, objects: ObjectSet) -> int:
        """How many places some objects have in all."""
        shared = objects & ~self.singles
        return (objects & self.singles).bit_count() + sum(self.capacity[o] for o in members(shared))

    def _ranks(self, agent: int) -> list[int]:
        """Nothing, and every object that the agent did not list, tie for last."""
        last = self.data.list_lengths[agent]
        ranks: list[int] = np.minimum(self.data.rankings.table[agent], last).tolist()
        return ranks

    def _as_good(self, agent: int) -> list[ObjectSet]:
        """For each object that a neighbour holds, those with which the agent does not envy it."""
        return self._up_to(agent, best_first=True)

    def _no_better(self, agent: int) -> list[ObjectSet]:
        """For each object that the agent holds, those that a neighbour may hold without envy."""
        return self._up_to(agent, best_first=False)

    def _up_to(self, agent: int, best_first: bool) -> list[ObjectSet]:
        """For each object, those that come no later in the ranking, read from one end."""
        ranks, so_far, by_rank = self.ranks(agent), 0, {}
        for item in sorted(range(len(ranks)), key=ranks.__getitem__, reverse=not best_first):
            so_far |= only(item)
            by_rank[ranks[item]] = so_far
        # Two agents cannot hold an object that has one place.
        return [by_rank[rank] & ~(self.singles & only(item)) for item, rank in enumerate(ranks)]

    # Words

    def who(self, *agents: int, last: str = "and") -> str:
        names = self.data.agent_names.names
        return called("agent", [names[agent] for agent in sorted(agents)], last, _MOST_NAMES)

    def name(self, item: int) -> str:
        if item == self.data.nothing:
            return "the unplaced list"
        return called("object", [self.data.object_labels[item]])

    def what(self, objects: ObjectSet) -> str:
        return listing([self.name(item) for item in members(objects)], _MOST_NAMES, "or")

    def choice(self, agent: int, item: int) -> str:
        rank = self.ranks(agent)[item]
        if rank >= self.data.list_lengths[agent]:
            return "not listed"
        rankings = self.data.rankings
        return ordinal(int(rankings.tiers[rankings.starts[agent] + rank]) + 1)

    def ranked(self, agent: int, objects: ObjectSet, last: str = "or") -> str:
        """The part of an agent's ranking that a step uses, as in "Loft (2nd) or Attic (5th)"."""
        in_order = sorted(members(objects), key=self.ranks(agent).__getitem__)
        named = [f"{self.name(item)} ({self.choice(agent, item)})" for item in in_order]
        return listing(named, _MOST_NAMES, last)

    def must_be_taken(self, item: int) -> str:
        """The reason why an object in `needs` cannot stay empty, as a clause."""
        if self.spare == 0 and self.capacity[item] == 1:
            return f"there are no spare places, so someone must get {self.name(item)}"
        needed, name = plural(self.needs[item], "agent"), self.name(item)
        return f"the other objects have too few places, so at least {needed} must get {name}"
