"""Count or list the LEF allocations.

Every helper variable of the no-envy model is a function of the allocation, so its solutions and
the allocations match one to one. Of presolve only the observations run, which lose none.
"""

import contextlib
import queue
import threading
from collections.abc import Callable, Generator
from concurrent.futures import Future

from ortools.sat.python import cp_model

from cp_models.builder import Stopped
from cp_models.search import fulfil, run, tuned_solver
from cp_models.spec import ModelSpec
from lef.backends.cp_sat.building import build, refusing_large_models
from lef.base.arrays import Ints
from lef.base.errors import BackendError, warn
from lef.base.names import as_count
from lef.core.goals import Goal
from lef.core.instance import Instance, as_instance
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.presolve import observations
from lef.solving.route import place_the_most

Visit = Callable[[dict[str, str | None]], object]
_BUFFERED = 256


class Count(int):
    """A number of allocations. Unless `exact`, it is only a lower bound."""

    exact: bool

    def __new__(cls, value: int, exact: bool = True) -> "Count":
        count = super().__new__(cls, value)
        count.exact = exact
        return count

    def __repr__(self) -> str:
        return str(self) if self.exact else f"at least {self}"

    def __str__(self) -> str:
        return str(int(self))


def count(instance: Instance, limit: int | None = None, time_limit: float | None = None) -> Count:
    """The number of LEF allocations. A limit or Ctrl-C gives a lower bound, marked as inexact.

    Args:
        instance: The instance. If it allows unplaced agents, only the allocations that place the
            most are counted.
        limit: The count at which to stop.
        time_limit: In seconds.

    >>> count(Instance({"Ann": [["chop", "mow"]], "Bo": [["chop", "mow"]]}))
    2
    """
    return each_allocation(instance, limit, time_limit, None)


def allocations(
    instance: Instance, limit: int | None = None, time_limit: float | None = None
) -> Generator[dict[str, str | None], None, None]:
    """Each LEF allocation once, as it is found. It warns if the time limit cuts the list short.

    Args:
        instance: The instance.
        limit: How many allocations to give at most.
        time_limit: In seconds.
    """
    return _stream(_state(instance, limit, time_limit), limit)


def each_allocation(
    instance: Instance, limit: int | None, time_limit: float | None, visit: Visit | None
) -> Count:
    state = _state(instance, limit, time_limit)
    with state.stage.clock.catching_interrupt():
        return _enumerate(state, limit, visit)


def _state(instance: Instance, limit: int | None, time_limit: float | None) -> SolveState:
    if limit is not None:
        as_count(limit, "limit")
    return SolveState(as_instance(instance), Goal("dec-lef"), Clock(time_limit))


def _stream(state: SolveState, limit: int | None) -> Generator[dict[str, str | None], None, None]:
    """The search runs in a thread, a little ahead of the reader."""
    found: queue.Queue[dict[str, str | None]] = queue.Queue(_BUFFERED)

    def hand_over(allocation: dict[str, str | None]) -> None:
        while not _is_abandoned(state):
            with contextlib.suppress(queue.Full):
                return found.put(allocation, timeout=0.05)
        return None

    outcome: Future[Count] = Future()
    searcher = threading.Thread(target=fulfil, args=(outcome, _enumerate, state, limit, hand_over))
    searcher.start()
    try:
        while not (outcome.done() and found.empty()):
            with contextlib.suppress(queue.Empty):
                yield found.get(timeout=0.005)
    finally:
        state.stage.is_cancelled = True
        searcher.join()
    if not (total := outcome.result()).exact and total != limit:
        warn(f"the time limit ended the list at {total:,} allocations; there may be more")


def _is_abandoned(state: SolveState) -> bool:
    """A half-read iterator must not keep the program from ending."""
    return state.stage.is_cancelled or not threading.main_thread().is_alive()


def _enumerate(state: SolveState, limit: int | None, visit: Visit | None) -> Count:
    found = 0

    def should_stop() -> bool:
        return state.stage.clock.expired or _is_abandoned(state)

    def on_solution(values: Callable[[], Ints]) -> None:
        nonlocal found
        found += 1
        if limit is not None and found > limit:  # one more tells "exactly" from "at least"
            solver.stop_search()
        elif visit is not None:
            objects = model.read(values())[0]
            if state.question.check(objects, None, "cp-sat").metrics.envious_agents:
                raise BackendError("cp-sat listed an allocation that has envy")
            visit(state.data.named(objects))

    if not place_the_most(state):
        return Count(0, exact=False)
    if observations.obstacle(state) is None:
        observations.envy_free_table(state)
    try:
        with refusing_large_models():
            model = build(
                state,
                ModelSpec({"envious_agents": 0}, is_for_counting=True),
                should_stop=should_stop,
            )
    except Stopped:
        return Count(0, exact=False)
    solver = tuned_solver("plain", 1, 0, state.stage.clock.remaining)
    solver.parameters.enumerate_all_solutions = True
    status = run(solver, model.builder.model, should_stop, on_solution)
    if limit is not None and found > limit:
        return Count(limit, exact=False)
    return Count(found, exact=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
