"""Fix the agents that rules name to objects that suit the rules, so that a flow can do the rest."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.indexed import MOST_SINGLED_OUT, NOBODY, IndexedInstance
from lef.core.narrowing import RulePart, parts_of
from lef.engine.clock import Clock

_MOST_CELLS = 5_000_000  # named agents × objects
_FIRST_DEPTH = 2


class Fixing:
    """A condition such as "Ben envies nobody" names everyone, and mostly holds by itself. So its
    parts are taken up only once a flow has broken them. `unruly` is a first such allocation."""

    def __init__(self, data: IndexedInstance, unruly: Ints) -> None:
        self._data, self._unruly = data, unruly
        self._parts: list[RulePart] = []
        self._waiting: list[RulePart] = []
        self._may_stay = np.zeros(data.n, dtype=bool)  # on its object in `unruly`, if that suits
        self._breaks: Counter[int] = Counter()  # how many broken parts name each agent
        for rule in data.rules:
            parts = [part for part in parts_of(rule, data) if not part.counts_everyone]
            if rule.condition is None:
                self._parts += parts
                continue
            is_small = len(data.vocabulary.flat(rule.condition).agents) <= MOST_SINGLED_OUT
            for part in parts:
                self._may_stay[part.agents] = True
                (self._parts if is_small else self._waiting).append(part)
        self.adds_what_breaks(unruly)

    def adds_what_breaks(self, objects: Ints) -> bool:
        """Take up the parts that an allocation breaks; false if there are none."""
        broken = dict.fromkeys(part for part in self._waiting if not part.holds(objects))
        self._waiting = [part for part in self._waiting if part not in broken]
        self._parts += broken
        self._breaks.update(agent for part in broken for agent in part.agents.tolist())
        # Whoever is in several broken parts is the one who should move.
        self._may_stay[[agent for agent, count in self._breaks.items() if count > 1]] = False
        return bool(broken)

    def restricted(self, clock: Clock) -> IndexedInstance | None:
        """None if no choice was found, which proves nothing."""
        data = self._data
        if not self._parts:
            return data
        agents = np.unique(np.concatenate([part.agents for part in self._parts]))
        if len(agents) * data.m > _MOST_CELLS:
            return None
        ranks = data.rank_of(agents[:, None], np.arange(data.m)).astype(np.int64)
        if data.nothing is not None:
            ranks[:, data.nothing] = data.m  # the last resort
        staying = np.flatnonzero(self._may_stay[agents])
        ranks[staying, self._unruly[agents[staying]]] = -1
        choice = _Choice(data, agents, self._parts, ranks)
        breaks = [self._breaks[agent] for agent in agents.tolist()]
        for row in sorted(range(len(agents)), key=lambda row: -breaks[row]):
            if clock.expired or not choice.settle(row):
                return None
        fixed = data.fixed.copy()
        fixed[agents] = choice.table.argmax(axis=1)
        return replace(data, fixed=fixed)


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
        rows = np.unique(np.concatenate([self._rows(part) for part in parts]))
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
