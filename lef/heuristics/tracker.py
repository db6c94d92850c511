"""An allocation that can be changed a few agents at a time, with its envy kept up to date."""

import numpy as np

from lef.base.arrays import Ints, distinct
from lef.core.envy import envy_by_agent
from lef.core.valuation import Valuation
from lef.engine.question import Solution
from lef.engine.state import SolveState


class Tracker:
    def __init__(self, state: SolveState, start: Solution) -> None:
        self.data, self._measure = state.data, state.stage.measure
        self.network = state.data.network.seated(start.seats)
        self.objects, self._seats = start.objects.copy(), start.seats
        self.load = np.bincount(self.objects, minlength=self.data.m)
        self.envy = envy_by_agent(self.data, self.objects, self.network)

    @property
    def cost(self) -> int:
        return self.envy.measure(self._measure)

    def keeps_rules(self, agents: Ints, objects: Ints) -> bool:
        if not self.data.rules:
            return True
        after = self.objects.copy()
        after[agents] = objects
        return all(map(Valuation(self.data, after, self._seats).keeps, self.data.rules))

    def move(self, agents: Ints, objects: Ints) -> None:
        np.subtract.at(self.load, self.objects[agents], 1)
        np.add.at(self.load, objects, 1)
        self.objects[agents] = objects
        affected = distinct(np.append(agents, self.network.reverse.arcs_from(agents)[1]))
        fresh = envy_by_agent(self.data, self.objects, self.network, affected)
        for column, values in zip(self.envy, fresh, strict=True):
            column[affected] = values
