"""Visit each allocation once, among the solutions of a model that holds some measures in limits.

In the no-envy model, every helper variable follows from the allocation, so solutions and
allocations match one to one. Elsewhere an allocation may come again with other prices, seats,
values or slack. Repeats are then skipped, and after many, the search starts afresh without what it
has found.
"""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from cp_models.builder import Stopped
from cp_models.search import run, tuned_solver
from cp_models.spec import ModelSpec
from lef.backends.cp_sat.building import Ladder, build, refusing_large_models
from lef.base.arrays import Ints
from lef.base.errors import BackendError
from lef.engine.state import SolveState

Visit = Callable[[dict[str, str | None]], object]
_FEWEST_REPEATS = 20  # in a row; a fresh start costs more with each allocation that is excluded


class Enumeration:
    def __init__(
        self, state: SolveState, limits: dict[str, int], most: int | None, visit: Visit | None
    ) -> None:
        self._state, self._most, self._visit = state, most, visit
        self._spec = ModelSpec(limits, is_for_counting=True)
        has_more = state.question.goal.relocate or state.question.instance.pareto_optimal
        has_more |= bool(state.question.variables)
        self._may_repeat = has_more or limits != {"envious_agents": 0}
        self._seen: set[bytes] = set()
        self._to_exclude: list[list[int]] = []  # the literals of each allocation of this search
        self._last: Ints | None = None
        self._repeats, self._has_more = 0, False
        self.count = 0

    def run(self, should_stop: Callable[[], bool]) -> bool:
        """True if there is no further allocation."""
        try:
            with refusing_large_models():
                model = build(self._state, self._spec, should_stop=should_stop)
                while not (should_stop() or self._has_more):
                    if self._search(model, should_stop):
                        return not self._has_more
                    while self._to_exclude:
                        model.builder.clause([~literal for literal in self._to_exclude.pop()])
                    self._hint(model)
        except Stopped:
            pass
        return False

    def _hint(self, model: Ladder) -> None:
        """The next allocation is usually near the last."""
        if self._last is not None:
            model.native.clear_hints()
            model.native.proto.solution_hint.vars.extend(range(len(self._last)))
            model.native.proto.solution_hint.values.extend(self._last.tolist())

    def _search(self, model: Ladder, should_stop: Callable[[], bool]) -> bool:
        solver = tuned_solver("plain", 1, 0, self._state.stage.clock.remaining)
        solver.parameters.enumerate_all_solutions = True
        self._repeats = 0

        def on_solution(values: Callable[[], Ints]) -> None:
            self._note(model, values)
            if self._has_more or self._repeats > _FEWEST_REPEATS + len(self._seen) // 100:
                solver.stop_search()

        status = run(solver, model.builder.model, should_stop, on_solution)
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def _note(self, model: Ladder, values: Callable[[], Ints]) -> None:
        solution = values() if self._may_repeat or self._visit else None
        if solution is not None and self._may_repeat and self._is_a_repeat(model, solution):
            return
        if self.count == self._most:  # one more tells "exactly" from "at least"
            self._has_more = True
            return
        self.count += 1
        if solution is not None:
            objects, seats, chosen = model.answer(solution)
            question = self._state.question
            checked = question.check(objects, seats, "cp-sat", chosen)
            costs = zip(question.measures, checked.costs, strict=True)
            if any(cost != self._spec.limits.get(name, cost) for name, cost in costs):
                raise BackendError("cp-sat listed an allocation that does not have the best values")
            if self._visit is not None:
                self._visit(self._state.data.named(objects))

    def _is_a_repeat(self, model: Ladder, solution: Ints) -> bool:
        pairs = np.asarray(model.allocation.gets)
        made = pairs[solution[pairs] == 1]
        if made.tobytes() in self._seen:
            self._repeats += 1
            return True
        self._seen.add(made.tobytes())
        self._to_exclude.append(made.tolist())
        self._repeats, self._last = 0, solution
        return False
