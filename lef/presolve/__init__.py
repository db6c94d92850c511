"""Polynomial shortcuts that settle an instance, and reductions that shrink it."""

from collections.abc import Callable

from lef.core.evaluation import fits
from lef.engine.state import SolveState
from lef.matching.fit import any_allocation, why_nothing_fits
from lef.presolve import (
    acyclic,
    closing_objects,
    dense_relocation,
    everyone_sees_all,
    observations,
    priority_flow,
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
    "closing-objects": closing_objects.attempt,
    "vertex-cover": vertex_cover.attempt,
}


def settle(state: SolveState) -> None:
    """Try the shortcuts for the current stage's measure, until one settles it."""
    if state.first_fit is None:
        _check_capacities(state)
    if state.refuted:
        return
    was_open = not state.stage_is_done
    priority_flow.attempt(state)
    if was_open and state.stage_is_done:
        state.steps.append(f"flow: settled {state.priorities.label(state.measure)}")
    if not state.is_on_envy:
        return
    for name, shortcut in SHORTCUTS.items():
        _apply(state, name, shortcut)
    if not state.over():
        _optimise(state)


def _check_capacities(state: SolveState) -> None:
    state.first_fit = any_allocation(state.data)
    if state.first_fit is None:
        state.prove_nothing_fits("presolve:no-fit", why_nothing_fits(state.data))
        state.steps.append(f"capacity check: {state.reason}")
    elif fits(state.data, state.first_fit):
        state.steps.append("capacity check: there are enough places")
    else:
        state.steps.append(
            "capacity check: there are enough places, but the rules are not checked yet"
        )


def _optimise(state: SolveState) -> None:
    found, method = everyone_sees_all.optimum(state), "presolve:complete"
    if isinstance(found, Undecided):
        state.steps.append(f"complete: skipped, because {found.why}")
        return
    state.steps.append("complete: found the optimum as an assignment problem")
    reason = "everyone sees every object, and not everyone can have a top choice"
    least = state.offer(found, None, method).costs[state.stage]
    state.prove_floor(state.stage, least, method, reason)


def narrow(state: SolveState) -> None:
    """Rule out pairs that no LEF allocation uses. Models of "no envy" then leave them out."""
    if state.is_on_envy:
        _apply(state, "observations", observations.attempt)


def _apply(state: SolveState, name: str, shortcut: Callable[[SolveState], Verdict]) -> None:
    if state.bound > 0 or state.over():
        return
    verdict = shortcut(state)
    if isinstance(verdict, Undecided):
        state.steps.append(f"{name}: no answer, because {verdict.why}")
    elif isinstance(verdict, No):
        state.steps.append(f"{name}: there is no LEF allocation, because {verdict.reason}")
        state.prove_floor(state.stage, 1, f"presolve:{name}", verdict.reason)
    else:
        state.steps.append(f"{name}: found an LEF allocation")
        state.offer(verdict.objects, verdict.seats, f"presolve:{name}")
