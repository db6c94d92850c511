"""The cases of `release.py`. This runs on old code too, so it uses only what that has.

Each line of input names a group, to list its cases, or a group and a case, to run it.
"""

import json
import os
import random
import sys
import time
from functools import partial
from pathlib import Path

import networkx as nx

import lef
from lef.engine.clock import Clock
from lef.generators import random_instance
from lef.heuristics.annealing import loading

REAL = Path(os.environ.get("LEF_TEST_DATA", "data"), "real")
SEEDS = (11, 12, 13)
FAMILIES = [(100, 20, 0), (100, 29, 0), (100, 36, 0), (200, 32, 0), (200, 42, 0)]
FAMILIES += [(500, 24, 0), (1000, 12, 0), (200, 9, 0.3), (200, 4, 1), (600, 5, 0.4)]
HARD = ["courses-all", "sushi-all", "supervised-all", "top10-all", "top10-shared-all"]
HARD += ["courses-friends", "sushi-hubs", "top10-friends"]
NETWORKS = [
    ("supervised-all", "allocate"),
    ("courses-friends", "allocate"),
    ("sushi-hubs", "allocate"),
    ("top10-teams", "allocate"),
    ("top10-friends", "allocate"),
    ("music-300", "allocate"),
    ("music-1700", "allocate"),
    ("sushi-hubs", "max-ne"),
    ("top10-all", "max-ne"),
]
# With the shortest linear arrangements in Petit (2003), and in Safro, Ron and Brandt (2006).
RECORDS = {
    "complete binary tree of 1,023": (lambda: nx.balanced_tree(2, 9), 3_696),
    "33 × 33 mesh": (lambda: nx.grid_2d_graph(33, 33), 31_729),
    "hypercube of 1,024": (lambda: nx.hypercube_graph(10), 523_776),
}
MEASURES = {"max-lef": "envious_agents", "max-ne": "total_envy"}


def compile_the_searches():
    """Compiling is off the clock, as it is for the peers. Older releases have just one part."""
    loading.kernel_if_ready(Clock(), waits=True)
    for part in getattr(loading, "PARTS", ()):
        loading.kernel_if_ready(Clock(), True, part)


def seconds(instances, problem):
    began = time.perf_counter()
    for instance in instances:
        lef.solve(instance, problem, time_limit=60)
    return time.perf_counter() - began


def regular(n, degree, pull, seeds, problem):
    graph, tastes = f"regular:{degree}", f"correlated:{pull}"
    return seconds([random_instance(n, graph, tastes, seed=seed) for seed in seeds], problem)


def large(n, graph):
    return seconds([random_instance(n, graph, choices=20, seed=11)], "max-lef")


def envy_in_ten_seconds(name, problem):
    result = lef.solve(lef.read(REAL / f"{name}.json"), problem, time_limit=10)
    return result.metrics[MEASURES[problem]]


def total_envy(name, goal):
    instance = lef.read(REAL / f"{name}.json")
    if goal == "allocate":
        return lef.allocate(instance, 10).metrics.total_envy
    return lef.solve(instance, goal, time_limit=10).metrics.total_envy


def one_ranking(network):
    """Everyone ranks alike, and the agents are in random order."""
    graph = nx.convert_node_labels_to_integers(network)
    ranking = [f"o{number}" for number in graph]
    agents = random.Random(0).sample(list(graph), len(graph))
    edges = [(f"a{u}", f"a{v}") for u, v in graph.edges]
    return lef.Instance({f"a{agent}": ranking for agent in agents}, edges)


def arrangement(make):
    return lef.solve(one_ranking(make()), "max-ne", time_limit=10).metrics.total_envy


GROUPS = {
    "decision": {f"{each}, s": partial(regular, *each, SEEDS, "dec-lef") for each in FAMILIES},
    "small": {
        f"{problem}, s": partial(regular, 8, 4, 0, range(40), problem)
        for problem in ("dec-lef", "max-lef", "max-ne", "min-max-envy", "dec-location-lef")
    },
    "scale": {f"{n:,}, {graph}, s": partial(large, n, graph) for n, graph in
              [(10_000, "regular:6"), (10_000, "teams:10"), (100_000, "regular:6")]},
    "real": {
        f"{name}, {measure}": partial(envy_in_ten_seconds, name, problem)
        for name in (HARD if REAL.is_dir() else ())
        for problem, measure in MEASURES.items()
    },
    "networks": {
        f"{name}, {goal}": partial(total_envy, name, goal)
        for name, goal in (NETWORKS if REAL.is_dir() else ())
    },
    "orderings": {name: partial(arrangement, make) for name, (make, _) in RECORDS.items()},
}  # fmt: skip

if __name__ == "__main__":
    regular(30, 10, 0, [0], "max-lef")  # loads the solver
    compile_the_searches()
    for line in sys.stdin:
        group, *case = json.loads(line)
        print(json.dumps(GROUPS[group][case[0]]() if case else list(GROUPS[group])), flush=True)
