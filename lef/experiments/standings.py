"""Set the runs on the library's instances against what is known about them."""

from collections.abc import Iterator
from typing import Any

from lef.core.goals import Goal
from lef.core.instance import Instance
from lef.experiments.scores import relative_gap
from lef.instances import Entry, suite
from lef.instances.entry import checksum_of
from lef.result import Result


def entry_for(instance: Instance, goal: Goal) -> Entry | None:
    """The library's entry for this very instance and problem, as its checksum tells."""
    alike = [
        entry
        for entry in suite()
        if (entry.problem, entry.relocate, None) == (goal.problem, goal.relocate, goal.then)
        and entry.to_dict()["agents"] == len(instance.agents)
    ]
    checksum = checksum_of(instance) if alike else None
    return next((entry for entry in alike if entry.checksum == checksum), None)


def value_of(entry: Entry, result: Result | None) -> int | None:
    return None if result is None or result.metrics is None else int(result.metrics[entry.measure])


def bound_of(result: Result) -> int:
    """Every instance of the library places everyone, so the problem's measure is the only one."""
    return max(int(result.status == "infeasible"), *(m.bounds[0] for m in result.history[-1:]), 0)


def gap_to_the_best(entry: Entry, result: Result | None) -> float:
    """From 0 to 1. A decision is either answered, or it is not."""
    if result is not None and result.status == "infeasible":
        return 0.0
    if (value := value_of(entry, result)) is None:
        return 1.0
    return relative_gap((max(value, entry.best_value),), (entry.best_value,))


def contradictions(entry: Entry, backend: str, result: Result) -> Iterator[str]:
    """Allocations are checked, both the run's and the library's, so a proof is at fault."""
    is_decision = entry.problem.startswith("dec-")
    if result.status == "infeasible" and not is_decision:
        yield f"{backend} says infeasible, but the library has an allocation"
    elif bound_of(result) > entry.best_value:
        yield (
            f"{backend} claims that {entry.measure} is at least {bound_of(result):,}, but the "
            f"library has an allocation with {entry.best_value:,}"
        )
    if (value := value_of(entry, result)) is not None and value < entry.best_bound:
        yield (
            f"{backend} brought {entry.measure} to {value:,}, but the library's bound is "
            f"{entry.best_bound:,} ({entry.bound_source})"
        )


def new_records(entry: Entry, results: list[tuple[str, Result]]) -> Iterator[dict[str, Any]]:
    """The best allocation and the best bound of all the runs, where they beat the library's."""
    sound = [each for each in results if not any(contradictions(entry, *each))]
    found = [(value, *each) for each in sound if (value := value_of(entry, each[1])) is not None]
    if found and (best := min(found, key=lambda each: each[0]))[0] < entry.best_value:
        value, backend, result = best
        stored = result.to_dict()
        record = _record(entry, backend, "allocation", value, entry.best_value)
        yield record | {key: stored[key] for key in ("allocation", "placement")}
    bounds = [(bound_of(result), backend) for backend, result in sound]
    if bounds and (highest := max(bounds))[0] > entry.best_bound:
        yield _record(entry, highest[1], "bound", highest[0], entry.best_bound)


def _record(entry: Entry, backend: str, kind: str, value: int, before: int) -> dict[str, Any]:
    names = {"instance": entry.name, "backend": backend, "kind": kind, "measure": entry.measure}
    return names | {"value": value, "before": before}


def record_line(record: dict[str, Any]) -> str:
    what = "brought {measure} down to" if record["kind"] == "allocation" else "raised the bound to"
    return ("{instance}: {backend} " + what + " {value:,}, from {before:,}").format(**record)
