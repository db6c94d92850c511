"""Run many solves, each in a process that may crash or hang, here or on a Dask cluster."""

import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from lef import backends
from lef.backends.protocol import Backend
from lef.base.errors import BackendError, InputError, LefError, warn
from lef.core.instance import Instance
from lef.engine import workers
from lef.experiments.machine import this_machine
from lef.generators import random_instance
from lef.result import Result
from lef.solving.route import solve

Key = TypeVar("Key")
_START_UP_SECONDS = 8
_CONNECT_SECONDS = 10


class PlannedSolve(NamedTuple):
    """An instance, or the arguments that generate it, and the arguments for `solve`."""

    instance: Instance | dict[str, Any]
    options: dict[str, Any]

    def made(self) -> Instance:
        given = self.instance
        return given if isinstance(given, Instance) else random_instance(**given)


class Outcome(NamedTuple):
    """A result, with the solver's version and the machine that found it, or else a failure."""

    result: Result | None = None
    version: str | None = None
    machine: str | None = None
    failure: str | None = None
    cpu_seconds: float | None = None  # over all threads, and the solver's own processes


def run_all(
    runs: Iterable[tuple[Key, PlannedSolve]], jobs: int, scheduler: str | None
) -> Iterator[tuple[Key, Outcome]]:
    """Each run's outcome, in the order that they finish."""
    waiting = iter(runs)
    with _dask(scheduler) if scheduler else _local(jobs) as (executor, width, cancelled):
        pending: dict[Future[Outcome], Key] = {}
        while True:
            for key, run in islice(waiting, 2 * width - len(pending)):
                own = backends.registered.get(run.options["backend"])
                pending[executor.submit(_isolated, run, own, cancelled)] = key
            if not pending:
                return
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                try:
                    outcome = future.result()
                except Exception as error:  # not the run's fault, so it must not count as run
                    where = f"the cluster at {scheduler}" if scheduler else "a worker"
                    raise BackendError(f"{where} failed: {error!r}; run this again") from error
                yield pending.pop(future), outcome


Engine = tuple[Executor, int, threading.Event | None]


@contextmanager
def _local(jobs: int) -> Iterator[Engine]:
    cancelled, executor = threading.Event(), ThreadPoolExecutor(jobs)
    try:
        yield executor, jobs, cancelled
    finally:
        cancelled.set()
        executor.shutdown(cancel_futures=True)
        workers.end_idle()


@contextmanager
def _dask(address: str) -> Iterator[Engine]:
    try:
        from distributed import Client
    except ImportError:
        raise BackendError("--scheduler needs Dask; install this package's cluster extra") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one") from None
    with client:
        if not client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; the runs will wait for one")
        yield client.get_executor(pure=False), max(8, 2 * sum(client.nthreads().values())), None


def _isolated(run: PlannedSolve, own: Backend | None, cancelled: threading.Event | None) -> Outcome:
    limit = run.options.get("time_limit")
    patience = float("inf") if limit is None else 1.1 * limit + _START_UP_SECONDS
    failure = ""
    for _ in range(2):  # a process can also be killed from outside, so a crash gets a second try
        deadline = time.monotonic() + patience

        def give_up(deadline: float = deadline) -> bool:
            return time.monotonic() > deadline or (cancelled is not None and cancelled.is_set())

        try:
            outcome: Outcome = workers.call(_solve, (run, own), give_up)
        except workers.GaveUp:
            return Outcome(failure=f"it hung, and was ended after {patience:.3g} s")
        except workers.Crash as crash:
            failure = str(crash)
        except Exception as error:
            kind = "" if isinstance(error, LefError) else f"{type(error).__name__}: "
            return Outcome(failure=f"{kind}{error}")
        else:
            return outcome
    return Outcome(failure=failure)


def _solve(run: PlannedSolve, own: Backend | None) -> Outcome:
    backend = run.options["backend"]
    if own is not None:
        backends.register_backend(backend, own)
    elif backends.is_built_in(backend):
        _warm_up(backend)
    instance, before = run.made(), workers.cpu_seconds()
    result = replace(solve(instance, **run.options), instance=None)
    cpu_seconds = round(max(0.0, workers.cpu_seconds() - before), 3)
    return Outcome(result, backends.find(backend).version(), this_machine(), None, cpu_seconds)


_warm: dict[str, int] = {}  # for each backend, how many helper processes had been ended by then


def _warm_up(backend: str) -> None:
    """Load the solver, so that no run's time includes its imports. A solver that has a process of
    its own must be loaded again after a time limit has ended that process."""
    if _warm.get(backend) != workers.ended_count():
        solve(random_instance(3, "line", "identical"), backend=backend, presolve=False, workers=1)
        _warm[backend] = workers.ended_count()
