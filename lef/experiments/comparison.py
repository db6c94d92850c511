"""Run backends side by side on equal terms, and record how."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import product
from os import PathLike
from statistics import median
from typing import Any

from lef import backends as registry
from lef.base.errors import InputError
from lef.base.names import as_count
from lef.base.words import aligned
from lef.core.goals import PRIORITIES, Goal, Minimise
from lef.core.instance import Instance, as_instance, require_seated_agents
from lef.core.notebook import ShownInNotebooks
from lef.core.result import Priority, Result
from lef.engine.clock import Clock
from lef.engine.settings import available_cores
from lef.experiments import comparison_tables as tables
from lef.experiments import scores
from lef.experiments.contradictions import contradictions
from lef.experiments.entrants import Described, Entrant, entrants_of
from lef.experiments.runner import Outcome, PlannedSolve, run_all
from lef.experiments.scores import Run, Score

_USUAL_BACKENDS = ("auto", "cp-sat", "minizinc:gecode", "milp:scip")
_STATUS_ORDER = ("optimal", "infeasible", "feasible", "unknown")
_Key = tuple[str, str, int]  # of a run: its instance, entrant and seed


@dataclass(frozen=True)
class ComparisonRow:
    """One backend on one instance. Times are medians, and the answer is the median run's."""

    instance: str
    backend: str
    status: str  # a result's status, or "error"
    solved: bool
    objective: float | None = None
    bound: float | None = None
    build_seconds: float | None = None
    solve_seconds: float | None = None
    seconds: float | None = None
    note: str | None = None
    priorities: tuple[Priority, ...] | None = None


@dataclass(frozen=True)
class Comparison(ShownInNotebooks):
    """`summary` has a row a backend, `rows` one for each instance and backend, and `runs` one for
    every repeat. `setup` records the versions, hardware, seeds and settings."""

    problem: str
    time_limit: float | None
    rows: tuple[ComparisonRow, ...]
    contradictions: tuple[str, ...]
    summary: tuple[Score, ...] = ()
    runs: tuple[Run, ...] = field(default=(), repr=False)
    setup: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The structure that `lef compare --json` prints."""
        has_priorities = self.problem == PRIORITIES
        rows = [dict(vars(row)) for row in self.rows]
        for fields in rows:
            priorities = fields.pop("priorities")
            if has_priorities:
                fields["priorities"] = priorities and list(map(dict, priorities))
        return {
            "format": 2 if has_priorities else 1,
            "problem": self.problem,
            "time_limit": self.time_limit,
            "summary": [score.to_dict() for score in self.summary],
            "setup": dict(self.setup),
            "rows": rows,
            "runs": [run.to_dict() for run in self.runs],
            "contradictions": list(self.contradictions),
        }

    def to_latex(self) -> str:
        """The summary as a `tabular` for booktabs, with the setup in comments above it."""
        return tables.as_latex(self)

    def __str__(self) -> str:
        blocks = [
            aligned(tables.summary_cells(self)),
            tables.setup_lines(self),
            aligned(tables.instance_cells(self)),
            [f"CONTRADICTION: {text}" for text in self.contradictions],
        ]
        return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def compare(
    instance: Instance | Iterable[Instance] | Mapping[str, Instance],
    problem: str = "max-lef",
    backends: Iterable[Described] | None = None,
    *,
    presolve: bool = False,
    relocate: bool = False,
    then: str | None = None,
    time_limit: float | None = 60,
    workers: int | None = None,
    seed: int = 0,
    repeats: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    minimise: Minimise = None,
    parameters: Mapping[str, Any] | None = None,
) -> Comparison:
    """Solve one instance or many with each backend, under the same time limit and workers.

    Every run has a process to itself, so a crash or a hang is only a row.

    Args:
        instance: An instance, several, or a mapping from labels to instances.
        problem: As for `solve`.
        backends: Their names, or paths of MiniZinc templates. `"LABEL=NAME"` gives one a label, so
            that a backend can enter several times. By default they are auto, cp-sat, minizinc and
            milp, as far as they are usable.
        presolve: Off by default, as it would hide the backends' work.
        relocate: As for `solve`.
        then: As for `solve`.
        time_limit: In seconds, for each run.
        workers: Threads for each run. By default the cores are shared among the jobs.
        seed: The first run's. Each repeat takes the next.
        repeats: Runs for each backend and instance. A row gives their median.
        jobs: How many runs go at once. More than one disturbs the timings.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        progress: Called with the runs done and the runs in all.
        minimise: As for `solve`.
        parameters: Maps a label, or a backend's name, to its solver parameters. A parameter that
            stands here by itself goes to every backend.
    """
    goal = Goal.of(problem, relocate, then, minimise)
    instances, entrants = _by_name(instance), _entrants(backends, parameters or {})
    Clock(time_limit)
    jobs, seed = as_count(jobs, "jobs", least=1), as_count(seed, "seed")
    for each in () if goal.relocate else instances.values():
        require_seated_agents(each)
    if workers is None:
        workers = max(1, available_cores() // jobs)
    settings = {"presolve": presolve, "relocate": relocate, "then": then}
    options: dict[str, Any] = {**settings, "workers": as_count(workers, "workers", 1)}
    seeds = list(range(seed, seed + as_count(repeats, "repeats", least=1)))
    setup = {
        "started": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        **options,
        "minimise": list(goal.labels) if goal.is_list else None,
        "seeds": seeds,
        "jobs": jobs,
        "instances": [_described(*named) for named in instances.items()],
        "entrants": [entrant.to_dict() for entrant in entrants],
    }
    options |= {"problem": problem, "time_limit": time_limit, "minimise": goal.wishes or None}
    planned = {
        (name, entrant.label, each): PlannedSolve(
            instances[name], options | entrant.options | {"seed": each}
        )
        for name, each, entrant in product(instances, seeds, entrants)
    }
    outcomes: dict[_Key, Outcome] = {}
    for key, outcome in run_all(planned.items(), jobs, scheduler):
        outcomes[key] = outcome
        if progress is not None:
            progress(len(outcomes), len(planned))
    return _assembled(goal, time_limit, {key: outcomes[key] for key in planned}, setup)


def _assembled(
    goal: Goal, time_limit: float | None, outcomes: dict[_Key, Outcome], setup: dict[str, Any]
) -> Comparison:
    runs = [Run.of(goal, *key, outcome) for key, outcome in outcomes.items()]
    horizon = scores.horizon_of(runs, time_limit)
    runs = scores.with_primal_integrals(runs, horizon)
    repeats = defaultdict(list)
    for run in runs:
        repeats[run.instance, run.backend].append(run)
    setup["machines"] = sorted({each.machine for each in outcomes.values() if each.machine})
    for entrant in setup["entrants"]:
        own = (outcome for (_, label, _), outcome in outcomes.items() if label == entrant["label"])
        entrant["versions"] = sorted({outcome.version for outcome in own if outcome.version})
    return Comparison(
        goal.problem,
        time_limit,
        rows=tuple(map(_median_row, repeats.values())),
        contradictions=_all_contradictions(goal, outcomes),
        summary=tuple(scores.scores(runs, horizon)),
        runs=tuple(runs),
        setup=setup,
    )


def _all_contradictions(goal: Goal, outcomes: dict[_Key, Outcome]) -> tuple[str, ...]:
    by_instance: dict[str, list[tuple[str, Result]]] = defaultdict(list)
    for (instance, label, _), outcome in outcomes.items():
        if outcome.result is not None:
            by_instance[instance].append((label, outcome.result))
    return tuple(
        f"{instance}: {text}"
        for instance, results in by_instance.items()
        for text in dict.fromkeys(contradictions(goal, results))
    )


def _described(name: str, instance: Instance) -> dict[str, Any]:
    return {"name": name, "agents": len(instance.agents), "objects": len(instance.objects)}


def _by_name(given: Any) -> dict[str, Instance]:
    if not isinstance(given, Mapping):
        several = isinstance(given, Iterable) and not isinstance(given, str)
        given = dict(enumerate(given if several else [given], 1))
    if not given:
        raise InputError("there is nothing to compare; give at least one instance")
    return {str(label): as_instance(each) for label, each in given.items()}


def usual_backends() -> list[str]:
    return [name for name in _USUAL_BACKENDS if registry.describe(name).usable]


def _entrants(given: Iterable[Described] | None, parameters: Mapping[str, Any]) -> list[Entrant]:
    if given is None:
        given = usual_backends()
    return entrants_of([given] if isinstance(given, str | PathLike) else given, parameters)


def _median_row(repeats: list[Run]) -> ComparisonRow:
    if failures := [run for run in repeats if run.status == "error"]:
        first, share = failures[0], ""
        if len(failures) < len(repeats):
            share = f" ({len(failures)} of {len(repeats)} runs)"
        return ComparisonRow(
            first.instance, first.backend, "error", False, note=f"{first.note}{share}"
        )
    by_quality = sorted(repeats, key=lambda run: (_STATUS_ORDER.index(run.status), run.costs or ()))
    middle = by_quality[len(repeats) // 2]
    times = [(run.build_seconds or 0.0, run.seconds or 0.0) for run in repeats]
    return ComparisonRow(
        *(middle.instance, middle.backend, middle.status, middle.solved),
        *(middle.objective, middle.bound),
        build_seconds=round(median(building for building, _ in times), 6),
        solve_seconds=round(median(whole - building for building, whole in times), 6),
        seconds=round(median(whole for _, whole in times), 6),
        note=middle.note,
        priorities=middle.priorities,
    )
