"""Every backend against brute force, on every problem with any mix of variants."""

import math
from itertools import combinations
from unittest.mock import patch

import pytest
from brute import MEASURES, Brute
from conftest import as_if_large, require_backend
from hypothesis import given, settings
from strategies import any_instance, any_question, randoms, with_extras

import lef
from lef.backends.auto import loads, open_objects
from lef.core.goals import Goal
from lef.core.instance import indexed
from lef.engine.state import SolveState
from lef.heuristics.ordering import sweep
from lef.presolve import closing_objects
from lef.presolve.verdict import No, Yes
from lef.solving.route import place_the_most

EXACT = ["auto", "cp-sat", "milp:scip", "milp:highs", "minizinc"]


def agrees(data, asked, backend, **options):
    result = lef.solve(lef.Instance.from_dict(data), backend=backend, **asked, **options)
    Brute(data).check(result, **asked)


@pytest.mark.parametrize("problem", MEASURES)
@pytest.mark.parametrize("backend", EXACT)
def test_equals_brute_force(backend, problem):
    require_backend(backend)

    @given(randoms)
    @settings(max_examples=20 if backend == "minizinc" else 80)
    def check(rng):
        agrees(*any_question(rng, problem), backend, presolve=False, workers=rng.randint(1, 2))

    check()


@pytest.mark.parametrize("backend", EXACT)
def test_equals_brute_force_after_presolve(backend):
    require_backend(backend)

    @given(randoms)
    @settings(max_examples=40 if backend == "minizinc" else 200)
    def check(rng):
        agrees(*any_question(rng), backend)

    check()


@pytest.mark.parametrize("backend", EXACT)
@pytest.mark.parametrize(
    "data",
    [
        {"preferences": {"a": ["x"]}, "objects": ["x"]},
        {"preferences": {"a": []}, "objects": []},
        {"preferences": {"a": [], "b": []}, "objects": ["x", "y"], "unranked": "forbidden"},
        {"preferences": {"a": ["x"], "b": ["x"]}, "objects": ["x", "y"], "graph": {"edges": []}},
    ],
    ids=["one agent", "no objects", "no options", "no edges"],
)
def test_smallest_instances(backend, data):
    require_backend(backend)
    for problem in MEASURES:
        agrees(data, {"problem": problem}, backend, presolve=False)


@given(randoms)
@settings(max_examples=200)
def test_shared_literals_for_teams(rng):
    data, asked = any_question(rng)
    size, agents = rng.randint(1, 5), list(data["preferences"])
    pairs = combinations(range(len(agents)), 2)
    data["graph"] = {"edges": [[agents[i], agents[j]] for i, j in pairs if i // size == j // size]}
    instance = lef.Instance.from_dict(data).replace(graph=f"teams:{size}")
    with patch("lef.backends.cp_sat.building._SMALL_TEAM", 0):
        Brute(data).check(lef.solve(instance, backend="cp-sat", presolve=False, **asked), **asked)


@given(randoms)
def test_integer_gaps_for_large_models(rng):
    with patch("cp_models.objectives._MOST_STEPS", 0):
        agrees(*any_question(rng, "max-ne"), "cp-sat", presolve=False)


@given(randoms)
@settings(max_examples=60)
def test_auto_on_its_route_for_large_instances(rng):
    with as_if_large():
        agrees(*any_question(rng), "auto", presolve=rng.random() < 0.5, workers=rng.randint(1, 2))


@pytest.mark.parametrize("backend", ["milp", "minizinc"])
def test_shortlists_never_prove_a_no(backend):
    require_backend(backend)
    instance = lef.generators.random_instance(9, "regular:2", seed=3)
    with patch("lef.backends.exact._SHORTLIST_WIDTH", 2):
        with patch("lef.backends.exact.by_likelihood") as lists:
            lists.return_value = lambda width: indexed(instance).rankings.first(1)
            assert lef.solve(instance, "dec-lef", backend).status == "feasible"
        assert lists.called


def seeing_all(rng):
    """Everyone sees everyone, often with spare places, equal agents, and rules on loads only."""
    data = any_instance(rng)
    data = with_extras(rng, data) if rng.random() < 0.4 else data
    data = {k: v for k, v in data.items() if k not in ("graph", "together", "apart", "rules")}
    if rng.random() < 0.6:
        data["capacities"] = {item: rng.choice([0, 1, 1, 2, 2, 3]) for item in data["objects"]}
    agents = list(data["preferences"])
    for _ in range(rng.randint(0, 2)):
        data["preferences"][rng.choice(agents)] = data["preferences"][rng.choice(agents)]
    if rng.random() < 0.3:
        data["graph"] = {"edges": list(map(list, combinations(agents, 2)))}
    return data


@pytest.mark.parametrize("longest_sum", [0, 12])
@pytest.mark.parametrize("measure", ["envious_agents", "total_envy"])
def test_the_models_on_loads_alone(measure, longest_sum):
    @given(randoms)
    @settings(max_examples=250)
    def check(rng):
        data = seeing_all(rng)
        problem = "max-lef" if measure == "envious_agents" else "max-ne"
        state = SolveState(lef.Instance.from_dict(data), Goal(problem))
        place_the_most(state)
        if state.ledger.is_refuted:
            return
        if measure == "envious_agents":
            assert open_objects.applies(state)
            open_objects.prove(state, None)
        else:
            assert loads.applies(state)
            loads.LoadBranching(state).run(math.inf)
        best = Brute(data).best(problem)
        assert (
            state.ledger.nothing_fits
            if best is None
            else state.stage.cost == state.stage.bound == best[0]
        )

    with patch("cp_models.open_objects._LONGEST_SUM", longest_sum):
        check()


@given(randoms)
@settings(max_examples=400)
def test_the_models_on_loads_with_teams_and_priorities(rng):
    data = seeing_all(rng)
    envy = rng.choice(["envious_agents", "envious_agents", "total_envy", "envious_pairs"])
    if envy == "envious_agents" and rng.random() < 0.6:
        team = {agent: rng.randrange(2) for agent in data["preferences"]}
        data["graph"] = {"edges": [[a, b] for a, b in combinations(team, 2) if team[a] == team[b]]}
    measures = [envy, *rng.sample(["total_rank", "unlisted", "unplaced"], rng.randint(0, 2))]
    rng.shuffle(measures)
    # Without the heuristics and the full model's turns, the answer is these models' own.
    with (
        patch("lef.engine.budgets.LARGE_TEAM", 1),
        patch("lef.backends.auto.situation.Situation.is_quick_to_build", False),
        patch("lef.backends.auto.provers.FullModel.is_due", lambda _: True),
        patch.multiple("lef.backends.auto.methods", FIRST_STEPS=[], SEARCHES=[]),
    ):
        result = lef.solve(lef.Instance.from_dict(data), minimise=measures, presolve=False)
    Brute(data).check_priorities(result, measures)


@given(randoms)
@settings(max_examples=200)
def test_teams_are_recognised_from_their_edges(rng):
    data = any_instance(rng)
    brute, cliques = Brute(data), indexed(lef.Instance.from_dict(data)).network.cliques
    circle = {a: {a, *(b for i, b in brute.arcs if i == a)} for a in brute.agents}
    assert (cliques is not None) == all(circle[a] == circle[b] for a, b in brute.arcs)
    for (i, a), (j, b) in combinations(enumerate(brute.agents), 2) if cliques is not None else ():
        assert (cliques[i] == cliques[j]) == (b in circle[a])


@given(randoms)
@settings(max_examples=500)
def test_closing_objects(rng):
    data = seeing_all(rng)
    if is_plain := rng.random() < 0.7:
        data = {
            k: v for k, v in data.items() if k not in ("fixed", "forbidden", "quotas", "min_sizes")
        }
    state, envy_free = SolveState(lef.Instance.from_dict(data), Goal()), Brute(data).envy_free()
    place_the_most(state)
    verdict = closing_objects.attempt(state)
    if isinstance(verdict, Yes):
        assert state.data.named(verdict.objects) in envy_free
    else:
        assert not envy_free if isinstance(verdict, No) else not is_plain


@pytest.mark.parametrize(
    ("graph", "problem", "measure", "optimum"),
    [("line", "max-ne", "total_envy", 99), ("grid", "min-max-envy", "max_envy", 10)],
)
def test_a_sweep_finds_the_known_optima_of_identical_rankings(graph, problem, measure, optimum):
    state = SolveState(lef.generators.random_instance(100, graph, "identical"), Goal(problem))
    sweep(state)
    assert state.ledger.best.metrics[measure] == optimum
