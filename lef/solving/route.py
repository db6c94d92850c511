"""The route of a solve: for each measure in turn, presolve and a backend; then a checked result."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lef import backends
from lef import presolve as shortcuts
from lef.backends.solver import Solver
from lef.backends.variables import Variables
from lef.base.errors import InputError, located, warn
from lef.core.evaluation import valuation_of, violations
from lef.core.goals import Goal, Minimise
from lef.core.instance import Instance, as_instance
from lef.core.rows import Allocation
from lef.core.valuation import Valuation
from lef.engine.clock import Clock
from lef.engine.control import LogWriter, Parameters
from lef.engine.driver import run_stages
from lef.engine.extension import Extension, FilePath
from lef.engine.ledger import NO_METHOD
from lef.engine.outcome import result_of
from lef.engine.settings import Settings
from lef.engine.state import Progress, SolveState
from lef.expressions.variables import Values, out_of_range
from lef.matching.fit import any_allocation, rules_conflict, why_nothing_fits
from lef.result import Result

Start = Result | Allocation | tuple[Allocation, Mapping[str, str] | None]
_SECONDS_TO_PLACE_THE_BLAME = 5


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
    minimise: Minimise = None,
    parameters: Parameters | None = None,
    log: LogWriter | bool | None = None,
    start: Start | None = None,
) -> Result:
    """Solve a problem, and return an answer that the solver-free evaluator has checked.

    Args:
        instance: The instance.
        problem: `"dec-lef"`, `"max-lef"`, `"max-ne"`, `"min-max-envy"`, `"min-max-envied"` or
            `"dec-location-lef"`.
        backend: A name from `list_backends`.
        presolve: Whether to try the polynomial shortcuts first.
        relocate: Whether to choose who sits at which vertex, too.
        then: `"min-rank"` takes the lowest total rank among the best allocations.
        time_limit: In seconds, building the model included. Reaching it, or Ctrl-C, returns the
            best allocation so far.
        workers: How many threads to use; by default, one for each core.
        seed: With one worker and no time limit, a seed repeats a run exactly.
        constraint: A hook that adds constraints to the CP-SAT model.
        extra: Files of MiniZinc constraints.
        template: A MiniZinc template that extends ours.
        progress: Called with the best objective and the bound whenever either improves.
        minimise: In place of `problem`, measures to minimise in order. Each is a name, an
            expression, a condition, or a pair of a label and one of those two.
        parameters: The solver's own parameters, by their native names.
        log: True prints the solver's log on standard error. A function is called with each line.
        start: An allocation, or an earlier result, for the search to beat. With relocation it
            may be a pair of an allocation and a placement.

    >>> instance = Instance({"Ann": ["chop", "mow"], "Bo": ["chop", "mow"]})
    >>> solve(instance).verdict
    '1 of 2 agents envies a neighbour. That is proved to be the fewest possible.'
    """
    clock = Clock(time_limit)
    settings = Settings.of(
        backend, presolve, workers, seed, constraint, extra, template, parameters, log
    )
    goal = Goal.of(problem, relocate, then, minimise)
    if as_instance(instance).strict_priority and not goal.is_list:
        warn(f"the strict priority is ignored by {goal.problem}; use allocate, or minimise")
    return run(begun(instance, goal, clock, settings, progress, start))


def begun(
    instance: Instance,
    goal: Goal,
    clock: Clock,
    settings: Settings,
    progress: Progress | None = None,
    start: Start | None = None,
) -> SolveState:
    state = SolveState(instance, goal, clock, settings, progress)
    if start is not None:
        _begin_from(state, start)
    return state


def _begin_from(state: SolveState, start: Start) -> None:
    if state.settings.extension:
        raise InputError("a start cannot be checked against code of your own; leave one out")
    with located("the start"):
        given = checked_start(state.question.instance, start)
        if not state.question.goal.relocate:
            _check_start(Valuation(given.data, given.objects, None, given.values))
        if fault := next(iter(out_of_range(state.question.variables, given.values or {})), None):
            raise InputError(f"{fault}; correct that, or solve without a start")
    state.start = state.ledger.offer(given.objects, given.seats, "start", given.values)


def checked_start(instance: Instance, start: Start) -> Valuation:
    """A start that keeps every constraint. Only a result can bring values for variables."""
    allocation: Allocation | None
    values: Values = {}
    if isinstance(start, Result):
        allocation, placement, values = start.allocation, start.placement, start.values
    else:
        allocation, placement = start if isinstance(start, tuple) else (start, None)
    if allocation is None:
        raise InputError("this result holds no allocation")
    in_order = dict(zip(instance.agents, instance.vertices, strict=True))
    valuation = valuation_of(instance, allocation, placement or in_order, values)
    _check_start(valuation)
    return valuation


def _check_start(start: Valuation) -> None:
    if broken := next(violations(start), None):
        raise InputError(f"{broken}; correct that, or solve without a start")


def run(state: SolveState) -> Result:
    search(state)
    return result_of(state)


def search(state: SolveState) -> None:
    was_refuted = state.ledger.is_refuted
    with state.stage.clock.catching_interrupt():
        solver = backends.find(_able_backend(state.settings.backend, state.settings.extension))
        solver.version()  # a missing solver is an error even where presolve could do without
        solver.check_parameters(state.settings.control.parameters)
        if state.question.goal.is_list and not solver.takes_priorities:
            raise InputError(f"the backend {solver.name} takes a problem, not priorities; use auto")
        if state.ledger.method == NO_METHOD:
            state.ledger.method = solver.name
        if state.settings.extension:
            why = "it cannot see your own constraints"
            if state.settings.extension.changes_only_the_search:
                why = "your own search is to do the work"
            state.log.steps.append(f"presolve is skipped, because {why}")
        run_stages(state, _Stages(solver), shares_time=solver.is_exact)
        solver.finish(state)
        if state.ledger.is_refuted and not was_refuted:
            state.ledger.reason = (state.ledger.reason or _reason_for_no(state)) + _way_out(state)


def place_the_most(state: SolveState) -> bool:
    """Settle only how many agents stay unplaced, if any may. False if the time ran out first."""
    if state.question.measures[0] != "unplaced":
        return True
    with state.at_stage(0, state.stage.clock):
        _Stages(backends.find(_able_backend("auto", state.settings.extension)))(state)
    state.hold_unplaced()
    return not state.ledger.is_open(0)


class _Stages:
    """What happens at each stage: presolve the first time, and then the backend."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._presolved: set[int] = set()

    def __call__(self, state: SolveState) -> None:
        solver = self._solver
        if state.stage.measure == "unplaced" and not solver.is_exact:
            solver = backends.find("auto")
        if state.settings.presolve and state.stage.index not in self._presolved:
            self._presolved.add(state.stage.index)
            shortcuts.settle(state)
            if not solver.narrows_by_itself:
                shortcuts.narrow(state)
        if state.stage.is_open:
            solver.solve_stage(state)


def _able_backend(name: str, extension: Extension) -> str:
    """A user's constraint is never ignored: a backend honours it, or is refused."""
    if not extension:
        return name
    able = "minizinc" if extension.in_minizinc else "cp-sat"
    if name != "auto" and name.partition(":")[0] != able:
        raise InputError(f"the backend {name} cannot honour your own constraints; use {able}")
    return able if name == "auto" else name


def _reason_for_no(state: SolveState) -> str:
    if state.ledger.best is None and (reason := why_nothing_fits(state.data)):
        return reason
    if state.settings.extension and not state.settings.extension.changes_only_the_search:
        return _whose_fault(state)
    if state.ledger.nothing_fits and state.data.rules:
        return rules_conflict(state.data)
    if state.question.goal.relocate:
        return "someone envies a neighbour in every allocation, however the agents are seated"
    return "someone envies a neighbour in every allocation"


def _whose_fault(state: SolveState) -> str:
    """Own constraints are only blamed if there is a solution without them."""
    goal = Goal(state.question.goal.problem, state.question.goal.relocate)
    if not state.question.goal.is_decision:
        goal = Goal.of("priorities", state.question.goal.relocate, None, ["unplaced"])
    clock = state.stage.clock.within(_SECONDS_TO_PLACE_THE_BLAME)
    plain = run(
        SolveState(state.question.instance, goal, clock, Settings(workers=state.settings.workers))
    )
    if plain.allocation is not None:
        return "your own constraints rule out every allocation"
    if plain.status == "infeasible":
        return f"{plain.reason}; that is so even without your own constraints"
    return "it is not known whether one exists without your own constraints"


def _way_out(state: SolveState) -> str:
    """Name the option, if leaving some agents out would make the places go round."""
    data = state.data
    if (
        not state.ledger.nothing_fits
        or data.nothing is not None
        or any_allocation(data) is not None
    ):
        return ""
    if any_allocation(data.with_nothing(data.n)) is None:
        return ""
    return "; --unplaced allowed, or `lef allocate`, places as many agents as possible"
