"""Where to draw each vertex, in cells: lines as lines, grids as grids, and teams together."""

import math

import networkx as nx
import numpy as np

from lef.base.arrays import Floats, Ints
from lef.core.network import Network
from lef.matching.flow import perfect_matching

_COLUMNS = 8
_LONGEST_STRAIGHT_LINE = 12
_MOST_ON_A_RING = 14


def positions(network: Network) -> Floats:
    n = network.size
    if (teams := framed_teams(network)) is not None:
        return _in_teams(teams)
    graph: nx.Graph[int] = nx.empty_graph(n)
    graph.add_edges_from(zip(*(ends.tolist() for ends in network.edges), strict=True))
    if (cells := _as_line(graph)) is not None or (cells := _as_grid(graph)) is not None:
        return cells
    if n <= _MOST_ON_A_RING:
        angles = 2 * math.pi * np.argsort(list(nx.dfs_preorder_nodes(graph))) / n
        radius = max(1.0, n / 5)
        return np.column_stack([radius * np.sin(angles), -1.25 * radius * np.cos(angles)])
    return _on_a_lattice(graph)


def framed_teams(network: Network) -> Ints | None:
    """The teams, if they are drawn as frames. A small complete graph is clearer as a ring."""
    return None if network.is_complete and network.size <= _MOST_ON_A_RING else network.teams


def _in_teams(teams: Ints) -> Floats:
    """Teams side by side while they fit; a large one wraps over rows of its own."""
    cells = np.zeros((len(teams), 2))
    x = y = 0.0
    for team in range(teams.max() + 1):
        members = np.flatnonzero(teams == team)
        if x and x + len(members) > _COLUMNS:
            x, y = 0, y + 1.2
        rows, columns = np.divmod(np.arange(len(members)), _COLUMNS)
        cells[members] = np.column_stack([x + columns, y + rows])
        x, y = x + min(len(members), _COLUMNS) + 0.2, y + rows[-1]
    return cells


def _as_line(graph: "nx.Graph[int]") -> Floats | None:
    """A path or a long cycle, turning back at the page's edge."""
    degrees = dict(graph.degree)
    ends = [vertex for vertex in graph if degrees[vertex] < 2]
    if (
        max(degrees.values()) > 2
        or not nx.is_connected(graph)
        or not (ends or len(graph) > _MOST_ON_A_RING)
    ):
        return None
    order = np.argsort(list(nx.dfs_preorder_nodes(graph, min(ends, default=0))))
    width = len(graph) if len(graph) <= _LONGEST_STRAIGHT_LINE else _COLUMNS
    rows, columns = np.divmod(order, width)
    return np.column_stack([np.where(rows % 2, width - 1 - columns, columns), rows]).astype(float)


def _as_grid(graph: "nx.Graph[int]") -> Floats | None:
    """In a grid, the distances from two corners of one side give each vertex's row and column."""
    corners = [vertex for vertex, degree in graph.degree if degree == 2]
    if len(corners) != 4 or not nx.is_connected(graph):
        return None
    first, *others = (
        [lengths[v] for v in graph]
        for lengths in (nx.shortest_path_length(graph, c) for c in corners)
    )
    for corner, second in zip(corners[1:], others, strict=True):
        columns = (np.array(first) - second + first[corner]) // 2
        cells = np.column_stack([columns, np.array(first) - columns])
        width, height = cells.max(axis=0) + 1
        steps = [np.abs(cells[u] - cells[v]).sum() for u, v in graph.edges]
        if width * height == len(graph) == len(np.unique(cells, axis=0)) and steps == [1] * (
            2 * width * height - width - height
        ):
            return (cells[:, ::-1] if width > max(height, _COLUMNS) else cells).astype(float)
    return None


def _on_a_lattice(graph: "nx.Graph[int]") -> Floats:
    """A force-directed layout, moved to the nearest free cells so that no two boxes overlap."""
    n = len(graph)
    columns = min(_COLUMNS - 1, math.ceil(math.sqrt(n)))
    rows = math.ceil(1.15 * n / columns)
    loose = np.array(list(nx.spring_layout(graph, seed=0).values()))
    evened = np.argsort(np.argsort(loose, axis=0), axis=0) / (n - 1) * [columns - 1, rows - 1]
    y, x = np.divmod(np.arange(rows * columns), columns)
    cells = np.column_stack([x + y % 2 / 2, y])  # staggered, so fewer edges run through boxes
    costs = np.zeros((len(cells), len(cells)), dtype=np.int64)
    costs[:n] = 100 * ((evened[:, None] - cells) ** 2).sum(axis=2)
    vertices, spots = np.indices(costs.shape).reshape(2, -1)
    chosen: Floats = cells[perfect_matching(vertices, spots, costs.ravel())[:n]]
    return chosen
