"""What the library's instances are made of. Every random choice comes from `Draws`."""

from collections.abc import Callable
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from lef.base.arrays import Ints
from lef.base.names import Names
from lef.core.instance import Instance
from lef.core.instance.graph_input import Graph
from lef.core.network import Network, named_shape
from lef.core.rankings import from_orders
from lef.generators import social
from lef.generators.draws import RANGE, Draws

if TYPE_CHECKING:
    import networkx as nx

Wiring = Callable[[int, Draws], Network]
Tastes = Callable[[Network, int, Draws], Ints]
Make = Callable[[Draws], Instance]
_SWITCHES_PER_EDGE = 10


def instance(
    n: int,
    wiring: Wiring,
    tastes: Tastes,
    places: int = 1,
    spare: int = 0,
    choices: int | None = None,
) -> Make:
    """Each object has `places`. There are just enough objects, and `spare` more."""

    def make(draws: Draws) -> Instance:
        network, m = wiring(n, draws), -(-n // places) + spare
        agents = Names("agent", (f"a{number + 1}" for number in range(n)))
        objects = Names("object", (f"o{number + 1}" for number in range(m)))
        rankings = from_orders(agents, objects, tastes(network, m, draws)[:, :choices])
        capacities = dict.fromkeys(objects.names, places) if places > 1 else None
        return Instance(
            rankings, Graph(agents, network), objects=objects.names, capacities=capacities
        )

    return make


def ruled(plain: Make, *rules: Callable[[Instance, Draws], dict[str, Any]]) -> Make:
    def make(draws: Draws) -> Instance:
        base = plain(draws)
        return base.replace(**{k: v for rule in rules for k, v in rule(base, draws).items()})

    return make


# Networks


def shape(name: str) -> Wiring:
    return lambda n, _: named_shape(name, n, False)


def regular(degree: int) -> Wiring:
    """A ring, in which random pairs of edges then exchange their ends."""

    def wire(n: int, draws: Draws) -> Network:
        edges = [(u, (u + step) % n) for u in range(n) for step in range(1, degree // 2 + 1)]
        edges += [(u, u + n // 2) for u in range(n // 2) if degree % 2]
        present = set(map(frozenset, edges))
        for _ in range(_SWITCHES_PER_EDGE * len(edges)):
            one, other = draws.below(len(edges)), draws.below(len(edges))
            (a, b), (c, d) = edges[one], edges[other][:: 1 if draws.below(2) else -1]
            new = {frozenset((a, d)), frozenset((c, b))}
            if len({a, b, c, d}) == 4 and present.isdisjoint(new):
                present ^= new | {frozenset((a, b)), frozenset((c, d))}
                edges[one], edges[other] = (a, d), (c, b)
        return Network.from_pairs(n, edges)

    return wire


def complete_bipartite(n: int, _: Draws) -> Network:
    """A third of the agents are on one side."""
    return Network.from_pairs(n, [(u, v) for u in range(n // 3) for v in range(n // 3, n)])


def watching(others: int, is_acyclic: bool = False) -> Wiring:
    """Each agent sees so many others; in a hierarchy, only among those before it."""

    def wire(n: int, draws: Draws) -> Network:
        arcs = [
            (tail, head)
            for tail in range(n)
            for head in draws.shuffled([*range(tail), *range(n if is_acyclic else tail + 1, n)])[
                :others
            ]
        ]
        tails, heads = np.transpose(arcs)
        return Network.from_edges(n, tails, heads, directed=True)

    return wire


def scale_free(links: int) -> Wiring:
    return lambda n, draws: social.scale_free(n, links, draws)


def small_world(degree: int) -> Wiring:
    return lambda n, draws: social.small_world(n, degree, 0.1, draws)


def binary_tree(n: int, _: Draws) -> Network:
    return Network.from_pairs(n, ((child, (child - 1) // 2) for child in range(1, n)))


def hypercube(n: int, _: Draws) -> Network:
    bits = [1 << bit for bit in range(n.bit_length() - 1)]
    return Network.from_pairs(n, ((u, u ^ bit) for u in range(n) for bit in bits))


def scrambled(wiring: Wiring) -> Wiring:
    """So that the order of the agents gives nothing away."""

    def wire(n: int, draws: Draws) -> Network:
        vertices, (tails, heads) = np.array(draws.shuffled(range(n))), wiring(n, draws).edges
        return Network.from_edges(n, vertices[tails], vertices[heads], directed=False)

    return wire


# Tastes


def pulled(pull: int) -> Tastes:
    """Object o costs pull × o / m plus uniform noise in [0, 1). A pull of 0 is impartial."""

    def rank(network: Network, m: int, draws: Draws) -> Ints:
        costs = pull * RANGE * np.arange(m) // m + draws.numbers(network.size, m)
        return np.argsort(costs, axis=1, kind="stable")

    return rank


def identical(network: Network, m: int, _: Draws) -> Ints:
    return np.tile(np.arange(m), (network.size, 1))


def influenced(homophily: float) -> Tastes:
    return lambda network, m, draws: social.influenced_orders(network, m, homophily, draws)


# What the paper's reductions start from


def formula(variables: int, clauses: int, draws: Draws) -> list[list[int]]:
    return [
        [v if draws.below(2) else -v for v in draws.shuffled(range(1, variables + 1))[:3]]
        for _ in range(clauses)
    ]


def balanced_formula(variables: int, draws: Draws) -> list[list[int]]:
    """Each literal comes twice."""
    literals = draws.shuffled(
        [sign * v for v in range(1, variables + 1) for sign in (1, 1, -1, -1)]
    )
    return [literals[at : at + 3] for at in range(0, len(literals), 3)]


def graph(n: int, density: float, draws: Draws) -> "nx.Graph[Any]":
    import networkx as nx

    drawn: nx.Graph[Any] = nx.empty_graph(n)
    drawn.add_edges_from(pair for pair in combinations(range(n), 2) if draws.happens(density))
    return drawn
