"""Tell a conflict as steps that a person can follow, as far as simple deductions reach."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.words import listing, plural, printable, sentence
from lef.core.instance import quota_label
from lef.engine.clock import Clock
from lef.explanations.demands import Demands
from lef.matching.fit import why_nothing_fits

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


def tell(rules: Demands, kept: Bools, clock: Clock) -> tuple[str, ...]:
    story = _Story(rules, kept)
    if not kept[rules.is_arc].any() and (reason := story.why_nothing_fits()):
        steps: tuple[str, ...] = (sentence(reason),)
    else:
        steps = story.told(clock)
    if rules.granted is None:
        return steps
    agent, item = rules.instance.agents[rules.granted[0]], rules.instance.objects[rules.granted[1]]
    return (printable(f"Suppose that {agent} gets {item}."), *steps)


class _Story:
    def __init__(self, rules: Demands, kept: Bools) -> None:
        self._rules, self._kept = rules, kept
        self._data = rules.only(kept)[0]
        self._ranks = self._data.rankings.table
        self._open = rules.facts.copy()
        self._removed_by = np.full(self._open.shape, _UNTOUCHED)
        self._agents = list(map(printable, rules.instance.agents))
        self._objects = list(map(printable, rules.instance.objects))
        self._steps: list[_Step] = []

    def why_nothing_fits(self) -> str | None:
        rules = self._rules
        instance = rules.as_instance(self._kept)
        if rules.granted is not None:
            agent, item = instance.agents[rules.granted[0]], instance.objects[rules.granted[1]]
            if instance.fixed.get(agent, item) != item or (agent, item) in instance.forbidden:
                return None
            instance = instance.replace(fixed={**instance.fixed, agent: item})
        return why_nothing_fits(instance)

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
        rules = self._rules
        _, fixed, forbidden, quotas = rules.parts(self._kept)
        for agent, item in rules.fixed[fixed]:
            others = np.arange(self._data.m) != item
            yield _Step(
                f"{self._agents[agent]} is fixed to {self._objects[item]}.",
                self._block(agent, others),
            )
        for agent, item in rules.forbidden[forbidden]:
            yield _Step(
                f"{self._objects[item]} is forbidden to {self._agents[agent]}.",
                self._block(agent, item),
            )
        for at in np.flatnonzero(quotas).tolist():
            members, _, most = rules.data.quotas[at]
            limits = rules.instance.quotas[at].limits
            text = sentence(
                f"{quota_label(rules.instance, at)} gives {self._what(members)} to {limits}"
            )
            yield _Step(text, self._block(slice(None) if most == 0 else [], members))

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
