"""Polynomial shortcuts that settle an instance, and reductions that shrink it."""

from collections.abc import Callable

from lef.core.evaluation import fits
from lef.engine.state import SolveState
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

SHORTCUTS: dict[str, Callable[[SolveState], Verdict]] = {
    "top-choice": top_choice.attempt,
    "dag": acyclic.attempt,
    "two-sat": two_sat.attempt,
    "dense-relocation": dense_relocation.attempt,
    "vertex-cover": vertex_cover.attempt,
}


def settle(state: SolveState) -> None:
    """Try each shortcut until one says whether an LEF allocation exists."""
    state.first_fit = any_allocation(state.data)
    if state.first_fit is None:
        state.prove_nothing_fits("presolve:no-fit", why_nothing_fits(state.instance))
        state.steps.append(f"no-fit: {state.reason}")
        return
    outcome = "some allocation fits" if fits(state.data, state.first_fit) else "quotas cross"
    state.steps.append(f"no-fit: does not settle it, as {outcome}")
    for name, shortcut in SHORTCUTS.items():
        _apply(state, name, shortcut)
    if not (state.cost_is_settled or state.clock.expired):
        _optimise(state)


def _optimise(state: SolveState) -> None:
    found, method = everyone_sees_all.optimum(state), "presolve:complete"
    if isinstance(found, Undecided):
        state.steps.append(f"complete: does not settle it, as {found.why}")
        return
    state.steps.append("complete: found the optimum as an assignment problem")
    reason = "everyone sees every object, and not everyone can have a top choice"
    state.prove_bound(state.offer(found, None, method).cost, method, reason)


def narrow(state: SolveState) -> None:
    """Rule out pairs that no LEF allocation uses. Models of "no envy" then leave them out."""
    _apply(state, "observations", observations.attempt)


def _apply(state: SolveState, name: str, shortcut: Callable[[SolveState], Verdict]) -> None:
    if state.bound > 0 or state.cost_is_settled or state.clock.expired:
        return
    verdict = shortcut(state)
    if isinstance(verdict, Undecided):
        state.steps.append(f"{name}: does not settle it, as {verdict.why}")
    elif isinstance(verdict, No):
        state.steps.append(f"{name}: there is no LEF allocation, as {verdict.reason}")
        state.prove_bound(1, f"presolve:{name}", verdict.reason)
    else:
        state.steps.append(f"{name}: found an LEF allocation")
        state.offer(verdict.objects, verdict.seats, f"presolve:{name}")
