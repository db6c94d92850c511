"""Run backends side by side on equal terms, and record how."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import product
from os import PathLike
from typing import Any, NamedTuple

from lef import backends as registry
from lef.base.errors import InputError, warn
from lef.base.names import as_count
from lef.base.notebook import ShownInNotebooks
from lef.base.system import available_cores
from lef.base.words import aligned
from lef.core.goals import PRIORITIES, USUAL_PROBLEM, Goal, Minimise
from lef.core.instance import Instance, as_instance, require_seated_agents
from lef.engine.clock import Clock
from lef.experiments import comparison_tables as tables
from lef.experiments import scores, standings
from lef.experiments.contradictions import contradictions
from lef.experiments.entrants import Described, Entrant, entrants_of
from lef.experiments.findings import SEVERAL, Findings, RunKey, row_of
from lef.experiments.runner import Outcome, PlannedSolve, run_all
from lef.experiments.scores import Run
from lef.instances import Entry
from lef.result import Result

_USUAL_BACKENDS = ("auto", "cp-sat", "minizinc:gecode", "milp:scip")


class _Case(NamedTuple):
    instance: Instance
    goal: Goal
    entry: Entry | None = None


@dataclass(frozen=True)
class Comparison(Findings, ShownInNotebooks):
    """`summary` has a row a backend, `rows` one for each instance and backend, and `runs` one for
    every repeat. `setup` records the versions, hardware, seeds and settings. `records` has each
    allocation or bound that beats the library's."""

    def to_dict(self) -> dict[str, Any]:
        """The structure that `lef compare --json` prints."""
        has_priorities = self.problem == PRIORITIES
        rows = tables.row_fields(self)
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
            **({"records": list(map(dict, self.records))} if tables.uses_the_library(self) else {}),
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
            tables.record_lines(self),
        ]
        return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def compare(
    instance: Instance | Entry | Iterable[Instance | Entry] | Mapping[str, Instance],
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
    Arguments that are not listed are as for `solve`.

    Args:
        instance: An instance, several, or a mapping from labels to instances. Entries of
            `lef.instances` bring their own problems, and are set against their records.
        backends: Their names, or paths of MiniZinc templates. `"LABEL=NAME"` gives one a label, so
            that a backend can enter several times. By default they are auto, cp-sat, minizinc and
            milp, as far as they are usable.
        presolve: Off by default, as it would hide the backends' work.
        time_limit: In seconds, for each run.
        workers: Threads for each run. By default the cores are shared among the jobs.
        seed: The first run's. Each repeat takes the next.
        repeats: Runs for each backend and instance. A row gives their median.
        jobs: How many runs go at once. More than one disturbs the timings.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        progress: Called with the runs done and the runs in all.
        parameters: Maps a label, or a backend's name, to its solver parameters. A parameter that
            stands here by itself goes to every backend.
    """
    goal = Goal.of(problem, relocate, then, minimise)
    cases, entrants = _cases(instance, goal), _entrants(backends, parameters or {})
    Clock(time_limit)
    jobs, seed = as_count(jobs, "jobs", least=1), as_count(seed, "seed")
    for case in (case for case in cases.values() if not case.goal.relocate):
        require_seated_agents(case.instance)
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
        "instances": [_described(name, case) for name, case in cases.items()],
        "entrants": [entrant.to_dict() for entrant in entrants],
    }
    options["time_limit"] = time_limit
    planned = {
        (name, entrant.label, each): PlannedSolve(
            case.instance, options | case.goal.keywords | entrant.options | {"seed": each}
        )
        for (name, case), each, entrant in product(cases.items(), seeds, entrants)
    }
    outcomes: dict[RunKey, Outcome] = {}
    for key, outcome in run_all(planned.items(), jobs, scheduler):
        outcomes[key] = outcome
        if progress is not None:
            progress(len(outcomes), len(planned))
    return _assembled(cases, time_limit, {key: outcomes[key] for key in planned}, setup)


def _assembled(
    cases: dict[str, _Case],
    time_limit: float | None,
    outcomes: dict[RunKey, Outcome],
    setup: dict[str, Any],
) -> Comparison:
    runs = [Run.of(cases[key[0]].goal, *key, outcome) for key, outcome in outcomes.items()]
    horizon = scores.horizon_of(runs, time_limit)
    runs = scores.with_primal_integrals(runs, horizon)
    repeats = defaultdict(list)
    for run in runs:
        repeats[run.instance, run.backend].append(run)
    _add_what_ran(setup, outcomes)
    results: dict[str, list[tuple[str, Result]]] = defaultdict(list)
    for (instance, label, _), outcome in outcomes.items():
        if outcome.result is not None:
            results[instance].append((label, outcome.result))
    entries = {name: case.entry for name, case in cases.items() if case.entry is not None}
    if busy := scores.busy_warning(runs):
        setup["warning"] = busy
        warn(busy)
    problems = {case.goal.problem for case in cases.values()}
    return Comparison(
        problems.pop() if len(problems) == 1 else SEVERAL,
        time_limit,
        rows=tuple(
            row_of(own, cases[name].goal.measure, cases[name].entry, outcomes)
            for (name, _), own in repeats.items()
        ),
        contradictions=tuple(
            f"{name}: {text}"
            for name in results
            for text in _contradictions(cases[name], results[name])
        ),
        summary=tuple(scores.scores(runs, horizon)),
        runs=tuple(runs),
        setup=setup,
        records=tuple(
            new for name, e in entries.items() for new in standings.new_records(e, results[name])
        ),
    )


def _add_what_ran(setup: dict[str, Any], outcomes: dict[RunKey, Outcome]) -> None:
    """Only the runs know their machines and their solvers' versions."""
    setup["machines"] = sorted({each.machine for each in outcomes.values() if each.machine})
    for entrant in setup["entrants"]:
        own = (outcome for (_, label, _), outcome in outcomes.items() if label == entrant["label"])
        entrant["versions"] = sorted({outcome.version for outcome in own if outcome.version})


def _contradictions(case: _Case, results: list[tuple[str, Result]]) -> list[str]:
    found = list(contradictions(case.goal, results))
    if case.entry is not None:
        for label, result in results:
            found += standings.contradictions(case.entry, label, result)
    return list(dict.fromkeys(found))


def _described(name: str, case: _Case) -> dict[str, Any]:
    sizes = {"agents": len(case.instance.agents), "objects": len(case.instance.objects)}
    if case.entry is None:
        return {"name": name, **sizes}
    return {"name": name, **sizes, "problem": case.goal.problem, "checksum": case.entry.checksum}


def _cases(given: Any, goal: Goal) -> dict[str, _Case]:
    if not isinstance(given, Mapping):
        several = isinstance(given, Iterable) and not isinstance(given, str)
        given = dict(enumerate(given if several else [given], 1))
    if not given:
        raise InputError("there is nothing to compare; give at least one instance")
    cases = {}
    for label, each in given.items():
        if not isinstance(each, Entry):
            cases[str(label)] = _Case(as_instance(each), goal, standings.entry_for(each, goal))
        elif goal.problem != USUAL_PROBLEM or goal.relocate or goal.then:
            raise InputError("each instance of the library has its own problem; leave yours out")
        else:
            cases[each.name] = _Case(each.instance, Goal(each.problem, each.relocate), each)
    return cases


def usual_backends() -> list[str]:
    return [name for name in _USUAL_BACKENDS if registry.describe(name).usable]


def _entrants(given: Iterable[Described] | None, parameters: Mapping[str, Any]) -> list[Entrant]:
    if given is None:
        given = usual_backends()
    return entrants_of([given] if isinstance(given, str | PathLike) else given, parameters)
