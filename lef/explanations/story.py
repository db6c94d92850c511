"""Tell a conflict as steps that a person can follow, as far as simple deductions reach."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.words import listing, plural, printable, sentence
from lef.core.instance import indexed
from lef.engine.clock import Clock
from lef.explanations.demands import Demands
from lef.matching.fit import why_nothing_fits
from lef.rules.propagation import narrowed

_STEPS_IF_STUCK = 6
_MOST_PAIRS_COMPARED = 200
_UNTOUCHED = -1
_OUT_OF_TIME = "Time ran out for telling the rest, but the conflict is proved."
_SEARCHED = "No short argument finishes this, but a search shows that every choice left fails."


@dataclass(frozen=True)
class _Step:
    text: str
    removes: Bools | None  # the pairs that it rules out; None for the contradiction
    rests_on: Bools | None = None  # pairs whose absence it relies on


def tell(demands: Demands, kept: Bools, clock: Clock) -> tuple[str, ...]:
    story = _Story(demands, kept)
    if not kept[demands.is_arc].any() and (reason := story.why_nothing_fits()):
        steps: tuple[str, ...] = (sentence(reason),)
    else:
        steps = story.told(clock)
    if demands.instance.unplaced == "allowed" and demands.granted is None:
        spare = int(demands.data.capacity[len(demands.instance.objects) :].sum())
        placed = plural(demands.data.n - spare, "agent")
        steps = (f"As many agents as possible must be placed, which is {placed}.", *steps)
    if demands.granted is None:
        return steps
    agent, item = (
        demands.instance.agents[demands.granted[0]],
        demands.instance.objects[demands.granted[1]],
    )
    return (printable(f"Suppose that {agent} gets {item}."), *steps)


class _Story:
    def __init__(self, demands: Demands, kept: Bools) -> None:
        self._demands, self._kept = demands, kept
        self._data = demands.only(kept)[0]
        self._ranks = self._data.rankings.table
        self._open = demands.facts.copy()
        self._removed_by = np.full(self._open.shape, _UNTOUCHED)
        self._agents = list(map(printable, demands.instance.agents))
        self._objects = [*map(printable, demands.instance.objects), "the unplaced list"]
        self._steps: list[_Step] = []

    def why_nothing_fits(self) -> str | None:
        demands = self._demands
        instance = demands.as_instance(self._kept)
        if demands.granted is not None:
            agent, item = instance.agents[demands.granted[0]], instance.objects[demands.granted[1]]
            if instance.fixed.get(agent, item) != item or (agent, item) in instance.forbidden:
                return None
            instance = instance.replace(fixed={**instance.fixed, agent: item})
        data = indexed(instance)
        if data.placing_all is not None:
            data = data.with_nothing(int(self._data.capacity[len(instance.objects) :].sum()))
        return why_nothing_fits(data)

    def told(self, clock: Clock) -> tuple[str, ...]:
        for step in self._side_constraints():
            self._take(step)
        deductions = (
            self._taken,
            self._only_taker,
            self._rivals,
            self._coveted,
            self._in_sight,
            self._crowded,
            self._by_rules,
        )
        while not (end := next(self._contradictions(), None)):
            found = (step for deduce in deductions for step in deduce())
            if clock.expired or (next_step := next(found, None)) is None:
                opening = (step.text for step in self._steps[:_STEPS_IF_STUCK])
                return (*opening, _OUT_OF_TIME if clock.expired else _SEARCHED)
            self._take(next_step)
        self._steps.append(end)
        used = {len(self._steps) - 1}
        for number, step in reversed(list(enumerate(self._steps))):
            if number in used and step.rests_on is not None:
                used.update(self._removed_by[step.rests_on].tolist())
        return tuple(step.text for number, step in enumerate(self._steps) if number in used)

    def _take(self, step: _Step) -> None:
        assert step.removes is not None
        self._removed_by[step.removes & self._open] = len(self._steps)
        self._open &= ~step.removes
        self._steps.append(step)

    def _block(self, agents: Any, objects: Any) -> Bools:
        """A table that is true for these agents with these objects."""
        rows, columns = (np.zeros(size, dtype=bool) for size in self._open.shape)
        rows[agents], columns[objects] = True, True
        return np.outer(rows, columns)

    def _gone(self, agents: Any, objects: Any) -> Bools:
        return self._block(agents, objects) & ~self._open

    def _who(self, agents: Ints | list[int], last: str = "and") -> str:
        return listing([self._agents[agent] for agent in agents], last=last)

    def _what(self, objects: Ints) -> str:
        return listing([self._objects[item] for item in objects], last="or")

    def _side_constraints(self) -> Iterator[_Step]:
        demands = self._demands
        _, fixed, forbidden, _ = demands.parts(self._kept)
        for agent, item in demands.fixed[fixed]:
            others = np.arange(self._data.m) != item
            yield _Step(
                f"{self._agents[agent]} is fixed to {self._objects[item]}.",
                self._block(agent, others),
            )
        for agent, item in demands.forbidden[forbidden]:
            yield _Step(
                f"{self._objects[item]} is forbidden to {self._agents[agent]}.",
                self._block(agent, item),
            )

    def _by_rules(self) -> Iterator[_Step]:
        for rule in self._data.rules:
            involved = rule.counts.named_agents
            if rule.counts.counts_everyone:
                involved = self._data.everyone
            lost = np.zeros_like(self._open)
            if len(involved):
                before = self._open[involved]
                lost[involved] = before & ~narrowed(rule.counts, involved, before)
            if lost.any():
                agent = int(lost.any(axis=1).argmax())
                alike = np.flatnonzero((lost == lost[agent]).all(axis=1))
                what = np.flatnonzero(lost[agent])
                loss = f"So {self._who(alike)} cannot have {self._what(what)}."
                text = f"{sentence(rule.sentence)} {loss}"
                yield _Step(text, self._block(alike, what), self._gone(involved, slice(None)))

    def _contradictions(self) -> Iterator[_Step]:
        data, everyone = self._data, slice(None)
        for agent in np.flatnonzero(~self._open.any(axis=1)):
            yield _Step(
                f"That leaves nothing for {self._agents[agent]}.", None, self._gone(agent, everyone)
            )
        takers = self._open.sum(axis=0)
        for item in np.flatnonzero(takers < self._needed):
            few = (
                f"only {self._who(np.flatnonzero(self._open[:, item]))}"
                if takers[item]
                else "nobody"
            )
            text = f"But {self._objects[item]} cannot be spared, and {few} can take it."
            yield _Step(text, None, self._gone(everyone, item))
        mutual = data.network.matrix & data.network.matrix.T
        for pair in np.argwhere(np.triu(mutual)) if mutual.sum() <= _MOST_PAIRS_COMPARED else ():
            left = self._open[pair].any(axis=0)
            first, second = self._ranks[pair][:, left]
            order = np.argsort(first)
            alike = (np.diff(first[order]) > 0).all() and (np.diff(second[order]) > 0).all()
            if alike and left.sum() > 2 and (data.capacity[left] == 1).all():
                text = f"{self._who(pair)} see each other and rank the objects open to them alike"
                yield _Step(f"{text}, so one must envy the other.", None, self._gone(pair, ~left))
        for row in np.unique(self._open, axis=0) if data.n <= 200 else ():
            confined = np.flatnonzero(~(self._open & ~row).any(axis=1))
            if len(confined) > (places := int(data.capacity[row].sum())):
                text = f"That leaves {self._who(confined)} only {self._what(np.flatnonzero(row))}"
                yield _Step(
                    f"{text}: {plural(places, 'place')} for {len(confined)}.",
                    None,
                    self._gone(confined, ~row),
                )

    @property
    def _needed(self) -> Ints:
        """How many agents each object must take, for the places to go round."""
        needed: Ints = self._data.capacity - (self._data.capacity.sum() - self._data.n)
        return needed

    def _taken(self) -> Iterator[_Step]:
        decided = self._open & (self._open.sum(axis=1, keepdims=True) == 1)
        full = decided.sum(axis=0) == self._data.capacity
        for item in np.flatnonzero(full & (self._open & ~decided).any(axis=0)):
            text = (
                f"{self._objects[item]} has to go to {self._who(np.flatnonzero(decided[:, item]))}"
            )
            rests_on = self._gone(decided[:, item], slice(None))
            yield _Step(
                f"{text}, so nobody else can have it.",
                self._block(~decided[:, item], item),
                rests_on,
            )

    def _only_taker(self) -> Iterator[_Step]:
        for item in np.flatnonzero(self._open.sum(axis=0) == self._needed):
            takers, others = np.flatnonzero(self._open[:, item]), np.arange(self._data.m) != item
            if self._open[takers][:, others].any():
                text = f"{self._objects[item]} cannot be spared, so it goes to {self._who(takers)}"
                yield _Step(
                    f"{text}, as nobody else can take it.",
                    self._block(takers, others),
                    self._gone(slice(None), item),
                )

    def _rivals(self) -> Iterator[_Step]:
        fans, sees = defaultdict(list), self._data.network.matrix
        tops = self._ranks == 0
        for agent in np.flatnonzero((tops.sum(axis=1) == 1) & sees.any(axis=1)):
            fans[int(tops[agent].argmax())].append(agent)
        for item, agents in fans.items():
            for a, b in np.argwhere(np.triu((sees & sees.T)[np.ix_(agents, agents)])):
                pair = [agents[a], agents[b]]
                if self._data.capacity[item] == 1 and self._open[pair, item].all():
                    text = (
                        f"{self._who(pair)} see each other and both put {self._objects[item]} first"
                    )
                    yield _Step(f"{text}, so neither can have it.", self._block(pair, item))

    def _coveted(self) -> Iterator[_Step]:
        """Objects that an agent would envy whatever it got itself."""
        data = self._data
        for agent in np.flatnonzero(data.network.degrees).tolist():
            ranks, seen = self._ranks[agent], data.network.neighbours(agent)
            best = self._open[agent] & (ranks == ranks[self._open[agent]].min())
            coveted = (ranks < ranks[best].min()) | (
                best & (best.sum() == 1) & (data.capacity == 1)
            )
            for item in np.flatnonzero(coveted & self._open[seen].any(axis=0)):
                barred = seen[self._open[seen, item]]
                name, thing = self._agents[agent], self._objects[item]
                alone = (ranks <= ranks[item]).sum() == 1
                why = f"puts {thing} first" if alone else f"can get nothing else as good as {thing}"
                whom = self._who(barred)
                so = f"{whom} cannot" if len(barred) == 1 else "none of them can"
                text = f"{name} {why} and sees {whom}, so {so} have it."
                rests_on = None if alone and best[item] else self._gone(agent, ranks <= ranks[item])
                yield _Step(text, self._block(barred, item), rests_on)

    def _in_sight(self) -> Iterator[_Step]:
        """An agent who is sure to see an object needs one as good."""
        data = self._data
        decided = self._open & (self._open.sum(axis=1, keepdims=True) == 1)
        for agent in np.flatnonzero(data.network.degrees).tolist():
            ranks, seen = self._ranks[agent], data.network.matrix[agent]
            hidden = ~seen & (data.everyone != agent)
            held = decided[seen].any(axis=0)
            sure = np.flatnonzero(held | (self._open[hidden].sum(axis=0) < self._needed))
            if not len(sure):
                continue
            item = sure[ranks[sure].argmin()]
            if not (worse := self._open[agent] & (ranks > ranks[item])).any():
                continue
            name, thing = self._agents[agent], self._objects[item]
            if held[item]:
                holder = np.flatnonzero(seen & decided[:, item])[0]
                why = f"{name} sees {self._agents[holder]} with {thing}"
                rests_on = self._gone(holder, slice(None))
            else:
                why = f"{thing} cannot be kept out of {name}'s sight"
                rests_on = self._gone(hidden, item)
            text = f"{why}, so {name} needs something at least as good."
            yield _Step(text, self._block(agent, worse), rests_on)

    def _crowded(self) -> Iterator[_Step]:
        """An agent's neighbours must all fit into objects that it likes no better."""
        data = self._data
        for agent in np.flatnonzero(data.network.degrees).tolist():
            ranks, seen = self._ranks[agent], data.network.neighbours(agent)
            usable = data.capacity * self._open[[agent, *seen]].any(axis=0)
            too_low = self._open[agent] & ((ranks >= ranks[:, None]) @ usable <= len(seen))
            if too_low.any():
                name = self._agents[agent]
                things, others = self._what(np.flatnonzero(too_low)), self._who(seen, "or")
                why = f"too few places are left that {name} likes no better"
                text = f"With {things}, {name} would envy {others}, as {why}."
                yield _Step(
                    text, self._block(agent, too_low), self._gone([agent, *seen], usable == 0)
                )
