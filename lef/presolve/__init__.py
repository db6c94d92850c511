"""Polynomial shortcuts that settle an instance, and reductions that shrink it."""

from collections.abc import Callable

from lef.core.evaluation import fits
from lef.engine.state import SolveState
from lef.matching.fit import any_allocation, why_nothing_fits
from lef.presolve import (
    acyclic,
    alike_agents,
    closing_objects,
    dense_relocation,
    everyone_sees_all,
    observations,
    one_valuation,
    priority_flow,
    sums_in_turn,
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
    if state.cache.first_fit is None:
        _check_capacities(state)
    if state.ledger.is_refuted:
        return
    was_open = state.stage.is_open
    if not (state.data.levels and sums_in_turn.applies(state)):
        priority_flow.attempt(state)
    sums_in_turn.attempt(state)
    if was_open and not state.stage.is_open:
        state.log.steps.append(
            f"flow: settled {state.question.priorities.label(state.stage.measure)}"
        )
    if not state.stage.is_on_envy:
        return
    for name, shortcut in SHORTCUTS.items():
        _apply(state, name, shortcut)
    if not state.stage.should_stop():
        _optimise(state)
    alike_agents.attempt(state)
    one_valuation.attempt(state)


def _check_capacities(state: SolveState) -> None:
    state.cache.first_fit = any_allocation(state.data)
    if state.cache.first_fit is None:
        state.ledger.prove_nothing_fits("presolve:no-fit", why_nothing_fits(state.data))
        state.log.steps.append(f"capacity check: {state.ledger.reason}")
    elif fits(state.data, state.cache.first_fit):
        state.log.steps.append("capacity check: there are enough places")
    else:
        state.log.steps.append(
            "capacity check: there are enough places, but the rules are not checked yet"
        )


def _optimise(state: SolveState) -> None:
    found, method = everyone_sees_all.optimum(state), "presolve:complete"
    if isinstance(found, Undecided):
        state.log.steps.append(f"complete: skipped, because {found.why}")
        return
    state.log.steps.append("complete: found the optimum as an assignment problem")
    reason = "everyone sees every object, and not everyone can have a top choice"
    objects, least = found
    state.ledger.offer(objects, None, method)
    state.ledger.prove_bound(state.stage.index, least, method, reason)


def narrow(state: SolveState) -> None:
    """Rule out pairs that no LEF allocation uses. Models of "no envy" then leave them out."""
    if state.stage.is_on_envy:
        _apply(state, "observations", observations.attempt)


def _apply(state: SolveState, name: str, shortcut: Callable[[SolveState], Verdict]) -> None:
    if state.stage.bound > 0 or state.stage.should_stop():
        return
    verdict = shortcut(state)
    if isinstance(verdict, Undecided):
        state.log.steps.append(f"{name}: no answer, because {verdict.why}")
    elif isinstance(verdict, No):
        state.log.steps.append(f"{name}: there is no LEF allocation, because {verdict.reason}")
        state.ledger.prove_bound(state.stage.index, 1, f"presolve:{name}", verdict.reason)
    else:
        state.log.steps.append(f"{name}: found an LEF allocation")
        state.ledger.offer(verdict.objects, verdict.seats, f"presolve:{name}")
