"""Algorithm 1: an independent set picks first, so none of its members is envious."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.base.words import unknown
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.matching.picking import obstacle_to_picking, pick_in_turn


def _greedy(edges: Network) -> list[int]:
    """At least n / (Δ + 1) vertices (Observation 4)."""
    blocked = np.zeros(edges.size, dtype=bool)
    chosen = []
    for vertex in np.argsort(edges.degrees, kind="stable").tolist():
        if not blocked[vertex]:
            chosen.append(vertex)
            blocked[edges.neighbours(vertex)] = True
    return chosen


def _bipartite(edges: Network) -> list[int]:
    """The larger side of each component: at least n / 2 vertices (Proposition 4.1)."""
    import networkx as nx

    graph = edges.as_networkx()
    if not nx.is_bipartite(graph):
        raise InputError("the network is not bipartite; use the greedy or colouring method")
    side = nx.bipartite.color(graph)
    return [
        vertex
        for part in nx.connected_components(graph)
        for vertex in _largest_class({vertex: side[vertex] for vertex in sorted(part)})
    ]


def _colouring(edges: Network) -> list[int]:
    """The largest class of a greedy colouring: at least n / k vertices for k colours."""
    import networkx as nx

    return _largest_class(nx.greedy_color(edges.as_networkx()))


def _outside_a_cover(edges: Network) -> list[int]:
    """All but a vertex cover, itself at most twice the smallest: n − k vertices."""
    from networkx.algorithms.approximation import min_weighted_vertex_cover

    cover = min_weighted_vertex_cover(edges.as_networkx())
    for vertex in sorted(cover, key=lambda vertex: (edges.degrees[vertex], vertex)):
        if cover.issuperset(edges.neighbours(vertex).tolist()):
            cover.remove(vertex)
    return [vertex for vertex in range(edges.size) if vertex not in cover]


def _largest_class(colours: dict[int, int]) -> list[int]:
    classes = defaultdict(list)
    for vertex, colour in colours.items():
        classes[colour].append(vertex)
    return max(classes.values(), key=len)


METHODS: dict[str, Callable[[Network], list[int]]] = {
    "greedy": _greedy,
    "bipartite": _bipartite,
    "colouring": _colouring,
    "vertex-cover": _outside_a_cover,
}


def independent_set_first(data: IndexedInstance, method: str) -> tuple[Ints, int]:
    """An allocation, and how many agents it is sure to leave without envy."""
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if obstacle := obstacle_to_picking(data):
        raise InputError(f"Algorithm 1 does not apply: {obstacle}")
    first = METHODS[method](data.network.undirected)
    rest = np.setdiff1d(data.everyone, first).tolist()
    return pick_in_turn(data, first + rest), len(first)
