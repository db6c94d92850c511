"""Catch one backend's proof contradicting another's allocation."""

from collections.abc import Iterator
from itertools import permutations

from lef.core.goals import Goal
from lef.result import Priority, Result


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


def contradictions(goal: Goal, results: list[tuple[str, Result]]) -> Iterator[str]:
    """Among the backends' results on one instance. Allocations are checked, so
    it is always a proof that is at fault."""
    for (prover, proof), (finder, found) in permutations(results, 2):
        if found.metrics is not None and (fault := _refutation(goal, proof, found)):
            yield f"{prover} {fault[0]}, but {finder} {fault[1]}"


def _refutation(goal: Goal, proof: Result, found: Result) -> tuple[str, str] | None:
    """What one result claims, and what the other did that shows it to be false."""
    is_optimal = proof.status == "optimal"
    if proof.status == "infeasible":
        return "says infeasible", "found an allocation"
    more_placed = len(proof.unplaced_agents) - len(found.unplaced_agents)
    if more_placed and "unplaced" not in goal.labels:  # so the other figures cannot be compared
        return (
            ("claims an optimum", "placed more agents") if is_optimal and more_placed > 0 else None
        )
    if refuted := _refuted_priority(proof, found):
        priority, value = refuted
        return f"claims that {priority.measure} is at least {priority.bound}", f"reached {value}"
    if _passes(goal, found.objective, proof.bound):
        claim = "an optimum" if is_optimal else "a bound"
        return f"claims {claim} of {proof.bound:.7g}", f"reached {found.objective:.7g}"
    if goal.then and is_optimal and proof.metrics and found.metrics:
        lowest, reached = proof.metrics.total_rank, found.metrics.total_rank
        if proof.metrics[goal.measure] == found.metrics[goal.measure] and reached < lowest:
            return f"claims a least total rank of {lowest}", f"got {reached}"
    return None


def _passes(goal: Goal, objective: float | None, bound: float | None) -> bool:
    if objective is None or bound is None:
        return False
    return objective > bound if goal.maximises else objective < bound
