"""An instance over positions instead of names: what every algorithm works on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lef.base import limits
from lef.base.arrays import Bools, Ints, distinct, locate, starts_of
from lef.base.errors import InputError
from lef.base.names import Names
from lef.core.network import Network
from lef.core.rankings import Pairs, Rankings

NOBODY = -1


class Group(NamedTuple):
    """A quota: between `least` and `most` agents get one of `objects`."""

    objects: Ints
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class IndexedInstance:
    agent_names: Names
    object_names: Names
    vertex_names: Names
    has_graph: bool  # whether one was given; if not, everyone sees everyone
    rankings: Rankings
    network: Network
    listed_only: bool
    capacity: Ints  # clipped to the number of agents
    fixed: Ints  # an object for each agent, or NOBODY
    forbidden: Ints  # sorted keys: agent × m + object
    quotas: tuple[Group, ...]

    @property
    def n(self) -> int:
        return len(self.fixed)

    @property
    def m(self) -> int:
        return len(self.capacity)

    @cached_property
    def everyone(self) -> Ints:
        return np.arange(self.n)

    @cached_property
    def one_to_one(self) -> bool:
        return self.n == self.m and bool((self.capacity == 1).all())

    @property
    def every_place_is_taken(self) -> bool:
        return bool(self.capacity.sum() == self.n)

    @property
    def rests_on_counting(self) -> bool:
        """Whether proofs may need to count agents, which a linear relaxation does at once and
        clause learning does badly."""
        return bool(self.quotas or (self.capacity > 1).any() or self.network.is_complete)

    @property
    def may_take_any(self) -> bool:
        """Whether lists leave every object open to every agent."""
        return not self.listed_only or self.rankings.complete

    @property
    def is_unconstrained(self) -> bool:
        """Whether any agent may take any free place."""
        barred = len(self.forbidden) or (self.fixed != NOBODY).any()
        return self.may_take_any and not (barred or self.quotas)

    @property
    def has_unlisted_options(self) -> bool:
        return not (self.listed_only or self.rankings.complete)

    @cached_property
    def restricts_pairs(self) -> bool:
        """Whether some listed pair may be out of bounds."""
        return bool(len(self.forbidden) or (self.fixed != NOBODY).any() or not self.capacity.all())

    def rank_of(self, agents: Ints, objects: Ints) -> Ints:
        return self.rankings.rank_of(agents, objects)

    def allows(self, agents: Ints, objects: Ints) -> Bools:
        """Whether agents may receive objects, each pair taken alone. The arguments broadcast."""
        fixed = self.fixed[agents]
        allowed: Bools = ((fixed == NOBODY) | (fixed == objects)) & (self.capacity[objects] > 0)
        if len(self.forbidden):
            allowed &= ~locate(self.forbidden, np.asarray(agents, np.int64) * self.m + objects)[1]
        if self.listed_only and not self.rankings.complete:
            allowed &= self.rank_of(agents, objects) < self.rankings.sizes[agents]
        return allowed

    def allowed_among(self, pairs: Pairs) -> Pairs:
        """Filter listed pairs by the side constraints."""
        if not self.restricts_pairs:
            return pairs
        return pairs.select(self.allows(pairs.agents, pairs.objects))

    def pairs(self, agents: Ints, objects: Ints) -> Pairs:
        """The allowed ones among any pairs, once each and in order."""
        keys = distinct(np.asarray(agents, np.int64) * self.m + objects)
        keys = keys[self.allows(keys // self.m, keys % self.m)]
        agents, objects = keys // self.m, keys % self.m
        ranks = self.rank_of(agents, objects)
        order = np.argsort(agents * (self.m + 1) + ranks, kind="stable")
        return Pairs(starts_of(np.bincount(agents, minlength=self.n)), objects[order], ranks[order])

    @property
    def option_count(self) -> int:
        """How many pairs `options` holds, at most."""
        return self.n * self.m if self.has_unlisted_options else len(self.rankings)

    @cached_property
    def options(self) -> Pairs:
        """Every allowed pair."""
        if not self.has_unlisted_options:
            return self.allowed_among(self.rankings)
        return Pairs.from_table(self.allowed_table(), self.rankings.table)

    def allowed_table(self) -> Bools:
        if self.n * self.m > limits.DENSE_CELLS:
            raise InputError(
                f"this needs a table of {self.n:,} agents by {self.m:,} objects, past the limit "
                f"of {limits.DENSE_CELLS:,} cells; solve with the auto backend, which does without"
            )
        return self.allows(self.everyone[:, None], np.arange(self.m))

    @property
    def rank_weight(self) -> int:
        """More than any total rank, so that weight × envy + rank orders allocations."""
        return int(self.rankings.sizes.sum()) + 1
