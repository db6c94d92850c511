"""Polynomial shortcuts that settle an instance, and reductions that shrink it."""

from collections.abc import Callable

from lef.core.evaluation import fits
from lef.engine.state import Job
from lef.matching.fit import any_allocation, why_nothing_fits
from lef.presolve import (
    acyclic,
    dense_relocation,
    everyone_sees_all,
    observations,
    top_choice,
    two_sat,
    vertex_cover,
)
from lef.presolve.verdict import No, Undecided, Verdict

SHORTCUTS: dict[str, Callable[[Job], Verdict]] = {
    "top-choice": top_choice.attempt,
    "dag": acyclic.attempt,
    "two-sat": two_sat.attempt,
    "dense-relocation": dense_relocation.attempt,
    "vertex-cover": vertex_cover.attempt,
}


def settle(job: Job) -> None:
    """Try each shortcut until one says whether an LEF allocation exists."""
    job.first_fit = any_allocation(job.data)
    if job.first_fit is None:
        job.prove_nothing_fits("presolve:no-fit", why_nothing_fits(job.instance))
        job.steps.append(f"no-fit: {job.reason}")
        return
    outcome = "some allocation fits" if fits(job.data, job.first_fit) else "quotas cross"
    job.steps.append(f"no-fit: does not settle it, as {outcome}")
    for name, shortcut in SHORTCUTS.items():
        _apply(job, name, shortcut)
    if not (job.cost_is_settled or job.clock.expired):
        _optimise(job)


def _optimise(job: Job) -> None:
    found, method = everyone_sees_all.optimum(job), "presolve:complete"
    if isinstance(found, Undecided):
        job.steps.append(f"complete: does not settle it, as {found.why}")
        return
    job.steps.append("complete: found the optimum as an assignment problem")
    reason = "everyone sees every object, and not everyone can have a top choice"
    job.prove_bound(job.offer(found, None, method).cost, method, reason)


def narrow(job: Job) -> None:
    """Rule out pairs that no LEF allocation uses. Models of "no envy" then leave them out."""
    _apply(job, "observations", observations.attempt)


def _apply(job: Job, name: str, shortcut: Callable[[Job], Verdict]) -> None:
    if job.bound > 0 or job.cost_is_settled or job.clock.expired:
        return
    verdict = shortcut(job)
    if isinstance(verdict, Undecided):
        job.steps.append(f"{name}: does not settle it, as {verdict.why}")
    elif isinstance(verdict, No):
        job.steps.append(f"{name}: there is no LEF allocation, as {verdict.reason}")
        job.prove_bound(1, f"presolve:{name}", verdict.reason)
    else:
        job.steps.append(f"{name}: found an LEF allocation")
        job.offer(verdict.objects, verdict.seats, f"presolve:{name}")
