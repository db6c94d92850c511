"""Each agent gets one object, and a ladder of literals says how far down its list that is."""

from functools import cached_property

import numpy as np

from cp_models.builder import Builder
from cp_models.candidates import Candidates, Ints, split


class Allocation:
    """`gets[p]` is the literal of candidate pair p.

    An agent's candidates of one rank form a *level*. Levels are numbered across all agents, and
    `reaches[level]` is true when the agent's object is on that level or a worse one.
    """

    def __init__(self, builder: Builder, data: Candidates) -> None:
        self.builder, self.data = builder, data
        self.gets = builder.booleans(len(data.objects))
        keys = data.agents * (data.m + 1) + data.ranks
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        self.level_keys: Ints = keys[firsts]
        self.level_pairs: Ints = np.append(firsts, len(keys))
        self.level_ranks: list[int] = data.ranks[firsts].tolist()
        self.level_starts: list[int] = np.searchsorted(firsts, data.starts).tolist()
        self.reaches = builder.booleans(len(firsts))
        self._rank_variables: dict[int, int] = {}
        cuts = self.level_pairs.tolist()
        for agent in range(data.n):
            levels = self.levels(agent)
            builder.exactly_one(list(self.literals(agent)))
            if levels:
                builder.clause([self.reaches[levels[0]]])
            for level in levels:
                below = [self.reaches[level + 1]] if level + 1 < levels.stop else []
                here = self.gets[cuts[level] : cuts[level + 1]]
                builder.exactly_one([~self.reaches[level], *here, *below])

    def levels(self, agent: int) -> range:
        return range(self.level_starts[agent], self.level_starts[agent + 1])

    def literals(self, agent: int) -> range:
        return self.gets[self.data.starts[agent] : self.data.starts[agent + 1]]

    @cached_property
    def worst_ranks(self) -> Ints:
        """Each agent's worst candidate rank. It can only envy objects ranked above that."""
        worst = np.zeros(self.data.n, dtype=np.int64)
        np.maximum.at(worst, self.data.agents, self.data.ranks.astype(np.int64))
        return worst

    @cached_property
    def takers(self) -> list[list[int]]:
        """For each object, the literals of the pairs that take it."""
        return split(np.arange(self.gets.start, self.gets.stop), self.data.objects, self.data.m)

    def rank_variable(self, agent: int) -> int:
        """An integer equal to the agent's rank, for the few constraints that need one."""
        if agent not in self._rank_variables:
            rank = self.builder.integer(0, int(self.worst_ranks[agent]))
            for level in self.levels(agent):
                reaches, value = self.reaches[level], self.level_ranks[level]
                self.builder.linear([rank], low=value, when=[reaches])
                if level > self.level_starts[agent]:
                    self.builder.linear([rank], high=self.level_ranks[level - 1], when=[~reaches])
            self._rank_variables[agent] = rank
        return self._rank_variables[agent]

    def read(self, values: Ints) -> Ints:
        """Each agent's object in a solution."""
        chosen: Ints = self.data.objects[values[self.gets.start : self.gets.stop] == 1]
        return chosen

    def hint(self, objects: Ints) -> None:
        hint = self.builder.proto.solution_hint
        hint.vars.extend(list(self.gets))
        hint.values.extend((self.data.objects == objects[self.data.agents]).astype(int).tolist())
