"""The functions that run in the worker process. Only here is CPMpy ever imported."""

import contextlib
import time
import warnings
from collections.abc import Callable
from typing import Any

from cp_models.flat import FlatModel, Linear
from lef.backends.remote import Send, WorkerSettings
from lef.base.errors import InputError
from lef.engine.control import Parameters
from lef.engine.solver_output import output_sent_to

_TRIAL_SECONDS = 10


def installed(tried: list[str], send: Callable[[tuple[str, dict[str, str]]], object]) -> None:
    """Send each solver's name before it is tried, and then again with the versions that it has."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the solvers that it does not find
        import cpmpy

        for name, interface in cpmpy.SolverLookup.base_solvers():
            if name not in tried:
                send((name, {}))
                with contextlib.suppress(Exception):
                    send((name, _versions(name, interface, cpmpy.__version__)))


def _versions(name: str, interface: Any, of_cpmpy: str) -> dict[str, str]:
    if not interface.supported():
        return {}
    version = f"{name} {interface.version()}, CPMpy {of_cpmpy}"
    variants = interface.solvernames(installed=True) if hasattr(interface, "solvernames") else ()
    return {name: version, **{f"{name}:{each}": f"{each} in {version}" for each in variants}}


def check_parameters(solver: str, parameters: Parameters) -> None:
    """CPMpy hands parameters on unread, so they are tried out on a model of one variable."""
    if solver == "ortools":
        from lef.backends.cp_sat import parameters as cp_sat_parameters

        cp_sat_parameters.check(parameters)
    model = FlatModel([(0, 1)], clauses=[[0]], objective=Linear([0], [1], [(0, 1)], []))
    trial = WorkerSettings(solver, time.time() + _TRIAL_SECONDS, parameters=parameters)
    try:
        with output_sent_to(lambda _: None):
            solve(model, trial, lambda _: None)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cpmpy:{solver} refuses these parameters: {error}") from None


def solve(model: FlatModel, settings: WorkerSettings, send: Send) -> None:
    family = settings.solver.partition(":")[0]
    if family in ("pysat", "rc2"):
        from lef.backends.translated import on_pysat

        (on_pysat.descend if family == "pysat" else on_pysat.solve_as_maxsat)(model, settings, send)
    else:
        from lef.backends.translated import on_cpmpy

        on_cpmpy.solve(model, settings, send)
