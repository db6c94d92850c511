"""Who could simply move: alone, to an object that they prefer, so that no rule breaks and none of
the instance's own measures rises. Seats and variables stay as they are.

A move changes little, so only the parts of rules and measures that speak of its agent or of its two
objects are worked out again.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Ints, spans
from lef.core.indexed import IndexedInstance
from lef.core.valuation import Valuation
from lef.expressions import terms
from lef.expressions.arithmetic import Number, Sum
from lef.expressions.logic import AllOf
from lef.expressions.node import Node, nodes_in
from lef.expressions.variables import Integer
from lef.rules.kind import Rule

Obstacle = Rule | str  # a rule that would break, or the name of a measure that would rise
_Topic = tuple[str, str]  # "agent" or "object", with a name
_ANY_MOVE = ("any", "move")


class _Part(NamedTuple):
    """A term of a measure, or one of the conditions of a rule. A linear rule has no node."""

    owner: Obstacle
    node: Node | None
    weight: int = 1


class Moves:
    """It works on a copy of the allocation."""

    def __init__(self, allocation: Valuation) -> None:
        self._data, self._at = allocation.data, allocation.with_objects(allocation.objects.copy())
        self._values: dict[_Part, int] = {}  # in the allocation as it stands

    def could_move(self) -> list[int]:
        movers: dict[int, None] = {}
        for agent, item in self._wishes_for_free_places():
            if agent not in movers and not any(self._obstacles(agent, item)):
                movers[agent] = None
        return list(movers)

    def make_all(self) -> Ints:
        """The allocation once nobody could move. That comes, as each move lowers a rank."""
        while True:
            movers: set[int] = set()
            for agent, item in self._wishes_for_free_places():
                has_room = self._at.loads[item] < self._data.capacity[item]
                if agent not in movers and has_room and not any(self._obstacles(agent, item)):
                    for part in self._parts_touched(agent, item):
                        del self._values[part]
                    self._at.move(agent, item)
                    movers.add(agent)
            if not movers:
                return self._at.objects

    def obstacle(self, agent: int, item: int) -> Obstacle | None:
        """What stands in the way of a move to a free place. A rule comes before a measure."""
        found = self._obstacles(agent, item)
        return min(found, key=lambda obstacle: isinstance(obstacle, str), default=None)

    def _obstacles(self, agent: int, item: int) -> Iterator[Obstacle]:
        """Those about the agent come first, as they are the quickest to find."""
        by_owner = defaultdict(list)
        for part in self._parts_touched(agent, item):
            by_owner[part.owner].append(part)
        left = int(self._at.objects[agent])
        for owner, parts in by_owner.items():
            self._values.update({p: self._value(p) for p in parts if p not in self._values})
            self._at.move(agent, item)
            harm = sum(self._value(part) - self._values[part] for part in parts)
            self._at.move(agent, left)
            if harm > 0:
                yield owner

    def _wishes_for_free_places(self) -> Iterator[tuple[int, int]]:
        """Each agent's come together, with the best first."""
        data, at = self._data, self._at
        agents, better = spans(data.rankings.starts[:-1], data.own_ranks(at.objects))
        items = data.rankings.objects[better]
        is_open = (at.loads[items] < data.capacity[items]) & data.allows(agents, items)
        return zip(agents[is_open].tolist(), items[is_open].tolist(), strict=True)

    def _value(self, part: _Part) -> int:
        """Lower is better, so a rule's part counts 1 if it is broken."""
        if part.node is None:
            assert isinstance(part.owner, Rule)
            return int(not self._at.keeps(part.owner))
        if isinstance(part.owner, Rule):
            return 1 - self._at.of(part.node)
        return part.weight * self._at.of(part.node)

    def _parts_touched(self, agent: int, item: int) -> list[_Part]:
        labels = self._data.object_labels
        topics = [
            ("agent", self._data.agent_names.names[agent]),
            ("object", labels[self._at.objects[agent]]),
            ("object", labels[item]),
            _ANY_MOVE,
        ]
        found = (part for topic in topics for part in self._parts_by_topic.get(topic, ()))
        return list(dict.fromkeys(found))

    @cached_property
    def _parts_by_topic(self) -> dict[_Topic, list[_Part]]:
        by_topic = defaultdict(list)
        for part in _parts_of(self._data):
            for topic in set(_topics_of(part, self._data)):
                by_topic[topic].append(part)
        return by_topic


def _parts_of(data: IndexedInstance) -> Iterator[_Part]:
    for rule in data.rules:
        nodes = rule.condition.children if isinstance(rule.condition, AllOf) else [rule.condition]
        yield from (_Part(rule, node) for node in nodes)
    for name, measure in data.vocabulary.own.items():
        weights = Counter[Node]()
        for weight, node in Sum([(1, measure)]).terms:
            weights[node] += weight
        yield from (_Part(name, node, weight) for node, weight in weights.items())


def _topics_of(part: _Part, data: IndexedInstance) -> Iterator[_Topic]:
    """A move can change the part only if it has one of these topics."""
    if part.node is not None:
        for leaf in (node for node in nodes_in([part.node]) if not node.children):
            yield from _topics_of_a_leaf(leaf)
        return
    assert isinstance(part.owner, Rule)
    counts = part.owner.counts
    if counts.counts_everyone:
        yield from (("object", data.object_labels[item]) for item in np.unique(counts.objects))
    else:
        yield from (("agent", data.agent_names.names[agent]) for agent in counts.named_agents)


def _topics_of_a_leaf(leaf: Node) -> list[_Topic]:
    if isinstance(leaf, terms.Gets) and len(leaf.agents) <= len(leaf.objects):
        return [("agent", name) for name in leaf.agents]
    if isinstance(leaf, terms.Gets | terms.Load):
        return [("object", name) for name in leaf.objects]
    if isinstance(leaf, terms.Envy | terms.RankFor | terms.Shares):
        return [("agent", leaf.agent), ("agent", leaf.other)]
    if isinstance(leaf, terms.Rank):
        return [("agent", leaf.agent)]
    is_constant = isinstance(leaf, Number | Integer | terms.Sees | terms.Sits)
    return [] if is_constant else [_ANY_MOVE]
