import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from brute import ALL_MEASURES, Brute
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras

import lef
from lef.backends.auto.opening import Opening
from lef.backends.auto.scheduler import _Queue
from lef.backends.auto.situation import Situation
from lef.backends.auto.small_models import Neighbourhoods
from lef.core.evaluation import to_positions
from lef.core.goals import Goal
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing.loading import kernel_if_ready
from lef.heuristics.annealing.search import Annealer


@pytest.fixture(scope="module")
def kernel():
    return kernel_if_ready(Clock(), waits=True)


def started(rng, measures):
    """A solve of a random instance from a random allocation, or None if it has none."""
    data = any_instance(rng)
    data = with_extras(rng, data) if rng.random() < 0.7 else data
    brute, instance = Brute(data), lef.Instance.from_dict(data)
    if not (fitting := brute.allocations(place_the_most=False)):
        return brute, None
    state = SolveState(instance, Goal.of("priorities", False, None, measures))
    state.ledger.offer(*to_positions(instance, rng.choice(fitting), None), "test")
    return brute, state


@pytest.mark.parametrize("table_size", [0, 10**6])
def test_every_sum_stays_true_along_a_walk(kernel, monkeypatch, table_size):
    monkeypatch.setattr(at, "_SMALL_TABLE", table_size)
    monkeypatch.setattr(at, "_TABLE_TO_LISTS", 0)

    @given(randoms)
    @settings(max_examples=150)
    def check(rng):
        brute, state = started(rng, rng.sample(ALL_MEASURES, len(ALL_MEASURES)))
        if state is None:
            return
        annealer = Annealer(state, kernel)
        tally = annealer.tally_of(state.ledger.best, state.ledger.best.objects)
        walk = at.new_walk(tally, [at.BROKEN], [at.BROKEN], rng.getrandbits(32))
        walk.weights[[at.BROKEN, at.TOTAL_ENVY]] = 1
        for _ in range(5):
            kernel.advance(annealer.problem, tally, walk, 40, 1.0)
            afresh = annealer.tally_of(state.ledger.best, tally.objects)
            assert np.array_equal(tally.sums, afresh.sums)
            allocation = state.data.named(tally.objects)
            assert (tally.sums[at.BROKEN] == 0) == brute.fits(allocation)
            names = ["unplaced", "unlisted", "total_rank", "envious_agents", "total_envy"]
            sums = tally.sums[[at.UNPLACED, at.UNLISTED, at.TOTAL_RANK, at.ENVIOUS, at.TOTAL_ENVY]]
            assert sums.tolist() == [brute.value(name, allocation) for name in names]
            assert bool(tally.sums[at.WASTE]) == bool(brute.value("passed_over", allocation))

    check()


def test_it_nearly_always_reaches_the_optimum_of_a_small_instance(kernel):
    outcomes = []

    @given(randoms)
    @settings(max_examples=150)
    def check(rng):
        measure = rng.choice([name for name in ALL_MEASURES if name != "unplaced"])
        brute, state = started(rng, [measure, "unplaced"])
        if state is not None:
            Annealer(state, kernel).run(100_000)
            least = min(brute.value(measure, a) for a in brute.allocations(place_the_most=False))
            outcomes.append(state.stage.cost == least)

    check()
    assert sum(outcomes) > 0.95 * len(outcomes)


def run_python(script, **environment):
    command = [sys.executable, "-c", f"import sys, lef\n{script}"]
    subprocess.run(command, env=os.environ | environment, check=True, timeout=120)


def test_easy_instances_never_load_numba():
    run_python(
        "lef.solve(lef.generators.random_instance(300, 'regular:4'))\n"
        "lef.allocate(lef.generators.random_instance(6, 'cycle', 'identical'))\n"
        "assert 'numba' not in sys.modules"
    )


@pytest.mark.slow
def test_a_first_run_does_not_wait_for_the_compiler(file):
    """The cache cannot be made inside a file, as it cannot on a read-only disk."""
    run_python(
        "hard = lef.generators.random_instance(150, 'regular:20', 'mallows:0.9')\n"
        "assert lef.solve(hard, 'max-ne', time_limit=3).status == 'feasible'\n"
        "assert 'numba' not in sys.modules",
        LEF_CACHE=str(file("not-a-folder", "")),
    )


def test_people_who_listed_nothing_are_annealed_towards_their_companions(kernel):
    people, rooms = [f"p{at}" for at in range(400)], [f"r{at}" for at in range(200)]
    parted = sum(1 * ~lef.shares(people[at], people[at + 200]) for at in range(200))
    limits = {"objects": rooms, "capacities": dict.fromkeys(rooms, 2)}
    instance = lef.Instance(dict.fromkeys(people, ()), measures={"parted": parted}, **limits)
    state = SolveState(instance, Goal.of("priorities", False, None, ["parted"]))
    state.ledger.offer(np.arange(400) // 2, None, "test")
    assert Situation(state, Opening(state), "a MILP", True).suits_annealing
    Annealer(state, kernel).run(10_000)
    assert state.stage.cost == 0


def test_a_search_that_keeps_gaining_does_not_starve_one_that_is_compiled_late():
    turns = []

    def search(name, applies, gains):
        def take_turn():
            turns.append(name)
            return gains

        return lambda _: SimpleNamespace(name=name, effort=1, applies=applies, take_turn=take_turn)

    state = SimpleNamespace(stage=SimpleNamespace(is_deciding=False))
    kinds = [
        search("failing", lambda: True, gains=False),
        search("compiled", lambda: len(turns) > 1, gains=True),
        search("stand-in", lambda: True, gains=True),
    ]
    queue = _Queue(SimpleNamespace(state=state, is_hard=True, is_over=False), kinds)
    for _ in range(2):
        queue.take_a_round()
    assert turns == ["failing", "stand-in", "compiled"]


def test_a_variable_is_lowered_by_freeing_those_whom_its_rule_names():
    plain = lef.generators.random_instance(200, "line", "impartial")
    cap = lef.integer("cap", 0, 200)
    instance = plain.replace(rules={"cap": lef.rank(plain.agents[0]) <= cap}, measures={"cap": cap})
    state = SolveState(instance, Goal.of("priorities", False, None, ["cap"]))
    state.ledger.offer(np.arange(200), None, "test", {"cap": 200})
    situation = Situation(state, Opening(state), None, True)
    assert situation.is_about_variables
    Neighbourhoods(situation).improve()
    assert state.stage.cost < 3
