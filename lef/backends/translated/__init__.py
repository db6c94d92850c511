"""The CP-SAT model on other solvers: `cpmpy:SOLVER`, for whatever CPMpy finds installed.

The solvers run in a worker process, because some cannot be interrupted, and some cannot share a
process with OR-Tools.
"""

from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec

import numpy as np

from cp_models.builder import Stopped
from cp_models.flat import flatten
from cp_models.model import Model
from cp_models.spec import ModelSpec
from lef.backends import exact
from lef.backends.cp_sat.building import build, refusing_large_models
from lef.backends.remote import RemoteSearch
from lef.backends.solver import Solver
from lef.backends.translated import worker
from lef.base.errors import BackendError
from lef.base.words import listing, quote
from lef.core.rankings import Pairs
from lef.engine import workers
from lef.engine.control import Parameters
from lef.engine.state import SolveState

HOW_TO_INSTALL = 'install the solvers extra, with `pip install ".[solvers]"` in a clone of lef'
_OF_64_BITS = ("ortools", "pysat", "rc2")  # or of any size


@cache
def _installed() -> dict[str, str]:
    """The version of each solver, by name. One that crashes as it loads hides no other."""
    found: dict[str, dict[str, str]] = {}
    while find_spec("cpmpy") is not None:
        tried = list(found)
        with suppress(workers.Crash):
            workers.call(worker.installed, (tried,), bool, lambda news: found.update([news]))
            break
        if len(found) == len(tried):  # CPMpy itself is broken
            break
    return {name: version for versions in found.values() for name, version in versions.items()}


def installed_solvers() -> list[str]:
    """Without the variants that a second colon selects, such as `pysat:cadical195`."""
    return [name for name in _installed() if ":" not in name]


class Cpmpy(Solver):
    def version(self) -> str:
        if not _installed():
            raise BackendError(f"CPMpy is not installed; {HOW_TO_INSTALL}")
        if self.variant in _installed():
            return _installed()[self.variant]
        family = self.variant.partition(":")[0]
        variants = [name for name in _installed() if name.startswith(f"{family}:")]
        raise BackendError(
            f"CPMpy has no solver {quote(self.variant)} here, only "
            f"{listing(variants or installed_solvers(), 30)}; install the solver's Python package"
        )

    def check_parameters(self, parameters: Parameters) -> None:
        if parameters:
            workers.call(worker.check_parameters, (self.variant, parameters), give_up=bool)

    def solve_stage(self, state: SolveState) -> None:
        with refusing_large_models():
            exact.shortlist_then_prove(state, partial(self._search, state))

    def _search(
        self, state: SolveState, spec: ModelSpec, pairs: Pairs | None, seconds: float
    ) -> None:
        search = RemoteSearch(self, state, spec, seconds, is_full=pairs is None)
        try:
            model = build(state, spec, pairs, should_stop=state.stage.should_stop)
            with state.log.building():
                flat = flatten(model.native.proto, state.stage.should_stop)
        except Stopped:
            return
        if self.variant.partition(":")[0] not in _OF_64_BITS:
            sums = [*flat.linears, *filter(None, [flat.objective])]
            ends = (abs(end) for each in sums for end in flat.range_of(each))
            exact.check_32_bits(max(ends, default=0), f"{self.variant} and many other solvers")
        flat.hint = _hint(state, model)
        search.run(worker.solve, flat, model.answer)


def _hint(state: SolveState, model: Model) -> list[int]:
    """The literals of the pairs in a user's start."""
    if state.hint is None:
        return []
    pairs = model.allocation.data
    made = np.flatnonzero(pairs.objects == state.hint[pairs.agents])
    return [model.allocation.gets[pair] for pair in made]
