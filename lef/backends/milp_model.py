"""The kind of MILP that the paper's experiments used: envy as a difference of rank sums."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from ortools.math_opt import model_pb2

from cp_models.spec import ModelSpec
from lef.backends.stages import check_dense_size
from lef.base.arrays import Ints
from lef.core.rankings import Pairs
from lef.engine.state import SolveState

Terms = tuple[Sequence[int] | Ints, Sequence[int] | Ints | int]  # variables, and their weights


class OutOfTime(Exception):
    pass


class LinearModel:
    """Whole-number variables from 0 up, and rows over them, written straight into the proto."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.proto = model_pb2.ModelProto(name="lef")
        self._should_stop = should_stop

    def variable(self, name: str, high: int = 1) -> int:
        variables = self.proto.variables
        variables.ids.append(len(variables.ids))
        variables.names.append(name)
        variables.lower_bounds.append(0)
        variables.upper_bounds.append(high)
        variables.integers.append(True)
        return len(variables.ids) - 1

    def row(self, *parts: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        if self._should_stop():
            raise OutOfTime
        rows, matrix = self.proto.linear_constraints, self.proto.linear_constraint_matrix
        variables, weights = _merged(parts)
        matrix.row_ids.extend([len(rows.ids)] * len(variables))
        matrix.column_ids.extend(variables)
        matrix.coefficients.extend(weights)
        rows.names.append(f"r{len(rows.ids) + 1}")
        rows.ids.append(len(rows.ids))
        rows.lower_bounds.append(low)
        rows.upper_bounds.append(high)

    def minimise(self, *parts: Terms) -> None:
        variables, weights = _merged(parts)
        self.proto.objective.linear_coefficients.ids.extend(variables)
        self.proto.objective.linear_coefficients.values.extend(weights)


def _merged(parts: Sequence[Terms]) -> tuple[list[int], list[int]]:
    """The proto wants variables in increasing order."""
    variables = np.concatenate([np.asarray(part[0], dtype=np.int64) for part in parts])
    weights = np.concatenate([np.broadcast_to(part[1], len(part[0])) for part in parts])
    order = np.argsort(variables)
    order = order[weights[order] != 0]
    return variables[order].tolist(), weights[order].tolist()


class Formulation:
    """`x_i_o` gives agent i object o, and `y_i_u` seat u, all counted from 1."""

    def __init__(
        self,
        state: SolveState,
        spec: ModelSpec,
        pairs: Pairs | None,
        should_stop: Callable[[], bool] = bool,
    ) -> None:
        self._data = data = state.data
        arcs = data.n**2 if state.goal.relocate else data.network.arc_count
        width = (data.option_count if pairs is None else len(pairs)) // data.n
        seating = data.n**2 * (data.n + data.network.arc_count) if state.goal.relocate else 0
        check_dense_size(state, 2 * (arcs + 20 * data.n) * width + seating, "MILP")
        if pairs is None:
            pairs = state.envy_free_options() if spec.limit == 0 else data.options
        self._pairs = pairs
        self.model = LinearModel(should_stop)
        self._add_allocation()
        self._add_quotas()
        self._sits = self._add_seats() if state.goal.relocate else None
        cost = self._add_envy(spec)
        total_rank = (self._gets, pairs.ranks)
        if spec.limit:
            self.model.row((cost, 1), high=spec.limit)
        if spec.rank_limit is not None:
            self.model.row(total_rank, high=spec.rank_limit)
        if spec.minimise == "both":
            self.model.minimise((cost, data.rank_weight), total_rank)
        elif spec.minimise:
            self.model.minimise(total_rank if spec.minimise == "rank" else (cost, 1))

    def read(self, values: Sequence[float]) -> tuple[Ints, Ints | None]:
        chosen = np.array(values) > 0.5
        seats = None if self._sits is None else chosen[self._sits].argmax(axis=1)
        return self._pairs.objects[chosen[self._gets]], seats

    def _add_allocation(self) -> None:
        pairs, model = self._pairs, self.model
        self._gets = np.arange(len(pairs))
        for agent in range(self._data.n):
            items = pairs.objects[pairs.of(agent)].tolist()
            model.row(([model.variable(f"x_{agent + 1}_{o + 1}") for o in items], 1), low=1, high=1)
        by_object = np.argsort(pairs.objects, kind="stable")
        cuts = np.searchsorted(pairs.objects[by_object], np.arange(self._data.m + 1))
        for item, capacity in enumerate(self._data.capacity.tolist()):
            model.row((by_object[cuts[item] : cuts[item + 1]], 1), high=capacity)

    def _add_quotas(self) -> None:
        for members, least, most in self._data.quotas:
            takers = self._gets[np.isin(self._pairs.objects, members)]
            self.model.row((takers, 1), low=least)
            self.model.row((takers, 1), high=most)

    def _add_seats(self) -> Ints:
        numbers = range(1, self._data.n + 1)
        sits = np.array([[self.model.variable(f"y_{i}_{u}") for u in numbers] for i in numbers])
        for line in (*sits, *sits.T):
            self.model.row((line, 1), low=1, high=1)
        return sits

    def _gaps(self) -> Iterator[tuple[int, int, list[Terms], int]]:
        """For each i and j: terms whose sum, less the slack, is i's envy of j if positive."""
        data, pairs, model = self._data, self._pairs, self.model
        for i in range(data.n):
            own = (self._gets[pairs.of(i)], pairs.ranks[pairs.of(i)])
            others = data.network.neighbours(i) if self._sits is None else data.everyone
            for j in others[others != i].tolist():
                seen = (
                    self._gets[pairs.of(j)],
                    -data.rank_of(np.array(i), pairs.objects[pairs.of(j)]),
                )
                if self._sits is None:
                    yield i, j, [own, seen], 0
                    continue
                sees = model.variable(f"sees_{i + 1}_{j + 1}")
                for seat in range(data.n):
                    near = self._sits[j, data.network.neighbours(seat)]
                    model.row(([self._sits[i, seat]], 1), (near, 1), ([sees], -1), high=1)
                yield i, j, [own, seen, ([sees], data.m)], data.m

    def _add_envy(self, spec: ModelSpec) -> list[int]:
        """Returns the variables that add up to the cost."""
        n, m, model = self._data.n, self._data.m, self.model
        measure = None if spec.limit == 0 else spec.measure
        cost: list[int] = []
        if measure == "envious_agents":
            cost = [model.variable(f"envious_{i + 1}") for i in range(n)]
        elif measure in ("max_envy", "max_envied"):
            cost = [model.variable(measure, max(n, m))]
        envied: list[list[int]] = [[] for _ in range(n)]
        for i, j, gap, slack in self._gaps():
            if measure == "envious_agents":
                gap.append(([cost[i]], -m))
            elif measure == "max_envy":
                gap.append((cost, -1))
            elif measure == "total_envy":
                cost.append(model.variable(f"envy_{i + 1}_{j + 1}", m))
                gap.append((cost[-1:], -1))
            elif measure == "max_envied":
                envied[i].append(model.variable(f"envies_{i + 1}_{j + 1}"))
                gap.append((envied[i][-1:], -m))
            model.row(*gap, high=slack)
        for row in filter(None, envied):
            model.row((row, 1), (cost, -1), high=0)
        return cost
