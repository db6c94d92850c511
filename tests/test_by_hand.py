"""A tiny case for each problem, rule, measure and shortcut, with the answer worked out by hand.

The property tests show that the code agrees with brute force. These show what the answers are.
"""

import pytest
from conftest import require_backend

import lef

BACKENDS = ["auto", "cp-sat", "cp-sat:textbook", "minizinc", "milp", "cpmpy:pysat"]


def instance(rankings, graph=None, **options):
    """Rankings as words: "abc" is a > b > c."""
    return lef.Instance({agent: list(word) for agent, word in rankings.items()}, graph, **options)


def allocation(word):
    """What Ann, Bo, Cy and Di get, with "-" for nothing."""
    objects = [None if letter == "-" else letter for letter in word]
    return dict(zip(["Ann", "Bo", "Cy", "Di"], objects, strict=False))


@pytest.fixture(params=BACKENDS)
def solve(request):
    require_backend(request.param)
    return lambda *asked, **options: lef.solve(
        *asked, **options, backend=request.param, presolve=False
    )


# The problems

ALIKE = {"Ann": "abc", "Bo": "abc", "Cy": "abc"}


def test_dec_lef_finds_the_one_allocation_without_envy(solve):
    # Bo sees every object, and so needs b. Ann would envy that with c, so she needs a. That leaves
    # c for Cy, who wants a most, but sees only b.
    line = instance({"Ann": "abc", "Bo": "bac", "Cy": "acb"}, "line")
    assert solve(line, "dec-lef").allocation == allocation("abc")


def test_dec_lef_says_no_to_neighbours_who_rank_alike(solve):
    # Whoever of the two gets b envies the other.
    assert solve(instance({"Ann": "ab", "Bo": "ab"}), "dec-lef").status == "infeasible"


def test_max_lef_puts_the_worst_object_in_the_middle(solve):
    # With c, only Bo is envious. With c at an end, that agent is, and so is whoever is beside a.
    result = solve(instance(ALIKE, "line"), "max-lef")
    assert (result.objective, result.allocation["Bo"]) == (2, "c")


def test_max_ne_keeps_the_order_along_the_line(solve):
    # a, b, c has two gaps of 1. With a or c in the middle, the gaps are 1 and 2.
    result = solve(instance(ALIKE, "line"), "max-ne")
    assert (result.metrics.total_envy, result.allocation["Bo"]) == (2, "b")
    assert result.objective == 1 - 2 / (2 * 4)  # of the widest gap, 2, on each of four arcs


def test_min_max_envy_on_a_triangle(solve):
    # Everyone sees everyone, so whoever has c sees a.
    assert solve(instance(ALIKE), "min-max-envy").objective == 2


def test_min_max_envied_keeps_the_worst_object_from_the_middle(solve):
    # With c in the middle, Bo would envy both neighbours.
    result = solve(instance(ALIKE, "line"), "min-max-envied")
    assert result.objective == 1
    assert result.allocation["Bo"] != "c"


def test_dec_location_lef_parts_the_rivals(solve):
    # Ann and Bo rank alike, and so cannot be neighbours. Cy, who wants c, sits between them.
    line = instance({"Ann": "abc", "Bo": "abc", "Cy": "cab"}, "line")
    assert solve(line, "dec-lef").status == "infeasible"
    assert solve(line, "dec-location-lef").placement["Cy"] == "Bo"


def test_only_the_tail_of_an_arc_can_envy(solve):
    # Ann sees Bo, but Bo sees nobody, and so is content with b.
    one_way = instance({"Ann": "ab", "Bo": "ab"}, [("Ann", "Bo")], directed=True)
    assert solve(one_way, "dec-lef").allocation == allocation("ab")


# The rules. Without any, the lowest total rank is 0: a for Ann and Bo, and b for Cy.

SHARING = instance({"Ann": "abc", "Bo": "acb", "Cy": "bca"}, capacities=dict.fromkeys("abc", 2))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, "aab"),
        # With one place each, Bo yields: Ann's second choice would push Cy down as well.
        ({"capacities": {}}, "acb"),
        ({"fixed": {"Cy": "c"}}, "aac"),
        ({"forbidden": [("Ann", "a")]}, "bab"),
        # One of the three must leave a and b, and for Bo and Cy that costs 1. Cy may not.
        ({"quotas": [lef.Quota(("a", "b"), max=2)], "forbidden": [("Cy", "c")]}, "acb"),
        # Cy cannot have b alone. Ann joins at a cost of 1, and c, which would too, needs two.
        ({"min_sizes": {"b": 2, "c": 2}}, "bab"),
        # Together, Ann and Cy have the ranks 1 + 0 on b, 0 + 2 on a, and 2 + 1 on c.
        ({"together": [["Ann", "Cy"]]}, "bab"),
        # Ann or Bo must leave a. Ann's b would be shared with Cy, which the second group rules out.
        ({"apart": [["Ann", "Bo"], ["Ann", "Cy"]]}, "acb"),
        ({"rules": [lef.rank("Bo") >= 2]}, "abb"),
    ],
)
def test_a_rule(solve, rule, expected):
    assert solve(SHARING.replace(**rule), minimise="total_rank").allocation == allocation(expected)


def test_only_listed_objects_and_unplaced_agents(solve):
    # Both listed only a. One could take b, unless that is forbidden: then one gets nothing.
    both = instance({"Ann": "a", "Bo": "a"}, objects=["a", "b"])
    assert set(solve(both).allocation.values()) == {"a", "b"}
    assert solve(both.replace(unranked="forbidden")).status == "infeasible"
    left_out = both.replace(unranked="forbidden", unplaced="allowed")
    assert set(solve(left_out).allocation.values()) == {"a", None}


# The measures, of one allocation on the star around Ann


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ("envious_agents", 2),  # Ann, who sees a and b; and Di, who has nothing and sees d
        ("total_envy", 6),  # Ann's gaps are 3 for a and 2 for b, and Di's is 1
        ("max_envy", 3),
        ("max_envied", 2),  # Ann envies Bo and Cy
        ("total_rank", 5),  # Ann 3, Bo 0, Cy 1 as b is unlisted, and Di 1 for nothing
        ("worst_rank", 3),
        ("unplaced", 1),  # Di
        ("unlisted", 2),  # Cy and Di got nothing that they listed
        ("passed_over", 2),  # c is free, and both Ann and Cy would rather have it
    ],
)
def test_a_measure(measure, value):
    rankings = {"Ann": "abcd", "Bo": "a", "Cy": "c", "Di": "d"}
    star = instance(rankings, "star", unplaced="allowed")
    assert getattr(lef.evaluate(star, allocation("dab-")), measure) == value


def test_priorities_are_taken_in_order(solve):
    # Leaving a empty avoids all envy, and passes both over. Giving it out leaves one envious.
    both = instance({"Ann": "abc", "Bo": "acb"})
    for order in (["envious_agents", "passed_over"], ["passed_over", "envious_agents"]):
        values = [priority.value for priority in solve(both, minimise=order).priorities]
        assert values == ([0, 2] if order[0] == "envious_agents" else [0, 1])


# The shortcuts

RING = {"Ann": "acbd", "Bo": "bdac", "Cy": "acbd", "Di": "bdac"}


@pytest.mark.parametrize(
    ("shortcut", "case", "problem", "expected"),
    [
        # Everyone has another first choice.
        ("top-choice", instance({"Ann": "ab", "Bo": "ba"}), "dec-lef", "ab"),
        # Each sees only the next, so they pick in that order, and nobody sees a better object.
        ("dag", instance(ALIKE, [("Ann", "Bo"), ("Bo", "Cy")], directed=True), "dec-lef", "abc"),
        # Both want a, so it must stay empty. Their second choices differ.
        ("closing-objects", instance({"Ann": "abc", "Bo": "acb"}), "dec-lef", "bc"),
        # Three places for four agents.
        ("no-fit", instance({**ALIKE, "Di": "abc"}), "max-lef", None),
        # Everyone sees every object, so an agent's envy depends on its own rank alone. That makes
        # it an assignment problem: Bo's second choice costs 1, and any other way costs more.
        ("complete", instance({"Ann": "acb", "Bo": "abc", "Cy": "cab"}), "max-ne", "abc"),
    ],
)
def test_a_shortcut(shortcut, case, problem, expected):
    result = lef.solve(case, problem)
    assert result.method == f"presolve:{shortcut}"
    assert result.allocation == (expected and allocation(expected))


def test_two_sat_where_everyone_misses_one_other():
    # On a ring of four, each has one of its first two choices, and the agent across has the other.
    result = lef.solve(instance(RING, "cycle"), "dec-lef")
    assert result.method == "presolve:two-sat"
    assert {result.allocation["Ann"], result.allocation["Cy"]} == {"a", "c"}


def test_dense_relocation_seats_rivals_across_from_each_other():
    # The same four, but now those who rank alike start as neighbours.
    rivals = {"Ann": "acbd", "Bo": "acbd", "Cy": "bdac", "Di": "bdac"}
    result = lef.solve(instance(rivals, "cycle"), "dec-location-lef")
    assert result.method == "presolve:dense-relocation"
    assert {result.placement["Ann"], result.placement["Bo"]} in ({"Ann", "Cy"}, {"Bo", "Di"})


def test_vertex_cover_tries_each_object_for_the_hub():
    # The hub sees every object, and so needs its first choice, d. The others rank d last.
    rankings = {"Ann": "dabc", "Bo": "abcd", "Cy": "abcd", "Di": "abcd"}
    result = lef.solve(instance(rankings, "star"), "dec-lef")
    assert (result.method, result.allocation["Ann"]) == ("presolve:vertex-cover", "d")


def test_the_observations_rule_out_a_favourite_that_neighbours_share():
    # On a long ring, everyone ranks a first. Whoever had it would be envied, and someone must.
    objects = [f"o{number}" for number in range(30)]
    rankings = {n: ["a", *objects[n:], *objects[:n]] for n in range(31)}
    result = lef.solve(lef.Instance(rankings, "cycle"), "dec-lef")
    assert (result.method, result.status) == ("presolve:observations", "infeasible")


def test_one_flow_settles_a_list_of_sums():
    # Bo listed only a, so Ann takes her second choice. Then nobody is without a listed object.
    result = lef.solve(instance({"Ann": "ab", "Bo": "a"}), minimise="unlisted,total_rank")
    assert (result.method, result.allocation) == ("presolve:flow", allocation("ba"))
