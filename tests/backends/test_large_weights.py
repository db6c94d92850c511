"""Any weight within the documented limit gives the right answer on every backend."""

import pytest
from brute import Brute
from conftest import require_backend
from hypothesis import given, settings
from strategies import any_instance, as_measure, randoms

import lef

BACKENDS = ["auto", "cp-sat", "cp-sat:textbook", "milp:scip", "milp:highs", "minizinc",
            "cpmpy:pysat", "cpmpy:rc2", "cpmpy:pumpkin", "cpmpy:ortools"]  # fmt: skip


def chain(length):
    """The first agent lists object 0, and agent i lists objects i − 1 and i."""
    wishes = {f"a{i}": [f"o{i - 1}", f"o{i}"] for i in range(1, length)}
    return lef.Instance({"a0": ["o0"], **wishes})


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_chain_of_last_choices(backend):
    require_backend(backend)
    last_choices = sum(60_000_000 * lef.gets(f"a{i}", f"o{i}") for i in range(5))
    goal = ["unlisted", "passed_over", last_choices]
    result = lef.solve(chain(5), minimise=goal, backend=backend, presolve=False)
    # Only if everyone takes their last choice does a0 get the one object that it listed.
    assert [priority.value for priority in result.priorities] == [0, 0, 300_000_000]
    assert result.status == "optimal"


@pytest.mark.parametrize("backend", BACKENDS)
def test_large_weights_that_differ_by_one(backend):
    require_backend(backend)

    @given(randoms)
    @settings(max_examples=80 if backend.startswith("milp") else 15)
    def check(rng):
        data, size = any_instance(rng, 4), rng.choice([10**4, 10**6, 10**8])
        agents, objects = list(data["preferences"]), data["objects"]

        def terms():
            weights = (rng.choice([-1, 1, 1]) * size + rng.randint(-2, 2) for _ in range(8))
            return [(weight, rng.choice(agents), rng.choice(objects)) for weight in weights]

        data["rules"] = [{"terms": list(map(list, terms())), "max": rng.randint(0, 2) * size}]
        measures = [terms(), terms(), "total_envy"]
        instance, minimise = lef.Instance.from_dict(data), list(map(as_measure, measures))
        result = lef.solve(instance, minimise=minimise, backend=backend, presolve=False)
        Brute(data).check_priorities(result, measures)

    check()


@pytest.mark.parametrize(("length", "weight"), [(60, 827_240), (60, 6_909_193), (150, 99_045)])
def test_prices_that_add_up_along_a_long_chain_of_the_flow(length, weight):
    last = sum(weight * lef.gets(f"a{i}", f"o{i}") for i in range(length))
    goal = ["unlisted", last, ("again", last)]
    result = lef.solve(chain(length).replace(unranked="forbidden"), minimise=goal)
    assert [p.value for p in result.priorities] == [0, weight * length, weight * length]


def test_the_limit_on_pairs_holds_for_all_rules_together():
    names = [str(number) for number in range(3000)]
    everything = lef.gets(names, names) >= 0  # 9 million pairs
    with pytest.raises(lef.InputError, match="limit of 20,000,000"):
        lef.Instance({name: [] for name in names}, objects=names, rules=[everything] * 3)
