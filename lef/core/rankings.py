"""Preferences: ragged arrays of what each agent listed, and their view by name."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from lef.base import limits
from lef.base.arrays import Bools, Floats, Ints, distinct, locate, spans, starts_of
from lef.base.errors import InputError
from lef.base.names import Names, as_list, as_mapping, as_name
from lef.base.words import quote

Ranking = tuple[str | tuple[str, ...], ...]
_SMALL_TABLE = 1_000_000


@dataclass(frozen=True, eq=False)
class Pairs:
    """Agent–object pairs, ordered by agent and then from best rank to worst."""

    starts: Ints
    objects: Ints
    ranks: Ints

    @staticmethod
    def from_table(kept: Bools, ranks: Ints) -> "Pairs":
        agents, objects = np.nonzero(kept)
        order = np.argsort(agents * (kept.shape[1] + 1) + ranks[kept], kind="stable")
        return Pairs(starts_of(kept.sum(axis=1)), objects[order], ranks[kept][order])

    def __len__(self) -> int:
        return len(self.objects)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def agents(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def of(self, agent: int) -> slice:
        return slice(self.starts[agent], self.starts[agent + 1])

    def select(self, keep: Bools) -> "Pairs":
        starts = starts_of(keep.astype(np.int8))[self.starts]
        return Pairs(starts, self.objects[keep], self.ranks[keep])

    def first(self, counts: int | Ints) -> "Pairs":
        """Each agent's first pairs."""
        sizes = np.minimum(self.sizes, counts)
        _, positions = spans(self.starts[:-1], sizes)
        return Pairs(starts_of(sizes), self.objects[positions], self.ranks[positions])


@dataclass(frozen=True, eq=False)
class Rankings(Pairs):
    """The listed pairs. An unlisted object's rank is the length of the agent's list."""

    object_count: int

    def with_last_object(self, is_listed: bool) -> "Rankings":
        """With one more object, which everyone lists last or nobody lists."""
        count = self.object_count + 1
        if not is_listed:
            return Rankings(self.starts, self.objects, self.ranks, count)
        objects = np.insert(self.objects, self.starts[1:], self.object_count)
        ranks = np.insert(self.ranks, self.starts[1:], self.sizes)
        return Rankings(starts_of(self.sizes + 1), objects, ranks, count)

    def listed_by(self, agent: int) -> tuple[Ints, Ints]:
        """An agent's objects, best first, and their ranks."""
        return self.objects[self.of(agent)], self.ranks[self.of(agent)]

    @cached_property
    def complete(self) -> bool:
        return len(self) == len(self.sizes) * self.object_count

    @cached_property
    def strict(self) -> bool:
        """Whether no listed objects are tied. Ties lower ranks, so the sum tells."""
        return bool(self.ranks.sum(dtype=np.int64) == (self.sizes * (self.sizes - 1) // 2).sum())

    @cached_property
    def tie_ends(self) -> Ints:
        """For each listed pair, the position after the last that is tied with it."""
        tie_starts = self.starts[self.agents] + self.ranks
        ends: Ints = tie_starts + np.bincount(tie_starts, minlength=len(self))[tie_starts]
        return ends

    @cached_property
    def tiers(self) -> Ints:
        """For each listed pair, how many tiers its agent prefers. The object after a tie of three
        has rank 3, but is in tier 1: it is the second choice."""
        opens_a_tier = self.ranks == np.arange(len(self)) - self.starts[self.agents]
        opened = np.cumsum(opens_a_tier)
        tiers: Ints = opened - opened[self.starts[self.agents]]
        return tiers

    @cached_property
    def table(self) -> Ints:
        """Every rank, agents by objects. Callers check first that they can afford it."""
        shape = (len(self.sizes), self.object_count)
        table = np.empty(shape, dtype=np.int32)
        if self.complete:
            np.put_along_axis(table, self.objects.reshape(shape), self.ranks.reshape(shape), 1)
        else:
            table[:] = self.sizes[:, None]
            table[self.agents, self.objects] = self.ranks
        return table

    @cached_property
    def _by_key(self) -> tuple[Ints, Ints]:
        keys = self.agents * self.object_count + self.objects
        order = np.argsort(keys, kind="stable")
        return keys[order], self.ranks[order]

    def rank_of(self, agents: Ints, objects: Ints) -> Ints:
        """The ranks of objects in agents' eyes. The arguments broadcast."""
        if len(self.sizes) * self.object_count <= max(_SMALL_TABLE, 4 * len(self)):
            if (
                agents.shape[1:] == (1,)
                and objects.ndim == 1
                and self.object_count < 8 * len(objects)
            ):
                return self.table.take(agents[:, 0], 0).take(objects, 1)  # several times faster
            return self.table[agents, objects]
        keys, ranks = self._by_key
        positions, listed = locate(keys, np.asarray(agents, np.int64) * self.object_count + objects)
        return np.where(listed, ranks[positions] if len(keys) else 0, self.sizes[agents])


class Preferences(Mapping[str, Ranking]):
    """Agent to ranking, by name. An inner tuple is a tie."""

    def __init__(
        self, agents: Names, objects: Names, rankings: Rankings, scores: Floats | None = None
    ) -> None:
        self.agent_names, self.object_names, self.rankings = agents, objects, rankings
        self.scores = scores  # of the listed pairs, if the rankings come from scores

    def scored(self) -> dict[str, dict[str, float]]:
        """Each agent's objects with their scores, which are of type int if they are whole."""
        assert self.scores is not None
        items = [self.object_names.names[item] for item in self.rankings.objects.tolist()]
        scores = [int(score) if score.is_integer() else score for score in self.scores.tolist()]
        spans_of = map(self.rankings.of, range(len(self)))
        return {
            agent: dict(zip(items[span], scores[span], strict=True))
            for agent, span in zip(self, spans_of, strict=True)
        }

    def __len__(self) -> int:
        return len(self.agent_names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.agent_names.names)

    def __getitem__(self, agent: str) -> Ranking:
        span = self.rankings.of(self.agent_names.positions[agent])
        names = [self.object_names.names[item] for item in self.rankings.objects[span].tolist()]
        if self.rankings.strict:
            return tuple(names)
        ranked = zip(self.rankings.ranks[span].tolist(), names, strict=True)
        ties = [tuple(name for _, name in tie) for _, tie in groupby(ranked, lambda pair: pair[0])]
        return tuple(tie if len(tie) > 1 else tie[0] for tie in ties)

    def of_agents(self, names: tuple[str, ...]) -> "Preferences":
        """The rankings of some agents. One who is new has listed nothing."""
        old, nobody = self.rankings, len(self)
        order = np.array([self.agent_names.positions.get(name, nobody) for name in names])
        sizes = np.append(old.sizes, 0)[order]
        _, positions = spans(old.starts[order], sizes)
        rankings = Rankings(
            starts_of(sizes), old.objects[positions], old.ranks[positions], old.object_count
        )
        scores = None if self.scores is None else self.scores[positions]
        return Preferences(Names("agent", names), self.object_names, rankings, scores)

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self.rankings) < 1000 else f"<{len(self):,} rankings>"


def from_orders(agents: Names, objects: Names, orders: Ints) -> Preferences:
    """Strict rankings from a matrix whose rows hold object positions, best first."""
    count, length = orders.shape
    ranks = np.tile(np.arange(length, dtype=np.int32), count)
    starts = np.arange(count + 1) * length
    listed = orders.astype(np.int32).ravel()
    return Preferences(agents, objects, Rankings(starts, listed, ranks, len(objects)))


def from_values(
    agents: Names, objects: Names, owners: Ints, listed: Ints, values: Floats, are_scores: bool
) -> Preferences:
    """Rankings from answers that are sorted by owner and then by value, the best first.

    Equal values are ties, and an object that comes again keeps its first place. The lowest value
    is the best, so scores come negated.
    """
    keys = owners * len(objects) + listed
    if len(distinct(keys)) < len(keys):
        firsts = np.sort(np.unique(keys, return_index=True)[1])
        owners, listed, values = owners[firsts], listed[firsts], values[firsts]
    starts = starts_of(np.bincount(owners, minlength=len(agents)))
    opens_a_tie = np.ones(len(owners), dtype=bool)
    opens_a_tie[1:] = (np.diff(owners) != 0) | (np.diff(values) != 0)
    tie_starts = np.maximum.accumulate(np.where(opens_a_tie, np.arange(len(owners)), 0))
    ranks = (tie_starts - starts[owners]).astype(np.int32)
    rankings = Rankings(starts, listed.astype(np.int32), ranks, len(objects))
    return Preferences(agents, objects, rankings, -values if are_scores else None)


def check_agent_count(count: int) -> None:
    if not count:
        raise InputError("there are no agents; give at least one, with its list of objects")
    if count > limits.AGENTS:
        raise InputError(f"{count:,} agents is past the limit of {limits.AGENTS:,}")


def parse_preferences(given: Any, objects: Names | None) -> Preferences:
    """Check rankings given by name. Without `objects`, those listed are the objects."""
    if isinstance(given, Preferences) and objects and objects.names == given.object_names.names:
        return given
    given = as_mapping(given, "each agent's name with its list of objects")
    check_agent_count(len(given))
    agents = Names("agent", given)
    positions = dict(objects.positions) if objects is not None else {}
    listed, ranks, sizes = array("i"), array("i"), []
    counting = array("i")

    def position(name: object) -> int:
        if objects is not None:
            return objects.position(name)
        return positions.setdefault(as_name(name), len(positions))

    for agent, ranking in zip(agents.names, given.values(), strict=True):
        try:
            if isinstance(ranking, set | frozenset):
                raise InputError("a set has no order; give a list of objects, best first")
            if isinstance(ranking, dict):
                raise InputError(
                    f"expected a list of objects, best first, not {quote(ranking)}; for scores, "
                    'use Instance.from_scores, or add "scale": "scores" to the file'
                )
            entries = as_list(ranking, "a list of objects, best first")
            try:  # the usual case: known names and no ties
                row = list(map(positions.__getitem__, entries))
                counting.extend(range(len(counting), len(row)))
                ranks.extend(counting[: len(row)])
            except (KeyError, TypeError):
                row = []
                for entry in entries:
                    tie = [position(name) for name in _tied_names(entry)]
                    ranks.extend([len(row)] * len(tie))
                    row.extend(tie)
            if len(set(row)) < len(row):
                Names("object", [name for entry in entries for name in _tied_names(entry)])
        except InputError as error:
            raise InputError(f"{quote(agent)}: {error}") from None
        listed.fromlist(row)
        sizes.append(len(row))
        if len(listed) > limits.LISTED_PAIRS:
            raise InputError(f"the rankings pass the limit of {limits.LISTED_PAIRS:,} entries")
    if objects is None:
        objects = Names("object", positions)
    columns = (np.frombuffer(column, dtype=np.int32) for column in (listed, ranks))
    rankings = Rankings(starts_of(np.array(sizes)), next(columns), next(columns), len(objects))
    return Preferences(agents, objects, rankings)


def _tied_names(entry: Any) -> list[Any]:
    if isinstance(entry, set | frozenset):
        return sorted(map(as_name, entry))
    return list(entry) if isinstance(entry, list | tuple) else [entry]


def objects_in(ranking: Ranking) -> set[str]:
    return {item for tier in ranking for item in ([tier] if isinstance(tier, str) else tier)}
