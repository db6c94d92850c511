"""The MILP backend, on the SCIP and HiGHS that come inside OR-Tools.

Neither can be interrupted through OR-Tools, so they run in a worker process that can be ended.
"""

from contextlib import suppress
from functools import partial

from cp_models.builder import Stopped
from cp_models.spec import ModelSpec
from lef.backends.exact import OR_TOOLS, shortlist_then_prove
from lef.backends.milp import parameters as milp_parameters
from lef.backends.milp import worker
from lef.backends.milp.model import Formulation
from lef.backends.remote import RemoteSearch
from lef.backends.solver import Solver
from lef.core.rankings import Pairs
from lef.engine import workers
from lef.engine.control import Parameters
from lef.engine.state import SolveState


class Milp(Solver):
    def version(self) -> str:
        return f"{milp_parameters.NAMES[self.variant]} in {OR_TOOLS}"

    def check_parameters(self, parameters: Parameters) -> None:
        if parameters:
            workers.call(milp_parameters.check, (self.variant, parameters), give_up=bool)

    def solve_stage(self, state: SolveState) -> None:
        # With large weights the solver's bound falls short of its optimum.
        insists = not state.settings.control.parameters
        shortlist_then_prove(state, partial(self._search, state), insists)

    def _search(
        self, state: SolveState, spec: ModelSpec, pairs: Pairs | None, seconds: float
    ) -> None:
        search = RemoteSearch(self, state, spec, seconds, is_full=pairs is None)
        with suppress(Stopped):
            with state.log.building():
                formulation = Formulation(state, spec, pairs, state.stage.should_stop)
            request = worker.Request(formulation.model.proto.SerializeToString())
            search.run(worker.solve, request, formulation.read)
