"""The least total envy when all the agents have the same ranks for the objects.

Take the agents in the order of their objects, best first. The *cut* after the first k is the number
of arcs that lead from the others to them. The total envy is then the sum, over k, of the cut times
the gap between the k-th rank and the next; see Hosseini, Payan, Sengupta, Vaish and Viswanathan,
*Graphical House Allocation*, AAMAS 2023. Collecting by rank, the k-th agent adds its rank times
what it takes off the cut.

Fixed pairs, forbidden pairs and rules are left aside, so with those this gives only a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from lef.base import limits
from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics.ordering import across

METHOD = "presolve:one-valuation"
_MOST_CELLS, _MOST_CLASSES = 2**22, 22  # of the search over subsets
_MOST_AGENTS_IN_A_SPECTRUM = 1_000
_ROUNDING = 1e-6  # far more than the error in an eigenvalue of such a matrix
_NEVER = 2**61


class _Arrangement(NamedTuple):
    bound: int
    order: Ints  # of the agents
    places: Ints  # beside `order`: positions among all the places, best first


def attempt(state: SolveState) -> None:
    """Prove the bound, and offer the allocation that may meet it."""
    data, stage = state.data, state.stage
    if stage.measure != "total_envy" or stage.should_stop() or not _has_one_valuation(data):
        return
    ranks = data.scaled_rank_of(np.array(0), np.arange(data.m)).astype(np.int64)
    best_first = np.argsort(ranks, kind="stable")
    places = np.repeat(best_first, data.capacity[best_first].clip(max=data.n))
    if not data.n <= len(places) <= limits.DENSE_CELLS // data.n:
        return
    found = _by_subsets(state, ranks[places]) or _by_cuts(data.network, ranks[places])
    if found.bound > stage.bound:
        state.log.steps.append(f"one-valuation: the total envy is at least {found.bound:,}")
    objects = np.empty(data.n, dtype=np.int64)
    objects[found.order] = places[found.places]
    if fits(data, objects):
        state.ledger.offer(objects, None, METHOD)
    state.ledger.prove_bound(stage.index, found.bound, METHOD)


def _has_one_valuation(data: IndexedInstance) -> bool:
    if data.n * data.m > limits.DENSE_CELLS:
        return False
    objects = np.arange(data.m)
    first = data.scaled_rank_of(np.array(0), objects)
    return all((data.scaled_rank_of(agent, objects) == first).all() for agent in data.everyone)


def _by_subsets(state: SolveState, ranks: Ints) -> _Arrangement | None:
    """The optimum. Twins are interchangeable, so a subset is a count for each class of twins, and
    its number has those counts as digits. `least[s, j]` is the least that subset s adds on the
    first places, with at most j of them left empty."""
    network, spare = state.data.network, len(ranks) - state.data.n
    classes = network.twins
    subset_count = math.prod(len(members) + 1 for members in classes)
    cells = subset_count * (spare + 1)
    if len(classes) > _MOST_CLASSES or cells > _MOST_CELLS:
        return None
    if not state.stage.clock.affords(cells * len(classes) * budgets.SUBSETS_PER_CELL):
        return None
    bases = np.array([len(members) + 1 for members in classes])
    units = np.cumprod(bases) // bases
    numbers = np.arange(subset_count)
    counts = [(numbers // u % base).astype(np.int16) for u, base in zip(units, bases, strict=True)]
    cuts, sizes = _cuts_of_subsets(network, counts), np.sum(counts, axis=0)
    least = np.full((subset_count, spare + 1), _NEVER)
    least[0] = 0

    def with_last(subsets: Ints, unit: int, size: int) -> Ints:
        """What subsets add if their last agent is of one class, for each place of that agent."""
        taken_off = cuts[subsets - unit] - cuts[subsets]
        totals: Ints = least[subsets - unit] + np.outer(taken_off, ranks[size - 1 : size + spare])
        return totals

    by_size = np.split(np.argsort(sizes, kind="stable"), np.cumsum(np.bincount(sizes))[:-1])
    for size, layer in enumerate(by_size[1:], 1):
        for unit, count in zip(units, counts, strict=True):
            subsets = layer[count[layer] > 0]
            least[subsets] = np.minimum(least[subsets], with_last(subsets, unit, size))
        least[layer] = np.minimum.accumulate(least[layer], axis=1)

    order, places, subset, empty = [], [], subset_count - 1, spare
    for size in range(network.size, 0, -1):
        last_agents = [
            (with_last(np.array([subset]), units[kind], size)[0, : empty + 1], kind)
            for kind, count in enumerate(counts)
            if count[subset]
        ]
        totals, kind = min(last_agents, key=lambda option: option[0].min())
        empty = int(totals.argmin())
        order.append(classes[kind][counts[kind][subset] - 1])
        places.append(size - 1 + empty)
        subset -= units[kind]
    return _Arrangement(int(least[-1, -1]), np.array(order), np.array(places))


def _cuts_of_subsets(network: Network, counts: list[Ints]) -> Ints:
    cuts = np.zeros(len(counts[0]), dtype=np.int64)
    for lookers, inside in zip(network.twins, counts, strict=True):
        seen = np.zeros_like(inside)
        for others, theirs in zip(network.twins, counts, strict=True):
            if network.has_arc(lookers[0], others[-1]):
                seen += theirs
        cuts += (len(lookers) - inside.astype(np.int64)) * seen
    return cuts


def _by_cuts(network: Network, ranks: Ints) -> _Arrangement:
    """The best places under a bound on each cut. A sweep meets it on a path and on a cycle."""
    spare, taken_off = len(ranks) - network.size, -np.diff(_least_cuts(network))
    rows, least = [], np.zeros(spare + 1, dtype=np.int64)
    for position, factor in enumerate(taken_off):
        rows.append(least + factor * ranks[position : position + spare + 1])
        least = np.minimum.accumulate(rows[-1])
    places, empty = [], spare
    for position in reversed(range(network.size)):
        empty = int(rows[position][: empty + 1].argmin())
        places.append(position + empty)
    return _Arrangement(
        int(least[-1]), np.array(across(network.undirected)), np.array(places[::-1])
    )


def _least_cuts(network: Network) -> Ints:
    """For each k from 0 to n, a number that no cut after k agents is below: from the degrees, the
    connectivity, and the second eigenvalue of the Laplacian."""
    import networkx as nx

    n = network.size
    inside = np.arange(n + 1)
    outside = n - inside
    # Each of those outside sees at most all the others there, and beyond them only those inside.
    cuts: Ints = np.append(0, np.cumsum(np.sort(network.degrees)))[outside] - outside * (
        outside - 1
    )
    if network.directed or not 1 < n <= _MOST_AGENTS_IN_A_SPECTRUM:
        return cuts.clip(min=0)
    graph = network.as_networkx()
    if nx.is_connected(graph):
        second = np.linalg.eigvalsh(np.diag(network.degrees) - network.matrix)[1] - _ROUNDING
        cuts = np.maximum(cuts, np.ceil(second * inside * outside / n).astype(np.int64))
        cuts[1:-1] = cuts[1:-1].clip(min=1 if nx.has_bridges(graph) else 2)
    return np.maximum(cuts, cuts[::-1]).clip(min=0)
