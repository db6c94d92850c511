"""Directed acyclic graphs always have an LEF allocation."""

import numpy as np

from lef.core.network import Network
from lef.engine.state import SolveState
from lef.matching.picking import obstacle_to_picking, pick_in_turn
from lef.presolve.verdict import Undecided, Verdict, Yes


def attempt(state: SolveState) -> Verdict:
    """Agents pick in topological order (Section 7). Ties, short lists and capacities are fine."""
    order = _topological_order(state.data.network)
    if order is None:
        return Undecided("the network has a cycle")
    if obstacle := obstacle_to_picking(state.data):
        return Undecided(obstacle)
    return Yes(pick_in_turn(state.data, order))


def _topological_order(network: Network) -> list[int] | None:
    if not network.directed and network.arc_count:
        return None
    waiting = np.bincount(network.arcs[1], minlength=network.size)
    order: list[int] = np.flatnonzero(waiting == 0).tolist()
    for vertex in order:  # grows as vertices come free
        seen = network.neighbours(vertex)
        waiting[seen] -= 1
        order.extend(seen[waiting[seen] == 0].tolist())
    return order if len(order) == network.size else None
