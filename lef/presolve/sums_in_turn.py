"""A user's sums over pairs, such as the levels of a strict priority, minimised one after another.

One flow can weigh only a few measures. This takes any number, and also leaves the pairs that their
optima can use, on which the models of the later measures are small.
"""

import numpy as np

from lef.core.evaluation import fits
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.exchanges import Exchanges
from lef.matching.fit import any_allocation
from lef.matching.picking import obstacle_to_picking, pick_in_turn

METHOD = "presolve:exchanges"


def applies(state: SolveState) -> bool:
    priorities, first = state.question.priorities, state.stage.first_free
    is_waiting = state.stage.measure == "unplaced" and state.stage.index == 0
    return (
        not (is_waiting or state.cache.has_tried_exchanges)
        and any(map(priorities.is_sum_over_pairs, priorities.own))
        and priorities.is_sum_over_pairs(state.question.measures[first])
        and 0 < max(state.data.n, state.data.m) * state.data.m <= budgets.MOST_CELLS_IN_EXCHANGES
    )


def attempt(state: SolveState) -> None:
    """The rules are left out, so each optimum is a bound once the ones before it are reached."""
    if state.ledger.has_no_gap or not applies(state):
        return
    state.cache.has_tried_exchanges = True
    data, ledger, priorities = state.data, state.ledger, state.question.priorities
    start = any_allocation(data) if ledger.best is None else ledger.best.objects
    if data.levels and not obstacle_to_picking(data):
        start = pick_in_turn(data, np.concatenate(data.levels).tolist())
    if start is None or (np.bincount(start, minlength=data.m)[: data.m] > data.capacity).any():
        return
    exchanges, optima, usable = Exchanges(data, start), {}, None
    stages = range(state.stage.first_free, len(priorities.names))
    for stage, name in zip(stages, priorities.names[stages.start :], strict=True):
        if not priorities.is_sum_over_pairs(name):
            usable = usable or (stage, exchanges.usable.copy())
            continue
        costs = priorities.pair_costs(name, data, data.everyone[:, None], np.arange(data.m))
        if (least := exchanges.minimise(costs, lambda: state.stage.clock.expired)) is None:
            break
        optima[stage] = least
    if fits(data, exchanges.objects):
        ledger.offer(exchanges.objects, None, METHOD)
    for stage in stages:
        if usable is not None and stage == usable[0]:
            state.cache.optimal_table = usable[1]
        if stage in optima:
            ledger.prove_bound(stage, optima[stage], METHOD)
        if not ledger.is_proved(stage) or ledger.bounds[stage] != optima.get(
            stage, ledger.bounds[stage]
        ):
            return
