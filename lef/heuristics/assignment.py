"""The minimum-rank assignment, which has little envy to start with, and repair of the rest."""

import numpy as np

from lef.base.arrays import Ints
from lef.core.evaluation import envy_by_agent, fits
from lef.engine.state import SolveState
from lef.matching.fit import top_options
from lef.matching.flow import Flow, perfect_matching
from lef.matching.quota_tree import quota_tree

METHOD = "assignment"
_DEPTH = 20
_MOST_EXACT_PAIRS = 3_000_000
_MOST_ARCS = 5_000_000
_MOST_AGENTS_BY_FLOW = 2_000
_MATCHING_SPEED_UP = 4  # over the flow


class Assignment:
    """Cheapest allocations over each agent's first choices, under costs that repair can raise."""

    def __init__(self, state: SolveState, start: Ints) -> None:
        self._state, data = state, state.data
        long_lists = len(data.rankings) > 2 * _DEPTH * data.n
        exactly = state.goal.min_rank and len(data.rankings) <= _MOST_EXACT_PAIRS
        depth = _DEPTH if long_lists and not exactly else data.m
        self._pairs = pairs = top_options(data, depth)
        stranded = data.rank_of(data.everyone, start) >= np.minimum(data.rankings.sizes, depth)
        if stranded.any() or depth < data.m:
            agents = np.append(pairs.agents, data.everyone)
            self._pairs = pairs = data.pairs(agents, np.append(pairs.objects, start))
        # A matching is far quicker than a flow, but offers unlisted objects only as `start` does.
        few_stranded = data.n > _MOST_AGENTS_BY_FLOW and stranded.mean() < 0.1
        needs_flow = data.has_unlisted_options and (exactly or not (long_lists or few_stranded))
        self._square = data.one_to_one and not needs_flow
        complete = depth == data.m and not (self._square and data.has_unlisted_options)
        self._exact = complete and quota_tree(data).holds_all(data)
        self._costs = pairs.ranks.astype(np.int64)
        self._escape = np.minimum(data.rankings.sizes, depth) if data.may_take_any else None

    def solve(self) -> Ints | None:
        """The cheapest allocation at today's costs; None if out of time or against a quota."""
        state, pairs = self._state, self._pairs
        seconds = Flow.seconds(len(pairs) // (_MATCHING_SPEED_UP if self._square else 1))
        if state.clock.expired or not state.clock.affords(seconds):
            return None
        if self._square:
            return perfect_matching(pairs.agents, pairs.objects, self._costs)
        objects = Flow(state.data, pairs, self._costs, self._escape).solve()
        return objects if objects is not None and fits(state.data, objects) else None

    def lowest_rank(self) -> Ints | None:
        """Offer the first solution. If no option was left out, its total rank is a bound."""
        if (objects := self.solve()) is not None:
            total_rank = self._state.offer(objects, None, METHOD).metrics.total_rank
            if self._exact:
                self._state.prove_rank_bound(total_rank, METHOD)
        return objects

    def repair(self, objects: Ints | None, seats: Ints | None) -> None:
        """Make the pairs on both ends of each envy dearer and solve again, while that helps."""
        state, data = self._state, self._state.data
        network = data.network.seated(seats)
        fewest, setbacks = data.n, 0
        patience = 2 if data.n <= _MOST_AGENTS_BY_FLOW else 6  # a model would cost far more
        while objects is not None and not (state.cost_is_settled or state.over()):
            blamed = envy_by_agent(data, objects, network).envied > 0
            envious = np.flatnonzero(blamed)
            setbacks += len(envious) > 0.75 * fewest
            if setbacks >= patience or len(envious) > max(3, data.n // 12):
                return
            fewest = min(fewest, len(envious))
            if network.degrees[envious].sum() <= _MOST_ARCS:
                owners, heads = network.arcs_from(envious)
                tails = envious[owners]
                envy = data.rank_of(tails, objects[heads]) < data.rank_of(tails, objects[tails])
                blamed[heads[envy]] = True
            self._raise_costs(objects, np.flatnonzero(blamed))
            if (objects := self.solve()) is not None:
                state.offer(objects, seats, METHOD)

    def _raise_costs(self, objects: Ints, agents: Ints) -> None:
        held = np.full(len(objects), -1)
        held[agents] = objects[agents]
        self._costs[held[self._pairs.agents] == self._pairs.objects] += 3
        if self._escape is not None:
            self._escape[agents] += 3
