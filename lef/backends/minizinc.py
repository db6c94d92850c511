"""The MiniZinc backend, through the `minizinc` library and the real program."""

import asyncio
import contextlib
import math
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cp_models.spec import ModelSpec
from lef.backends.minizinc_model import render
from lef.backends.protocol import Task
from lef.backends.stages import is_moot, report_bound, report_solution, solve_in_stages
from lef.base.errors import BackendError, InputError
from lef.base.words import listing, quote
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.formats.text import read_text

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # it warns if the program is missing
    import minizinc

_HOW_TO_INSTALL = (
    "the MiniZinc program (2.6 or later) was not found; install it with `apt-get install "
    "minizinc`, `brew install minizinc` or from https://www.minizinc.org, and put it on PATH"
)
_GRACE_SECONDS = 0.3
_LONGEST_SECONDS = 2_000_000  # MiniZinc reads milliseconds into 32 bits


def _usable_solvers() -> dict[str, Any]:
    """By short name. MiniZinc also lists solvers whose libraries are not installed."""
    if minizinc.default_driver is None:
        return {}
    listed = (s for group in minizinc.default_driver.available_solvers().values() for s in group)
    return {
        solver.id.rpartition(".")[2].lower(): solver
        for solver in listed
        if "unknown" not in solver.version
        and not (solver.isGUIApplication or solver.requiredFlags or "tool" in solver.tags)
    }


def installed_solvers() -> list[str]:
    return sorted(_usable_solvers())


class MiniZinc:
    def __init__(self, solver: str) -> None:
        self._solver_name = solver

    def version(self) -> str:
        solver = self._solver()
        assert minizinc.default_driver is not None
        release = ".".join(map(str, minizinc.default_driver.parsed_version))
        return f"{solver.name} {solver.version}, MiniZinc {release}"

    def solve(self, task: Task) -> None:
        state = task._state
        for file in state.extension.extra:
            read_text(file)
            if file.suffix != ".mzn":
                raise InputError(f"{file}: MiniZinc code must be in a .mzn file; rename it")
        if state.data.m == 0:  # MiniZinc cannot declare a variable with no values
            state.prove_nothing_fits(task._backend, None)
        solve_in_stages(state, partial(self._search, state, task._backend))

    def _solver(self) -> Any:
        if minizinc.default_driver is None:
            raise BackendError(_HOW_TO_INSTALL)
        usable = _usable_solvers()
        for name, solver in usable.items():
            if self._solver_name.lower() in (name, solver.id.lower()):
                return solver
        raise BackendError(
            f"MiniZinc has no solver {quote(self._solver_name)} here, only "
            f"{listing(sorted(usable)) or 'none'}; the bundle at https://www.minizinc.org has more"
        )

    def _search(
        self, state: SolveState, method: str, spec: ModelSpec, pairs: Pairs | None, seconds: float
    ) -> None:
        began, deadline = time.perf_counter(), state.clock.elapsed + seconds
        narrowed = spec.limit == 0 and state.envy_free_table is not None
        candidates = state.envy_free_options() if pairs is None and narrowed else pairs
        model, data = render(state, spec, candidates)
        solver = self._solver()
        with tempfile.TemporaryDirectory(prefix="lef-") as folder, warnings.catch_warnings():
            # Debian's Gecode library is older than its MiniZinc, which says so on every run.
            warnings.simplefilter("ignore", minizinc.error.MiniZincWarning)
            files = Path(folder, "model.mzn"), Path(folder, "data.dzn")
            for file, text in zip(files, (model, data), strict=True):
                file.write_text(text, encoding="utf-8")
            run = _Run(state, method, spec, pairs is None, deadline)
            try:
                instance = minizinc.Instance(solver)
                for file in (files[0], *state.extension.extra):
                    instance.add_file(file.resolve())
                instance.add_file(files[1], parse_data=False)
                instance.analyse()
                state.build_seconds += time.perf_counter() - began
                # A loop of its own in a thread of its own, as a notebook's is already running.
                with ThreadPoolExecutor(1) as pool:
                    try:
                        pool.submit(asyncio.run, run.until_stopped(instance, solver)).result()
                    finally:
                        run.cancelled = True
            except minizinc.MiniZincError as error:
                if not state.clock.interrupted:  # Ctrl-C reaches the program too
                    raise _explained(error, state) from None


class _Run:
    def __init__(
        self, state: SolveState, method: str, spec: ModelSpec, is_full: bool, deadline: float
    ) -> None:
        self._state, self._method, self._spec = state, method, spec
        self._is_full, self._deadline = is_full, deadline
        self.cancelled = False

    async def until_stopped(self, instance: Any, solver: Any) -> None:
        """Cancelling makes the library end the program, which ends its solver."""
        state = self._state
        reading = asyncio.create_task(self._read(instance, solver))
        while not reading.done():
            await asyncio.wait([reading], timeout=0.02)
            late = state.clock.elapsed > self._deadline + _GRACE_SECONDS
            if self.cancelled or late or (is_moot(state, self._spec) and not self._at_time_limit):
                reading.cancel()
                break
        with contextlib.suppress(asyncio.CancelledError):
            await reading

    @property
    def _at_time_limit(self) -> bool:
        """MiniZinc then stops by itself, and may still have an answer to print."""
        return self._state.clock.expired and not self._state.clock.interrupted

    async def _read(self, instance: Any, solver: Any) -> None:
        state, spec, flags = self._state, self._spec, solver.stdFlags
        seconds = min(max(0.001, self._deadline - state.clock.elapsed), _LONGEST_SECONDS)
        results = instance.solutions(
            time_limit=timedelta(seconds=seconds),
            processes=state.workers if "-p" in flags and state.workers > 1 else None,
            random_seed=state.seed % 2**31 if "-r" in flags else None,
            intermediate_solutions=bool(spec.minimise and {"-i", "-a"} & set(flags)),
            # Learning solvers do best when free to mix their own search with the model's.
            free_search="-f" in flags and "gecode" not in solver.id,
        )
        value, flattening = 0, 0.0
        async for result in results:
            flattening = (
                result.statistics.get("flatTime", timedelta()).total_seconds() or flattening
            )
            if result.solution is not None:
                try:
                    value = self._record(result.solution)
                except Exception as error:
                    await results.athrow(error)  # so that the library ends the program
            if self._is_full and result.status == minizinc.Status.UNSATISFIABLE:
                report_bound(state, spec, self._method, math.inf)
            elif (
                self._is_full
                and spec.minimise
                and result.status == minizinc.Status.OPTIMAL_SOLUTION
            ):
                report_bound(state, spec, self._method, value)
        state.build_seconds += flattening

    def _record(self, solution: Any) -> int:
        """Check a solution, and return its true objective value."""
        state, spec = self._state, self._spec
        try:
            seats = np.array(solution.sits) - 1 if state.goal.relocate else None
            objects, claimed = (
                np.array(solution.gets) - 1,
                solution.objective if spec.minimise else 0,
            )
        except AttributeError:
            raise InputError("the template must keep our variables and objective") from None
        checked = report_solution(state, spec, self._method, objects, seats)
        value = checked.metrics.total_rank if spec.minimise == "rank" else checked.cost
        if claimed != value:
            raise BackendError(f"{self._method} scored an allocation {claimed}, but it is {value}")
        return value


def _explained(error: Exception, state: SolveState) -> Exception:
    """An error in a run with a user's own code is most likely theirs, so name their file."""
    message = " ".join(str(error.args[0] if error.args else error).split())
    own = [*state.extension.extra, *filter(None, [state.extension.template])]
    if not own:
        return BackendError(f"MiniZinc failed: {message or 'it gave no reason'}")
    location = getattr(error, "location", None)
    at_fault = [
        file for file in own if location and location.file and file.name == Path(location.file).name
    ]
    place = (
        f"{at_fault[0]}: line {location.lines[0]}"
        if location and at_fault
        else listing(list(map(str, own)))
    )
    return InputError(f"{place}: MiniZinc says: {message}")
