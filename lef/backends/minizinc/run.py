"""One run of the MiniZinc program, which can be ended at any moment."""

import asyncio
import contextlib
import math
import re
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from cp_models.spec import ModelSpec
from lef.backends.exact import Answer, is_moot, report_bound, report_solution
from lef.backends.minizinc.flags import search_options
from lef.backends.minizinc.model import variable_names
from lef.backends.minizinc.searches import solver_seed
from lef.base.errors import BackendError, InputError
from lef.base.words import listing
from lef.engine.state import SolveState

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # it warns if the program is missing
    try:
        import minizinc
    except Exception:  # the import runs the program, which may print anything
        minizinc = None

__all__ = ["ProgramRun", "minizinc"]
_GRACE_SECONDS = 0.3
_LONGEST_SECONDS = 2_000_000  # MiniZinc reads milliseconds into 32 bits
# Debian's Gecode library is older than its MiniZinc, which says so on every run. And a model that
# fails while it is flattened is just one that has no solution.
_ROUTINE_WARNING = re.compile("overrides a global constraint|model inconsistency detected")
_FIGURES = {
    "variables": ("flatBoolVars", "flatIntVars"),
    "constraints": ("flatBoolConstraints", "flatIntConstraints"),
    "conflicts": ("failures",),
    "nodes": ("nodes",),
    "propagations": ("propagations",),
    "restarts": ("restarts",),
}


class ProgramRun:
    def __init__(
        self, state: SolveState, spec: ModelSpec, method: str, is_full: bool, seconds: float
    ) -> None:
        self._state, self._spec, self._method, self._is_full = state, spec, method, is_full
        self._deadline = state.stage.clock.elapsed + seconds
        self._cancelled = False
        self._last_value = 0
        self._statistics: dict[str, Any] = {}
        self._error: BaseException | None = None

    def solve(self, model: str, data: str, solver: Any) -> list[str]:
        """Report to the solve's state, and return MiniZinc's warnings about a user's own code."""
        state = self._state
        self._search_options = search_options(
            solver, model, state.settings.workers, state.settings.control.parameters
        )
        with (
            tempfile.TemporaryDirectory(prefix="lef-") as folder,
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always", minizinc.error.MiniZincWarning)
            self._log_file = Path(folder, "log.txt")
            try:
                self._run(self._instance(Path(folder), model, data, solver), solver)
            except minizinc.MiniZincError as error:
                if not state.stage.clock.interrupted:  # Ctrl-C reaches the program too
                    raise _explained(error, state) from None
            self._pass_on_figures()
        if self._error is not None:
            raise self._error
        own = listing([str(file) for file in state.settings.extension.files])
        texts = (" ".join(str(warning.message).split()) for warning in caught)
        return [
            f"{own}: MiniZinc warns: {t}" for t in texts if own and not _ROUTINE_WARNING.search(t)
        ]

    def _instance(self, folder: Path, model: str, data: str, solver: Any) -> Any:
        began = time.perf_counter()
        (folder / "model.mzn").write_text(model, encoding="utf-8")
        (folder / "data.dzn").write_text(data, encoding="utf-8")
        instance = minizinc.Instance(solver)
        for file in (folder / "model.mzn", *self._state.settings.extension.extra):
            instance.add_file(file.resolve())
        instance.add_file(folder / "data.dzn", parse_data=False)
        instance.analyse()
        self._state.log.build_seconds += time.perf_counter() - began
        if self._spec.minimise and instance.method is not minizinc.Method.MINIMIZE:
            raise self._changed_objective("it does not minimise")
        return instance

    def _run(self, instance: Any, solver: Any) -> None:
        # A loop of its own in a thread of its own, as a notebook's is already running.
        with ThreadPoolExecutor(1) as pool:
            try:
                pool.submit(asyncio.run, self._until_stopped(instance, solver)).result()
            finally:
                self._cancelled = True

    async def _until_stopped(self, instance: Any, solver: Any) -> None:
        """Cancelling makes the library end the program, which ends its solver."""
        reading = asyncio.create_task(self._read(instance, solver))
        while not reading.done():
            await asyncio.wait([reading], timeout=0.02)
            if self._should_end():
                reading.cancel()
                break
        with contextlib.suppress(asyncio.CancelledError):
            try:
                await reading
            except ProcessLookupError as error:
                # The library tried to end a program that had just ended. Its reason still counts.
                raise error.__context__ or error from None

    def _should_end(self) -> bool:
        clock = self._state.stage.clock
        is_late = clock.elapsed > self._deadline + _GRACE_SECONDS
        # At the time limit MiniZinc stops by itself, and may still have an answer to print.
        is_finishing = clock.expired and not clock.interrupted
        is_needless = is_moot(self._state, self._spec) and not is_finishing
        return self._cancelled or self._error is not None or is_late or is_needless

    async def _read(self, instance: Any, solver: Any) -> None:
        state, flags = self._state, solver.stdFlags
        seconds = min(max(0.001, self._deadline - state.stage.clock.elapsed), _LONGEST_SECONDS)
        results = instance.solutions(
            time_limit=timedelta(seconds=seconds),
            random_seed=solver_seed(state.settings.seed) if "-r" in flags else None,
            intermediate_solutions=bool(self._spec.minimise and {"-i", "-a"} & set(flags)),
            verbose=state.settings.control.log is not None,
            debug_output=self._log_file,
            **self._search_options,
        )
        async for result in results:
            self._statistics |= result.statistics
            try:
                if self._error is None:
                    self._report(result)
            except BaseException as error:  # a callback's SystemExit must not stop the loop
                self._error = error

    def _pass_on_figures(self) -> None:
        state, reported = self._state, self._statistics
        state.log.build_seconds += reported.get("flatTime", timedelta()).total_seconds()
        state.log.statistics.record(
            {
                ours: sum(int(reported.get(name, 0)) for name in theirs)
                for ours, theirs in _FIGURES.items()
                if not reported.keys().isdisjoint(theirs)
            }
        )
        if self._log_file.exists():
            state.settings.control.write(self._log_file.read_text(errors="replace"))
        for name, value in reported.items():
            state.settings.control.write(f"{name}: {value}")

    def _report(self, result: Any) -> None:
        state, spec = self._state, self._spec
        if result.solution is not None:
            self._record(result.solution)
        if not self._is_full:
            return
        is_optimal = spec.minimise and result.status == minizinc.Status.OPTIMAL_SOLUTION
        if result.status == minizinc.Status.UNSATISFIABLE:
            report_bound(state, spec, self._method, math.inf)
        elif is_optimal and state.settings.extension.template is None:
            report_bound(state, spec, self._method, self._last_value)

    def _record(self, solution: Any) -> None:
        state, spec = self._state, self._spec
        try:
            seats = np.array(solution.sits) - 1 if state.question.goal.relocate else None
            values = {name: getattr(solution, ours) for name, ours in variable_names(state).items()}
            answer = Answer(np.array(solution.gets) - 1, seats, values)
        except AttributeError:
            template = state.settings.extension.template
            raise InputError(f"{template}: the template must keep `gets` and `sits`") from None
        try:
            value = report_solution(state, spec, self._method, answer).costs[state.stage.index]
        except BackendError as error:
            if state.settings.extension.template is None:
                raise
            raise InputError(
                f"{state.settings.extension.template}: with this template, {error}"
            ) from None
        self._last_value = value
        measure = state.stage.measure
        floor = state.question.priorities.floor(measure)
        if spec.minimise and max(solution.objective, floor) != value:
            scores = f"it scores an allocation {solution.objective}, but {measure} is {value}"
            raise self._changed_objective(scores)

    def _changed_objective(self, symptom: str) -> Exception:
        if (template := self._state.settings.extension.template) is None:
            return BackendError(f"{self._method} is at fault: {symptom}")
        return InputError(
            f"{template}: the template changes the objective ({symptom}); its solve block must "
            "say `minimize {{ objective }}` wherever `minimise` is set"
        )


def _explained(error: Exception, state: SolveState) -> Exception:
    """An error in a run with a user's own code is most likely theirs, so name their file."""
    message = " ".join(str(error.args[0] if error.args else error).split())
    own = state.settings.extension.files
    if not own:
        return BackendError(f"MiniZinc failed: {message or 'it gave no reason'}")
    location = getattr(error, "location", None)
    place = listing(list(map(str, own)))
    for file in own if location and location.file else ():
        if location and file.name == Path(location.file).name:
            place = f"{file}: line {location.lines[0]}"
    return InputError(f"{place}: MiniZinc says: {message}")
