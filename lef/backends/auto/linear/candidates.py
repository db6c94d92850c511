"""Which pairs the MILP has. Most allocations of interest give everyone something that they listed,
and a model of just those pairs is many times smaller."""

from typing import NamedTuple

import numpy as np

from cp_models.spec import ModelSpec
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.state import SolveState

_SPARES = 2  # unlisted objects for each agent, where there are too many to have them all


class Scope(NamedTuple):
    spec: ModelSpec
    pairs: Pairs
    is_lossless: bool  # whether every solution of the spec uses only these pairs


def candidates(state: SolveState) -> Scope:
    data, stage = state.data, state.stage
    spec = ModelSpec(stage.earlier_limits, minimise={stage.measure: 1})
    is_a_trial = stage.measure == "unlisted" and stage.bound == 0  # of whether it can be 0
    needs_listed = is_a_trial or spec.limits.get("unlisted") == 0
    easy = np.flatnonzero(~data.counts_in_unlisted)
    if needs_listed and len(easy) * data.m <= budgets.MOST_PAIRS_IN_A_MILP:
        agents = np.append(data.rankings.agents, np.repeat(easy, data.m))
        objects = np.append(data.rankings.objects, np.tile(np.arange(data.m), len(easy)))
        all_listed = ModelSpec({**spec.limits, "unlisted": 0}, spec.minimise)
        return Scope(all_listed, data.pairs(agents, objects), True)
    if data.option_count <= budgets.MOST_PAIRS_IN_A_MILP:
        return Scope(spec, state.usable_options(), True)
    assert state.ledger.best is not None
    spares = state.rng.integers(data.m, size=data.n * _SPARES)
    agents = np.append(data.rankings.agents, np.tile(data.everyone, 1 + _SPARES))
    objects = np.concatenate([data.rankings.objects, state.ledger.best.objects, spares])
    return Scope(spec, data.pairs(agents, objects), False)
