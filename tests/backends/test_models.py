"""Every backend against brute force, on every problem with any mix of variants."""

from itertools import combinations
from unittest.mock import patch

import pytest
from brute import MEASURES, Brute
from conftest import as_if_large, require_backend
from hypothesis import given, settings
from strategies import any_question, randoms

import lef
from lef.core.instance import indexed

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
    with patch("lef.backends.cp_sat._SMALL_TEAM", 0):
        Brute(data).check(lef.solve(instance, backend="cp-sat", presolve=False, **asked), **asked)


@given(randoms)
def test_integer_gaps_for_large_models(rng):
    with patch("cp_models.objectives._MOST_THRESHOLDS", 0):
        agrees(*any_question(rng, "max-ne"), "cp-sat", presolve=False)


@given(randoms)
@settings(max_examples=300)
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
