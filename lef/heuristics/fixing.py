"""Fix the agents that rules name to objects that suit the rules, so that a flow can do the rest."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.indexed import MOST_SINGLED_OUT, IndexedInstance
from lef.core.narrowing import RulePart, parts_of
from lef.core.positions import NOBODY
from lef.core.valuation import Valuation
from lef.engine.clock import Clock
from lef.rules.kind import Rule

_MOST_CELLS = 5_000_000  # named agents × objects
_FIRST_DEPTH = 2
_MOST_TAKEN_UP = 200  # parts of one condition, in one round


class Fixing:
    """`unruly` is a flow's allocation that breaks rules. Agents stay on its objects where they can.

    A condition such as "Ben envies nobody" names everyone, and mostly holds once its centre, Ben,
    has a good object. So its parts are taken up only when a flow has still broken them.
    """

    def __init__(self, data: IndexedInstance, unruly: Ints) -> None:
        self._data, self._unruly = data, unruly
        self._parts: list[RulePart] = []
        self._waiting: list[Rule] = []
        self._centres: list[int] = []
        self._may_stay = np.zeros(data.n, dtype=bool)
        for rule in data.rules:
            flat = None if rule.condition is None else data.vocabulary.flat(rule.condition)
            if flat is not None and flat.has_variables:  # it says little until those have values
                continue
            if flat is not None and len(flat.agents) > MOST_SINGLED_OUT:
                self._waiting.append(rule)
                self._centres += flat.centres
            else:
                self._take_up(parts_of(rule, data), may_stay=flat is not None)
        if not self._centres:
            self.adds_what_breaks(unruly)

    def _take_up(self, parts: list[RulePart], may_stay: bool) -> None:
        for part in parts:
            if _can_be_settled(part) or not (may_stay or part.counts_everyone):
                self._parts.append(part)
                self._may_stay[part.agents] |= may_stay

    def adds_what_breaks(self, objects: Ints) -> bool:
        """Take up the waiting parts that an allocation breaks; false if there are none."""
        before, valuation = len(self._parts), Valuation(self._data, objects)
        for rule in self._waiting:
            if not valuation.keeps(rule):
                parts = filter(_can_be_settled, parts_of(rule, self._data))
                broken = (part for part in parts if not part.holds(objects))
                self._take_up(list(islice(broken, _MOST_TAKEN_UP)), may_stay=True)
        return len(self._parts) > before

    def restricted(self, clock: Clock) -> IndexedInstance | None:
        """None if no choice was found, which proves nothing."""
        data = self._data
        if not (self._parts or self._centres):
            return data
        centres = np.array(self._centres, dtype=np.int64)
        agents = np.unique(np.concatenate([centres, *(part.agents for part in self._parts)]))
        is_a_centre = np.isin(agents, centres)
        if len(agents) * data.m > _MOST_CELLS:
            return None
        ranks = data.rank_of(agents[:, None], np.arange(data.m)).astype(np.int64)
        if data.nothing is not None:
            ranks[:, data.nothing] = data.m  # the last resort
        staying = np.flatnonzero(self._may_stay[agents] & ~is_a_centre)
        ranks[staying, self._unruly[agents[staying]]] = -1
        choice = _Choice(data, agents, self._parts, ranks)
        for row in np.argsort(~is_a_centre, kind="stable").tolist():
            if clock.expired or not choice.settle(row):
                return None
        fixed = data.fixed.copy()
        fixed[agents] = choice.table.argmax(axis=1)
        return replace(data, fixed=fixed)


def _can_be_settled(part: RulePart) -> bool:
    """Agents are settled one by one, which serves a part of a condition only if it names few."""
    return not part.counts_everyone and len(part.agents) <= MOST_SINGLED_OUT


class _Choice:
    """Gives the named agents their objects one by one, each as high on its list as the rules let
    it be without sending the others far down theirs."""

    def __init__(
        self, data: IndexedInstance, agents: Ints, parts: list[RulePart], ranks: Ints
    ) -> None:
        self._agents, self._is_free = agents, data.fixed[agents] == NOBODY
        self.table = data.allows(agents[:, None], np.arange(data.m))
        self._ranks = ranks
        self._room = data.capacity - np.bincount(data.fixed[data.fixed != NOBODY], minlength=data.m)
        self._parts_of: dict[int, list[RulePart]] = defaultdict(list)
        for part in parts:
            for row in self._rows(part).tolist():
                self._parts_of[row].append(part)
        self.table[self._is_free] &= self._room > 0

    def _rows(self, part: RulePart) -> Ints:
        return np.searchsorted(self._agents, part.agents)

    def settle(self, row: int) -> bool:
        parts = self._parts_of[row]
        rows = np.unique(np.concatenate([[row], *map(self._rows, parts)]))
        own = int(np.searchsorted(rows, row))
        depth, tried = _FIRST_DEPTH, np.zeros(self.table.shape[1], dtype=bool)
        while depth < 2 * len(tried) + _FIRST_DEPTH:
            is_settled = self.table[rows].sum(axis=1, keepdims=True) == 1
            shallow = self.table[rows] & ((self._ranks[rows] < depth) | is_settled)
            options = np.flatnonzero(self._propagated(parts, rows, shallow)[own] & ~tried)
            for item in options[np.argsort(self._ranks[row, options], kind="stable")].tolist():
                tried[item] = True
                if self._give(parts, rows, own, item):
                    return True
            depth *= 2
        return False

    def _give(self, parts: list[RulePart], rows: Ints, own: int, item: int) -> bool:
        trial = self.table[rows]
        trial[own] = np.arange(trial.shape[1]) == item
        trial = self._propagated(parts, rows, trial)
        is_forced = (trial.sum(axis=1) == 1) & self._is_free[rows]
        needed = trial[is_forced].sum(axis=0)
        if not trial.any(axis=1).all() or (needed > self._room).any():
            return False
        self.table[rows] = trial
        self._is_free[rows[is_forced]] = False
        self._room -= needed
        self.table[np.ix_(self._is_free, (needed > 0) & (self._room == 0))] = False
        return True

    def _propagated(self, parts: list[RulePart], rows: Ints, table: Bools) -> Bools:
        table = table.copy()
        for part in parts:
            own = np.searchsorted(rows, self._rows(part))
            table[own] = part.narrowed(table[own])
        return table
