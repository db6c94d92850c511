"""Call each compiled function once, which compiles it."""

from types import ModuleType

import numpy as np

from lef.core.goals import Goal
from lef.core.instance import Instance
from lef.engine.state import SolveState
from lef.heuristics.annealing.closing import anneal_open_objects
from lef.heuristics.annealing.search import METHOD, Annealer


def rehearse(kernel: ModuleType) -> None:
    state = SolveState(Instance({"a": ["x", "y"], "b": ["x", "y"]}), Goal())
    state.ledger.offer(np.arange(2), None, METHOD)
    annealer = Annealer(state, kernel)
    annealer.run(1)
    anneal_open_objects(state, annealer, 1)
