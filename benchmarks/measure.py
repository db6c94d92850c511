"""Time one solve. Imports and making the instance are left out; building the model is not."""

import time
from typing import NamedTuple

import lef
from lef.core.goals import Goal
from lef.core.instance import indexed
from lef.engine import workers


class Outcome(NamedTuple):
    seconds: float
    proved: bool
    cost: int | None  # the problem's measure, by the evaluator; None without an allocation


def regular(n, degree, pull, seed):
    return lef.generators.random_instance(n, f"regular:{degree}", f"correlated:{pull}", seed=seed)


def ours(instance, problem, seconds, **options):
    began = time.perf_counter()
    result = lef.solve(instance, problem, time_limit=seconds, **options)
    elapsed, goal = time.perf_counter() - began, Goal(problem)
    cost = result.metrics[goal.measure] if result.metrics else None
    return Outcome(elapsed, goal.is_settled_by(result.status), cost)


def peer(solve, instance, problem, seconds, grace=0.0):
    """In a process of its own, which is ended once its time is up."""
    ranks = indexed(instance).rankings.table.tolist()
    arcs = list(zip(*(ends.tolist() for ends in indexed(instance).network.arcs), strict=True))
    workers.call(_timed, (solve, [[0, 1], [1, 0]], [(0, 1)], problem, 5), bool)
    deadline = time.perf_counter() + seconds + grace + 0.3
    try:
        arguments = (solve, ranks, arcs, problem, seconds)
        elapsed, objects, proved = workers.call(
            _timed, arguments, lambda: time.perf_counter() > deadline
        )
    except workers.GaveUp:
        return Outcome(seconds, False, None)
    if objects is None:
        return Outcome(elapsed, proved, None)
    names = (instance.objects[item] for item in objects)
    evaluation = lef.evaluate(instance, dict(zip(instance.agents, names, strict=True)))
    assert not evaluation.violations, evaluation.violations
    return Outcome(elapsed, proved, evaluation[Goal(problem).measure])


def _timed(solve, *arguments):
    began = time.perf_counter()
    objects, proved = solve(*arguments)
    return time.perf_counter() - began, objects, proved


def check_agreement(outcomes):
    proved = {outcome.cost for outcome in outcomes if outcome.proved}
    found = [outcome.cost for outcome in outcomes if outcome.cost is not None]
    assert len(proved) <= 1, f"the proofs disagree: {outcomes}"
    assert not (proved and found) or proved == {min(found)}, f"a proof is wrong: {outcomes}"


def table(*header):
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 1 else f"{value:.3g}"
