from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
from brute import Brute
from hypothesis import given
from strategies import any_instance, randoms

import lef
from lef.algorithms import conditional_expectation, independent_set
from lef.generators import random_instance


def unconstrained(rng):
    data = any_instance(rng)
    data = {key: data[key] for key in ("preferences", "objects", "graph") if key in data}
    data["objects"] += [
        f"spare{at}" for at in range(len(data["preferences"]) - len(data["objects"]))
    ]
    return data


@pytest.mark.parametrize("method", ["greedy", "bipartite", "colouring", "vertex-cover"])
@given(rng=randoms)
def test_independent_set_guarantees(method, rng):
    data = unconstrained(rng)
    brute, instance = Brute(data), lef.Instance.from_dict(data)
    graph, n = nx.empty_graph(brute.agents), len(brute.agents)
    graph.add_edges_from(brute.arcs)
    if method == "bipartite" and not nx.is_bipartite(graph):
        with pytest.raises(lef.InputError, match="not bipartite"):
            independent_set(instance, method)
        return
    found = independent_set(instance, method)
    assert n - brute.metrics(found.allocation)["envious_agents"] >= found.guarantee
    smallest_cover = n - max(map(len, nx.find_cliques(nx.complement(graph))))
    by_degree = n / (1 + max(degree for _, degree in graph.degree))
    floors = {"bipartite": n / 2, "vertex-cover": n - 2 * smallest_cover}
    assert found.guarantee >= floors.get(method, by_degree)


@given(randoms)
def test_each_pick_minimises_the_true_conditional_expectation(rng):
    data = unconstrained(rng)
    brute = Brute(data)
    found = conditional_expectation(lef.Instance.from_dict(data))

    def expectation(picks):
        rest = [item for item in brute.objects if item not in picks]
        endings = permutations(rest, len(brute.agents) - len(picks))
        wholes = [dict(zip(brute.agents, [*picks, *ending], strict=True)) for ending in endings]
        return Fraction(sum(sum(brute.envy(whole).values()) for whole in wholes), len(wholes))

    picks = list(found.allocation.values())
    for turn in range(len(picks)):
        options = [item for item in brute.objects if item not in picks[:turn]]
        assert expectation(picks[: turn + 1]) == min(
            expectation([*picks[:turn], o]) for o in options
        )
    divisor = max(1, (len(brute.objects) - 1) * len(brute.arcs))
    assert found.guarantee == pytest.approx(float(1 - expectation([]) / divisor))


@pytest.mark.parametrize("preferences", ["impartial", "identical"])
def test_lemma_2(preferences):
    found = conditional_expectation(random_instance(60, "regular:10", preferences))
    assert found.guarantee == pytest.approx(1 - 61 / (6 * 59))
    assert found.metrics.non_envy >= found.guarantee


def test_as_backends_they_report_guarantees_and_prove_nothing():
    instance = random_instance(8, "cycle", "identical")
    for backend in ("approx:bipartite", "approx:expectation"):
        result = lef.solve(instance, backend=backend, presolve=False)
        assert (result.status, result.method) == ("feasible", backend)
        assert "guarantees that" in result.reason
    assert lef.solve(instance, "dec-lef", "approx", presolve=False).status == "unknown"
    with pytest.raises(lef.InputError, match="does not apply"):
        lef.solve(instance.replace(fixed={"a1": "o1"}), backend="approx")
