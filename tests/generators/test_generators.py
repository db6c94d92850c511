from itertools import combinations, product
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings
from strategies import randoms

import lef
from lef import generators
from lef.generators import random_instance


def satisfiable(formula):
    count = max(abs(literal) for clause in formula for literal in clause)
    return any(
        all(any(values[abs(literal) - 1] == (literal > 0) for literal in c) for c in formula)
        for values in product([False, True], repeat=count)
    )


def is_yes(instance, problem="dec-lef"):
    return {"feasible": True, "infeasible": False}[lef.solve(instance, problem).status]


def independent(graph, vertices):
    return not any(graph.has_edge(*pair) for pair in combinations(vertices, 2))


def small_graph(rng):
    return nx.gnp_random_graph(rng.randint(1, 6), rng.random(), seed=rng.randrange(1000))


@given(randoms)
@settings(max_examples=40)
def test_theorem_3_1(rng):
    literals = [1, -1, 2, -2, 3, -3][: rng.choice([2, 4, 4, 6])]
    formula = [rng.choices(literals, k=rng.choice([1, 2, 3])) for _ in range(rng.randint(1, 5))]
    instance = generators.from_3sat(formula)
    assert {degree for _, degree in nx.Graph(list(instance.arcs())).degree} == {1}
    assert is_yes(instance) == satisfiable(formula)


@pytest.mark.parametrize("answer", [True, False])
def test_theorem_3_4(answer):
    rng, tested = Random(0), 0
    while tested < 4:
        literals = rng.sample([1, -1, 2, -2, 3, -3] * 2, 12)
        formula = [literals[at : at + 3] for at in range(0, 12, 3)]
        if satisfiable(formula) == answer:
            instance = generators.from_3b2_sat(formula)
            degrees = {degree for _, degree in nx.Graph(list(instance.arcs())).degree}
            assert degrees == {len(instance.agents) - 3}
            assert is_yes(instance) == answer
            tested += 1


@given(randoms)
@settings(max_examples=60)
def test_theorem_3_7(rng):
    graph = small_graph(rng)
    count = rng.randint(1, min(3, len(graph)))
    classes = [list(graph)[start::count] for start in range(count)]
    expected = any(independent(graph, choice) for choice in product(*classes))
    assert is_yes(generators.from_multicoloured_independent_set(graph, classes)) == expected


@given(randoms)
@settings(max_examples=60)
def test_lemma_1_and_theorem_5_1(rng):
    graph = small_graph(rng)
    largest = max(map(len, nx.find_cliques(nx.complement(graph))))
    assert lef.solve(generators.from_max_independent_set(graph)).objective == largest
    size = rng.randint(0, len(graph))
    instance = generators.from_independent_set(graph, size)
    assert is_yes(instance, "dec-location-lef") == (size <= largest)


@pytest.mark.parametrize(
    "model",
    [
        "impartial",
        "mallows:0.5",
        "single-peaked",
        "single-peaked:conitzer",
        "types:3",
        "correlated:1",
    ],
)
@pytest.mark.parametrize("graph", ["regular:3", "random:0.4", "dag:0.4"])
def test_seeds_repeat(model, graph):
    first, again, other = (random_instance(10, graph, model, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.preferences != other.preferences
    assert list(first.arcs()) != list(other.arcs())


def test_models_and_graphs_have_their_structure():
    assert len(set(random_instance(12, preferences="types:3").preferences.values())) == 3
    for ranking in random_instance(9, preferences="single-peaked").preferences.values():
        tops = [[int(item[1:]) for item in ranking[:size]] for size in range(1, 10)]
        assert all(max(top) - min(top) == len(top) - 1 for top in tops)
    for graph, degree in (("regular:2", 2), ("regular:7", 7), ("regular:40%", 4), ("random:1", 9)):
        assert {d for _, d in nx.Graph(list(random_instance(10, graph).arcs())).degree} == {degree}
    assert nx.is_directed_acyclic_graph(nx.DiGraph(list(random_instance(20, "dag:0.8").arcs())))
    assert {len(set(r)) for r in random_instance(500, choices=9).preferences.values()} == {9}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((5, "regular:3"), "make one of them even"),
        ((5, "regular:x"), "whole number from 0 to 4"),
        ((5, "line", "malows:1"), "did you mean"),
        ((10**5, "line"), "limits are"),
    ],
)
def test_impossible_requests(arguments, message):
    with pytest.raises(lef.InputError, match=message):
        random_instance(*arguments)
