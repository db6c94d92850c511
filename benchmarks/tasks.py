"""Single timings: small instances, shortcuts, explanations, start-up and time limits."""

import subprocess
import sys
import time
from statistics import fmean

import lef
from benchmarks.measure import figure, ours, regular, row, table
from lef.core.goals import PROBLEMS, Goal
from lef.generators import random_instance


def timed(function, *arguments, **options):
    began = time.perf_counter()
    value = function(*arguments, **options)
    return figure(time.perf_counter() - began), value


def small():
    table("8 agents, degrees 1 to 7", "mean, ms", "mean at the slowest degree, ms")
    for problem in PROBLEMS:
        means = [
            1000 * fmean(ours(regular(8, degree, 0, s), problem, None).seconds for s in range(40))
            for degree in range(1, 8)
        ]
        row(problem, figure(fmean(means)), figure(max(means)))


def singles():
    table("task", "seconds", "outcome")
    command = [sys.executable, "-m", "lef", "--help"]
    row("`lef --help`", timed(subprocess.run, command, capture_output=True)[0], "")
    for graph, problem in (
        ("regular:398", "dec-lef"),
        ("regular:398", "dec-location-lef"),
        ("star", "dec-lef"),
        ("dag:0.3", "dec-lef"),
        ("grid", "dec-location-lef"),
    ):
        seconds, result = timed(lef.solve, random_instance(400, graph), problem)
        row(
            f"`{problem}`, 400 agents, `{graph}`", seconds, f"{result.status}, by `{result.method}`"
        )
    seconds, result = timed(lef.solve, random_instance(2000, "complete", objects=4000), "dec-lef")
    task = "`dec-lef`, 2,000 agents, 4,000 objects, `complete`"
    row(task, seconds, f"{result.status}, by `{result.method}`")
    for graph, problem in (("line", "max-ne"), ("grid", "min-max-envy")):
        alike = random_instance(100, graph, "identical")
        seconds, result = timed(lef.solve, alike, problem, time_limit=10)
        measure = Goal(problem).measure
        outcome = f"`{measure}` {result.metrics[measure]}, {result.status}"
        row(f"`{problem}`, 100 agents who rank alike, `{graph}`", seconds, outcome)
    seconds, result = timed(
        lef.solve, regular(100, 22, 0, 11), "dec-lef", "minizinc", False, workers=1
    )
    row("`minizinc:gecode` alone, (100, 22, 0)", seconds, result.status)
    seconds, found = timed(lef.algorithms.conditional_expectation, regular(300, 10, 0, 11))
    row("Algorithm 2, (300, 10, 0)", seconds, f"non-envy {found.metrics.non_envy:.4f}")
    for degree in (20, 25, 35):
        seconds, why = timed(lef.explain, regular(50, degree, 0, 11))
        conflict = f"{len(why.conflict)} arcs, {'minimal' if why.minimal else 'not minimal'}"
        row(
            f"`explain`, (50, {degree}, 0)", seconds, f"{conflict}; cut {why.repairs['cut'].status}"
        )


def limits():
    seconds = (1, 3, 10)
    table("`max-ne`, agents", "backend", *(f"limit {limit} s" for limit in seconds))
    exact = ("auto", "cp-sat", "minizinc", "milp:scip", "milp:highs")
    others = ("cp-sat:textbook", "cpmpy:pysat", "cpmpy:pumpkin")
    for make, backends in (
        (lambda: regular(60, 10, 2, 11), exact + others),
        (lambda: regular(300, 10, 2, 11), exact),
        (lambda: regular(1500, 10, 2, 11), ["auto"]),
        (lambda: regular(5000, 10, 2, 11), ["auto"]),
        (lambda: random_instance(20_000, "complete", objects=21_000, choices=5), ["auto"]),
        (lambda: random_instance(100_000, "teams:50000", choices=20), ["auto"]),
    ):
        for backend in backends:
            outcomes = [
                ours(instance := make(), "max-ne", limit, backend=backend) for limit in seconds
            ]
            cells = (figure(o.seconds) + " (no allocation)" * (o.cost is None) for o in outcomes)
            row(f"{len(instance.agents):,}", backend, *cells)
