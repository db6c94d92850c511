"""The rules that come from people columns, alone and in pairs, against brute force."""

import json
from itertools import product

import jsonschema
import numpy as np
import pytest
from brute import ALL_MEASURES, Brute
from conftest import ROOT, on_route, require_backend
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras, with_people

import lef
from lef.core.evaluation import to_positions
from lef.core.goals import Goal
from lef.core.instance import indexed
from lef.core.measures import of_people as measures
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing.loading import kernel_if_ready
from lef.heuristics.annealing.search import Annealer
from lef.matching.exchanges import Exchanges

SCHEMA = json.loads((ROOT / "lef/formats/instance.schema.json").read_text())
USUAL = ["unplaced", "unlisted", "passed_over", "total_envy", "total_rank"]
ROUTES = {"auto": 200, "auto, large": 150, "cp-sat": 150, "cp-sat:textbook": 50}
ROUTES |= {"milp:highs": 50, "minizinc": 25, "cpmpy:pysat": 50}


def a_job(rng):
    data = any_instance(rng, 4)
    return with_people(rng, with_extras(rng, data) if rng.random() < 0.6 else data)


@pytest.mark.parametrize("route", ROUTES)
def test_every_backend(route):
    require_backend(route)

    @given(randoms)
    @settings(max_examples=ROUTES[route])
    def check(rng):
        data = a_job(rng)
        goal = rng.choice([USUAL, ["passed_over", "total_rank"], rng.sample(ALL_MEASURES, 2)])
        instance, presolve = lef.Instance.from_dict(data), rng.random() < 0.5
        with on_route(route) as backend:
            result = lef.solve(instance, minimise=goal, backend=backend, presolve=presolve)
        Brute(data).check_priorities(result, goal)

    check()


@given(randoms)
@settings(max_examples=200)
def test_the_evaluator_the_file_and_the_annealer(rng):
    data = a_job(rng)
    brute, instance = Brute(data), lef.Instance.from_dict(data)
    jsonschema.validate(instance.to_dict(), SCHEMA)
    assert lef.Instance.from_dict(instance.to_dict()) == instance
    assert set(instance.arcs()) == brute.arcs
    if not (fitting := brute.allocations(place_the_most=False)):
        return
    state = SolveState(instance, Goal.of("priorities", False, None, USUAL))
    start = state.ledger.offer(*to_positions(instance, rng.choice(fitting), None), "test")
    annealer = Annealer(state, kernel_if_ready(Clock(), waits=True))
    tally = annealer.tally_of(start, start.objects)
    walk = at.new_walk(tally, [at.BROKEN], [at.BROKEN], rng.getrandbits(32))
    walk.weights[at.BROKEN] = 1
    for _ in range(6):
        annealer.kernel.advance(annealer.problem, tally, walk, 20, 1.0)
        allocation = state.data.named(tally.objects)
        evaluation = lef.evaluate(instance, allocation)
        assert np.array_equal(tally.sums, annealer.tally_of(start, tally.objects).sums)
        assert (tally.sums[at.BROKEN] == 0) == (not evaluation.violations) == brute.fits(allocation)
        assert tally.sums[at.UNLISTED] == evaluation.unlisted == brute.value("unlisted", allocation)
        if brute.fits(allocation):
            assert evaluation.passed_over == brute.value("passed_over", allocation)
            assert bool(tally.sums[at.WASTE]) == bool(evaluation.passed_over)


@given(randoms)
@settings(max_examples=60)
def test_explanations_and_counts(rng):
    data = a_job(rng)
    brute, instance = Brute(data), lef.Instance.from_dict(data)
    assert lef.count(instance) == len(brute.envy_free())
    assert (lef.explain(instance, workers=1).conflict is None) == bool(brute.envy_free())
    exactly = lef.measure("passed_over") == 1  # which spells the measure out
    expected = [
        a for a in brute.allocations(place_the_most=False) if brute.value("passed_over", a) == 1
    ]
    result = lef.solve(instance.replace(rules={**instance.rules, "one": exactly}))
    assert (result.allocation in expected) if expected else result.status == "infeasible"


@given(randoms)
@settings(max_examples=300)
def test_strict_priority_and_the_measures(rng):
    data = any_instance(rng, 4) | {"unplaced": "allowed"}
    data = with_people(rng, data) if rng.random() < 0.3 else data
    agents, objects = list(data["preferences"]), data["objects"]
    levels = []
    if rng.random() < 0.6:
        grades = {agent: rng.randrange(4) for agent in agents}
        levels = [
            [a for a in agents if grades[a] == grade] for grade in sorted(set(grades.values()))
        ]
        data |= {"priority": levels, "strict_priority": True}
    brute, group = Brute(data), rng.sample(agents, rng.randint(1, len(agents)))
    previous = {agent: rng.choice(objects) for agent in group}
    friends = {a: [b for b in rng.sample(agents, 1) if b != a] for a in agents}

    def beyond_the_share(got, item):
        load = sum(got[agent] == item for agent in agents)
        return max(0, sum(got[a] == item for a in group) + load * len(group) // -len(agents))

    def is_alone(got, agent):
        return friends[agent] and not any(
            got[agent] and got[f] == got[agent] for f in friends[agent]
        )

    avoided = {a: [b for b in agents if b != a and rng.random() < 0.4] for a in agents}
    own = {
        "moves": (measures.moves(previous), lambda got: sum(got[a] != previous[a] for a in group)),
        "imbalance": (
            measures.imbalance([group], objects, len(agents)),
            lambda got: sum(beyond_the_share(got, item) for item in objects),
        ),
        "with_avoided": (
            measures.with_avoided(avoided),
            lambda got: sum(
                got[a] is not None and any(got[a] == got[b] for b in avoided[a]) for a in agents
            ),
        ),
        "without_friend": (
            measures.without_friend(friends),
            lambda got: sum(bool(is_alone(got, agent)) for agent in agents),
        ),
    }
    own = {name: own[name] for name in own if rng.random() < 0.4}

    def costs(got):
        usual = [brute.value(name, got) for name in USUAL]
        by_level = [sum(brute.rank[a][got[a]] for a in level) for level in levels]
        return [usual[0], *by_level, usual[1], *(f(got) for _, f in own.values()), *usual[2:]]

    instance = lef.Instance.from_dict(data).replace(measures={n: own[n][0] for n in own})
    priorities = [*USUAL[:2], *own, *USUAL[2:]]
    result = lef.allocate(instance, seed=rng.randrange(9), minimise=priorities)
    if allocations := brute.allocations():
        assert result.status == "optimal"
        assert costs(result.allocation) == min(map(costs, allocations))
        assert result.summary
    else:
        assert result.status == "infeasible"


@given(randoms)
@settings(max_examples=300)
def test_exchanges_keep_every_pair_of_every_optimum(rng):
    data = {key: value for key, value in any_instance(rng, 4).items() if key != "quotas"}
    instance = lef.Instance.from_dict(data)
    best = [to_positions(instance, each, None)[0] for each in Brute(data).allocations()]
    if not best:
        return
    data = indexed(instance)
    exchanges = Exchanges(data, rng.choice(best))
    for _ in range(4):
        costs = np.array([rng.randrange(3) for _ in product(*map(range, (data.n, data.m)))])
        costs = costs.reshape(data.n, data.m)
        totals = [costs[data.everyone, objects].sum() for objects in best]
        best = [
            objects for objects, total in zip(best, totals, strict=True) if total == min(totals)
        ]
        assert exchanges.minimise(costs, bool) == min(totals)
        assert all(exchanges.usable[data.everyone, objects].all() for objects in best)


@given(randoms)
@settings(max_examples=100)
def test_why_not_under_a_goal(rng):
    data = any_instance(rng, 4) | {"unplaced": "allowed"}
    brute, instance = Brute(data), lef.Instance.from_dict(data)
    goal = rng.choice([USUAL, ["unplaced", "total_rank"], ["total_envy", "unplaced"]])
    handed_out = lef.solve(instance, minimise=goal)
    if handed_out.allocation is None:
        return
    agent, item = rng.choice(brute.agents), rng.choice(brute.objects)
    answer = lef.why_not(instance, agent, item, lef.Result.from_dict(handed_out.to_dict()))
    assert str(answer)
    granting = brute.allocations(lambda got: got[agent] == item, place_the_most=False)
    if not granting:
        assert answer.conflict is not None
        return

    def values(got):
        return [brute.value(name, got) for name in goal]

    def moves(got):
        return sum(got[other] != handed_out.allocation[other] for other in got)

    best, smallest = answer.granted.allocation, answer.smallest.allocation
    assert (values(best), moves(best)) == min((values(got), moves(got)) for got in granting)
    as_many = [a for a in granting if brute.value("unplaced", a) == brute.value("unplaced", best)]
    assert (moves(smallest), values(smallest)) == min((moves(a), values(a)) for a in as_many)
    assert [change.after for change in answer.changes] == values(best)


def test_a_rule_about_everyone_fixes_nobody():
    # Each value has one room that all its people want, so the flows alone reach every bound.
    groups = {value: [f"{value}{number}" for number in range(30)] for value in "FM"}
    wishes = {agent: ["Loft", value] for value in groups for agent in groups[value]}
    capacities = {"Loft": 1, "F": 30, "M": 30}
    instance = lef.Instance(wishes, capacities=capacities, separate={"Sex": groups})
    assert not len(indexed(instance).ruled_agents)
    assert lef.allocate(instance, minimise="unplaced,unlisted,total_rank").metrics.total_rank == 59
