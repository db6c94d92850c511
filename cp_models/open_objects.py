"""The fewest envious agents when everyone sees everyone: decide which objects are open.

An agent is content exactly when every object that it prefers to its own is empty. So envious
agents need no variables unless some pair is ruled out for them, and equal agents share theirs.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cp_models.builder import Builder
from cp_models.candidates import Ints

ANYWHERE = -1  # in place of an object: any place that is left
LoadSum = tuple[list[int], Sequence[tuple[int, int]]]  # objects, and where their total load lies
_LONGEST_SUM = 12  # a longer one gets a variable, which keeps the model linear in the lists


class AgentType(NamedTuple):
    """Agents with equal rankings and equal options."""

    size: int
    levels: list[list[int]]  # the listed objects, a tie a level, as far as one can be content
    content_if_all_are_empty: bool  # whether it can be content with something beyond the levels
    options: list[int] | None  # None if it may have any object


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
        self._agent_count = sum(kind.size for kind in types)
        self._is_open = builder.booleans(len(capacity))
        self._loads = [builder.integer(0, places) for places in self._capacity]
        self._placed: list[tuple[int, int, int]] = []  # a type, an object, and how many are there
        self._content: list[int] = []
        for number, kind in enumerate(types):
            self._add_type(number, kind)
        self._add_loads(rules)

    def minimise(self, most_envious: int) -> None:
        builder = self.builder
        builder.minimise(self._content, [-1] * len(self._content), None)
        builder.proto.objective.offset = self._agent_count
        builder.proto.objective.domain.extend(
            (-self._agent_count, most_envious - self._agent_count)
        )

    def _add_type(self, number: int, kind: AgentType) -> None:
        builder, options = self.builder, None if kind.options is None else set(kind.options)
        content, worse = [], []
        if kind.content_if_all_are_empty:
            worse.append(builder.integer(0, kind.size))
            self._content += worse
        for level in reversed(kind.levels):
            if len(worse) > _LONGEST_SUM:
                total = builder.integer(0, kind.size)
                builder.linear([*worse, total], [1] * len(worse) + [-1], 0, 0)
                worse = [total]
            for item in level if worse else ():
                weights = [1] * len(worse) + [kind.size]
                builder.linear([*worse, self._is_open[item]], weights, high=kind.size)
            for item in level:
                if options is None or item in options:
                    most = min(kind.size, self._capacity[item])
                    count = builder.integer(0, most)
                    builder.linear([count, self._is_open[item]], [1, -most], high=0)
                    self._placed.append((number, item, count))
                    content.append(count)
                    worse.append(count)
        self._content += content
        builder.linear(worse, high=kind.size)
        if kind.options is not None:  # the rest of them cannot simply take what is left
            rest = [builder.integer(0, kind.size) for _ in kind.options]
            self._placed += [(number, *pair) for pair in zip(kind.options, rest, strict=True)]
            builder.linear([*content, *rest], low=kind.size, high=kind.size)

    def _add_loads(self, rules: Sequence[LoadSum]) -> None:
        builder = self.builder
        takers: list[list[int]] = [[] for _ in self._loads]
        for _, item, count in self._placed:
            takers[item].append(count)
        for item, load in enumerate(self._loads):
            builder.linear([*takers[item], load], [1] * len(takers[item]) + [-1], high=0)
            builder.linear([load, self._is_open[item]], [1, -self._capacity[item]], high=0)
        builder.linear(self._loads, low=self._agent_count, high=self._agent_count)
        builder.linear(list(self._is_open), self._capacity, low=self._agent_count)
        for objects, intervals in rules:
            builder.within([self._loads[item] for item in objects], [1] * len(objects), intervals)

    def read(self, values: Ints) -> Ints:
        """An object for each agent, with the agents in the order of their types."""
        left = values[self._loads].copy()
        taken: list[list[int]] = [[] for _ in self._types]
        for number, item, count in self._placed:
            taken[number] += [item] * values[count]
            left[item] -= values[count]
        objects = np.array(
            [
                item
                for kind, items in zip(self._types, taken, strict=True)
                for item in items + [ANYWHERE] * (kind.size - len(items))
            ]
        )
        objects[objects == ANYWHERE] = np.repeat(np.arange(len(left)), left)
        return objects
