"""Call each compiled function once, which compiles it."""

from types import ModuleType

import numpy as np

from lef.core.goals import Goal
from lef.core.instance import Instance
from lef.engine.state import SolveState
from lef.heuristics.annealing.closing import anneal_open_objects
from lef.heuristics.annealing.market.search import MarketSearch
from lef.heuristics.annealing.reseating import anneal_seats
from lef.heuristics.annealing.search import METHOD, Annealer
from lef.heuristics.multilevel import Multilevel


def rehearse(part: str, kernels: dict[str, ModuleType]) -> None:
    state = SolveState(Instance({"a": ["x", "y"], "b": ["x", "y"]}), Goal(relocate=part == "seats"))
    start = state.ledger.offer(np.arange(2), None, METHOD)
    annealer = Annealer(state, kernels["chains"])
    if part == "arranging":
        Multilevel(state.data.network, kernels[part], state.rng, state.stage.should_stop).arrange(1)
    elif part == "seats":
        anneal_seats(state, kernels[part], start, 1)
    elif part == "chains":
        annealer.run(1)
        anneal_open_objects(state, annealer, 1)
    else:
        MarketSearch(state, kernels[part], annealer if part == "refereed-market" else None).run(1)
