"""Who can envy whom, over vertex positions. Teams are stored as labels, not as n² arcs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lef.base import limits
from lef.base.arrays import Bools, Floats, Ints, distinct, spans, starts_of
from lef.base.errors import InputError
from lef.base.words import plural, quote, unknown

if TYPE_CHECKING:
    import networkx as nx

SHAPES = ("line", "cycle", "star", "complete", "grid:RxC", "rows:C", "teams:K")


@dataclass(frozen=True, eq=False)
class Network:
    """Either `teams`, a label per vertex, or `keys`, the sorted arcs as tail × size + head."""

    size: int
    directed: bool
    teams: Ints | None
    keys: Ints

    @staticmethod
    def from_edges(size: int, tails: Ints, heads: Ints, directed: bool) -> "Network":
        tails, heads = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
        keys = tails * size + heads
        if not directed:
            keys = np.concatenate([keys, heads * size + tails])
        keys = distinct(keys)
        check_arc_count(len(keys))
        return Network(size, directed, None, keys[keys // size != keys % size])

    @staticmethod
    def from_pairs(size: int, edges: Iterable[Sequence[int]]) -> "Network":
        ends = np.array(list(edges), dtype=np.int64).reshape(-1, 2)
        return Network.from_edges(size, ends[:, 0], ends[:, 1], False)

    @staticmethod
    def from_teams(teams: Ints) -> "Network":
        labels = np.unique(teams, return_inverse=True)[1]
        return Network(len(teams), False, labels, np.zeros(0, np.int64))

    @cached_property
    def degrees(self) -> Ints:
        """How many vertices each one sees."""
        if self.teams is not None:
            return np.bincount(self.teams)[self.teams] - 1
        return np.bincount(self.arcs[0], minlength=self.size)

    @cached_property
    def arc_count(self) -> int:
        return int(self.degrees.sum())

    @property
    def is_complete(self) -> bool:
        return self.arc_count == self.size * (self.size - 1)

    @cached_property
    def cliques(self) -> Ints | None:
        """The teams, whether they were given as such or by all their edges; otherwise None."""
        if self.teams is not None:
            return self.teams
        (tails, heads), firsts = self.arcs, np.arange(self.size)
        np.minimum.at(firsts, tails, heads)
        sees_all = (np.bincount(firsts)[firsts] == self.degrees + 1).all()
        if not (sees_all and (firsts[tails] == firsts[heads]).all()):
            return None
        return np.unique(firsts, return_inverse=True)[1]

    @cached_property
    def arcs(self) -> tuple[Ints, Ints]:
        """Tails and heads, ordered by tail."""
        if self.teams is None:
            return self.keys // self.size, self.keys % self.size
        check_arc_count(self.arc_count)
        return self.arcs_from(np.arange(self.size))

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """The arcs, less the mirror images if the network is undirected."""
        tails, heads = self.arcs
        return (tails, heads) if self.directed else (tails[tails < heads], heads[tails < heads])

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.degrees)

    @cached_property
    def _members(self) -> tuple[Ints, Ints]:
        assert self.teams is not None
        return starts_of(np.bincount(self.teams)), np.argsort(self.teams, kind="stable")

    def arcs_from(self, vertices: Ints) -> tuple[Ints, Ints]:
        """The arcs that leave `vertices`: for each, an index into `vertices`, and its head."""
        if self.teams is None:
            owners, positions = spans(self.starts[vertices], self.degrees[vertices])
            return owners, self.arcs[1][positions]
        starts, members = self._members
        owners, positions = spans(starts[self.teams[vertices]], self.degrees[vertices] + 1)
        other = members[positions] != vertices[owners]
        return owners[other], members[positions[other]]

    def neighbours(self, vertex: int) -> Ints:
        if self.teams is None:
            return self.arcs[1][self.starts[vertex] : self.starts[vertex + 1]]
        return self.arcs_from(np.array([vertex]))[1]

    def has_arc(self, tail: int, head: int) -> bool:
        if self.teams is not None:
            return bool(tail != head and self.teams[tail] == self.teams[head])
        return bool(head in self.neighbours(tail))

    @cached_property
    def reverse(self) -> "Network":
        return Network.from_edges(self.size, *self.arcs[::-1], True) if self.directed else self

    @cached_property
    def undirected(self) -> "Network":
        return Network.from_edges(self.size, *self.arcs, False) if self.directed else self

    @cached_property
    def twins(self) -> list[list[int]]:
        """Classes of vertices that could change places, and leave the network as it is."""
        found: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for vertex in range(self.size):
            if self.teams is not None:
                found[int(self.teams[vertex]),].append(vertex)
                continue
            sides = [side.neighbours(vertex).tolist() for side in (self, self.reverse)]
            found["apart", *map(frozenset, sides)].append(vertex)
            found["adjacent", *(frozenset([*side, vertex]) for side in sides)].append(vertex)
        classes = [members for members in found.values() if len(members) > 1]
        single = set(range(self.size)).difference(*classes)
        return classes + [[vertex] for vertex in sorted(single)]

    def complement(self) -> "Network":
        check_arc_count(self.size**2 - self.arc_count)
        tails, heads = np.nonzero(~self.matrix)
        return Network.from_edges(self.size, tails, heads, self.directed)

    @cached_property
    def matrix(self) -> Bools:
        """The adjacency matrix. Callers check first that they can afford it."""
        if self.teams is not None:
            same: Bools = self.teams[:, None] == self.teams
            return same & ~np.eye(self.size, dtype=bool)
        matrix = np.zeros((self.size, self.size), dtype=bool)
        matrix[self.arcs] = True
        return matrix

    def sum_over_neighbours(self, rows: Floats) -> Floats:
        """The adjacency matrix times `rows`, by whichever route suits the density."""
        if self.teams is not None:
            starts, members = self._members
            totals: Floats = np.add.reduceat(rows[members], starts[:-1])[self.teams] - rows
            return totals
        if self.arc_count * 30 > self.size**2:
            return self.matrix.astype(rows.dtype) @ rows
        totals = np.zeros_like(rows)
        heads, least = self.arcs[1], self.degrees.min()
        for slot in range(self.degrees.max()):
            having = slice(None) if slot < least else np.flatnonzero(self.degrees > slot)
            totals[having] += rows[heads[self.starts[:-1][having] + slot]]
        return totals

    def as_networkx(self) -> "nx.Graph[int]":
        """With the direction of the arcs left out."""
        import networkx as nx

        graph: nx.Graph[int] = nx.empty_graph(self.size)
        graph.add_edges_from(zip(*(ends.tolist() for ends in self.edges), strict=True))
        return graph

    def seated(self, placement: Ints | None) -> "Network":
        """The network among agents, when agent i sits at vertex `placement[i]`."""
        if placement is None:
            return self
        if self.teams is not None:
            return Network.from_teams(self.teams[placement])
        occupants = np.argsort(placement)
        tails, heads = self.edges
        return Network.from_edges(self.size, occupants[tails], occupants[heads], self.directed)


def check_arc_count(count: int) -> None:
    if count > limits.ARCS:
        raise InputError(
            f"this needs the network's {count:,} arcs one by one, past the limit of "
            f"{limits.ARCS:,}; use a sparser network"
        )


def is_shape(text: str) -> bool:
    return text in SHAPES or text.startswith(("grid:", "rows:", "teams:"))


def row_length(shape: str) -> int | None:
    """Of a shape such as rows:7, which is a grid whose last row may be short."""
    match = re.fullmatch(r"rows:0*([1-9][0-9]{0,8})", shape)
    return int(match[1]) if match else None


def named_shape(shape: str, size: int, directed: bool) -> Network:
    """A line, cycle, star, grid or set of teams. Directed arcs run from earlier to later."""
    vertices = np.arange(size)
    if shape == "complete":
        return Network.from_teams(np.zeros(size, dtype=np.int64))
    if shape == "line":
        return Network.from_edges(size, vertices[:-1], vertices[1:], directed)
    if shape == "cycle":
        return Network.from_edges(size, vertices, (vertices + 1) % size, directed)
    if shape == "star":
        return Network.from_edges(size, np.zeros_like(vertices), vertices, directed)
    if match := re.fullmatch(r"teams:0*([1-9][0-9]{0,9})", shape):
        return Network.from_teams(vertices // int(match[1]))
    if match := re.fullmatch(r"grid:([0-9]{1,9})[xX×]([0-9]{1,9})", shape):
        rows, columns = int(match[1]), int(match[2])
        if rows * columns != size:
            raise InputError(
                f"{shape} has {plural(rows * columns, 'place')} but there are "
                f"{plural(size, 'agent')}; choose rows and columns that multiply to {size}"
            )
        shape = f"rows:{columns}"
    if width := row_length(shape):
        left, front = vertices[:-1][vertices[1:] % width > 0], vertices[: max(0, size - width)]
        tails, heads = np.append(left, front), np.append(left + 1, front + width)
        return Network.from_edges(size, tails, heads, directed)
    if is_shape(shape):
        raise InputError(f"{quote(shape)} needs whole numbers from 1 up, as in grid:3x4 or teams:5")
    raise InputError(unknown("shape", shape, SHAPES))
