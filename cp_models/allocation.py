"""Each agent gets one object, and a ladder of literals says how far down its list that is.

The example, here and in `seen.py` and `envy.py`, has three agents on a line, Ann – Bo – Cy, and
three objects of one place each:

    Ann: a > b > c        Bo: b > a = c        Cy: a > c > b

`gets` has a literal x for each pair. An agent's ladder has a *rung* for each tier of its options,
and the rung's literal w is true exactly when the agent's object is in that tier or a worse one.
Bo has two tiers, of the ranks 0 and 1, and so gets these constraints:

    one object each      x[Bo,b] + x[Bo,a] + x[Bo,c] = 1
    ladder               w[Bo,0] = 1
                         w[Bo,0] = x[Bo,b] + w[Bo,1]
                         w[Bo,1] = x[Bo,a] + x[Bo,c]

"Bo has something worse than b" is then the one literal w[Bo,1], however long the list is.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cp_models.builder import Builder
from cp_models.candidates import Candidates, Ints, grouped, run_starts


class Allocation:
    """`gets[p]` is the literal of candidate pair p. Rungs are numbered through all the agents, and
    `ladder[r]` is the literal of rung r."""

    def __init__(self, builder: Builder, data: Candidates) -> None:
        self.builder, self.data = builder, data
        self._key_width = int(data.ranks.max(initial=0)) + 2
        pair_keys = self._key(data.agents, data.ranks)
        first_pairs = run_starts(pair_keys)
        self._rung_keys: Ints = pair_keys[first_pairs]
        self._first_pairs: Ints = np.append(first_pairs, len(pair_keys))  # of each rung
        self._first_rungs: list[int] = np.searchsorted(first_pairs, data.starts).tolist()
        self.rung_ranks: list[int] = data.ranks[first_pairs].tolist()
        self.gets = builder.booleans(len(data.objects))
        self.ladder = builder.booleans(len(first_pairs))
        self._rank_variables: dict[int, int] = {}
        cuts = self._first_pairs.tolist()
        for agent in range(data.n):
            self._one_object_each(agent)
            self._ladder(agent, cuts)

    # Constraints

    def _one_object_each(self, agent: int) -> None:
        """Σ_o x[i,o] = 1"""
        self.builder.exactly_one(list(self.literals(agent)))

    def _ladder(self, agent: int, first_pairs: list[int]) -> None:
        """w[i,t] = Σ_{o in tier t} x[i,o] + w[i,t+1], and the top rung is true."""
        rungs, w = self.rungs(agent), self.ladder
        if rungs:
            self.builder.clause([w[rungs[0]]])
        for rung in rungs:
            in_tier = self.gets[first_pairs[rung] : first_pairs[rung + 1]]
            worse = [w[rung + 1]] if rung + 1 in rungs else []
            self.builder.exactly_one([~w[rung], *in_tier, *worse])

    def rank_variable(self, agent: int) -> int:
        """An integer equal to the agent's rank, for the few constraints that need one."""
        if agent not in self._rank_variables:
            rank, rungs = self.builder.integer(0, int(self.worst_ranks[agent])), self.rungs(agent)
            for rung in rungs:
                w = self.ladder[rung]
                self.builder.linear([rank], low=self.rung_ranks[rung], when=[w])
                if rung > rungs[0]:
                    self.builder.linear([rank], high=self.rung_ranks[rung - 1], when=[~w])
            self._rank_variables[agent] = rank
        return self._rank_variables[agent]

    # Finding literals

    def rungs(self, agent: int) -> range:
        return range(self._first_rungs[agent], self._first_rungs[agent + 1])

    def literals(self, agent: int) -> range:
        """The x of an agent's pairs, best first."""
        return self.gets[self.data.pairs_of(agent)]

    def literals_among(self, agent: int, objects: Ints | int) -> list[int]:
        """The x of an agent's pairs with some objects. A pair that is no candidate has none."""
        positions = np.flatnonzero(np.isin(self.data.options_of(agent), objects))
        return [self.literals(agent)[position] for position in positions]

    def literals_of_pairs(self, pairs: Ints) -> Ints:
        return pairs + self.gets.start

    @cached_property
    def takers(self) -> list[list[int]]:
        """For each object, the x of the pairs that take it."""
        return grouped(np.arange(self.gets.start, self.gets.stop), self.data.objects, self.data.m)

    @cached_property
    def worst_ranks(self) -> Ints:
        """Each agent's worst candidate rank. It can only envy objects ranked above that."""
        worst = np.zeros(self.data.n, dtype=np.int64)
        np.maximum.at(worst, self.data.agents, self.data.ranks.astype(np.int64))
        return worst

    def rungs_worse_than(self, agents: Ints, ranks: Ints) -> Ints:
        """Each agent's highest rung below a rank, which must be above its worst."""
        return np.searchsorted(self._rung_keys, self._key(agents, ranks), side="right")

    def holds_only(self, rungs: Ints, agents: Ints, objects: Ints) -> NDArray[np.bool_]:
        """Whether each rung's tier is just one pair, of that agent and that object."""
        pairs = self._first_pairs[rungs]
        is_single = self._first_pairs[rungs + 1] == pairs + 1
        is_that_pair = (self.data.agents[pairs] == agents) & (self.data.objects[pairs] == objects)
        holds: NDArray[np.bool_] = is_single & is_that_pair
        return holds

    def _key(self, agents: Ints, ranks: Ints) -> Ints:
        """One number that sorts by agent, and then by rank."""
        return agents * self._key_width + ranks

    # Solutions

    def read(self, values: Ints) -> Ints:
        """Each agent's object in a solution."""
        chosen: Ints = self.data.objects[values[self.gets.start : self.gets.stop] == 1]
        return chosen

    def hint(self, objects: Ints) -> None:
        hint = self.builder.proto.solution_hint
        hint.vars.extend(list(self.gets))
        hint.values.extend((self.data.objects == objects[self.data.agents]).astype(int).tolist())
