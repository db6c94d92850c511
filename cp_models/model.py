"""Puts the parts together. A problem is an objective over the same allocation and envy."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
from ortools.sat.python import cp_model

from cp_models import objectives, sightings, waste
from cp_models.allocation import Allocation
from cp_models.builder import SIZE_LIMIT, UNBOUNDED, VARIABLE_SIZE, Builder, TooLarge
from cp_models.candidates import Candidates, Ints
from cp_models.envy import forbid_envy
from cp_models.relocation import Seating
from cp_models.side_constraints import add_capacities, add_rule
from cp_models.spec import ENVY, ModelSpec


class Model:
    def __init__(
        self, data: Candidates, spec: ModelSpec, should_stop: Callable[[], bool] = bool
    ) -> None:
        if least_size(data, spec) > SIZE_LIMIT:
            raise TooLarge
        self._spec = spec
        self.builder = Builder(should_stop)
        self.allocation = Allocation(self.builder, data)
        add_capacities(self.allocation)
        for rule in data.rules:
            add_rule(self.allocation, rule)
        self.seating = Seating(self.allocation, spec.break_symmetry) if spec.relocate else None
        self._seen = self._sightings()
        if spec.is_envy_free:
            forbid_envy(self.allocation, self._seen)
        sums = {name: self._measure(name) for name in spec.measures}
        self._set_limits_and_objective(sums)
        if spec.better_than:
            self._demand_better(sums)

    def read(self, values: Ints) -> tuple[Ints, Ints | None]:
        """The objects, and any seats, in a solution."""
        return self.allocation.read(values), self.seating.read(values) if self.seating else None

    @property
    def native(self) -> cp_model.CpModel:
        return self.builder.model

    def has(self, agent: int, item: int) -> cp_model.IntVar:
        """True exactly when the agent gets the object."""
        data = self.allocation.data
        found = np.flatnonzero(data.objects[data.starts[agent] : data.starts[agent + 1]] == item)
        if not len(found):
            return self.native.new_constant(0)
        return self.native.get_bool_var_from_proto_index(self.allocation.literals(agent)[found[0]])

    def rank_variable(self, agent: int) -> cp_model.IntVar:
        return self.native.get_int_var_from_proto_index(self.allocation.rank_variable(agent))

    def is_in_seat(self, agent: int, seat: int) -> cp_model.IntVar | None:
        if self.seating is None:
            return None
        return self.native.get_bool_var_from_proto_index(int(self.seating.sits[agent, seat]))

    def _sightings(self) -> Iterable[sightings.Sighting]:
        spec, teams = self._spec, self.allocation.data.teams
        seen: Iterable[sightings.Sighting]
        if not spec.has_envy:
            seen = ()
        elif self.seating:
            is_counted = not {"total_envy", "max_envied"}.isdisjoint(spec.measures)
            seen = self.seating.sightings(is_counted)
        elif teams is not None:
            seen = sightings.within_teams(self.allocation, teams)
        else:
            seen = sightings.along_arcs(self.allocation)
        # They stream, to save memory, unless several measures need them.
        return list(seen) if sum(name in ENVY for name in spec.measures) > 1 else seen

    def _measure(self, name: str) -> objectives.Sum:
        allocation, limit = self.allocation, self._spec.limits.get(name, UNBOUNDED)
        if name in ENVY:
            return objectives.OF_ENVY[name](allocation, self._seen, limit)
        if name == "worst_rank":
            return objectives.worst_rank(allocation, limit)
        if name == "passed_over":
            assert allocation.data.room is not None
            return waste.passed_over(allocation, allocation.data.room)
        return objectives.over_pairs(allocation, allocation.data.pair_costs[name])

    def _set_limits_and_objective(self, sums: dict[str, objectives.Sum]) -> None:
        spec = self._spec
        # The objective's own limit works better as its domain than as a constraint.
        sole = next(iter(spec.minimise)) if list(spec.minimise.values()) == [1] else None
        objective: Counter[int] = Counter()
        for name, total in sums.items():
            if name in spec.limits and name != sole:
                self.builder.linear(*total, high=spec.limits[name])
            for variable, weight in zip(*total, strict=True) if name in spec.minimise else ():
                objective[variable] += spec.minimise[name] * weight
        if spec.minimise:
            highest = None if sole is None else spec.limits.get(sole)
            self.builder.minimise(list(objective), list(objective.values()), highest)

    def _demand_better(self, sums: dict[str, objectives.Sum]) -> None:
        """One measure is below its value, and none before that one is above."""
        values = list(self._spec.better_than.items())
        is_first_gain = self.builder.booleans(len(values))
        self.builder.clause(list(is_first_gain))
        for gain, literal in enumerate(is_first_gain):
            for at, (name, value) in enumerate(values[: gain + 1]):
                total = sums.get(name, objectives.Sum([], []))  # as envy that is forbidden is 0
                self.builder.linear(*total, high=value - (at == gain), when=[literal])


def least_size(data: Candidates, spec: ModelSpec) -> int:
    """A quick estimate of the model's size, so that a hopeless one is refused unbuilt."""
    size = (VARIABLE_SIZE + 2) * len(data.objects)
    if not spec.has_envy or not len(data.objects):
        return size
    candidates = np.diff(data.starts)
    worst = data.ranks[np.maximum(data.starts[1:] - 1, 0)].astype(np.int64)
    size += (VARIABLE_SIZE + 10) * int(np.minimum(worst, candidates).sum())
    if spec.relocate:
        return size + 7 * (data.n**3 + int(worst.sum()) * len(data.objects) // data.m)
    if data.teams is not None:
        return size + 6 * int(worst.sum())
    return size + int((candidates[data.heads] * worst[data.tails]).sum()) // data.m
