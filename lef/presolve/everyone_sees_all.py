"""When everyone sees everyone and no place is spare, an agent's envy depends on its own object
alone. A measure that is a sum over the agents is then an assignment problem."""

import numpy as np

from lef.base.arrays import Ints, starts_of
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.fit import top_options
from lef.matching.flow import Flow
from lef.presolve.verdict import Undecided


def optimum(state: SolveState) -> tuple[Ints, int] | Undecided:
    """The flow's allocation, and the flow's cost, which is a bound."""
    data = state.data
    if not (data.network.is_complete and data.every_place_is_taken):
        return Undecided("it needs a complete network and no spare place")
    if state.stage.measure not in ("envious_agents", "envious_pairs", "total_envy"):
        return Undecided("it only handles measures that are sums over the agents")
    if len(data.rankings) > budgets.MOST_PAIRS_IN_A_FLOW or not state.stage.clock.affords(
        len(data.rankings) * budgets.FLOW_PER_PAIR
    ):
        return Undecided("the lists are too long for it")
    pairs = top_options(data, data.m)
    costs = envy_if_all_are_full(data, pairs.agents, pairs.ranks, state.stage.is_in_ranks)
    unlisted = envy_if_all_are_full(
        data, data.everyone, data.rankings.sizes, state.stage.is_in_ranks
    )
    if state.stage.measure == "envious_agents":
        costs, unlisted = np.minimum(costs, 1), np.minimum(unlisted, 1)
    flow = Flow(data, pairs, costs, unlisted if data.has_unlisted_options else None)
    if (objects := flow.solve()) is None or not fits(data, objects):
        return Undecided("its allocation breaks a rule that a flow cannot express")
    return objects, flow.cost


def envy_if_all_are_full(
    data: IndexedInstance, agents: Ints, ranks: Ints, in_ranks: bool = True
) -> Ints:
    """The total envy of agents at these ranks, or how many they envy, with every place held."""
    holders = data.capacity[data.rankings.objects]
    listed_ranks = data.scaled(data.rankings.agents, data.rankings.ranks)
    counts, rank_sums = starts_of(holders), starts_of(holders * listed_ranks)
    first = data.rankings.starts[agents]
    last = first + ranks
    envied: Ints = counts[last] - counts[first]
    if not in_ranks:
        return envied
    envy: Ints = data.scaled(agents, ranks) * envied - (rank_sums[last] - rank_sums[first])
    return envy
