"""Catch one backend's proof contradicting another's allocation."""

from collections.abc import Iterator
from itertools import permutations

from lef.core.goals import Goal
from lef.core.result import Priority, Result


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


def contradictions(goal: Goal, results: list[tuple[str, Result]]) -> Iterator[str]:
    """Among the backends' results on one instance. Allocations are checked, so
    it is always a proof that is at fault."""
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
