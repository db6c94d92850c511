"""Restrict an instance until a flow, which knows only capacities and quotas, keeps all its rules.

The agents that rules name are fixed to objects that suit the rules. Objects that fall short of
their minimum size are closed, or made to reach it. Either step may fail, which proves nothing.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.core.evaluation import fits
from lef.core.indexed import NOBODY, IndexedInstance
from lef.engine.clock import Clock
from lef.rules.kind import Rule
from lef.rules.propagation import narrowed
from lef.rules.quotas import Quota, QuotaRule

Solve = Callable[[IndexedInstance], Ints | None]
_MOST_CELLS = 5_000_000  # named agents × objects
_FIRST_DEPTH = 2
_CLOSED_AT_ONCE = 3  # one in this many of the objects that fall short


def solve_keeping_rules(
    data: IndexedInstance, solve: Solve, clock: Clock
) -> tuple[IndexedInstance, Ints] | None:
    """A restricted instance, and `solve`'s allocation for it, which keeps the rules of `data`."""
    restricted = _with_named_agents_fixed(data, clock)
    objects = None if restricted is None else solve(restricted)
    while restricted is not None and objects is not None:
        load = np.bincount(objects, minlength=data.m)
        short = np.flatnonzero((load > 0) & (load < data.min_sizes))
        if not len(short):
            return (restricted, objects) if fits(data, objects) else None
        if clock.expired:
            return None
        short = short[np.argsort(load[short] / data.min_sizes[short], kind="stable")]
        restricted, objects = _closed_or_filled(restricted, short, load, solve)
    return None


def _closed_or_filled(
    data: IndexedInstance, short: Ints, load: Ints, solve: Solve
) -> tuple[IndexedInstance, Ints | None]:
    """Close the emptiest objects, or fill them if they are half full. Failing that, the reverse."""
    several = short[: 1 + len(short) // _CLOSED_AT_ONCE]
    attempts = [(_closed, several), (_closed, short[:1]), (_filled, short[:1])]
    if 2 * load[short[0]] > data.min_sizes[short[0]]:
        attempts = [(_filled, short), (_filled, short[-1:]), (_closed, short[:1])]
    for change, items in attempts:
        changed = change(data, items)
        if (objects := solve(changed)) is not None:
            return changed, objects
    return data, None


def _closed(data: IndexedInstance, items: Ints) -> IndexedInstance:
    return replace(data, capacity=np.where(np.isin(np.arange(data.m), items), 0, data.capacity))


def _filled(data: IndexedInstance, items: Ints) -> IndexedInstance:
    quotas = (Quota((data.object_labels[item],), int(data.min_sizes[item])) for item in items)
    return replace(data, rules=(*data.rules, *(QuotaRule(q, 0, data.scope) for q in quotas)))


def _with_named_agents_fixed(data: IndexedInstance, clock: Clock) -> IndexedInstance | None:
    rules = [rule for rule in data.rules if len(rule.counts.named_agents)]
    rules = [rule for rule in rules if not rule.counts.counts_everyone]
    if not rules:
        return data
    agents = np.unique(np.concatenate([rule.counts.named_agents for rule in rules]))
    if len(agents) * data.m > _MOST_CELLS:
        return None
    choice = _Choice(data, agents, rules)
    for row in range(len(agents)):
        if clock.expired or not choice.settle(row):
            return None
    fixed = data.fixed.copy()
    fixed[agents] = choice.table.argmax(axis=1)
    return replace(data, fixed=fixed)


class _Choice:
    """Gives the named agents their objects one by one, each as high on its list as the rules let
    it be without sending the others far down theirs."""

    def __init__(self, data: IndexedInstance, agents: Ints, rules: list[Rule]) -> None:
        self._agents, self._is_free = agents, data.fixed[agents] == NOBODY
        self.table = data.allows(agents[:, None], np.arange(data.m))
        self._ranks = data.rank_of(agents[:, None], np.arange(data.m)).astype(np.int64)
        if data.nothing is not None:
            self._ranks[:, data.nothing] = data.m  # the last resort
        self._room = data.capacity - np.bincount(data.fixed[data.fixed != NOBODY], minlength=data.m)
        self._rules_of: dict[int, list[Rule]] = defaultdict(list)
        for rule in rules:
            for row in self._rows(rule).tolist():
                self._rules_of[row].append(rule)
        self.table[self._is_free] &= self._room > 0

    def _rows(self, rule: Rule) -> Ints:
        return np.searchsorted(self._agents, rule.counts.named_agents)

    def settle(self, row: int) -> bool:
        rules = self._rules_of[row]
        rows = np.unique(np.concatenate([self._rows(rule) for rule in rules]))
        own = int(np.searchsorted(rows, row))
        depth, tried = _FIRST_DEPTH, np.zeros(self.table.shape[1], dtype=bool)
        while depth < 2 * len(tried) + _FIRST_DEPTH:
            is_settled = self.table[rows].sum(axis=1, keepdims=True) == 1
            shallow = self.table[rows] & ((self._ranks[rows] < depth) | is_settled)
            options = np.flatnonzero(self._propagated(rules, rows, shallow)[own] & ~tried)
            for item in options[np.argsort(self._ranks[row, options], kind="stable")].tolist():
                tried[item] = True
                if self._give(rules, rows, own, item):
                    return True
            depth *= 2
        return False

    def _give(self, rules: list[Rule], rows: Ints, own: int, item: int) -> bool:
        trial = self.table[rows]
        trial[own] = np.arange(trial.shape[1]) == item
        trial = self._propagated(rules, rows, trial)
        is_forced = (trial.sum(axis=1) == 1) & self._is_free[rows]
        needed = trial[is_forced].sum(axis=0)
        if not trial.any(axis=1).all() or (needed > self._room).any():
            return False
        self.table[rows] = trial
        self._is_free[rows[is_forced]] = False
        self._room -= needed
        self.table[np.ix_(self._is_free, (needed > 0) & (self._room == 0))] = False
        return True

    def _propagated(self, rules: list[Rule], rows: Ints, table: Bools) -> Bools:
        table = table.copy()
        for rule in rules:
            part = np.searchsorted(rows, self._rows(rule))
            table[part] = narrowed(rule.counts, rule.counts.named_agents, table[part])
        return table
