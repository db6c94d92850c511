"""Run backends side by side on equal terms, and catch them contradicting each other."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations, product
from statistics import median
from typing import Any

from lef import backends as registry
from lef.base.errors import InputError
from lef.base.names import as_count
from lef.base.words import aligned
from lef.core.goals import PRIORITIES, Goal, Minimise
from lef.core.instance import Instance, as_instance, require_seated_agents
from lef.core.result import Priority, Result
from lef.engine.clock import Clock
from lef.engine.state import available_cores
from lef.experiments.runner import PlannedSolve, run_all

_USUAL_BACKENDS = ("auto", "cp-sat", "minizinc:gecode", "milp:scip")
_STATUS_ORDER = ("optimal", "infeasible", "feasible", "unknown")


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
class Comparison:
    problem: str
    time_limit: float | None
    rows: tuple[ComparisonRow, ...]
    contradictions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The structure that `lef compare --json` prints, in the lowest format that holds it."""
        rows = list(map(_plain_fields, self.rows))
        if has_priorities := self.problem == PRIORITIES:
            for fields, row in zip(rows, self.rows, strict=True):
                fields["priorities"] = row.priorities and list(map(dict, row.priorities))
        lists = {"rows": rows, "contradictions": list(self.contradictions)}
        return {"format": 2 if has_priorities else 1, **vars(self), **lists}

    def __str__(self) -> str:
        flags = (f"CONTRADICTION: {text}" for text in self.contradictions)
        return "\n".join([*aligned(comparison_cells(self)), *flags])


def _plain_fields(row: ComparisonRow) -> dict[str, Any]:
    return {key: value for key, value in vars(row).items() if key != "priorities"}


def comparison_values(comparison: Comparison) -> list[list[Any]]:
    """A header and rows for CSV. Each of the priorities has a column, and one for its bound."""
    rows = list(map(_plain_fields, comparison.rows))
    for fields, row in zip(rows, comparison.rows, strict=True):
        for priority in row.priorities or ():
            fields[priority.measure] = priority.value
            fields[f"{priority.measure}_bound"] = priority.bound
    header = list(dict.fromkeys(key for fields in rows for key in fields))
    return [header, *(list(map(fields.get, header)) for fields in rows)]


def comparison_cells(comparison: Comparison) -> list[list[str]]:
    def shown(value: float | None, form: str) -> str:
        return "" if value is None else format(value, form)

    def figures(row: ComparisonRow) -> list[str]:
        if row.priorities is None or row.status == "infeasible":
            return [shown(row.objective, ".7g"), shown(row.bound, ".7g")]
        values = ", ".join(str(p.value) for p in row.priorities if p.value is not None)
        return [values, ", ".join(str(p.bound) for p in row.priorities)]

    header = ["Instance", "Backend", "Status", "Objective", "Bound", "Build s", "Solve s", "Note"]
    return [header] + [
        [
            *(row.instance, row.backend, row.status),
            *figures(row),
            *(shown(value, ".3f") for value in (row.build_seconds, row.solve_seconds)),
            row.note or "",
        ]
        for row in comparison.rows
    ]


def compare(
    instance: Instance | Iterable[Instance] | Mapping[str, Instance],
    problem: str = "max-lef",
    backends: Iterable[str] | None = None,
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
) -> Comparison:
    """Solve one instance or many with each backend, under the same time limit and workers.

    Every run has a process to itself, so a crash or a hang is only a row.

    Args:
        instance: An instance, several, or a mapping from labels to instances.
        problem: As for `solve`.
        backends: Their names. By default they are the usable exact ones.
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
    """
    goal = Goal.of(problem, relocate, then, minimise)
    instances, names = _by_name(instance), _backend_names(backends)
    Clock(time_limit)
    jobs, seed = as_count(jobs, "jobs", least=1), as_count(seed, "seed")
    for each in () if goal.relocate else instances.values():
        require_seated_agents(each)
    workers = (
        max(1, available_cores() // jobs) if workers is None else as_count(workers, "workers", 1)
    )
    options = {"problem": problem, "presolve": presolve, "relocate": relocate, "then": then}
    options |= {"time_limit": time_limit, "workers": workers, "minimise": goal.wishes or None}
    seeds = range(seed, seed + as_count(repeats, "repeats", least=1))
    runs = [
        ((label, name), PlannedSolve(instances[label], options | {"backend": name, "seed": each}))
        for label, each, name in product(instances, seeds, names)
    ]
    outcomes: dict[tuple[str, str], list[Result | str]] = defaultdict(list)
    for done, (key, outcome) in enumerate(run_all(runs, jobs, scheduler), 1):
        outcomes[key].append(outcome)
        if progress is not None:
            progress(done, len(runs))
    contradictions = [
        f"{label}: {text}"
        for label in instances
        for text in dict.fromkeys(_contradictions(goal, {n: outcomes[label, n] for n in names}))
    ]
    rows = (_row(goal, *key, outcomes[key]) for key in product(instances, names))
    return Comparison(goal.problem, time_limit, tuple(rows), tuple(contradictions))


def _by_name(given: Any) -> dict[str, Instance]:
    if not isinstance(given, Mapping):
        several = isinstance(given, Iterable) and not isinstance(given, str)
        given = dict(enumerate(given if several else [given], 1))
    if not given:
        raise InputError("there is nothing to compare; give at least one instance")
    return {str(label): as_instance(each) for label, each in given.items()}


def _backend_names(given: Iterable[str] | None) -> list[str]:
    if given is None:
        usable = {info.name for info in registry.list_backends() if info.usable}
        return [name for name in _USUAL_BACKENDS if name in usable]
    if not (names := [given] if isinstance(given, str) else list(given)):
        raise InputError("there is nothing to compare; name at least one backend")
    return list(dict.fromkeys(registry.find(name).name for name in names))


def _row(goal: Goal, label: str, backend: str, outcomes: list[Result | str]) -> ComparisonRow:
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if failures := [outcome for outcome in outcomes if isinstance(outcome, str)]:
        share = f" ({len(failures)} of {len(outcomes)} runs)" if results else ""
        return ComparisonRow(label, backend, "error", False, note=failures[0] + share)
    results.sort(key=lambda r: (_STATUS_ORDER.index(r.status), _costs(goal, r)))
    middle = results[len(results) // 2]
    return ComparisonRow(
        label,
        backend,
        middle.status,
        goal.is_settled_by(middle.status),
        middle.objective,
        middle.bound,
        build_seconds=round(median(r.build_seconds for r in results), 6),
        solve_seconds=round(median(r.seconds - r.build_seconds for r in results), 6),
        seconds=round(median(r.seconds for r in results), 6),
        note=None if middle.status == "infeasible" else middle.reason,
        priorities=middle.priorities,
    )


def _costs(goal: Goal, result: Result) -> list[int]:
    if result.metrics is None:
        return []
    if result.priorities is not None:
        return [priority.value or 0 for priority in result.priorities]
    return [result.metrics[goal.measure]]


def _refuted_priority(proof: Result, found: Result) -> tuple[Priority, int] | None:
    """A bound that is beaten by an allocation which is level on the earlier measures."""
    values = {priority.measure: priority.value for priority in found.priorities or ()}
    for claim in proof.priorities or ():
        value = values.get(claim.measure)
        if value is not None and claim.bound is not None and value < claim.bound:
            return claim, value
        if not value == claim.value == claim.bound:
            break
    return None


def _contradictions(goal: Goal, outcomes: dict[str, list[Result | str]]) -> Iterator[str]:
    """Allocations are checked, so it is always a proof that is at fault."""
    results = [(name, r) for name, runs in outcomes.items() for r in runs if isinstance(r, Result)]
    for (prover, proof), (finder, found) in permutations(results, 2):
        if found.metrics is None:
            continue
        if proof.status == "infeasible":
            yield f"{prover} says infeasible, but {finder} found an allocation"
        elif "unplaced" not in goal.labels and (
            len(proof.unplaced_agents) != len(found.unplaced_agents)
        ):
            if proof.status == "optimal" and len(found.unplaced_agents) < len(
                proof.unplaced_agents
            ):
                yield f"{prover} claims an optimum, but {finder} placed more agents"
        elif refuted := _refuted_priority(proof, found):
            least = f"{refuted[0].measure} is at least {refuted[0].bound}"
            yield f"{prover} claims that {least}, but {finder} reached {refuted[1]}"
        elif (
            proof.bound is not None
            and found.objective is not None
            and (found.objective > proof.bound if goal.maximises else found.objective < proof.bound)
        ):
            claim = "an optimum" if proof.status == "optimal" else "a bound"
            beyond = f"{finder} reached {found.objective:.7g}"
            yield f"{prover} claims {claim} of {proof.bound:.7g}, but {beyond}"
        elif goal.then and proof.status == "optimal" and proof.metrics is not None:
            lowest, reached = proof.metrics.total_rank, found.metrics.total_rank
            if _costs(goal, proof) == _costs(goal, found) and reached < lowest:
                yield f"{prover} claims a least total rank of {lowest}, but {finder} got {reached}"
