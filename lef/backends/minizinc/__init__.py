"""The MiniZinc backend, through the `minizinc` library and the real program."""

from dataclasses import replace
from functools import partial
from typing import Any

from cp_models.spec import ModelSpec
from lef.backends.exact import shortlist_then_prove
from lef.backends.minizinc.flags import flags_for, is_gecode
from lef.backends.minizinc.model import Model
from lef.backends.minizinc.run import ProgramRun, minizinc
from lef.backends.minizinc.searches import Search, searches_for
from lef.backends.solver import Solver
from lef.base.errors import BackendError, InputError, warn
from lef.base.words import listing, quote
from lef.core.rankings import Pairs
from lef.engine.control import Parameters
from lef.engine.state import SolveState
from lef.formats.text import read_text

_HOW_TO_INSTALL = (
    "no working MiniZinc program (2.6 or later) was found; install it with `apt-get install "
    "minizinc`, `brew install minizinc` or from https://www.minizinc.org, and put it on PATH"
)


def _driver() -> Any:
    """None if the program is missing or broken. If it is too old, the name is not even defined."""
    return getattr(minizinc, "default_driver", None)


def _usable_solvers() -> dict[str, Any]:
    """By short name. MiniZinc also lists solvers whose libraries are not installed."""
    if _driver() is None:
        return {}
    try:
        by_tag = _driver().available_solvers()
    except (minizinc.MiniZincError, ValueError) as error:
        said = " ".join(str(error).split())
        raise BackendError(f"MiniZinc cannot list its solvers ({said}); reinstall it") from None
    listed = (solver for group in by_tag.values() for solver in group)
    return {
        solver.id.rpartition(".")[2].lower(): solver
        for solver in listed
        if "unknown" not in solver.version
        and not (solver.isGUIApplication or solver.requiredFlags or "tool" in solver.tags)
    }


def installed_solvers() -> list[str]:
    try:
        return sorted(_usable_solvers())
    except BackendError:  # which the default solver's `version()` reports
        return []


class MiniZinc(Solver):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._warned: set[str] = set()

    def version(self) -> str:
        solver = self._solver()
        release = ".".join(map(str, _driver().parsed_version))
        return f"{solver.name} {solver.version}, MiniZinc {release}"

    def check_parameters(self, parameters: Parameters) -> None:
        flags_for(self._solver(), parameters)

    def solve_stage(self, state: SolveState) -> None:
        for file in state.settings.extension.extra:
            read_text(file)
            if file.suffix != ".mzn":
                raise InputError(f"{file}: MiniZinc code must be in a .mzn file; rename it")
        if state.data.m == 0:  # MiniZinc cannot declare a variable with no values
            state.ledger.prove_nothing_fits(self.name, None)
        insists = state.settings.extension.template is not None  # its solve item proves nothing
        shortlist_then_prove(state, partial(self._search, state), insists)

    def _solver(self) -> Any:
        if _driver() is None:
            raise BackendError(_HOW_TO_INSTALL)
        usable = _usable_solvers()
        for name, solver in usable.items():
            if self.variant.lower() in (name, solver.id.lower()):
                return solver
        raise BackendError(
            f"MiniZinc has no solver {quote(self.variant)} here, only "
            f"{listing(sorted(usable)) or 'none'}; the bundle at https://www.minizinc.org has more"
        )

    def _search(
        self, state: SolveState, spec: ModelSpec, pairs: Pairs | None, seconds: float
    ) -> None:
        solver, is_full = self._solver(), pairs is None
        if is_full and spec.is_envy_free and state.cache.envy_free_table is not None:
            pairs = state.envy_free_options()
        searches = [Search(is_gecode(solver), False, seconds)]
        if is_full and spec.minimise:
            searches = searches_for(state, is_gecode(solver), seconds)
        for search in searches:
            if state.stage.should_stop():
                return
            if search.in_neighbourhoods:  # it needs an allocation to start from, however poor
                spec, is_full = replace(spec, limits=state.stage.earlier_limits), False
            run = ProgramRun(state, spec, self.name, is_full, search.seconds)
            with state.log.building():
                model = Model(state, spec, pairs)
                texts = model.text(search), model.data_text()
            for warning in set(run.solve(*texts, solver)) - self._warned:
                self._warned.add(warning)
                warn(warning)
