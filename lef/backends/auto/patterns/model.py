"""The linear programme over patterns of loads.

For a type t of n[t] equal agents, an option k, a group g and one of its patterns p:

    Σ_p λ[g,p] = 1                        each group has a pattern
    Σ_k x[t,k] = n[t]                     each agent has an option
    Σ_p z[t,k,g,p] = x[t,k]               which meets some pattern of each group
    Σ_k z[t,k,g,p] ≤ n[t] · λ[g,p]        no more often than that pattern is chosen
    Σ_t z[t,o,g,p] ≤ p[o] · λ[g,p]        and an object o holds no more than its load
    Σ_g Σ_p |p| · λ[g,p] = n              the loads add up

Each z costs the envy that option k feels for the loads of p. Where nobody may be passed over, a z
is left out if p has room for the agent on an object that it prefers to k.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lef.backends.auto.patterns.groups import Group
from lef.backends.auto.patterns.programme import Programme
from lef.base.arrays import Bools, Floats, Ints
from lef.engine.state import SolveState


class _Wishes(NamedTuple):
    """The part of a type's list that is spelt out."""

    objects: Ints
    ranks: Ints  # on the scale, with one more at the end: the best that the rest can be
    may_wish: Bools  # whether the agents can be passed over for each object
    options: Ints  # the x, beside `ranks`
    agent_count: int


class PatternModel:
    def __init__(
        self, state: SolveState, groups: Sequence[Group], limits: Mapping[str, int]
    ) -> None:
        """Of the `limits` on earlier measures, it keeps those on `unlisted` and on no waste."""
        self._data, self._groups = state.data, groups
        self._programme = programme = Programme(state.stage.clock, state.stage.should_stop)
        self._is_in_ranks = state.stage.is_in_ranks
        self._forbids_waste = limits.get("passed_over") == 0
        self._unlisted_row = programme.rows(1, limits.get("unlisted", state.data.n))
        self._group_of, self._column_of = np.zeros((2, state.data.m), dtype=np.int64)
        self._chosen: list[Ints] = []  # the λ of each group
        self._load_rows: list[Ints] = []  # for each group, by pattern and object
        total = programme.rows(1, state.data.n, is_exact=True)
        for number, group in enumerate(groups):
            self._group_of[group.objects] = number
            self._column_of[group.objects] = np.arange(len(group.objects))
            chosen = programme.choice(np.zeros(len(group.patterns)), 1)
            programme.add(total, chosen, group.patterns.sum(axis=1))
            rows = programme.rows(group.patterns.size, 0).reshape(group.patterns.shape)
            programme.add(rows, chosen[:, None], -group.patterns)
            self._chosen.append(chosen)
            self._load_rows.append(rows)

    def add_type(self, agents: list[int], depth: int) -> int:
        """Spell out the first `depth` objects of these agents. Returns the x of the rest."""
        data, agent = self._data, np.array(agents[0])
        objects, ranks, unlisted_rank = data.listed_by(agents[0])
        is_whole = depth == len(objects)
        objects, ranks = objects[:depth], np.append(ranks, unlisted_rank)[: depth + 1]
        has_a_rest = not is_whole or data.has_unlisted_options or data.nothing is not None
        costs = np.where(np.append(data.allows(agent, objects), has_a_rest), 0, np.inf)
        options = self._programme.choice(costs, len(agents))
        if is_whole and data.counts_in_unlisted[agent]:
            self._programme.add(self._unlisted_row, options[-1:], 1)
        may_wish = np.logical_and.reduce(data.may_wish_for(np.array(agents)[:, None], objects))
        wishes = _Wishes(objects, ranks, may_wish, options, len(agents))
        for number in np.unique(self._group_of[objects]).tolist():
            self._add_meetings(wishes, number)
        return int(options[-1])

    def _add_meetings(self, wishes: _Wishes, number: int) -> None:
        """The z of one type and one group. Options above all of the group's objects need none."""
        group, programme = self._groups[number], self._programme
        is_inside = np.append(self._group_of[wishes.objects] == number, False)
        places = np.flatnonzero(is_inside)
        columns = self._column_of[wishes.objects[places]]
        loads = group.patterns[:, columns]
        gaps = np.maximum(0, wishes.ranks[:, None] - wishes.ranks[places])  # options by objects
        gaps = gaps if self._is_in_ranks else np.minimum(gaps, 1)
        may_meet = np.ones((len(gaps), len(loads)), dtype=bool)
        may_meet[places] = loads.T > 0
        if self._forbids_waste:
            is_wanted = (gaps > 0) & wishes.may_wish[places] & group.is_plain[columns]
            has_a_place = loads < self._data.capacity[wishes.objects[places]]
            is_shut_out = ~is_inside[:, None] & group.is_at_its_quota
            may_meet &= ~(is_wanted @ has_a_place.T) | is_shut_out
        may_meet[: places[0]] = False
        options, patterns = np.nonzero(may_meet)
        costs = (gaps.astype(float) @ loads.T)[options, patterns]
        meetings = programme.splits(wishes.options[places[0] :], options - places[0], costs)
        rows = programme.rows(len(loads), 0)
        programme.add(rows[patterns], meetings, 1)
        programme.add(rows, self._chosen[number], -wishes.agent_count)
        is_held = is_inside[options]
        held = self._column_of[wishes.objects[options[is_held]]]
        programme.add(self._load_rows[number][patterns[is_held], held], meetings[is_held], 1)

    def solve(self) -> tuple[float, Floats]:
        return self._programme.solve()
