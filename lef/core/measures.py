"""The measures that can be minimised. Each is a whole number, 0 or more, for any allocation."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lef.base.arrays import Ints, locate
from lef.core.indexed import IndexedInstance
from lef.core.waste import passed_over
from lef.rules.expressions import Expression
from lef.rules.linear import Counts

ENVY = ("envious_agents", "total_envy", "max_envy", "max_envied")
OF_ALLOCATION = ("unplaced", "unlisted", "worst_rank", "passed_over")
BUILT_IN = (*ENVY, "total_rank", *OF_ALLOCATION)
# `allocate` breaks its last ties by this: the agents who listed something, and are unplaced.
TIE_BREAK = "unplaced_respondents"
SUMS_OVER_PAIRS = ("total_rank", "unplaced", "unlisted", TIE_BREAK)


class OwnMeasure:
    """A user's expression, shifted so that every pair costs 0 or more. `offset` shifts it back."""

    def __init__(self, label: str, expression: Expression, data: IndexedInstance) -> None:
        self.label = label
        agents, objects, self._weights, constant = expression.terms(data.scope)
        self.counts = Counts(1, np.zeros_like(agents), agents, objects, self._weights, ())
        self._width = len(data.object_names) + 1
        self._keys = agents * self._width + objects
        self._cheapest, dearest = np.zeros((2, data.n), dtype=np.int64)
        np.minimum.at(self._cheapest, agents, self._weights)
        np.maximum.at(dearest, agents, self._weights)
        self.offset = constant + int(self._cheapest.sum())
        self.highest = int((dearest - self._cheapest).sum())

    def pair_costs(self, agents: Ints, objects: Ints) -> Ints:
        positions, found = locate(self._keys, np.asarray(agents, np.int64) * self._width + objects)
        weights = np.append(self._weights, 0)[np.where(found, positions, -1)]
        costs: Ints = weights - self._cheapest[agents]
        return costs


@dataclass(frozen=True, eq=False)
class Priorities:
    """Measures by name. Each is minimised among the allocations that are best on those before."""

    names: tuple[str, ...]
    own: Mapping[str, OwnMeasure]

    def is_sum_over_pairs(self, name: str) -> bool:
        return name in SUMS_OVER_PAIRS or name in self.own

    def pair_costs(self, name: str, data: IndexedInstance, agents: Ints, objects: Ints) -> Ints:
        """What each pair adds to a measure that is a sum over pairs. The arguments broadcast."""
        if name in self.own:
            return self.own[name].pair_costs(agents, objects)
        return pair_costs(name, data, agents, objects)

    def costs(
        self, data: IndexedInstance, objects: Ints, metrics: Mapping[str, int]
    ) -> tuple[int, ...]:
        """Each measure of an allocation whose `metrics` are known."""

        def cost(name: str) -> int:
            if name in self.own:
                return int(self.own[name].pair_costs(data.everyone, objects).sum())
            return metrics[name] if name in metrics else measure_of(name, data, objects)

        return tuple(map(cost, self.names))

    def highest(self, name: str, data: IndexedInstance) -> int:
        """A value that no allocation exceeds."""
        if name in self.own:
            return self.own[name].highest
        longest = int(data.list_lengths.max())
        return {
            "total_rank": int(data.list_lengths.sum()),
            "total_envy": data.network.arc_count * longest,
            "max_envy": longest,
            "worst_rank": longest,
        }.get(name, data.n)

    def label(self, name: str) -> str:
        return self.own[name].label if name in self.own else name

    def shown(self, name: str, cost: int) -> int:
        """The value that users see for a cost."""
        return cost + self.own[name].offset if name in self.own else cost


def pair_costs(name: str, data: IndexedInstance, agents: Ints, objects: Ints) -> Ints:
    """What each pair adds to a built-in sum over pairs. The arguments broadcast."""
    lengths = data.list_lengths[agents]
    ranks = np.minimum(data.rank_of(agents, objects), lengths)
    is_unplaced = np.broadcast_to(objects == len(data.object_names), ranks.shape)
    if name == "unlisted":
        return np.array((ranks == lengths) & (lengths > 0), dtype=np.int64)
    if name == "unplaced":
        return np.array(is_unplaced, dtype=np.int64)
    if name == TIE_BREAK:
        return np.array(is_unplaced & (lengths > 0), dtype=np.int64)
    return ranks.astype(np.int64)


def measure_of(name: str, data: IndexedInstance, objects: Ints) -> int:
    """A built-in measure that does not depend on the network."""
    if name == "worst_rank":
        return int(data.own_ranks(objects).max())
    if name == "passed_over":
        return int(passed_over(data, objects).sum())
    return int(pair_costs(name, data, data.everyone, objects).sum())
