"""The route of a solve: presolve, a backend, and a checked result."""

from collections.abc import Callable, Iterable
from typing import Any

from lef import backends
from lef import presolve as shortcuts
from lef.backends.protocol import Task
from lef.backends.variables import Variables
from lef.base.errors import InputError
from lef.base.names import as_count
from lef.core.goals import Goal
from lef.core.instance import Instance, as_instance
from lef.core.result import Result
from lef.engine.clock import Clock
from lef.engine.extension import Extension, FilePath
from lef.engine.state import Progress, SolveState, available_cores
from lef.heuristics.polish import polish
from lef.matching.fit import quotas_conflict, why_nothing_fits

_MOST_WORKERS = 1024


def solve(
    instance: Instance,
    problem: str = "max-lef",
    backend: str = "auto",
    presolve: bool = True,
    relocate: bool = False,
    then: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    *,
    constraint: Callable[[Any, Variables], object] | None = None,
    extra: FilePath | Iterable[FilePath] = (),
    template: FilePath | None = None,
    progress: Progress | None = None,
) -> Result:
    """Solve a problem, and return an answer that the solver-free evaluator has checked.

    `time_limit` is in seconds and covers building the model. Reaching it, or Ctrl-C, returns the
    best allocation so far. `constraint`, `extra` and `template` add constraints of your own.
    `progress` is called with the best objective and the bound whenever either improves.

    >>> instance = Instance({"Ann": ["chop", "mow"], "Bo": ["chop", "mow"]})
    >>> solve(instance).verdict
    '1 of 2 agents envies a neighbour. That is proved to be the fewest possible.'
    """
    clock = Clock(time_limit)
    extension = Extension.of(constraint, extra, template)
    workers = available_cores() if workers is None else as_count(workers, "workers", least=1)
    state = SolveState(
        as_instance(instance),
        Goal(problem, bool(relocate), then),
        clock,
        workers=min(workers, _MOST_WORKERS),
        seed=as_count(seed, "seed"),
        presolve=presolve and not extension,
        extension=extension,
        progress=progress,
    )
    return run(state, backend)


def run(state: SolveState, backend: str) -> Result:
    with state.clock.catching_interrupt():
        name, solver = backends.find(_able_backend(backend, state.extension))
        solver.version()  # a missing solver is an error even where presolve could do without
        state.method = name
        if state.extension:
            state.steps.append("presolve steps aside, as it cannot see your own constraints")
        if state.presolve:
            shortcuts.settle(state)
            if name != "auto":  # which narrows only if its first heuristics fail
                shortcuts.narrow(state)
        if not state.settled:
            solver.solve(Task(state, name))
        if name == "auto":
            polish(state)
        if state.refuted and state.reason is None:
            state.reason = _reason_for_no(state)
    return state.result()


def _able_backend(name: str, extension: Extension) -> str:
    """A user's constraint is never ignored: a backend honours it, or is refused."""
    if not extension:
        return name
    able = "minizinc" if extension.in_minizinc else "cp-sat"
    if name != "auto" and name.partition(":")[0] != able:
        raise InputError(f"the backend {name} cannot honour your own constraints; use {able}")
    return able if name == "auto" else name


def _reason_for_no(state: SolveState) -> str:
    if state.best is None and (reason := why_nothing_fits(state.instance)):
        return reason
    if state.extension:
        return "your own constraints rule out every one"
    if state.nothing_fits and state.data.quotas:
        return quotas_conflict(state.instance)
    if state.goal.relocate:
        return "however the agents are seated and served, someone envies a neighbour"
    return "however the objects are given out, someone envies a neighbour"
