"""The kind of MILP that the paper's experiments used: envy as a difference of rank sums."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cp_models.candidates import PairSum, grouped
from cp_models.spec import ModelSpec
from lef.backends.exact import Answer, all_candidates, check_dense_size, rule_sums
from lef.backends.milp.encoding import TightEncoder
from lef.backends.milp.linear_model import LinearModel, Weighted, merged, times
from lef.backends.milp.target import OWN_FORMS, MilpTarget
from lef.backends.milp.waste import passed_over
from lef.backends.model_expressions import ModelExpressions
from lef.base.arrays import Ints
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.rules.kind import ANY_KIND


class _Gap(NamedTuple):
    """The sum of `terms`, less `slack`, is one agent's envy of another if it is positive."""

    agent: int
    other: int
    terms: list[Weighted]
    slack: int


class Formulation:
    """`x_i_o` gives agent i object o, and `y_i_u` seat u, all counted from 1. The x come first,
    so a pair's number is its variable."""

    def __init__(
        self,
        state: SolveState,
        spec: ModelSpec,
        pairs: Pairs | None,
        should_stop: Callable[[], bool] = bool,
    ) -> None:
        self._data, self._priorities = state.data, state.question.priorities
        self._widest = max(1, state.data.highest_rank)  # no gap between two ranks is wider
        self.expressions = expressions = ModelExpressions(state, spec, own_forms=OWN_FORMS)
        check_dense_size(state, _size_of(state, expressions.spec, pairs), "MILP")
        self._pairs = all_candidates(state, spec) if pairs is None else pairs
        self._gets = np.arange(len(self._pairs))
        self.model = LinearModel(should_stop)
        self._measures: dict[str, Weighted] = {}

        self._allocation(state.question.goal.relocate)
        self._side_constraints()
        self._envy(expressions.spec)
        target = MilpTarget(self.model, self._sits, self._measure)
        self._measures |= expressions.add_to(target, self._pairs, None, TightEncoder)
        self._objectives(spec)

    def read(self, values: Sequence[float]) -> Answer:
        chosen = np.array(values) > 0.5
        seats = None if self._sits is None else chosen[self._sits].argmax(axis=1)
        return Answer(self._pairs.objects[chosen[self._gets]], seats, self.expressions.read(values))

    # Allocation

    def _allocation(self, relocate: bool) -> None:
        pairs, model = self._pairs, self.model
        for agent in range(self._data.n):
            items = pairs.objects[pairs.of(agent)].tolist()
            model.row(([model.variable(f"x_{agent + 1}_{o + 1}") for o in items], 1), low=1, high=1)
        self._sits = self._add_seats() if relocate else None

    def _add_seats(self) -> Ints:
        numbers = range(1, self._data.n + 1)
        sits = np.array([[self.model.variable(f"y_{i}_{u}") for u in numbers] for i in numbers])
        for line in (*sits, *sits.T):
            self.model.row((line, 1), low=1, high=1)
        return sits

    # Side constraints

    def _side_constraints(self) -> None:
        pairs = self._pairs
        takers = grouped(self._gets, pairs.objects, self._data.m)
        for of_item, capacity in zip(takers, self._data.capacity.tolist(), strict=True):
            self.model.row((of_item, 1), high=capacity)
        for sums in rule_sums(self._data, pairs):
            for pair_sum in sums:
                self._add_rule(pair_sum)
        for rule in self._data.rules:
            if rule.kinds is not None:
                self._keep_objects_for_one_kind(rule.kinds)

    def _keep_objects_for_one_kind(self, kinds: Ints) -> None:
        """This repeats the rule's condition, in a form that has a far tighter relaxation."""
        pairs, model = self._pairs, self.model
        kind_of_pair = kinds[pairs.agents]
        for item in range(len(self._data.object_names)):
            takers = np.flatnonzero((pairs.objects == item) & (kind_of_pair != ANY_KIND))
            switches = []
            for kind in np.unique(kind_of_pair[takers]).tolist():
                switches.append(model.variable(f"kept_{model.size + 1}"))
                theirs = takers[kind_of_pair[takers] == kind].tolist()
                model.row((theirs, 1), (switches[-1:], -int(self._data.capacity[item])), high=0)
                for pair in theirs:
                    model.row(([pair, switches[-1]], [1, -1]), high=0)
            model.row((switches, 1), high=1)

    def _add_rule(self, pair_sum: PairSum) -> None:
        """With several intervals, a switch for each says which one the sum lies in."""
        total, model = (pair_sum.pairs, pair_sum.weights), self.model
        beyond = sum(map(abs, pair_sum.weights)) + 1
        lows, highs = np.clip(pair_sum.intervals, -beyond, beyond).T
        if len(lows) == 1:
            model.row(total, low=int(lows[0]))
            model.row(total, high=int(highs[0]))
            return
        switches = [model.variable(f"interval_{model.size + 1}") for _ in lows]
        model.row((switches, 1), low=1, high=1)
        model.row(total, (switches, -lows), low=0)
        model.row(total, (switches, -highs), high=0)

    # Envy

    def _envy(self, spec: ModelSpec) -> None:
        self._gaps = self._add_gaps() if spec.has_envy else []
        for gap in self._gaps if spec.is_envy_free else ():
            self.model.row(*gap.terms, high=gap.slack)

    def _own_rank(self, agent: int) -> Weighted:
        own = self._pairs.of(agent)
        return self._gets[own], self._data.scaled(np.array(agent), self._pairs.ranks[own])

    def _add_gaps(self) -> list[_Gap]:
        data, pairs, gaps = self._data, self._pairs, []
        for i in range(data.n):
            others = data.network.neighbours(i) if self._sits is None else data.everyone
            for j in others[others != i].tolist():
                their_ranks = data.scaled_rank_of(np.array(i), pairs.objects[pairs.of(j)])
                terms = [self._own_rank(i), (self._gets[pairs.of(j)], -their_ranks)]
                if self._sits is None:
                    gaps.append(_Gap(i, j, terms, 0))
                else:  # the gap is void unless i sees j
                    sees = self._add_sees(self._sits, i, j)
                    gaps.append(_Gap(i, j, [*terms, ([sees], self._widest)], self._widest))
        return gaps

    def _add_sees(self, sits: Ints, i: int, j: int) -> int:
        sees = self.model.variable(f"sees_{i + 1}_{j + 1}")
        for seat in range(self._data.n):
            near = sits[j, self._data.network.neighbours(seat)]
            self.model.row(([sits[i, seat]], 1), (near, 1), ([sees], -1), high=1)
        return sees

    # Objectives

    def _objectives(self, spec: ModelSpec) -> None:
        objective: list[Weighted] = []
        for name in spec.measures:
            if name in spec.limits:
                self.model.row(self._measure(name), high=spec.limits[name])
            objective.append(times(spec.minimise.get(name, 0), self._measure(name)))
        self.model.minimise(*objective)

    def _measure(self, name: str) -> Weighted:
        """Terms that are at least the measure, and can equal it."""
        if name not in self._measures and name in OWN_FORMS:
            self._measures[name] = getattr(self, f"_{name}")()
        elif name not in self._measures:
            pairs = self._pairs
            costs = self._priorities.pair_costs(name, self._data, pairs.agents, pairs.objects)
            self._measures[name] = self._gets, costs
        return self._measures[name]

    def _passed_over(self) -> Weighted:
        return passed_over(self.model, self._data, self._pairs)

    def _cover(self, gap: _Gap, terms: Weighted) -> None:
        """The terms add up to at least the envy."""
        self.model.row(*gap.terms, times(-1, terms), high=gap.slack)

    def _envious_agents(self) -> Weighted:
        envious = [self.model.variable(f"envious_{i + 1}") for i in range(self._data.n)]
        for gap in self._gaps:
            self._cover(gap, ([envious[gap.agent]], self._widest))
        return envious, 1

    def _total_envy(self) -> Weighted:
        envies = []
        for gap in self._gaps:
            envies.append(self.model.number(f"envy_{gap.agent + 1}_{gap.other + 1}", self._widest))
            self._cover(gap, envies[-1])
        return merged(envies)

    def _max_envy(self) -> Weighted:
        largest = self.model.number("max_envy", self._widest)
        for gap in self._gaps:
            self._cover(gap, largest)
        return largest

    def _max_envied(self) -> Weighted:
        most = self.model.variable("max_envied", self._data.n)
        for row in filter(None, self._envies):
            self.model.row((row, 1), ([most], -1), high=0)
        return [most], 1

    def _envious_pairs(self) -> Weighted:
        return [variable for row in self._envies for variable in row], 1

    @cached_property
    def _envies(self) -> list[list[int]]:
        """For each agent, a variable for each other that is 1 if the agent envies that one."""
        envies: list[list[int]] = [[] for _ in range(self._data.n)]
        for gap in self._gaps:
            envies[gap.agent].append(self.model.variable(f"envies_{gap.agent + 1}_{gap.other + 1}"))
            self._cover(gap, (envies[gap.agent][-1:], self._widest))
        return envies


def _size_of(state: SolveState, spec: ModelSpec, pairs: Pairs | None) -> int:
    """About how many terms the model would have."""
    data, relocate = state.data, state.question.goal.relocate
    arcs = data.n**2 if relocate else data.network.arc_count
    width = (data.option_count if pairs is None else len(pairs)) // data.n
    seating = data.n**2 * (data.n + data.network.arc_count) if relocate else 0
    return 2 * ((arcs if spec.has_envy else 0) + 20 * data.n) * width + seating
