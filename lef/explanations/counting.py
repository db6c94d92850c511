"""Count or list the LEF allocations, or the optimal ones.

An optimum is proved first. The allocations are then the solutions of a model in which each measure
is held at its best. Of presolve, only reductions that lose none of them apply.
"""

import contextlib
import queue
import threading
from collections.abc import Generator
from concurrent.futures import Future

from cp_models.search import fulfil
from lef.base.errors import warn
from lef.base.names import as_count
from lef.core.goals import Goal, Minimise
from lef.core.instance import Instance, as_instance
from lef.engine.clock import Clock
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.explanations.enumeration import Enumeration, Visit
from lef.presolve import observations
from lef.solving.route import place_the_most, run

LEF = Goal("dec-lef")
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
    return each_allocation(instance, LEF, limit, time_limit, None)


def allocations(
    instance: Instance, limit: int | None = None, time_limit: float | None = None
) -> Generator[dict[str, str | None], None, None]:
    """Each LEF allocation once, as it is found. It warns if the time limit cuts the list short.

    Args:
        instance: The instance.
        limit: How many allocations to give at most.
        time_limit: In seconds.
    """
    return _stream(_state(instance, LEF, limit, time_limit), limit)


def optima(
    instance: Instance,
    problem: str = "max-lef",
    *,
    minimise: Minimise = None,
    limit: int | None = None,
    time_limit: float | None = None,
    relocate: bool = False,
    then: str | None = None,
) -> Generator[dict[str, str | None], None, None]:
    """Each optimal allocation once, as it is found. It warns if the time limit cuts the list short,
    and gives none before the optimum is proved.
    Arguments that are not listed are as for `solve`.

    Args:
        instance: The instance.
        problem: As for `solve`. The optima of a decision are its LEF allocations.
        limit: How many allocations to give at most.
        time_limit: In seconds, for the proof and the list together.
        relocate: Whether an allocation counts as soon as some seating makes it optimal.

    >>> rivals = Instance({"Ann": ["chop", "mow"], "Bo": ["chop", "mow"]})
    >>> sorted(allocation["Ann"] for allocation in optima(rivals))
    ['chop', 'mow']
    """
    goal = Goal.of(problem, relocate, then, minimise)
    return _stream(_state(instance, goal, limit, time_limit), limit)


def each_allocation(
    instance: Instance, goal: Goal, limit: int | None, time_limit: float | None, visit: Visit | None
) -> Count:
    state = _state(instance, goal, limit, time_limit)
    with state.stage.clock.catching_interrupt():
        return _enumerate(state, limit, visit)


def _state(
    instance: Instance, goal: Goal, limit: int | None, time_limit: float | None
) -> SolveState:
    if limit is not None:
        as_count(limit, "limit")
    settings = Settings.of()
    return SolveState(as_instance(instance), goal, Clock(time_limit), settings)


def _stream(state: SolveState, limit: int | None) -> Generator[dict[str, str | None], None, None]:
    """The search runs in a thread, a little ahead of the reader."""
    found: queue.Queue[dict[str, str | None]] = queue.Queue(_BUFFERED)

    def hand_over(allocation: dict[str, str | None]) -> None:
        while not _is_abandoned(state):
            with contextlib.suppress(queue.Full):
                return found.put(allocation, timeout=0.05)
        return None

    clock = state.stage.clock
    outcome: Future[Count] = Future()
    searcher = threading.Thread(target=fulfil, args=(outcome, _enumerate, state, limit, hand_over))
    searcher.start()
    try:
        while not (outcome.done() and found.empty()):
            with contextlib.suppress(queue.Empty):
                yield found.get(timeout=0.005)
    finally:
        clock.interrupt()
        searcher.join()
    if not (total := outcome.result()).exact and total != limit:
        warn(f"the time limit ended the list at {total:,} allocations; there may be more")


def _is_abandoned(state: SolveState) -> bool:
    """A half-read iterator must not keep the program from ending."""
    return state.stage.clock.interrupted or not threading.main_thread().is_alive()


def _enumerate(state: SolveState, limit: int | None, visit: Visit | None) -> Count:
    if (best := _best_values(state)) is None:
        return Count(0, exact=state.ledger.is_refuted)
    enumeration = Enumeration(state, best, limit, visit)
    is_complete = enumeration.run(lambda: state.stage.clock.expired or _is_abandoned(state))
    return Count(enumeration.count, is_complete)


def _best_values(state: SolveState) -> dict[str, int] | None:
    """The cost at which to hold each measure, or None if there is none, or no proof of it."""
    goal, ledger = state.question.goal, state.ledger
    if goal.is_decision and not goal.then:
        if not place_the_most(state):
            return None
        if observations.obstacle(state) is None:
            observations.envy_free_table(state)
        return {goal.measure: 0}
    if run(state).status != "optimal" or ledger.best is None:
        return None
    state.hold_unplaced()
    return dict(
        list(zip(state.question.measures, ledger.best.costs, strict=True))[state.stage.first_free :]
    )
