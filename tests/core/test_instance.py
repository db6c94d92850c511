import json
import pickle
import tracemalloc
from pathlib import Path

import jsonschema
import networkx as nx
import pytest
from brute import Brute
from conftest import EXAMPLES
from hypothesis import given
from strategies import any_instance, randoms

import lef

WISHES = {"Ann": ["chop", "mow"], "Bo": ["mow"]}
SCHEMA = json.loads((Path(lef.__file__).parent / "formats" / "instance.schema.json").read_text())


@given(randoms)
def test_round_trips_and_meets_the_schema(rng):
    instance = lef.Instance.from_dict(any_instance(rng, seats=True))
    data = json.loads(json.dumps(instance.to_dict()))
    jsonschema.validate(data, SCHEMA)
    assert lef.Instance.from_dict(data) == instance == pickle.loads(pickle.dumps(instance))
    assert instance.replace() == instance


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.name)
def test_examples_meet_the_schema(path):
    jsonschema.validate(json.loads(path.read_text()), SCHEMA)


@given(randoms)
def test_evaluator_follows_the_definitions(rng):
    data = any_instance(rng)
    brute, instance = Brute(data), lef.Instance.from_dict(data)
    allocation = {agent: rng.choice(brute.objects) for agent in brute.agents}
    placement = dict(zip(brute.agents, rng.sample(brute.seats, len(brute.seats)), strict=True))
    for seats in (None, placement):
        evaluation, arcs = lef.evaluate(instance, allocation, seats), brute.seated_arcs(seats)
        assert dict(evaluation.metrics) == brute.metrics(allocation, arcs)
        envies = {(i, j) for i, others in evaluation.envies.items() for j in others}
        assert envies == set(brute.envy(allocation, arcs))
        assert (not evaluation.violations) == brute.fits(allocation)


def test_ties_and_unlisted_objects_rank_as_defined():
    instance = lef.Instance({"a": ["w", ["x", "y"], "z"]}, objects="vwxyz".replace("", " ").split())
    assert [instance.rank("a", item) for item in "wxyzv"] == [0, 1, 1, 3, 4]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"prefrences": {}}, 'unknown key "prefrences"; did you mean "preferences"'),
        ({"format": 5, "novelty": 1}, "format 5, newer than"),
        ({"preferences": {}}, "no agents"),
        ({"preferences": {"Ann": "chop"}}, '"Ann": expected a list'),
        ({"preferences": {"Ann": ["a", ["b", "a"]]}}, 'object "a" appears twice'),
        ({"preferences": {"Ann": [[["a"]]]}}, "is not a name"),
        ({"preferences": {"Ann": [True]}}, "is not a name"),
        ({"objects": ["chop", "mown"]}, 'did you mean "mown"'),
        ({"unranked": "never"}, "unranked: unknown value"),
        (
            {"graph": {"edges": [["Ann", "Bob"]]}},
            'graph: edge 1: unknown agent "Bob"; did you mean "Bo"',
        ),
        ({"graph": {"edges": [["Ann"]]}}, "expected a pair"),
        ({"graph": {"edge": []}}, 'did you mean "edges"'),
        ({"graph": {"directed": "no"}}, "true or false"),
        ({"graph": {"vertices": ["s1", "s2", "s3"]}}, "would have to number 2"),
        ({"capacities": {"mow": -1}}, "0 or more"),
        ({"fixed": {"Ann": "mow"}, "forbidden": [["Ann", "mow"]]}, "both fixed and forbidden"),
        ({"quotas": [{"objects": ["mow"], "min": 2, "max": 1}]}, "quota 1: min is 2"),
        ({"quotas": [{"objects": ["mow"], "maximum": 1}]}, 'did you mean "max"'),
    ],
)
def test_malformed_instances_are_refused(change, message):
    with pytest.raises(lef.InputError, match=message):
        lef.Instance.from_dict({"preferences": WISHES} | change)


def test_nothing_can_be_changed():
    instance = lef.Instance(WISHES, capacities={"mow": 2})
    result = lef.solve(instance)
    for thing, name in ((instance, "agents"), (result, "status")):
        with pytest.raises(AttributeError):
            setattr(thing, name, None)
    for mapping in (instance.capacities, instance.preferences, result.allocation):
        with pytest.raises(TypeError):
            mapping["mow"] = 1


def test_loops_are_dropped_and_repeats_count_once():
    with pytest.warns(lef.LefWarning, match="1 loop"):
        instance = lef.Instance(WISHES, [("Ann", "Ann"), ("Ann", "Bo"), ("Bo", "Ann")])
    assert sorted(instance.arcs()) == [("Ann", "Bo"), ("Bo", "Ann")]


def test_networkx_graphs_and_whole_number_names():
    instance = lef.Instance({0: [7, 8], 1: [7]}, nx.DiGraph([(1, 0)]))
    assert list(instance.arcs()) == [("1", "0")]
    assert lef.solve(instance).allocation == {"0": "8", "1": "7"}


@pytest.mark.parametrize("graph", [nx.path_graph(2), [(0, 1)]])
def test_seats_need_relocation(graph):
    instance = lef.Instance(WISHES, graph)
    with pytest.raises(lef.InputError, match="relocation"):
        lef.solve(instance)
    assert set(lef.solve(instance, relocate=True).placement.values()) == {"0", "1"}


@pytest.mark.parametrize(
    ("shape", "edges"),
    [
        ("line", "ab bc cd"),
        ("cycle", "ab ad bc cd"),
        ("star", "ab ac ad"),
        ("grid:2x2", "ab ac bd cd"),
        ("teams:3", "ab ac bc"),
        ("complete", "ab ac ad bc bd cd"),
    ],
)
def test_named_shapes(shape, edges):
    instance = lef.Instance(dict.fromkeys("abcd", ()), shape)
    assert " ".join(i + j for i, j in instance.to_dict()["graph"]["edges"]) == edges


def test_memory_follows_what_was_listed():
    n = 20_000
    wishes = {f"a{i}": [f"o{i}", f"o{(i + 1) % n}"] for i in range(n)}
    tracemalloc.start()
    instance = lef.Instance(wishes)
    evaluation = lef.evaluate(instance, {agent: ranking[1] for agent, ranking in wishes.items()})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert evaluation.total_envy == n
    assert peak < n * n / 10


def test_format_1_results_still_open():
    stored = json.loads((Path(__file__).parents[1] / "stored" / "result-1.json").read_text())
    result = lef.Result.from_dict(stored)
    assert result.to_dict() == stored
    assert result.verdict.startswith("1 of 6 agents envies")


def test_format_1_instances_still_open():
    path = Path(__file__).parents[1] / "stored" / "instance-1.json"
    assert lef.read(path).to_dict() == json.loads(path.read_text())


def test_every_public_name_loads():
    assert all(getattr(lef, name) is not None for name in lef.__all__)
