"""The minimum-rank assignment, which has little envy to start with, and repair of the rest."""

from enum import Enum

import numpy as np

from lef.base.arrays import Ints
from lef.core.evaluation import fits
from lef.core.indexed import IndexedInstance
from lef.core.measures.envy import envy_by_agent
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.auction import auction
from lef.matching.fit import top_options
from lef.matching.flow import Flow, perfect_matching

METHOD = "assignment"
_DEPTH = 20  # of long lists, the flow sees this many first choices
_MOST_ARCS = 5_000_000
_FEW_STRANDED = 0.1
_PENALTY = 3  # ranks, added to a pair each time that it causes envy
_PROGRESS = 0.75  # a round that leaves more than this share of the envious is a setback
_SETBACKS, _SETBACKS_IF_LARGE = 2, 6  # that end a repair; a large model would cost far more
_FEW_ENVIOUS, _MOST_ENVIOUS_SHARE = 3, 1 / 12  # with more, repair does not converge


class _Algorithm(Enum):
    """Each with its seconds for a pair."""

    AUCTION = budgets.AUCTION_PER_PAIR  # nearly the lowest rank, for huge plain instances
    MATCHING = budgets.MATCHING_PER_PAIR  # it offers unlisted objects only as the start does
    FLOW = budgets.FLOW_PER_PAIR


class Assignment:
    """Cheapest allocations over each agent's first choices, under costs that repair can raise.

    `data` is the solve's instance or a restriction of it, and `start` keeps its capacities.
    """

    def __init__(self, state: SolveState, data: IndexedInstance, start: Ints) -> None:
        self._state, self._data = state, data
        has_a_flows_size = len(data.rankings) <= budgets.MOST_PAIRS_IN_A_FLOW
        # Payments and their like can often be found for just the allocations of the lowest rank.
        needs_the_lowest = "total_rank" in state.question.measures or bool(state.question.variables)
        self._must_be_exact = needs_the_lowest and has_a_flows_size
        self._depth = _DEPTH if _has_long_lists(data) and not self._must_be_exact else data.m
        self._pairs, seen = (
            top_options(data, self._depth),
            np.minimum(data.rankings.sizes, self._depth),
        )
        is_stranded = data.rank_of(data.everyone, start) >= seen
        self._algorithm = self._quickest_algorithm(float(is_stranded.mean()))
        may_lack_the_start = is_stranded.any() or self._depth < data.m
        if may_lack_the_start and self._algorithm is not _Algorithm.AUCTION:
            agents = np.append(self._pairs.agents, data.everyone)
            self._pairs = data.pairs(agents, np.append(self._pairs.objects, start))
        costs, escape = self._pairs.ranks, seen
        if self._must_be_exact:  # otherwise places make as good a start, and suit the auction
            costs, escape = data.scaled(self._pairs.agents, costs), data.scaled(data.everyone, seen)
        self._costs = costs.astype(np.int64)
        self._escape = escape if data.may_take_any else None
        self._optimum = 0  # of the last matching or flow, in its own costs

    def _quickest_algorithm(self, share_stranded: float) -> _Algorithm:
        """An agent is stranded if the start gives it none of the choices that are seen."""
        data = self._data
        is_huge = data.n >= budgets.FEWEST_AGENTS_IN_AN_AUCTION and not self._must_be_exact
        is_plain = data.is_unconstrained and bool((data.capacity == 1).all())
        if is_huge and is_plain and data.may_take_any and self._pairs.sizes.max() <= 2 * _DEPTH:
            return _Algorithm.AUCTION
        has_few_stranded = _is_large(data) and share_stranded < _FEW_STRANDED
        may_skip_unlisted = not self._must_be_exact and (_has_long_lists(data) or has_few_stranded)
        if data.one_to_one and (may_skip_unlisted or not data.has_unlisted_options):
            return _Algorithm.MATCHING
        return _Algorithm.FLOW

    @property
    def _gives_a_bound(self) -> bool:
        """It must see every option, and on the instance's own scale."""
        data = self._data
        sees_all = self._algorithm is _Algorithm.FLOW or not data.has_unlisted_options
        return self._must_be_exact and self._depth == data.m and sees_all

    def solve(self) -> Ints | None:
        """The cheapest allocation at today's costs, which may break the rules that flows do not
        keep. None if there is no time for it."""
        pairs = self._pairs
        if not self._state.stage.clock.affords(len(pairs) * self._algorithm.value):
            return None
        if self._algorithm is _Algorithm.AUCTION:
            assert self._escape is not None
            return auction(pairs, self._costs, self._escape, self._data.m)
        if self._algorithm is _Algorithm.MATCHING:
            objects = perfect_matching(pairs.agents, pairs.objects, self._costs)
            self._optimum = int(self._costs[objects[pairs.agents] == pairs.objects].sum())
            return objects
        # The gates may need options that the lists leave out, so a flow without them follows.
        for has_gates in (True, False) if self._data.barriers else (False,):
            flow = Flow(self._data, pairs, self._costs, self._escape, has_gates=has_gates)
            if (flowing := flow.solve()) is not None:
                self._optimum = flow.cost
                return flowing
        return None

    def lowest_rank(self) -> Ints | None:
        """The first solution. If no option was left out, its cost is a bound on the total rank."""
        state, objects = self._state, self.solve()
        if objects is not None and fits(state.data, objects):
            state.ledger.offer(objects, None, METHOD)
        if objects is not None and self._gives_a_bound and "total_rank" in state.question.measures:
            stage = state.question.measures.index("total_rank")
            state.ledger.prove_bound(stage, self._optimum, METHOD)
        return objects

    def repair(self, objects: Ints, seats: Ints | None) -> None:
        """Raise the cost of the pairs that cause envy and solve again, while that helps."""
        state, data = self._state, self._data
        network = data.network.seated(seats)
        fewest, setbacks = data.n, 0
        most_envious = max(_FEW_ENVIOUS, _MOST_ENVIOUS_SHARE * data.n)
        patience = _SETBACKS_IF_LARGE if _is_large(data) else _SETBACKS
        while not state.stage.should_stop():
            is_blamed = envy_by_agent(data, objects, network).envied > 0
            envious = np.flatnonzero(is_blamed)
            if not len(envious):  # an earlier measure is what keeps this from being the best
                return
            setbacks += len(envious) > _PROGRESS * fewest
            if setbacks >= patience or len(envious) > most_envious:
                return
            fewest = min(fewest, len(envious))
            if network.degrees[envious].sum() <= _MOST_ARCS:
                owners, heads = network.arcs_from(envious)
                tails = envious[owners]
                envies = data.rank_of(tails, objects[heads]) < data.rank_of(tails, objects[tails])
                is_blamed[heads[envies]] = True
            self._raise_costs(objects, np.flatnonzero(is_blamed))
            if (repaired := self.solve()) is None or not fits(state.data, repaired, seats):
                return
            objects = repaired
            state.ledger.offer(objects, seats, METHOD)

    def _raise_costs(self, objects: Ints, agents: Ints) -> None:
        held = np.full(len(objects), -1)
        held[agents] = objects[agents]
        self._costs[held[self._pairs.agents] == self._pairs.objects] += _PENALTY
        if self._escape is not None:
            self._escape[agents] += _PENALTY


def _has_long_lists(data: IndexedInstance) -> bool:
    return len(data.rankings) > 2 * _DEPTH * data.n


def _is_large(data: IndexedInstance) -> bool:
    return data.n > budgets.MOST_AGENTS_REPAIRED_FIRST
