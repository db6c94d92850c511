import subprocess
import sys
from itertools import combinations

import pytest
from brute import Brute
from hypothesis import given, settings
from strategies import any_instance, graph, paper_instance, randoms

import lef
from lef.generators import random_instance

KINDS = ("arcs", "fixed", "forbidden", "quotas")


def troubled(rng):
    if rng.random() < 0.6:
        return any_instance(rng, 4)
    data = paper_instance(rng, rng.randint(3, 5))
    return data | {"graph": graph(rng, list(data["preferences"]), rng.random() < 0.3)}


def flattened(parts):
    lists = {**parts, "fixed": [list(pair) for pair in parts.get("fixed", {}).items()]}
    return [(kind, rule) for kind in KINDS for rule in lists.get(kind, [])]


def rules_of(data):
    return flattened(data | {"arcs": [list(arc) for arc in sorted(Brute(data).arcs)]})


def envy_free_under(data, rules):
    parts = {kind: [rule for its, rule in rules if its == kind] for kind in KINDS}
    network = {"directed": True, "edges": parts.pop("arcs")}
    return Brute(data | parts | {"fixed": dict(parts["fixed"]), "graph": network}).envy_free()


def assert_minimal(data, conflict, accept=bool):
    rules = flattened(conflict)
    assert all(rule in rules_of(data) for rule in rules)
    assert not any(map(accept, envy_free_under(data, rules)))
    for at in range(len(rules)):
        assert any(map(accept, envy_free_under(data, rules[:at] + rules[at + 1 :])))


@given(randoms)
@settings(max_examples=200)
def test_conflicts_are_minimal_and_repairs_minimum(rng):
    data = lef.Instance.from_dict(troubled(rng)).to_dict()
    brute, found = Brute(data), lef.explain(lef.Instance.from_dict(data), time_limit=100)
    answer = found.to_dict()
    if brute.envy_free():
        assert answer["conflict"] is None
        assert answer["allocation"] in brute.envy_free()
        return
    assert answer["minimal"]
    assert all(step in str(found) for step in answer["steps"] or [None])
    assert_minimal(data, answer["conflict"])

    cut, drop, moved = (answer["repairs"][kind] for kind in ("cut", "drop", "relocation"))
    edge = tuple if data.get("graph", {}).get("directed") else frozenset
    cuts = [set(map(edge, brute.envy(allocation))) for allocation in brute.allocations()]
    assert cut["status"] == ("optimal" if cuts else "infeasible")
    if cuts:
        assert set(map(edge, cut["edges"])) in cuts
        assert len(cut["edges"]) == min(map(len, cuts))

    rules = rules_of(data)
    sides = [at for at, (kind, _) in enumerate(rules) if kind != "arcs"]
    subsets = (dropped for size in range(len(sides) + 1) for dropped in combinations(sides, size))
    without = (([r for at, r in enumerate(rules) if at not in gone], gone) for gone in subsets)
    fewest = next((len(gone) for rest, gone in without if envy_free_under(data, rest)), None)
    assert drop["status"] == ("optimal" if fewest else "infeasible")
    assert fewest == (drop["dropped"] and len(flattened(drop["dropped"])))
    assert (moved["status"] == "feasible") == (brute.best("dec-location-lef") is not None)


@given(randoms)
@settings(max_examples=150)
def test_why_not(rng):
    data = lef.Instance.from_dict(troubled(rng)).to_dict()
    brute = Brute(data)
    agent, item = rng.choice(brute.agents), rng.choice(brute.objects)
    answer = lef.why_not(lef.Instance.from_dict(data), agent, item, time_limit=100)

    def grants(allocation):
        return allocation[agent] == item

    brute.check(answer.granted, "max-lef", then="min-rank", accept=grants)
    after, before = answer.granted.allocation, answer.baseline
    ruled_out = not after or (brute.envy_free() and not any(map(grants, brute.envy_free())))
    assert (answer.conflict is not None) == bool(ruled_out)
    if ruled_out:
        assert_minimal(data, answer.to_dict()["conflict"], grants)
    if after:
        worse = {a for a in after if brute.rank[a][after[a]] > brute.rank[a][before[a]]}
        envious = {i for i, _ in brute.envy(after)} - {i for i, _ in brute.envy(before)}
        assert {payer.agent for payer in answer.payers} == (worse | envious) - {agent}
    assert agent in str(answer)


def test_a_large_team_has_an_edge_to_cut_for_each_envious_pair():
    cut = lef.explain(random_instance(8, "complete", "identical"), time_limit=2).repairs["cut"]
    assert len(cut.edges) == 8 * 7 // 2


def test_identical_rankings_take_one_step():
    found = lef.explain(random_instance(12, "line", "identical"))
    assert (len(found.conflict), len(found.steps)) == (2, 1)


def test_a_conflict_that_was_not_shrunk_says_so(monkeypatch):
    monkeypatch.setattr("lef.explanations.conflict._Search.shrink", lambda *_: None)
    assert "time ran out before it was minimal" in str(
        lef.explain(random_instance(5, "line", "identical"))
    )


@given(randoms)
@settings(max_examples=300)
def test_counts_and_lists_are_exact(rng):
    data = any_instance(rng)
    instance, expected = lef.Instance.from_dict(data), Brute(data).envy_free()
    assert (lef.count(instance), lef.count(instance).exact) == (len(expected), True)
    assert sorted(map(str, lef.allocations(instance))) == sorted(map(str, expected))


def test_team_literals_do_not_multiply_the_count():
    wishes = {f"a{at}": [["x", "y"], "z"] if at else ["z", "x"] for at in range(8)}
    instance = lef.Instance(wishes, capacities={"x": 4, "y": 4, "z": 2})
    assert lef.count(instance) == len(Brute(instance.to_dict()).envy_free()) == 105


@pytest.mark.parametrize(("limit", "shown"), [(23, "at least 23"), (24, "24"), (25, "24")])
def test_a_limit_gives_a_lower_bound(limit, shown):
    instance = random_instance(4, "regular:0")
    assert repr(lef.count(instance, limit)) == shown
    assert len(list(lef.allocations(instance, limit))) == min(limit, 24)


def test_a_time_limit_is_never_silent():
    instance = random_instance(20, "regular:0")
    assert not lef.count(instance, time_limit=0.2).exact
    with pytest.warns(lef.LefWarning, match="there may be more"):
        list(lef.allocations(instance, time_limit=0.2))


def test_a_half_read_stream_lets_the_program_end():
    script = "import lef; s = lef.allocations(lef.generators.random_instance(20, 'line')); next(s)"
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0
