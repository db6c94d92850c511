"""The bounds that no full model gives: by patterns of loads, and by agents who rank alike."""

import numpy as np
import pytest
from brute import Brute
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras, with_people

import lef
from lef.backends.auto import patterns
from lef.core.evaluation import to_positions
from lef.core.goals import Goal
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.presolve import alike_agents

BEFORE_ENVY = [[], ["unlisted"], ["passed_over"], ["unplaced", "unlisted", "passed_over"]]


def bound_by_patterns(instance, allocation, earlier, measure="total_envy"):
    """`allocation` is best on the earlier measures."""
    state = SolveState(instance, Goal.of("priorities", False, None, [*earlier, measure]))
    costs = state.ledger.offer(*to_positions(instance, allocation, None), "test").costs
    last = len(costs) - 1
    for stage in range(last):
        state.ledger.prove_bound(stage, costs[stage], "test")
    with state.at_stage(last, Clock()):
        bound = patterns.PatternBound(state)
        while not (bound.is_finished or state.stage.should_stop()):
            bound.tighten()
    return state.ledger.bounds[last]


def test_patterns_count_the_envy_that_a_quota_forces():
    # The supervisor takes two of the three, so the third has z. With x and y in use, it envies
    # them by 2 and 1, and the holder of y envies x by 1. Both on y would waste x.
    instance = lef.Instance(
        {agent: ["x", "y", "z"] for agent in "abc"},
        capacities={"x": 1, "y": 2, "z": 1},
        quotas=[{"objects": ["x", "y"], "max": 2}],
    )
    assert bound_by_patterns(instance, {"a": "x", "b": "y", "c": "z"}, ["passed_over"]) == 4
    assert bound_by_patterns(instance, {"a": "x", "b": "y", "c": "z"}, []) == 2


def test_patterns_never_exceed_the_optimum_and_often_meet_it(monkeypatch):
    meets = []

    @given(randoms)
    @settings(max_examples=400)
    def check(rng):
        monkeypatch.setattr(patterns, "_FIRST_DEPTH", rng.randint(1, 4))
        data = any_instance(rng)
        data = rng.choice([with_extras, with_people, lambda _, data: data])(rng, data)
        data = {key: value for key, value in data.items() if key not in ("graph", "priority")}
        earlier, measure = rng.choice(BEFORE_ENVY), rng.choice(["total_envy", "envious_pairs"])
        if "unplaced" not in earlier:
            data.pop("unplaced", None)
        brute = Brute(data)
        if not (fitting := brute.allocations()):
            return
        costs = [[brute.value(name, a) for name in [*earlier, measure]] for a in fitting]
        *limits, least = min(costs)
        _, worst = max((c[-1], k) for k, c in enumerate(costs) if c[:-1] == limits)
        bound = bound_by_patterns(lef.Instance.from_dict(data), fitting[worst], earlier, measure)
        assert bound <= least
        meets.extend([bound == least] * (least > 0))

    check()
    assert np.mean(meets) > 0.6


def test_one_ranking_and_spare_houses_leave_someone_envying_everyone():
    houses = [f"h{number}" for number in range(130)]
    result = lef.solve(lef.Instance({f"a{k}": houses for k in range(120)}), "min-max-envied")
    assert (result.status, result.objective) == ("optimal", 119)


def test_one_ranking_on_a_grid_gives_its_degeneracy():
    result = lef.solve(lef.generators.random_instance(400, "grid", "identical"), "min-max-envied")
    assert (result.status, result.objective) == ("optimal", 2)
    assert result.method == alike_agents.METHOD


@pytest.mark.slow
def test_alike_agents_never_exceed_the_optimum():
    meets = []

    @given(randoms)
    @settings(max_examples=400)
    def check(rng):
        data = any_instance(rng)
        rankings = list(data["preferences"].values())[:2]
        data["preferences"] = {agent: rng.choice(rankings) for agent in data["preferences"]}
        data = with_extras(rng, data) if rng.random() < 0.4 else data
        instance = lef.Instance.from_dict(data)
        if rng.random() < 0.3:
            instance = instance.replace(graph="teams:3")
            data = data | {"graph": {"edges": [list(arc) for arc in instance.arcs()]}}
        brute = Brute(data)
        if fitting := brute.allocations(place_the_most=False):
            state = SolveState(
                instance, Goal.of("priorities", False, None, ["max_envied", "unplaced"])
            )
            with state.at_stage(0, Clock()):
                alike_agents.attempt(state)
            least = min(brute.value("max_envied", allocation) for allocation in fitting)
            assert state.ledger.bounds[0] <= least
            meets.extend([state.ledger.bounds[0] == least] * (least > 0))

    check()
    assert np.mean(meets) > 0.3
