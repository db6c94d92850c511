"""Envious agents where everyone sees their whole team: decide which objects each team opens.

An agent is content exactly when nobody in its team holds an object that it prefers to its own.
So envious agents need no variables unless their pairs are restricted or priced, and equal
teammates share theirs. When everyone sees everyone, there is one team.

In the formulas, y[o] says that object o is open to a team, type t has n[t] agents, and z[t,o] of
them are content on o.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cp_models.builder import Builder
from cp_models.candidates import Ints
from cp_models.spec import ModelSpec

ANYWHERE = -1  # in place of an object: any place that is left to the team
LoadSum = tuple[list[int], Sequence[tuple[int, int]]]  # objects, and where their total load lies
_LONGEST_SUM = 12  # a longer one gets a variable, which keeps the model linear in the lists


class AgentType(NamedTuple):
    """Teammates with equal rankings and equal options."""

    size: int
    team: int
    tiers: list[list[int]]  # of the listed objects, as far down as one can be content
    content_if_all_are_empty: bool  # whether it can be content with something beyond the tiers
    options: list[int] | None  # None if it may have any object, and no measure prices them


class _Placed(NamedTuple):
    """A variable for how many agents of a type have an object."""

    kind: int  # the type's number
    item: int
    variable: int


class OpenObjects:
    def __init__(
        self,
        types: Sequence[AgentType],
        capacity: Ints,
        rules: Sequence[LoadSum],
        should_stop: Callable[[], bool] = bool,
    ) -> None:
        self.builder = builder = Builder(should_stop)
        self._types, self._capacity = types, capacity.tolist()
        self._team_sizes = [0] * (1 + max(kind.team for kind in types))
        for kind in types:
            self._team_sizes[kind.team] += kind.size
        self._is_open = [builder.booleans(len(capacity)) for _ in self._team_sizes]
        self._loads = [
            [builder.integer(0, min(places, size)) for places in self._capacity]
            for size in self._team_sizes
        ]
        self._placed: list[_Placed] = []
        self._content: list[int] = []
        for number, kind in enumerate(types):
            self._add_type(number, kind)
        self._team_loads()
        self._total_loads(rules)

    def ask(self, spec: ModelSpec, costs: Mapping[str, Ints]) -> None:
        """Set the limits and the objective. `costs` has a table of types by objects for each
        measure other than `envious_agents`."""
        builder, agents = self.builder, sum(self._team_sizes)
        for name in dict.fromkeys([*spec.limits, *spec.minimise]):
            if name == "envious_agents":
                variables, weights, constant = self._content, [-1] * len(self._content), agents
            else:
                variables, constant = [placed.variable for placed in self._placed], 0
                weights = [int(costs[name][placed.kind, placed.item]) for placed in self._placed]
            if name in spec.minimise:
                builder.minimise(variables, weights, None)
                builder.proto.objective.offset = constant
                if name in spec.limits:
                    builder.proto.objective.domain.extend((-constant, spec.limits[name] - constant))
            else:
                builder.linear(variables, weights, high=spec.limits[name] - constant)

    def _add_type(self, number: int, kind: AgentType) -> None:
        content = self._content_agents(number, kind)
        if kind.options is not None:  # the others cannot simply take what is left
            others = [self.builder.integer(0, kind.size) for _ in kind.options]
            self._placed += map(_Placed, [number] * len(others), kind.options, others)
            self.builder.linear([*content, *others], low=kind.size, high=kind.size)

    def _content_agents(self, number: int, kind: AgentType) -> list[int]:
        """z[t,o] ≤ n[t] · y[o], and Σ_{p worse than o} z[t,p] + n[t] · y[o] ≤ n[t].

        So nobody is content below an open object. The tiers are taken from the worst up, with the
        z so far in `worse`. Returns the z of the type's tiers.
        """
        builder, is_open = self.builder, self._is_open[kind.team]
        options = None if kind.options is None else set(kind.options)
        content, worse = [], []
        if kind.content_if_all_are_empty:
            worse.append(builder.integer(0, kind.size))
            self._content += worse
        for tier in reversed(kind.tiers):
            if len(worse) > _LONGEST_SUM:
                total = builder.integer(0, kind.size)
                builder.equals_sum(total, worse)
                worse = [total]
            if worse:
                weights = [1] * len(worse) + [kind.size]
                for item in tier:
                    builder.linear([*worse, is_open[item]], weights, high=kind.size)
            for item in tier:
                if options is None or item in options:
                    most = min(kind.size, self._capacity[item])
                    z = builder.integer(0, most)
                    builder.linear([z, is_open[item]], [1, -most], high=0)
                    self._placed.append(_Placed(number, item, z))
                    content.append(z)
                    worse.append(z)
        self._content += content
        builder.linear(worse, high=kind.size)
        return content

    def _team_loads(self) -> None:
        """Σ_t z[t,o] ≤ load[o] ≤ c[o] · y[o], and the loads add up to the team's size."""
        builder = self.builder
        takers: dict[tuple[int, int], list[int]] = defaultdict(list)
        for placed in self._placed:
            takers[self._types[placed.kind].team, placed.item].append(placed.variable)
        for team, size in enumerate(self._team_sizes):
            loads, is_open = self._loads[team], list(self._is_open[team])
            places = [min(places, size) for places in self._capacity]
            for item, load in enumerate(loads):
                builder.at_least_sum(load, takers[team, item])
                builder.linear([load, is_open[item]], [1, -places[item]], high=0)
            builder.linear(loads, low=size, high=size)
            builder.linear(is_open, places, low=size)  # implied, but a strong cut

    def _total_loads(self, rules: Sequence[LoadSum]) -> None:
        """The capacities and the rules, over all the teams."""
        if len(self._loads) > 1:
            for item, places in enumerate(self._capacity):
                self.builder.linear([loads[item] for loads in self._loads], high=places)
        for objects, intervals in rules:
            counted = [loads[item] for loads in self._loads for item in objects]
            self.builder.within(counted, [1] * len(counted), intervals)

    def read(self, values: Ints) -> Ints:
        """An object for each agent, with the agents in the order of their types. Those without a
        variable fill what is left of their team's loads."""
        left = values[np.array(self._loads)]
        taken: list[list[int]] = [[] for _ in self._types]
        for kind, item, variable in self._placed:
            taken[kind] += [item] * values[variable]
            left[self._types[kind].team, item] -= values[variable]
        objects = np.array(
            [
                item
                for kind, items in zip(self._types, taken, strict=True)
                for item in items + [ANYWHERE] * (kind.size - len(items))
            ]
        )
        teams = np.repeat([kind.team for kind in self._types], [kind.size for kind in self._types])
        for team, places in enumerate(left):
            is_waiting = (objects == ANYWHERE) & (teams == team)
            objects[is_waiting] = np.repeat(np.arange(len(places)), places)
        return objects
