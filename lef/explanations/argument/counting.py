"""The steps that count agents and places, and leave envy aside."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Self

from lef.base.words import plural, sentence
from lef.explanations.argument.facts import Facts, Objects, Options, Pairs, members, union
from lef.explanations.argument.step import Step, takers


class NothingLeft(Step):
    def __init__(self, facts: Facts, options: Options, agent: int) -> None:
        super().__init__(facts, options, {})
        self._agent = agent

    @classmethod
    def find(cls, facts: Facts, options: Options) -> Iterator[Self]:
        return (cls(facts, options, agent) for agent, left in enumerate(options) if not left)

    def rests_on(self, used: Pairs) -> Pairs:
        return self.lost([self._agent])

    def text(self, used: Pairs) -> str:
        return f"Now {self.facts.who(self._agent)} cannot get any object."


class _AboutAnObject(Step):
    def __init__(
        self, facts: Facts, options: Options, removes: Pairs, item: int, agents: list[int]
    ) -> None:
        super().__init__(facts, options, removes)
        self._item, self._agents = item, agents

    def rests_on(self, used: Pairs) -> Pairs:
        return self.lost(range(self.facts.n), 1 << self._item)


class TooFewTakers(_AboutAnObject):
    @classmethod
    def find(cls, facts: Facts, options: Options) -> Iterator[Self]:
        wanted = union(options)
        for item, needed in facts.needs.items():
            if needed == 1 and wanted >> item & 1:
                continue
            if len(agents := takers(options, item)) < needed:
                yield cls(facts, options, {}, item, agents)

    def text(self, used: Pairs) -> str:
        few = f"only {self.facts.who(*self._agents)}" if self._agents else "nobody"
        return f"{sentence(self.facts.must_be_taken(self._item))} But {few} can get it."


class JustEnoughTakers(_AboutAnObject):
    @classmethod
    def find(cls, facts: Facts, options: Options) -> Iterator[Self]:
        for item, needed in facts.needs.items():
            agents = takers(options, item)
            if len(agents) == needed and any(options[agent] != 1 << item for agent in agents):
                yield cls(facts, options, dict.fromkeys(agents, ~(1 << item)), item, agents)

    def text(self, used: Pairs) -> str:
        who = self.facts.who(*self._agents)
        reason = sentence(self.facts.must_be_taken(self._item))
        return f"{reason} Only {who} can still get it, so it goes to {who}."


class Full(_AboutAnObject):
    @classmethod
    def find(cls, facts: Facts, options: Options) -> Iterator[Self]:
        holders = defaultdict(list)
        for agent, left in enumerate(options):
            if left.bit_count() == 1:
                holders[left.bit_length() - 1].append(agent)
        for item, agents in holders.items():
            inside = agents[: facts.capacity[item]]
            others = [agent for agent in takers(options, item) if agent not in inside]
            if len(inside) == facts.capacity[item] and others:
                yield cls(facts, options, dict.fromkeys(others, 1 << item), item, inside)

    def rests_on(self, used: Pairs) -> Pairs:
        return self.lost(self._agents)

    def text(self, used: Pairs) -> str:
        facts = self.facts
        return (
            f"{facts.who(*self._agents)} can get nothing but {facts.name(self._item)}, "
            f"so it has no place left for {facts.who(*used, last='or')}."
        )


class TooFewPlaces(Step):
    """Hall's condition fails: some agents outnumber the places that they can get."""

    def __init__(self, facts: Facts, options: Options, agents: list[int]) -> None:
        super().__init__(facts, options, {})
        self._agents = agents
        self._objects: Objects = union(options[agent] for agent in agents)

    @classmethod
    def find(cls, facts: Facts, options: Options) -> Iterator[Self]:
        holders: dict[int, list[int]] = defaultdict(list)
        for agent in sorted(range(facts.n), key=lambda agent: options[agent].bit_count()):
            facts.check_time()
            if stuck := _make_room(facts, options, holders, agent):
                yield cls(facts, options, stuck)
                return

    def rests_on(self, used: Pairs) -> Pairs:
        return self.lost(self._agents, ~self._objects)

    def text(self, used: Pairs) -> str:
        facts = self.facts
        places = plural(facts.places(self._objects), "place")
        return (
            f"Now {facts.who(*self._agents)} can only get {facts.what(self._objects)}. "
            f"That is {places} for {plural(len(self._agents), 'agent')}."
        )


def _make_room(
    facts: Facts, options: Options, holders: dict[int, list[int]], newcomer: int
) -> list[int]:
    """Add an agent to a matching along an augmenting path, or else return all who are stuck."""
    held: dict[int, int | None] = {newcomer: None}
    wanted_by: dict[int, int] = {}
    waiting, visited = deque([newcomer]), 0
    while waiting:
        agent = waiting.popleft()
        for item in members(options[agent] & ~visited):
            visited |= 1 << item
            wanted_by[item] = agent
            if len(holders[item]) < facts.capacity[item]:
                _move_along(holders, held, wanted_by, item)
                return []
            held |= dict.fromkeys(holders[item], item)
            waiting.extend(holders[item])
    return list(held)


def _move_along(
    holders: dict[int, list[int]], held: dict[int, int | None], wanted_by: dict[int, int], free: int
) -> None:
    item: int | None = free
    while item is not None:
        mover = wanted_by[item]
        holders[item].append(mover)
        if (item := held[mover]) is not None:
            holders[item].remove(mover)
