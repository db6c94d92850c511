"""What one solve is asked. It never changes, so any thread may read it."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import BackendError
from lef.core.evaluation import Metrics, metrics_of, violations
from lef.core.goals import CHOICES, Goal
from lef.core.instance import Instance, indexed, require_seated_agents
from lef.core.valuation import Valuation
from lef.expressions.variables import Values, out_of_range


@dataclass(frozen=True, eq=False)
class Solution:
    """An allocation by position that has passed the solver-free check."""

    objects: Ints
    seats: Ints | None  # only with relocation
    values: Values  # of every variable of the instance and the goal
    metrics: Metrics
    costs: tuple[int, ...]  # one for each measure

    @property
    def quality(self) -> tuple[int, ...]:
        """Lower is better. The total rank breaks ties."""
        return *self.costs, self.metrics.total_rank


class Question:
    """An instance and a goal. The goal is a list of `measures`, to be minimised in order, and a
    measure's position in it is its *stage*. A *cost* is a measure's value, counted from 0 up."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        if not goal.relocate:
            require_seated_agents(instance)
        self.instance, self.goal = instance, goal
        self.priorities = goal.priorities(indexed(instance))
        self.measures = self.priorities.names
        own_trees = (measure.node for measure in self.priorities.own.values())
        self.variables = indexed(instance).vocabulary.variables(*own_trees)
        # The stage of a problem's own measure. The number of unplaced agents may come before it.
        self.main_stage = 0 if goal.is_list else self.measures.index(goal.measure)
        # From this stage on, the measures only break the ties of the best choices.
        self.first_tie_break = len(self.measures)
        if goal.aim == CHOICES:
            self.first_tie_break = self.measures.index("total_rank") + 1

    def check(
        self, objects: Ints, seats: Ints | None, method: str, values: Values | None = None
    ) -> Solution:
        """Evaluate an allocation from scratch, and refuse one that breaks a rule. A variable that
        is not among the `values` has its least one."""
        data = indexed(self.instance)
        if objects.shape != (data.n,) or objects.min() < 0 or objects.max() >= data.m:
            raise BackendError(f"{method} did not give every agent one object")
        if not self.goal.relocate:
            seats = None
        elif seats is None:
            seats = data.everyone
        elif not np.array_equal(np.sort(seats), data.everyone):
            raise BackendError(f"{method} did not give every agent its own seat")
        values = {name: (values or {}).get(name, each[0]) for name, each in self.variables.items()}
        valuation = Valuation(data, objects.copy(), None if seats is None else seats.copy(), values)
        if broken := next(chain(out_of_range(self.variables, values), violations(valuation)), None):
            raise BackendError(f"{method} gave an allocation that breaks a rule: {broken}")
        return self.measured(valuation)

    def measured(self, valuation: Valuation) -> Solution:
        """Without the check. A search may start from this, but nothing may return it."""
        costs, values = self.priorities.costs(valuation), valuation.values or {}
        return Solution(valuation.objects, valuation.seats, values, metrics_of(valuation), costs)

    def valuation(self, solution: Solution) -> Valuation:
        return Valuation(indexed(self.instance), solution.objects, solution.seats, solution.values)

    def shown(self, stage: int, cost: int) -> int | float | None:
        """The figure that users see for a cost, such as the number of agents without envy."""
        if self.goal.is_list:
            return self.priorities.shown(self.measures[stage], cost)
        return self.goal.objective(indexed(self.instance), cost)
