"""The market, the search for orders, and merging."""

import networkx as nx
import numpy as np
import pytest
from brute import Brute
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras

import lef
from lef.backends.auto import methods
from lef.backends.auto.annealing import Chains, Market
from lef.backends.auto.opening import Opening
from lef.backends.auto.situation import Situation
from lef.core.evaluation import to_positions
from lef.core.goals import Goal
from lef.core.measures import ENVY
from lef.core.network import Network
from lef.engine.clock import Clock
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.heuristics.annealing.loading import kernel_if_ready
from lef.heuristics.multilevel import Multilevel, total_length


@pytest.mark.slow
def test_the_market_keeps_every_rule_and_nearly_always_reaches_the_optimum():
    outcomes = []

    @given(randoms)
    @settings(max_examples=120)
    def check(rng):
        data = any_instance(rng)
        data = with_extras(rng, data) if rng.random() < 0.5 else data
        earlier = ["unplaced", *rng.choice([[], ["unlisted", "passed_over"], ["worst_rank"]])]
        measures, brute = [*earlier, rng.choice(list(ENVY))], Brute(data)
        if not (fitting := brute.allocations()):
            return
        costs = [[brute.value(name, a) for name in measures] for a in fitting]
        *limits, least = min(costs)
        highest, worst = max((c[-1], k) for k, c in enumerate(costs) if c[:-1] == limits)
        instance, goal = lef.Instance.from_dict(data), Goal.of("priorities", False, None, measures)
        state = SolveState(instance, goal, settings=Settings(workers=1))
        state.ledger.offer(*to_positions(instance, fitting[worst], None), "test")
        with state.at_stage(len(earlier), Clock()):
            search = Market(Situation(state, Opening(state), None, True))
            assert search._set_up()
            for _ in range(2):
                search.take_turn()  # the ledger raises if a rule is broken
        assert list(state.ledger.best.costs[:-1]) == limits
        outcomes.extend([state.ledger.best.costs[-1] == least] * (highest > least))

    check()
    assert np.mean(outcomes) > 0.85


@pytest.mark.parametrize(
    ("graph", "shortest"),
    [(nx.path_graph(200), 199), (nx.cycle_graph(60), 118), (nx.star_graph(6), 12)],
)
def test_multilevel_orders_find_the_known_arrangements(graph, shortest):
    rng, kernel = np.random.default_rng(0), kernel_if_ready(Clock(), True, "arranging")
    network = Network.from_pairs(len(graph), rng.permutation(len(graph))[np.array(graph.edges)])
    orders = [Multilevel(network, kernel, rng, bool).arrange(300) for _ in range(5)]
    assert all(sorted(order) == list(graph) for order in orders)
    assert min(total_length(network, order) for order in orders) == shortest


@pytest.mark.parametrize("problem", ["max-ne", "min-max-envy"])
@pytest.mark.slow
def test_one_worker_repeats_a_hard_search_exactly(problem, monkeypatch):
    """With no time limit, it must not matter how fast the machine is."""
    instance = lef.generators.random_instance(60, "regular:8", "mallows:0.5", objects=12, seed=3)
    instance = instance.replace(capacities=dict.fromkeys(instance.objects, 5))
    elapsed = Clock.elapsed.fget

    def search(seed, slowness):
        monkeypatch.setattr(Situation, "is_over", property(lambda situation: situation.rounds > 1))
        monkeypatch.setattr(methods, "PROVERS", [])
        monkeypatch.setattr(methods, "SEARCHES", [Market, Chains])  # the models are slow
        monkeypatch.setattr(Clock, "elapsed", property(lambda clock: slowness * elapsed(clock)))
        result = lef.solve(instance, problem, workers=1, seed=seed)
        assert result.method.startswith("local-search")
        return result.allocation, [milestone.costs for milestone in result.history]

    assert search(seed=1, slowness=1) == search(seed=1, slowness=1000) != search(2, slowness=1)
