"""What counts as a proof while other threads and other stages are still at work."""

from unittest.mock import patch

import numpy as np
import pytest

import lef
from lef.backends.auto import Auto
from lef.core.goals import Goal
from lef.engine.state import SolveState

# One agent, whose four objects have these costs on three measures.
COSTS = {"w": (5, 3, 9), "x": (4, 7, 2), "y": (4, 6, 1), "z": (0, 0, 0)}
W, X, Y = (np.array([position]) for position in range(3))


@pytest.fixture
def ledger():
    instance = lef.Instance({"Ann": list(COSTS)}, forbidden=[("Ann", "z")])
    measures = [sum(c[at] * lef.gets("Ann", o) for o, c in COSTS.items()) for at in range(3)]
    return SolveState(instance, Goal.of("priorities", False, None, measures)).ledger


def test_a_proof_within_unproved_limits_closes_the_stage_but_is_no_bound(ledger):
    ledger.offer(W, None, "test")
    ledger.prove_within([5, 3], 9, "test")
    assert (ledger.is_open(2), ledger.bounds) == (False, [0, 0, 0])
    ledger.offer(X, None, "test")  # better on the first measure, and below 9 on the third
    assert ledger.is_open(2)


def test_a_proof_that_the_best_allocation_has_outrun_says_nothing(ledger):
    ledger.offer(W, None, "test")
    ledger.prove_bound(0, 4, "test")
    ledger.offer(X, None, "test")  # while a search within (5, 3) is still running
    ledger.prove_within([5, 3], 2, "test")
    assert ledger.offer(Y, None, "test").costs == (4, 6, 1)  # so 2 would have been wrong
    assert (ledger.bounds, ledger.status) == ([4, 0, 0], "feasible")


def test_the_status_follows_from_the_gaps(ledger):
    assert ledger.status == "unknown"
    ledger.offer(Y, None, "test")
    for limits, cost in (([], 4), ([4], 6), ([4, 6], 1)):
        assert ledger.status == "feasible"
        ledger.prove_within(limits, cost, "test")
    assert ledger.status == "optimal"


def test_auto_starts_afresh_when_the_unplaced_are_proved_on_the_second_pass():
    wishes = {name: ["a", "b", "c"] for name in ("Ann", "Bo", "Cy")}
    instance = lef.Instance(wishes, "line", unplaced="allowed")
    state = SolveState(instance, Goal("max-ne"))
    state.ledger.offer(np.array([0, 2, 3]), None, "test")  # Cy is unplaced
    auto = Auto()
    with patch("lef.backends.auto.Scheduler"), patch("lef.backends.auto.Opening") as opening:
        opening.return_value.data, opening.return_value.low_rank = state.data, None
        auto.solve_stage(state)  # a first pass, in which nothing is achieved
    state.ledger.offer(np.array([0, 2, 1]), None, "test")
    state.hold_unplaced()
    auto.solve_stage(state)
    assert (state.ledger.best.costs, state.ledger.status) == ((0, 2), "optimal")
