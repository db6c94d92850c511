"""Solve a case, and hold the result and every claim on the way to brute force."""

from contextlib import ExitStack
from typing import NamedTuple
from unittest.mock import patch

from brute import MEASURES
from trees import Meaning, built

import lef
from fuzzing.cases import LARGE
from lef.engine.ledger import Ledger

SECONDS = 20  # a tiny case that is not proved by then has failed


class Claim(NamedTuple):
    """A bound in the terms of users, or with the stage None, that nothing fits."""

    method: str
    stage: int | None
    bound: int
    earlier: list[int]  # the best allocation's values at the stages before, when it was claimed


class Truth(Meaning):
    """Every outcome of a case, with its value at each stage."""

    def __init__(self, case):
        super().__init__(case["instance"], case.get("measures", {}))
        conditions, stages = case.get("conditions", {}).values(), self._stages(case)
        self.stages = stages
        self.is_decision = case.get("problem", "").startswith("dec-")
        self.main_stage = stages.index(MEASURES[case["problem"]]) if "problem" in case else 0
        self.outcomes = [
            outcome
            for outcome in self.outcomes_of_the_data(case["relocate"])
            if all(self.value(tree, *outcome) for tree in conditions)
        ]
        self.values = [[self.value(s, *outcome) for s in stages] for outcome in self.outcomes]
        self.best = min(self.values, default=None)

    def _stages(self, case):
        data, brute = self.data, self.brute
        if "problem" in case:
            stages = [MEASURES[case["problem"]], *(["total_rank"] if case["then"] else [])]
        else:
            stages = list(case["minimise"])
        may_be_unplaced = data.get("unplaced") == "allowed"
        if may_be_unplaced and not {"unplaced"} & set(map(name_of, stages)):
            stages.insert(0, "unplaced")
        if data.get("strict_priority") and "minimise" in case:
            levels = [level for level in data["priority"] if level]
            levels.append([a for a in brute.agents if not any(a in level for level in levels)])
            names = list(map(name_of, stages))
            at = names.index("unplaced") + 1 if "unplaced" in names else 0
            stages[at:at] = [total([("rank", a) for a in level]) for level in levels if level]
        answered = [agent for agent in brute.agents if brute.listed[agent]]
        if case["by_lot"] and may_be_unplaced and 0 < len(answered) < len(brute.agents):
            stages.append(("sub", len(answered), ("gets", answered, brute.objects)))
        return stages

    def check(self, claim):
        if claim.stage is None:
            assert self.best is None, f"{claim.method} proved that nothing fits"
            return
        rivals = [
            values[claim.stage]
            for values in self.values
            if values[: len(claim.earlier)] <= claim.earlier
        ]
        assert claim.bound <= min(rivals, default=claim.bound), f"{claim.method} proved too much"

    def is_decided_by(self, claim):
        return claim.stage is None or not self.best or claim.bound == self.best[claim.stage]


def name_of(stage):
    return stage[1] if stage[0] == "measure" else str(stage)


def total(trees):
    return trees[0] if len(trees) == 1 else ("add", trees[0], total(trees[1:]))


class Witness:
    """Notes what is told to the ledger of the first solve that begins."""

    def __init__(self):
        self.ledger, self.claims, self.found_by = None, [], set()

    def watch(self, stack):
        for name in ("__init__", "offer", "prove_bound", "prove_nothing_fits"):
            stack.enter_context(patch.object(Ledger, name, self._noting(name)))

    def _noting(self, name):
        original = getattr(Ledger, name)

        def noting(ledger, *arguments):
            self.ledger = self.ledger or ledger
            if ledger is not self.ledger or name == "__init__":
                return original(ledger, *arguments)
            with ledger._lock:
                getattr(self, f"_{name}")(*arguments)
                return original(ledger, *arguments)

        return noting

    def _offer(self, objects, seats, method, values=None):
        if method.startswith("presolve:") and not self.ledger.has_no_gap:
            self.found_by.add(method)

    def _prove_bound(self, stage, cost, method, reason=None):
        if cost > self.ledger.bounds[stage]:
            costs = self.ledger.best.costs[:stage] if self.ledger.best else ()
            earlier = [self._value(*each) for each in enumerate(costs)]
            self.claims.append(Claim(method, stage, self._value(stage, cost), earlier))

    def _prove_nothing_fits(self, method, reason):
        self.claims.append(Claim(method, None, 0, []))

    def _value(self, stage, cost):
        priorities = self.ledger._question.priorities
        return priorities.shown(priorities.names[stage], cost)


def instance_of(case):
    plain = lef.Instance.from_dict(case["instance"])
    rules = {name: built(tree) for name, tree in case.get("conditions", {}).items()}
    measures = {name: built(tree) for name, tree in case.get("measures", {}).items()}
    return plain.replace(rules={**plain.rules, **rules}, measures=measures)


def solved(case):
    instance = instance_of(case)
    options = {key: case[key] for key in ("backend", "presolve", "relocate", "workers", "seed")}
    if "problem" in case:
        return lef.solve(
            instance, case["problem"], then=case["then"], time_limit=SECONDS, **options
        )
    options |= {"minimise": list(map(built, case["minimise"])), "time_limit": SECONDS}
    if case["by_lot"]:
        return lef.allocate(instance, unplaced=instance.unplaced, **options)
    return lef.solve(instance, **options)


def check(case):
    """Returns the methods that decided something: they proved an optimum or that there is no
    answer, or they are shortcuts that gave the answer."""
    truth, witness = Truth(case), Witness()
    with ExitStack() as stack:
        for name in case["large"]:
            stack.enter_context(patch(name, LARGE[name]))
        # With little time left, no proof of an instance that seems large would even be begun.
        stack.enter_context(patch("lef.engine.budgets.TIME_FOR_A_LARGE_MODEL", 0))
        witness.watch(stack)
        result = solved(case)
    for claim in witness.claims:
        truth.check(claim)
    check_result(case, truth, result)
    deciding = {claim.method for claim in witness.claims if truth.is_decided_by(claim)}
    return deciding | witness.found_by & {result.method}


def check_result(case, truth, result):
    if truth.best is None or (truth.is_decision and truth.best[truth.main_stage]):
        assert (result.status, result.allocation) == ("infeasible", None), "there is no answer"
        return
    status = "feasible" if truth.is_decision and not case["then"] else "optimal"
    assert result.status == status, "the status is wrong"
    outcome = result.allocation, result.placement or truth.outcomes[0][1]
    assert outcome in truth.outcomes, "the allocation breaks a rule"
    assert truth.values[truth.outcomes.index(outcome)] == truth.best, "the optimum is missed"
    metrics = truth.brute.metrics(result.allocation, truth.brute.seated_arcs(result.placement))
    assert dict(result.metrics) == metrics, "the metrics are wrong"
