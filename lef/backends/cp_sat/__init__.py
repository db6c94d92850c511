"""The CP-SAT backend: the ladder model, searched until the stage is proved."""

from cp_models.search import Strategy
from cp_models.spec import ModelSpec
from lef.backends import exact
from lef.backends.cp_sat import parameters as cp_sat_parameters
from lef.backends.cp_sat.building import refusing_large_models
from lef.backends.cp_sat.searching import search
from lef.backends.solver import Solver
from lef.engine.control import Parameters
from lef.engine.state import SolveState

_FIRST_EFFORT, _EFFORT_GROWTH = 0.5, 3


class CpSat(Solver):
    def version(self) -> str:
        return exact.OR_TOOLS

    def check_parameters(self, parameters: Parameters) -> None:
        cp_sat_parameters.check(parameters)

    def solve_stage(self, state: SolveState) -> None:
        with refusing_large_models():
            _solve_exactly(state)


def _solve_exactly(state: SolveState) -> None:
    if state.stage.is_on_envy and not state.stage.is_deciding and state.ledger.best is None:
        # Core-guided search finds no allocation until it has the best one, so start with any.
        search(state, ModelSpec())
    effort = _FIRST_EFFORT
    while not state.stage.should_stop():
        spec = exact.next_spec(state)
        if cp_sat_parameters.limits_the_search(state.settings.control.parameters):
            search(state, spec)
            return
        if not (state.stage.is_on_envy and spec.minimise and state.settings.workers == 1):
            search(state, spec)
            continue
        # One worker has to take turns at the bound and at the allocation.
        if not search(state, spec, effort=2 * effort) and not state.stage.should_stop():
            other: Strategy = "lp" if state.data.rests_on_counting else "plain"
            search(state, exact.next_spec(state), effort=effort, strategy=other)
        effort *= _EFFORT_GROWTH
