"""The flow that keeps limits on how many of a group an object takes."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

import lef
from lef.core.instance import indexed
from lef.matching.fit import top_options
from lef.matching.flow import Flow

AGENTS, OBJECTS = "abcd", "xyz"


def gated(instance):
    data = indexed(instance)
    pairs = top_options(data, data.m)
    objects = Flow(data, pairs, pairs.ranks, None, has_gates=True).solve()
    return None if objects is None else data.named(objects)


def limited(rankings, limits):
    quotas = [
        {"agents": list(group), "objects": [item], "max": most} for group, item, most in limits
    ]
    preferences = dict(zip(AGENTS, map(list, rankings), strict=True))
    return lef.Instance(preferences, capacities=dict.fromkeys(OBJECTS, 2), people_quotas=quotas)


def total_rank(instance, allocation):
    return sum(instance.rank(agent, item) for agent, item in allocation.items())


def test_the_member_with_the_cheaper_way_out_leaves():
    instance = limited(["xyz", "xzy", "yxz", "yxz"], [("ab", "x", 1)])
    assert gated(instance) == {"a": "x", "b": "z", "c": "y", "d": "y"}


@given(
    st.lists(st.permutations(OBJECTS), min_size=4, max_size=4),
    st.lists(
        st.tuples(st.sampled_from(["ab", "cd", "bc"]), st.sampled_from(OBJECTS), st.integers(0, 1)),
        max_size=5,
        unique_by=lambda limit: limit[:2],
    ),
)
def test_it_is_exact_for_disjoint_groups_and_a_bound_otherwise(rankings, limits):
    instance = limited(rankings, limits)
    totals = [
        total_rank(instance, dict(zip(AGENTS, items, strict=True)))
        for items in product(OBJECTS, repeat=len(AGENTS))
        if max(map(items.count, OBJECTS)) <= 2
        and all(sum(items[AGENTS.index(a)] == o for a in group) <= n for group, o, n in limits)
    ]
    found = gated(instance)
    total = None if found is None else total_rank(instance, found)
    if all(group != "bc" for group, _, _ in limits):
        assert total == min(totals, default=None)
    elif totals:
        assert total <= min(totals)
