"""The least total envy under one valuation: by subsets, by cuts, and where neither applies."""

from contextlib import nullcontext
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import pytest
from brute import Brute
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras, with_scale

import lef
from lef.core.goals import Goal
from lef.engine.state import SolveState
from lef.presolve import one_valuation


def alike(rng):
    data = any_instance(rng)
    data = rng.choice([dict, lambda d: with_extras(rng, d), lambda d: with_scale(rng, d)])(data)
    rankings = list(data["preferences"].values())
    data["preferences"] = dict.fromkeys(data["preferences"], rankings[0])
    if rng.random() < 0.15:
        data["preferences"][next(reversed(data["preferences"]))] = rankings[-1]
    return data


@given(randoms)
@settings(max_examples=300)
def test_the_bound_holds_and_is_exact_without_side_constraints(rng):
    data, by_subsets = alike(rng), rng.random() < 0.6
    is_plain = rng.random() < 0.5
    if is_plain:
        data = {
            k: data[k]
            for k in ("preferences", "objects", "graph", "capacities", "scale")
            if k in data
        }
    brute, state = (
        Brute(data),
        SolveState(
            lef.Instance.from_dict(data),
            Goal.of("priorities", False, None, ["total_envy", "unplaced"]),
        ),
    )
    values = [brute.value("total_envy", each) for each in brute.allocations(place_the_most=False)]
    with nullcontext() if by_subsets else patch.object(one_valuation, "_MOST_CELLS", 0):
        one_valuation.attempt(state)
    if values:
        assert state.stage.bound <= min(values)
        if (
            is_plain
            and by_subsets
            and all(r == brute.rank[brute.agents[0]] for r in brute.rank.values())
        ):
            assert state.stage.bound == state.stage.cost == min(values)


def on(graph, spare=0):
    ranking = [f"o{k}" for k in range(len(graph) + spare)]
    edges = [(f"a{u}", f"a{v}") for u, v in graph.edges]
    return lef.Instance({f"a{vertex}": ranking for vertex in graph}, edges)


@pytest.mark.parametrize(
    ("graph", "least"),
    [
        (nx.path_graph(300), 299),
        (nx.cycle_graph(200), 398),
        (nx.star_graph(200), 100 * 101),
        (nx.complete_graph(100), 99 * 100 * 101 // 6),
        (nx.complete_bipartite_graph(60, 90), 265_520),  # by Juvan and Mohar (1992)
        (nx.convert_node_labels_to_integers(nx.hypercube_graph(4)), 120),
    ],
)
def test_known_optima_are_proved(graph, least):
    result = lef.solve(on(graph, spare=3), "max-ne", time_limit=60)
    assert (result.status, result.metrics.total_envy) == ("optimal", least)
    assert result.method == one_valuation.METHOD


def test_any_other_network_gets_a_bound_from_its_cuts():
    state = SolveState(
        on(nx.convert_node_labels_to_integers(nx.hypercube_graph(6))), Goal("max-ne")
    )
    one_valuation.attempt(state)
    assert 1_300 < state.stage.bound <= 2_016  # the optimum, by Harper (1964)


def test_envious_pairs_when_all_list_the_same_ten():
    result = lef.solve(lef.instances.get("same-ten-30").instance, minimise="envious_pairs")
    assert (result.status, result.priorities[0].value) == ("optimal", 245)


@given(randoms)
@settings(max_examples=100)
def test_twins_can_change_places(rng):
    data = any_instance(rng)
    brute = Brute(data)

    def swapped(a, b):
        other = {a: b, b: a}
        return {(other.get(i, i), other.get(j, j)) for i, j in brute.arcs}

    for twins in SolveState(lef.Instance.from_dict(data), Goal()).data.network.twins:
        for a, b in combinations(twins, 2):
            assert swapped(brute.agents[a], brute.agents[b]) == brute.arcs
