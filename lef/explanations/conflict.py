"""Shrink a set of rules that nothing satisfies, until every rule left is needed."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from cp_models.builder import Stopped, TooLarge
from cp_models.model import Model
from cp_models.search import run, tuned_solver, values_of
from cp_models.spec import ModelSpec
from lef.backends.cp_sat.building import candidates_of
from lef.backends.cp_sat.targets import add_conditions
from lef.base.arrays import Bools, Ints
from lef.core.rankings import Pairs
from lef.engine.clock import Clock
from lef.explanations.demands import Demands
from lef.expressions.variables import Values
from lef.presolve.observations import propagate

_CONTESTED_OBJECTS_TRIED = 20
_MOST_ROTATED_CELLS = 20_000_000


def find_conflict(demands: Demands, clock: Clock) -> tuple[Bools, bool]:
    """A subset of the rules that is still impossible, and whether it was proved minimal.

    The caller has proved all the rules together impossible.
    """
    search = _Search(demands, clock)
    visible = search.start_from_a_contested_object() or search.propagation_refutes(search.kept)
    if not visible:
        search.take_core()
        visible = search.propagation_refutes(search.kept)
    if visible:
        # Conflicts that propagation can see are quick to find, and can be told step by step.
        search.clock = clock.share(0.5)
        search.shrink(search.propagation_refutes)
        search.clock = clock
    search.shrink(search.is_impossible)
    return search.kept, bool((search.needed == search.kept).all())


class _Search:
    def __init__(self, demands: Demands, clock: Clock) -> None:
        self._demands, self.clock = demands, clock
        self.kept = np.ones(demands.count, dtype=bool)  # always impossible
        self.needed = np.zeros(demands.count, dtype=bool)  # proved to be in any conflict within it

    def propagation_refutes(self, subset: Bools) -> bool:
        return not propagate(*self._demands.only(subset), self.clock).any(axis=1).all()

    def is_impossible(self, subset: Bools) -> bool:
        """False also when time runs out. A solution on the way shows rules to be needed."""
        data, table = self._demands.only(subset)
        if not propagate(data, table, self.clock).any(axis=1).all():
            return True
        pairs = Pairs.from_table(table, data.rankings.table)
        options = candidates_of(data, pairs, data.network)
        try:
            model = Model(options, ModelSpec({"envious_agents": 0}), lambda: self.clock.expired)
            encoder = add_conditions(model.allocation, data, pairs) if data.conditions else None
        except (Stopped, TooLarge):
            return False
        solver = tuned_solver("plain", 1, 0, self.clock.remaining)
        if data.rests_on_counting:
            solver.parameters.linearization_level = 1
        status = run(solver, model.builder.model, lambda: self.clock.expired)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            solution = values_of(solver)
            values = data.vocabulary.least_values if encoder is None else encoder.read(solution)
            self._learn_from(model.read(solution)[0], values)
        return bool(status == cp_model.INFEASIBLE)

    def start_from_a_contested_object(self) -> bool:
        """The smallest conflicts are usually among the agents who want one object most."""
        demands, clock = self._demands, self.clock.share(0.2)
        wants = demands.data.rankings.table == 0
        smallest = None
        for item in np.argsort(-wants.sum(axis=0), kind="stable")[:_CONTESTED_OBJECTS_TRIED]:
            subset = ~demands.is_arc
            subset[demands.is_arc] = wants[demands.tails, item]
            smaller = smallest is None or subset.sum() < smallest.sum()
            if smaller and not clock.expired and self.propagation_refutes(subset):
                smallest = subset
        self.kept = self.kept if smallest is None else smallest
        return smallest is not None

    def take_core(self) -> None:
        """Assume every rule, and keep those that CP-SAT's refutation used."""
        clock, everything = self.clock.share(0.25), np.arange(self._demands.count)
        try:
            model, _ = self._demands.switched(self.kept, everything, clock)
        except (Stopped, TooLarge):
            return
        model.builder.proto.assumptions.extend(list(model.switches))
        solver = tuned_solver("plain", 1, 0, clock.remaining)
        if run(solver, model.builder.model, lambda: clock.expired) == cp_model.INFEASIBLE:
            core = list(solver.sufficient_assumptions_for_infeasibility())
            self.kept = np.isin(everything + model.switches.start, core)

    def shrink(self, impossible: Callable[[Bools], bool]) -> None:
        """Drop all of an agent's arcs at a time, and then single demands."""
        demands, everything = self._demands, np.arange(self._demands.count)
        by_agent = everything + demands.data.n
        by_agent[demands.is_arc] = demands.tails
        self._drop_groups(by_agent, impossible)
        self._drop_groups(everything, impossible)

    def _drop_groups(self, groups: Ints, impossible: Callable[[Bools], bool]) -> None:
        """Try a run of groups at once: longer after a success, and shorter after a failure."""
        waiting = np.unique(groups[self.kept])
        size = max(1, len(waiting) // 4)
        while not self.clock.expired:
            waiting = waiting[~np.isin(waiting, groups[self.needed])]
            if not len(waiting):
                return
            trial = self.kept & ~np.isin(groups, waiting[:size])
            if impossible(trial):
                self.kept, waiting, size = trial, waiting[size:], size + 1 + size // 2
            elif min(size, len(waiting)) == 1:
                waiting = waiting[1:]
            else:
                size = min(size, len(waiting)) // 2

    def _learn_from(self, objects: Ints, values: Values) -> None:
        """An allocation that breaks just one rule shows that rule to be needed. Swapping two
        agents' objects often gives another such allocation, which saves a solve."""
        demands, candidates = self._demands, [objects[None]]
        while candidates and not self.clock.expired:
            allocations = candidates.pop()
            broken = demands.broken(allocations, self.kept, values)
            for row in np.flatnonzero(broken.sum(axis=1) == 1):
                if not self.needed[rule := broken[row].argmax()]:
                    self.needed[rule] = True
                    if (
                        demands.is_arc[rule]
                        and demands.data.n * demands.count < _MOST_ROTATED_CELLS
                    ):
                        ends = demands.tails[rule], demands.heads[rule]
                        candidates += [self._swaps(allocations[row], agent) for agent in ends]

    def _swaps(self, objects: Ints, agent: int) -> Ints:
        everyone, facts = self._demands.data.everyone, self._demands.facts
        swapped = np.tile(objects, (len(objects), 1))
        swapped[:, agent], swapped[everyone, everyone] = objects, objects[agent]
        allowed: Ints = swapped[facts[agent, objects] & facts[everyone, objects[agent]]]
        return allowed
