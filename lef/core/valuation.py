"""The value of any measure, expression or rule in one allocation, worked out with no solver."""

from functools import cached_property

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.base.words import nearest, quote
from lef.core.indexed import IndexedInstance
from lef.core.measures import ENVY, entry_of, pair_costs
from lef.core.measures.envy import Envy, envy_by_agent
from lef.core.network import Network
from lef.core.trades import improvements
from lef.expressions.node import Node
from lef.expressions.variables import Values
from lef.rules.kind import Rule

_SMALL_TREE = 3  # nodes; it is quicker to work out again than to remember
_FEW_AGENTS = 50  # up to here, a loop is quicker than NumPy


class Valuation:
    """Without `seats`, agent i sits at vertex i. Without `values`, each variable has its least."""

    def __init__(
        self,
        data: IndexedInstance,
        objects: Ints,
        seats: Ints | None = None,
        values: Values | None = None,
    ) -> None:
        self.data, self.objects, self.seats, self.values = data, objects, seats, values
        self.loads = np.bincount(objects, minlength=data.m + 1)
        self._ranks_of = data.vocabulary.ranks_of
        self._known: dict[Node | str, int] = {}

    def with_objects(self, objects: Ints) -> "Valuation":
        return Valuation(self.data, objects, self.seats, self.values)

    def move(self, agent: int, item: int) -> None:
        """Change the allocation in place."""
        self.loads[self.objects[agent]] -= 1
        self.loads[item] += 1
        self.objects[agent] = item
        self._known.clear()
        vars(self).pop("_envy", None)
        if "_by_name" in vars(self):
            name = None if item == self.data.nothing else self.data.object_labels[item]
            self._by_name[self.data.agent_names.names[agent]] = name

    def keeps(self, rule: Rule) -> bool:
        if rule.condition is not None:
            return bool(self.of(rule.condition))
        return rule.counts.holds(self.objects, self.loads)

    def of(self, node: Node) -> int:
        if node.size <= _SMALL_TREE:
            return node.value(self)
        if node not in self._known:
            self._known[node] = node.value(self)
        return self._known[node]

    def measure(self, name: str) -> int:
        if name not in self._known:
            self._known[name] = self._measure(name)
        return self._known[name]

    def _measure(self, name: str) -> int:
        vocabulary = self.data.vocabulary
        if name in ENVY:
            return 0 if vocabulary.assumes_no_envy else self._envy.measure(ENVY[name])
        if (definition := vocabulary.definition(name)) is not None:
            return self.of(definition)
        if (value := entry_of(name).value) is not None:
            return value(vocabulary.data, self.objects)
        return int(pair_costs(name, vocabulary.data, self.data.everyone, self.objects).sum())

    @cached_property
    def network(self) -> Network:
        """Who sees whom, among the agents."""
        return self.data.vocabulary.data.network.seated(self.seats)

    @cached_property
    def _envy(self) -> Envy:
        return envy_by_agent(self.data.vocabulary.data, self.objects, self.network)

    # What the nodes of an expression ask, by name

    def object_of(self, agent: str) -> str | None:
        return self._by_name[agent]

    @cached_property
    def _by_name(self) -> dict[str, str | None]:
        return self.data.named(self.objects)

    def how_many_get(self, agents: tuple[str, ...], objects: tuple[str, ...]) -> int:
        if len(agents) <= _FEW_AGENTS:
            wanted = set(objects)
            return sum(self._by_name[agent] in wanted for agent in agents)
        theirs = self.objects[self.data.vocabulary.positions_of(agents)]
        items = list(map(self.data.object_names.positions.__getitem__, objects))
        return int(np.bincount(theirs, minlength=len(self.loads))[items].sum())

    def load(self, item: str) -> int:
        return int(self.loads[self.data.object_names.positions[item]])

    def rank(self, agent: str, item: str | None) -> int:
        ranks = self._ranks_of(agent)
        return ranks.get(item, ranks[None])

    def variable(self, name: str, lowest: int) -> int:
        if self.values is None:
            return lowest
        if name not in self.values:
            alike = nearest(name, list(self.values))
            hint = "" if alike is None else f", though {quote(alike)} has"
            raise InputError(
                f"the variable {quote(name)} has no value{hint}; give one in `values`, as a saved "
                "result does"
            )
        return self.values[name]

    def is_pareto_optimal(self) -> bool:
        """An allocation that overflows, as one may in the middle of a search, is not."""
        data = self.data.vocabulary.data
        has_places = (self.loads[: data.m] <= data.capacity).all()
        return bool(has_places) and next(improvements(data, self.objects), None) is None

    def seat_of(self, agent: str) -> str:
        return self.data.vertex_names.names[self._seat(agent)]

    def sees(self, agent: str, other: str) -> bool:
        return self.data.vocabulary.data.network.has_arc(self._seat(agent), self._seat(other))

    def _seat(self, agent: str) -> int:
        position = self.data.agent_names.positions[agent]
        return position if self.seats is None else int(self.seats[position])
