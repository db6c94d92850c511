"""Where to put each vertex on a floor plan, in cells: lines as lines, grids as grids, or a ring."""

import math
import re

import networkx as nx
import numpy as np

from lef.base.arrays import Floats
from lef.core.network import Network

_MOST_COLUMNS = 7
_MOST_ON_A_RING = 8
_SEAT, _MOST_SEATS = re.compile("([A-Z]{1,2})([1-9][0-9]{0,2})"), 400


def positions(network: Network) -> Floats | None:
    """None if the network has no shape that a plan would show well."""
    graph = network.as_networkx()
    if (cells := _as_line(graph)) is not None or (cells := _as_grid(graph)) is not None:
        return cells if cells[:, 0].max() < _MOST_COLUMNS else None
    if (n := network.size) > _MOST_ON_A_RING:
        return None
    angles = 2 * math.pi * np.argsort(list(nx.dfs_preorder_nodes(graph))) / n
    radius = max(1.0, n / 4)
    return np.column_stack([radius * np.sin(angles), -1.3 * radius * np.cos(angles)])


def seat_positions(seats: list[str]) -> Floats | None:
    """For seats that are named by row and number, such as B3."""
    matches = list(filter(None, map(_SEAT.fullmatch, seats)))
    if not 0 < len(matches) == len(seats) <= _MOST_SEATS:
        return None
    rows = sorted({match[1] for match in matches}, key=lambda row: (len(row), row))
    return np.array([(int(match[2]), rows.index(match[1])) for match in matches], dtype=float)


def _as_line(graph: "nx.Graph[int]") -> Floats | None:
    """A path, which turns back at the page's edge."""
    degrees = dict(graph.degree)
    ends = [vertex for vertex in graph if degrees[vertex] < 2]
    if max(degrees.values()) > 2 or not ends or not nx.is_connected(graph):
        return None
    order = np.argsort(list(nx.dfs_preorder_nodes(graph, min(ends))))
    width = min(len(graph), _MOST_COLUMNS)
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
        is_full = width * height == len(graph) == len(np.unique(cells, axis=0))
        steps = [np.abs(cells[u] - cells[v]).sum() for u, v in graph.edges]
        if is_full and steps == [1] * (2 * width * height - width - height):
            return (cells[:, ::-1] if width > max(height, _MOST_COLUMNS) else cells).astype(float)
    return None
