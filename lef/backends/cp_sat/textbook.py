"""The backend `cp-sat:textbook`: one search of the textbook model, with CP-SAT's default settings.

It runs in a worker process, because CP-SAT cannot be stopped while it expands element constraints.
"""

import math
import time
from dataclasses import replace

from ortools.sat.python import cp_model

from cp_models.builder import Stopped
from cp_models.search import run, tuned_solver
from cp_models.textbook import TextbookModel
from lef.backends import exact
from lef.backends.cp_sat import CpSat
from lef.backends.cp_sat import parameters as cp_sat_parameters
from lef.backends.cp_sat.building import candidates_of, with_measures
from lef.backends.cp_sat.searching import statistics_of
from lef.backends.cp_sat.targets import TextbookTarget
from lef.backends.model_expressions import ModelExpressions
from lef.backends.remote import Bound, Figures, Found, LogLine, RemoteSearch, Send, WorkerSettings
from lef.backends.variables import apply_hook
from lef.base.errors import BackendError
from lef.engine.state import SolveState

_TERMS_PER_TABLE_ENTRY = 4  # an entry is a whole expression in the proto


class Textbook(CpSat):
    def solve_stage(self, state: SolveState) -> None:
        data, began = state.data, time.perf_counter()
        expressions = ModelExpressions(state, exact.next_spec(state), TextbookModel.OWN_FORMS)
        spec = replace(expressions.spec, relocate=state.question.goal.relocate)
        entries = (data.n + data.network.arc_count) * data.m
        if spec.relocate:
            entries = data.n**2 * (data.m + data.n**2)
        exact.check_dense_size(state, _TERMS_PER_TABLE_ENTRY * entries, "textbook")
        search = RemoteSearch(self, state, spec, state.stage.clock.remaining, is_full=True)
        pairs = exact.all_candidates(state, spec)
        candidates = candidates_of(data, pairs, data.network, as_arcs=True)
        try:
            model = TextbookModel(
                with_measures(state, spec, candidates),
                spec,
                state.stage.should_stop,
                lambda model: expressions.add_to(TextbookTarget(model, candidates), pairs, None),
            )
            if state.settings.extension.hook is not None:
                apply_hook(state.settings.extension.hook, state.question.instance, model)
            if state.hint is not None:
                model.hint(state.hint)
            text = str(model.native.proto)
        except Stopped:
            return
        finally:
            state.log.build_seconds += time.perf_counter() - began
        search.run(
            _solve, text, lambda found: exact.Answer(*model.read(found), expressions.read(found))
        )


def _solve(text: str, settings: WorkerSettings, send: Send) -> None:
    model = cp_model.CpModel()
    model.proto.parse_text_format(text)
    solver = tuned_solver("default", settings.workers, settings.seed, settings.seconds_left)
    cp_sat_parameters.apply(settings.parameters, solver)
    status = run(
        solver,
        model,
        should_stop=bool,
        on_solution=lambda values: send(Found(values().tolist())),
        on_bound=lambda bound: send(Bound(bound)),
        on_log=(lambda line: send(LogLine(line))) if settings.logs else None,
    )
    if status == cp_model.MODEL_INVALID:
        raise BackendError(f"CP-SAT refused the model: {solver.solution_info()}")
    send(Figures(statistics_of(model, solver)))
    if status == cp_model.INFEASIBLE:
        send(Bound(math.inf))
    elif status != cp_model.UNKNOWN and model.has_objective():
        send(Bound(solver.best_objective_bound))
