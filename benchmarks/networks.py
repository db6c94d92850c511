"""Total envy where no proof is in reach: real rankings, one ranking for all, and a first run."""

import json
import os
import subprocess
import sys
import tempfile
from statistics import median

import lef
from benchmarks.measure import row, table
from benchmarks.peers import priced
from benchmarks.real import SECONDS, instances, redrawn
from benchmarks.release_cases import NETWORKS, REAL, RECORDS, compile_the_searches, one_ranking

SEEDS = (0, 1, 2)


def envy_and_bound(instance, goal, seed):
    if goal == "allocate":
        result = lef.allocate(instance, SECONDS, seed=seed)
        stage = [priority.measure for priority in result.priorities].index("total_envy")
    else:
        result, stage = lef.solve(instance, goal, time_limit=SECONDS, seed=seed), -1
    return result.metrics.total_envy, result.history[-1].bounds[stage]


def against_the_peer(changed, seeds):
    table("instance", "agents", "objects", "goal", "lef", "bound", "peer", "ratio")
    for (name, instance), (_, goal) in zip(
        instances(n for n, _ in NETWORKS), NETWORKS, strict=False
    ):
        instance = changed(instance)
        values, bounds = zip(*(envy_and_bound(instance, goal, s) for s in seeds), strict=True)
        peer = ["", ""]
        if not instance.quotas:
            theirs = priced.solve(instance, goal == "allocate", SECONDS)
            assert max(bounds) <= theirs
            peer = [f"{theirs:,}", f"{theirs / max(1, median(values)):.2f}"]
        sizes = f"{len(instance.agents):,}", len(instance.objects)
        ours = ", ".join(f"{value:,}" for value in sorted(values))
        row(name, *sizes, f"`{goal}`", ours, f"{median(bounds):,}", *peer)


def run():
    against_the_peer(lambda instance: instance, SEEDS)


def samples():
    """The same networks and capacities with other rankings, to show that nothing is overfitted."""
    against_the_peer(redrawn, SEEDS[:1])


def orderings():
    compile_the_searches()
    table("network", "lef", "record", "ratio of the median")
    for name, (make, record) in RECORDS.items():
        instance = one_ranking(make())
        values = sorted(envy_and_bound(instance, "max-ne", seed)[0] for seed in SEEDS)
        ours = ", ".join(f"{value:,}" for value in values)
        row(name, ours, f"{record:,}", f"{median(values) / record:.3f}")


def first_run():
    """`lef allocate` with its default time limit, on an empty cache and then on a full one."""

    def envy(name, **environment):
        command = [sys.executable, "-m", "lef", "allocate", REAL / f"{name}.json", "--json"]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True)
        return json.loads(done.stdout)["metrics"]["total_envy"]

    table("instance", "first run", "later run", "ratio")
    for name, _ in instances(["music-1700", "top10-friends"]):
        later = envy(name)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            first = envy(name, LEF_CACHE=empty)
        row(name, first, later, f"{first / later:.2f}")
