"""An allocation that can be changed a few agents at a time, with its envy kept up to date."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from lef.base.arrays import Ints, distinct
from lef.core.measures import ENVY
from lef.core.measures.envy import envy_by_agent
from lef.core.narrowing import RulePart, parts_of
from lef.core.valuation import Valuation
from lef.engine.question import Solution
from lef.engine.state import SolveState
from lef.expressions.gates import Flat
from lef.expressions.pairs import EVERYONE
from lef.rules.kind import Rule


class Tracker:
    def __init__(self, state: SolveState, start: Solution) -> None:
        self.data, self._measure = state.data, state.stage.measure
        self.network = state.data.network.seated(start.seats)
        self.objects, self._start = start.objects.copy(), start
        self.load = np.bincount(self.objects, minlength=self.data.m)
        self.envy = envy_by_agent(self.data, self.objects, self.network)

    @property
    def cost(self) -> int:
        return self.envy.measure(ENVY[self._measure])

    def keeps_rules(self, agents: Ints, objects: Ints) -> bool:
        """Whether the rules would still hold after some moves."""
        if not self.data.rules:
            return True
        after = self.objects.copy()
        after[agents] = objects
        whole, parts_by_agent = self._what_to_check
        parts = {part for agent in agents.tolist() for part in parts_by_agent[agent]}
        valuation = Valuation(self.data, after, self._start.seats, self._start.values)
        return all(part.holds(after) for part in parts) and all(map(valuation.keeps, whole))

    @cached_property
    def _what_to_check(self) -> tuple[list[Rule], dict[int, list[RulePart]]]:
        """Of a condition on agents' objects alone, a move can break only the parts that name it."""
        whole, parts_by_agent = [], defaultdict(list)
        for rule in self.data.rules:
            flat = None if rule.condition is None else self.data.vocabulary.flat(rule.condition)
            if flat is None or not _has_plain_parts(flat):
                whole.append(rule)
                continue
            for each, part in zip(flat.parts, parts_of(rule, self.data), strict=True):
                for agent in each.agents:
                    parts_by_agent[agent].append(part)
        return whole, parts_by_agent

    def move(self, agents: Ints, objects: Ints) -> None:
        np.subtract.at(self.load, self.objects[agents], 1)
        np.add.at(self.load, objects, 1)
        self.objects[agents] = objects
        affected = distinct(np.append(agents, self.network.reverse.arcs_from(agents)[1]))
        fresh = envy_by_agent(self.data, self.objects, self.network, affected)
        for column, values in zip(self.envy, fresh, strict=True):
            column[affected] = values


def _has_plain_parts(condition: Flat) -> bool:
    sees_more = condition.names_seats or condition.has_variables or EVERYONE in condition.agents
    return len(condition.parts) > 1 and not sees_more
