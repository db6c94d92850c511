"""The figures of a comparison, and how the repeats of a run become one row."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

from lef.experiments import standings
from lef.experiments.runner import Outcome
from lef.experiments.scores import Run, Score
from lef.instances import Entry
from lef.result import Priority

SEVERAL = "several"  # in place of the problem, where the instances have their own
RunKey = tuple[str, str, int]  # its instance, entrant and seed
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
    # The measure's value; and for an instance of the library, its best known one and the gap.
    value: int | None = None
    best_known: int | None = None
    gap_to_best: float | None = None
    value_is: str | None = None  # what `value` counts
    objective_is: str | None = None  # what `objective` and `bound` count
    cpu_seconds: float | None = None


@dataclass(frozen=True)
class Findings:
    problem: str
    time_limit: float | None
    rows: tuple[ComparisonRow, ...]
    contradictions: tuple[str, ...]
    summary: tuple[Score, ...] = ()
    runs: tuple[Run, ...] = field(default=(), repr=False)
    setup: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    records: tuple[Mapping[str, Any], ...] = field(default=(), compare=False, repr=False)


def row_of(
    repeats: list[Run], measure: str, entry: Entry | None, outcomes: dict[RunKey, Outcome]
) -> ComparisonRow:
    """A failure stands for all the repeats. Otherwise the median run does."""
    if failures := [run for run in repeats if run.status == "error"]:
        shown = failures[0]
        share = f" ({len(failures)} of {len(repeats)} runs)" if len(failures) < len(repeats) else ""
        row = ComparisonRow(
            shown.instance, shown.backend, "error", False, note=f"{shown.note}{share}"
        )
    else:
        by_quality = sorted(
            repeats, key=lambda run: (_STATUS_ORDER.index(run.status), run.costs or ())
        )
        shown = by_quality[len(repeats) // 2]
        times = [(run.build_seconds or 0.0, run.seconds or 0.0) for run in repeats]
        row = ComparisonRow(
            *(shown.instance, shown.backend, shown.status, shown.solved),
            *(shown.objective, shown.bound),
            build_seconds=round(median(building for building, _ in times), 6),
            solve_seconds=round(median(whole - building for building, whole in times), 6),
            seconds=round(median(whole for _, whole in times), 6),
            note=shown.note,
            priorities=shown.priorities,
            objective_is=shown.objective_is,
            cpu_seconds=round(median(run.cpu_seconds or 0.0 for run in repeats), 3),
        )
    result = outcomes[shown.instance, shown.backend, shown.seed].result
    if result is not None and result.metrics is not None and measure in result.metrics:
        row = replace(row, value=result.metrics[measure])
    row = replace(row, value_is=measure.replace("_", " "))
    if entry is None:
        return row
    gap = round(standings.gap_to_the_best(entry, result), 6)
    return replace(row, best_known=entry.best_value, gap_to_best=gap)
