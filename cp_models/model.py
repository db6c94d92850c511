"""Puts the parts together. A problem is an objective over the same allocation and envy."""

from collections.abc import Callable, Iterable

import numpy as np

from cp_models import objectives, sightings
from cp_models.allocation import Allocation
from cp_models.builder import SIZE_LIMIT, UNBOUNDED, VARIABLE_SIZE, Builder, TooLarge
from cp_models.candidates import Candidates, Ints
from cp_models.envy import forbid_envy
from cp_models.relocation import Seating
from cp_models.side_constraints import add_capacities, add_quota
from cp_models.spec import ModelSpec


class Model:
    def __init__(
        self, data: Candidates, spec: ModelSpec, should_stop: Callable[[], bool] = bool
    ) -> None:
        if least_size(data, spec) > SIZE_LIMIT:
            raise TooLarge
        self.builder = Builder(should_stop)
        self.allocation = Allocation(self.builder, data)
        add_capacities(self.allocation)
        for quota in data.quotas:
            add_quota(self.allocation, quota)
        self.seating = Seating(self.allocation, spec.break_symmetry) if spec.relocate else None
        self._set_objective(spec, self._add_envy(data, spec))

    def read(self, values: Ints) -> tuple[Ints, Ints | None]:
        """The objects, and any seats, in a solution."""
        return self.allocation.read(values), self.seating.read(values) if self.seating else None

    def _add_envy(self, data: Candidates, spec: ModelSpec) -> objectives.Sum:
        if spec.measure is None:
            return objectives.Sum([], [])
        seen: Iterable[sightings.Sighting]
        if self.seating:
            counted = spec.limit != 0 and spec.measure in ("total_envy", "max_envied")
            seen = self.seating.sightings(counted)
        elif data.teams is not None:
            seen = sightings.within_teams(self.allocation, data.teams)
        else:
            seen = sightings.along_arcs(self.allocation)
        if spec.limit == 0:
            forbid_envy(self.allocation, seen)
            return objectives.Sum([], [])
        limit = UNBOUNDED if spec.limit is None else spec.limit
        return objectives.MEASURES[spec.measure](self.allocation, seen, limit)

    def _set_objective(self, spec: ModelSpec, envy: objectives.Sum) -> None:
        if spec.minimise == "envy":
            if envy.variables:
                self.builder.minimise(*envy, spec.limit)
            return
        if spec.limit:
            self.builder.linear(*envy, high=spec.limit)
        if spec.minimise is None:
            return
        variables, weights = objectives.total_rank(self.allocation)
        if spec.minimise == "both":
            scale = int(self.allocation.worst_ranks.sum()) + 1
            variables += envy.variables
            weights += [scale * weight for weight in envy.weights]
        self.builder.minimise(variables, weights, spec.rank_limit)


def least_size(data: Candidates, spec: ModelSpec) -> int:
    """A quick estimate of the model's size, so that a hopeless one is refused unbuilt."""
    size = (VARIABLE_SIZE + 2) * len(data.objects)
    if spec.measure is None or not len(data.objects):
        return size
    candidates = np.diff(data.starts)
    worst = data.ranks[np.maximum(data.starts[1:] - 1, 0)].astype(np.int64)
    size += (VARIABLE_SIZE + 10) * int(np.minimum(worst, candidates).sum())
    if spec.relocate:
        return size + 7 * (data.n**3 + int(worst.sum()) * len(data.objects) // data.m)
    if data.teams is not None:
        return size + 6 * int(worst.sum())
    return size + int((candidates[data.heads] * worst[data.tails]).sum()) // data.m
