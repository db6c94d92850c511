"""The figures by which solvers are compared: runs solved, PAR2, gaps and the primal integral."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from statistics import fmean
from typing import Any

from lef.base.system import IS_WINDOWS
from lef.base.words import plural
from lef.core.goals import Goal
from lef.experiments.runner import Outcome
from lef.result import Milestone, Priority

VIRTUAL_BEST = "virtual best"
_OBJECTIVES = {
    "max-lef": "content agents",
    "max-ne": "degree of non-envy",
    "min-max-envy": "max envy",
    "min-max-envied": "max envied",
}
_SHORTEST_TIMED, _LEAST_SHARE_OF_A_CORE = 0.5, 0.8
Costs = tuple[int, ...]


@dataclass(frozen=True)
class Run:
    """One backend on one instance, with one seed."""

    instance: str
    backend: str
    seed: int
    status: str  # a result's status, or "error"
    solved: bool = False
    objective: float | None = None
    bound: float | None = None
    gap: float = 1.0  # between the run's own allocation and its own bound
    primal_integral: float | None = None  # None where no run found an allocation
    build_seconds: float | None = None
    seconds: float | None = None
    note: str | None = None
    statistics: Mapping[str, int] = field(default_factory=dict)
    priorities: tuple[Priority, ...] | None = None
    history: tuple[Milestone, ...] = ()
    cpu_seconds: float | None = None
    objective_is: str | None = None  # what `objective` and `bound` count

    @staticmethod
    def of(goal: Goal, instance: str, backend: str, seed: int, outcome: Outcome) -> "Run":
        if (result := outcome.result) is None:
            return Run(instance, backend, seed, "error", note=outcome.failure)
        solved, gap = goal.is_settled_by(result.status), 1.0
        if solved:
            gap = 0.0
        elif result.history:
            gap = relative_gap(result.history[-1].costs, result.history[-1].bounds)
        return Run(
            *(instance, backend, seed, result.status, solved, result.objective, result.bound, gap),
            build_seconds=result.build_seconds,
            seconds=result.seconds,
            note=None if result.status == "infeasible" else result.reason,
            statistics=dict(result.statistics),
            priorities=result.priorities,
            history=result.history,
            cpu_seconds=outcome.cpu_seconds,
            objective_is=_OBJECTIVES.get(goal.problem),
        )

    @property
    def costs(self) -> Costs | None:
        return self.history[-1].costs if self.history else None

    def to_dict(self) -> dict[str, Any]:
        history = [
            {"seconds": seconds, "costs": costs and list(costs), "bounds": list(bounds)}
            for seconds, costs, bounds in self.history
        ]
        priorities = self.priorities and list(map(dict, self.priorities))
        return {**vars(self), "priorities": priorities, "history": history}


@dataclass(frozen=True)
class Score:
    """One backend over all the instances and repeats. Times are in seconds."""

    backend: str
    solved: int
    runs: int
    errors: int
    par2: float
    mean_gap: float
    primal_integral: float | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def relative_gap(costs: Costs | None, least: Costs) -> float:
    """From 0 to 1, on the first measure in which they differ. Without an allocation it is 1.

    >>> relative_gap((0, 8), (0, 6))
    0.25
    """
    if costs is None:
        return 1.0
    for cost, lower in zip(costs, least, strict=True):
        if cost != lower:
            return abs(cost - lower) / max(cost, lower)
    return 0.0


def primal_integral(history: Iterable[Milestone], best: Costs, horizon: float) -> float:
    """The gap to the best known allocation, integrated over time (Berthold, 2013)."""
    integral, since, gap = 0.0, 0.0, 1.0
    for seconds, costs, _ in history:
        until = min(seconds, horizon)
        integral += gap * (until - since)
        since, gap = until, relative_gap(costs, best)
    return integral + gap * (horizon - since)


def busy_warning(runs: Sequence[Run]) -> str | None:
    """A solver always has work for one core, so with less CPU time than that it was kept waiting.
    Windows does not tell the time of a process's children."""
    timed = [run for run in runs if (run.seconds or 0) >= _SHORTEST_TIMED]
    slow = [r for r in timed if (r.cpu_seconds or 0) < _LEAST_SHARE_OF_A_CORE * (r.seconds or 0)]
    if not slow or IS_WINDOWS:
        return None
    return (
        f"{plural(len(slow), 'run')} had less than {_LEAST_SHARE_OF_A_CORE:.0%} of a core, so the "
        "machine may have been too busy for the times to mean much"
    )


def horizon_of(runs: Sequence[Run], time_limit: float | None) -> float:
    """The time limit, or without one, the longest run."""
    if time_limit is not None and time_limit < float("inf"):
        return time_limit
    return max(run.seconds or 0.0 for run in runs)


def with_primal_integrals(runs: Sequence[Run], horizon: float) -> list[Run]:
    best: dict[str, Costs] = {}
    for run in runs:
        if run.costs is not None:
            best[run.instance] = min(run.costs, best.get(run.instance, run.costs))

    def integral(run: Run) -> float | None:
        if run.instance not in best:
            return None
        return round(primal_integral(run.history, best[run.instance], horizon), 6)

    return [replace(run, primal_integral=integral(run)) for run in runs]


def virtual_best(runs: Iterable[Run]) -> list[Run]:
    """For each instance and seed, the best figure of each kind that any backend reached."""
    rivals = defaultdict(list)
    for run in runs:
        rivals[run.instance, run.seed].append(run)
    best = []
    for (instance, seed), group in rivals.items():
        times = [run.seconds for run in group if run.solved and run.seconds is not None]
        integrals = [run.primal_integral for run in group if run.primal_integral is not None]
        best.append(
            Run(
                *(instance, VIRTUAL_BEST, seed, "virtual"),
                solved=bool(times),
                gap=min(run.gap for run in group),
                primal_integral=min(integrals, default=None),
                seconds=min(times, default=None),
            )
        )
    return best


def scores(runs: Sequence[Run], horizon: float) -> list[Score]:
    """The best backend comes first. The virtual best of several backends comes last."""
    by_backend = defaultdict(list)
    for run in runs:
        by_backend[run.backend].append(run)
    found = [_score(own, horizon) for own in by_backend.values()]
    found.sort(key=lambda score: (-score.solved, score.par2, score.mean_gap))
    return found if len(found) == 1 else [*found, _score(virtual_best(runs), horizon)]


def _score(runs: Sequence[Run], horizon: float) -> Score:
    integrals = [run.primal_integral for run in runs if run.primal_integral is not None]
    penalised = [run.seconds or 0.0 if run.solved else 2 * horizon for run in runs]
    return Score(
        backend=runs[0].backend,
        solved=sum(run.solved for run in runs),
        runs=len(runs),
        errors=sum(run.status == "error" for run in runs),
        par2=round(fmean(penalised), 6),
        mean_gap=round(fmean(run.gap for run in runs), 6),
        primal_integral=round(fmean(integrals), 6) if integrals else None,
    )
