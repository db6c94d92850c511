"""Let agents pick in a sweep across the network, so that neighbours pick at nearly the same time.

With identical rankings, `max-ne` is linear arrangement and `min-max-envy` is bandwidth. This is
Cuthill and McKee's ordering for those, and annealing is poor at finding its like.
"""

import numpy as np

from lef.core.network import Network
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.picking import obstacle_to_picking, pick_in_turn

METHOD = "sweep"


def sweep(state: SolveState) -> None:
    data = state.data
    size = data.network.arc_count + len(data.rankings)
    if state.stage.should_stop() or data.network.teams is not None or obstacle_to_picking(data):
        return
    if state.stage.clock.affords(size * budgets.SWEEP_PER_ENTRY):
        state.ledger.offer(pick_in_turn(data, _across(data.network.undirected)), None, METHOD)


def _across(network: Network) -> list[int]:
    """Each component breadth first, from the far end of a first such search."""
    order: list[int] = []
    is_done = np.zeros(network.size, dtype=bool)
    for vertex in np.argsort(network.degrees, kind="stable").tolist():
        if not is_done[vertex]:
            component = _breadth_first(network, _breadth_first(network, vertex)[-1])
            is_done[component] = True
            order += component
    return order


def _breadth_first(network: Network, start: int) -> list[int]:
    found, seen = [start], {start}
    for vertex in found:
        fresh = [other for other in network.neighbours(vertex).tolist() if other not in seen]
        seen.update(fresh)
        found += sorted(fresh, key=network.degrees.__getitem__)
    return found
