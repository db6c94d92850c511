"""The MILP backend, on the SCIP and HiGHS that come inside OR-Tools.

Neither can be interrupted through OR-Tools, so they run in a worker process that can be ended.
"""

import math
import time
from datetime import timedelta
from functools import partial

from cp_models.spec import ModelSpec
from lef.backends.exact import OR_TOOLS, report_bound, report_solution, shortlist_then_prove
from lef.backends.linear_model import OutOfTime
from lef.backends.milp_model import Formulation
from lef.backends.solver import Solver
from lef.base.errors import BackendError
from lef.core.rankings import Pairs
from lef.engine import workers
from lef.engine.state import SolveState

Outcome = tuple[list[float] | None, float]  # the variables' values, and the bound
_NAMES = {"scip": "SCIP", "highs": "HiGHS"}
_GRACE_SECONDS = 0.7
_LONGEST_SECONDS = 1e8


class Milp(Solver):
    def version(self) -> str:
        return f"{_NAMES[self.variant]} in {OR_TOOLS}"

    def solve_stage(self, state: SolveState) -> None:
        shortlist_then_prove(state, partial(self._search, state))

    def _search(
        self, state: SolveState, spec: ModelSpec, pairs: Pairs | None, seconds: float
    ) -> None:
        began, deadline = time.perf_counter(), time.time() + min(seconds, _LONGEST_SECONDS)
        try:
            formulation = Formulation(state, spec, pairs, state.over)
        except OutOfTime:
            return
        finally:
            state.build_seconds += time.perf_counter() - began
        model = formulation.model.proto.SerializeToString()
        try:
            values, bound = workers.call(
                _solve,
                (model, self.variant, deadline, state.seed),
                give_up=lambda: state.clock.interrupted or time.time() > deadline + _GRACE_SECONDS,
            )
        except workers.GaveUp:
            return
        except Exception as error:
            raise BackendError(f"{self.name} failed: {error}") from None
        if values is not None:
            report_solution(state, spec, self.name, *formulation.read(values))
        if pairs is None:
            report_bound(state, spec, self.name, bound)


def _solve(serialised: bytes, solver: str, deadline: float, seed: int) -> Outcome:
    from ortools.math_opt import model_pb2
    from ortools.math_opt.python import mathopt

    model = mathopt.Model.from_model_proto(model_pb2.ModelProto.FromString(serialised))
    if not model.get_num_variables():  # no agent has any option, and HiGHS refuses empty models
        return None, math.inf
    parameters = mathopt.SolveParameters(
        time_limit=timedelta(seconds=max(0.001, deadline - time.time())),
        random_seed=seed % 2**31,
        relative_gap_tolerance=0,
    )
    kind = mathopt.SolverType.GSCIP if solver == "scip" else mathopt.SolverType.HIGHS
    result = mathopt.solve(model, kind, params=parameters)
    reason = result.termination.reason.name
    if reason in ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED"):  # every variable is bounded
        return None, math.inf
    if reason not in ("OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND"):
        raise BackendError(f"{reason.lower()} {result.termination.detail}")
    found = result.has_primal_feasible_solution()
    values = result.variable_values(list(model.variables())) if found else None
    return values, result.best_objective_bound()
