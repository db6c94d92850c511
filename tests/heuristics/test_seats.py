"""The search that swaps seats, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from strategies import randoms
from trees import Question, built

import lef
from lef.core.evaluation import to_positions
from lef.core.goals import Goal
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.heuristics.annealing import reseating
from lef.heuristics.annealing.loading import kernel_if_ready


def annealed(instance, minimise, allocation, placement):
    state = SolveState(instance, Goal.of("priorities", True, None, minimise))
    start = state.ledger.offer(*to_positions(instance, allocation, placement), "test")
    with state.at_stage(len(start.costs) - 1, Clock()):
        if reseating.applies(state):
            reseating.anneal_seats(state, kernel_if_ready(Clock(), True, "seats"), start, 2_000)
    return state.ledger.best  # the ledger raises if a rule is broken


def test_two_who_quarrel_end_at_the_two_ends_of_a_row():
    row = lef.Instance({name: ["desk"] for name in "abcd"}, "line", capacities={"desk": 4})
    loss = 5 * lef.sees("a", "b") - lef.sees("a", "c") - lef.sees("b", "d") - lef.sits("b", "d")
    best = annealed(row, loss, dict.fromkeys("abcd", "desk"), {name: name for name in "abcd"})
    assert best.seats.tolist() == [0, 3, 1, 2]


@pytest.mark.slow
def test_it_keeps_the_rules_and_mostly_finds_the_best_seats():
    is_best = []

    @given(randoms)
    @settings(max_examples=250)
    def check(rng):
        question = Question(rng, relocate=True)
        if not question.outcomes:
            return
        allocation, placement = rng.choice(question.outcomes)
        tree = ("add", question.condition(1), ("measure", rng.choice(["total_envy", "max_envied"])))
        best = annealed(question.instance, built(tree), allocation, placement)
        found = dict(
            zip(question.brute.agents, np.array(question.brute.seats)[best.seats], strict=True)
        )
        values = [question.value(tree, a, p) for a, p in question.outcomes if a == allocation]
        if question.value(tree, allocation, placement) > min(values):
            is_best.append(question.value(tree, allocation, found) == min(values))

    check()
    assert len(is_best) > 10
    assert np.mean(is_best) > 0.85
