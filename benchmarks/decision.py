"""DEC-LEF against the fastest of six peers, instance by instance."""

import random
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from benchmarks import peers
from benchmarks.measure import check_agreement, figure, ours, peer, regular, row, table
from benchmarks.release_cases import FAMILIES, SEEDS
from lef.generators import from_3sat, random_instance
from lef.report.chart import Chart, Point, draw

CAP = 20
PLOT = Path(__file__).parent.parent / "docs" / "images" / "benchmark.svg"


def random_3sat(seed, variables=5, clauses=21):
    rng = random.Random(seed)
    picks = (rng.sample(range(1, variables + 1), 3) for _ in range(clauses))
    return from_3sat([[rng.choice([v, -v]) for v in pick] for pick in picks])


GROUPS = {
    "Regular graphs (n, degree, pull)": {
        str(family): partial(regular, *family) for family in FAMILIES
    },
    "Other families": {
        "20×20 grid": partial(random_instance, 400, "grid"),
        "200 in teams of 10": partial(random_instance, 200, "teams:10"),
        "100, degree 4, Mallows 0.95": partial(random_instance, 100, "regular:4", "mallows:0.95"),
        "3-SAT, 420 agents": random_3sat,
    },
}


def race(instance):
    """Only the fastest peer counts, so each is stopped once it is well behind the leader."""
    outcomes, cap = {}, CAP
    for name, solve in peers.DECISION.items():
        outcomes[name] = peer(solve, instance, "dec-lef", cap)
        if outcomes[name].proved:
            cap = min(cap, 1.25 * outcomes[name].seconds)
    return outcomes


def run():
    times = defaultdict(list)
    for title, families in GROUPS.items():
        table(title, "answers", "lef, s", "fastest peer, s", "which", "ratio")
        ratios = []
        for name, make in families.items():
            cells = []
            for seed in SEEDS:
                auto, rivals = ours(make(seed=seed), "dec-lef", CAP), race(make(seed=seed))
                check_agreement([auto, *rivals.values()])
                finishers = [(o.seconds, rival) for rival, o in rivals.items() if o.proved]
                seconds, winner = min(finishers, default=(CAP, "none"))
                times["lef"] += [auto.seconds] * auto.proved
                times["fastest peer"] += [seconds] * bool(finishers)
                ratios.append(seconds / min(auto.seconds, CAP))
                answer = "?" if not auto.proved else "no" if auto.cost is None else "yes"
                shown = figure(seconds) if finishers else f">{CAP}"
                cells.append((answer, figure(auto.seconds), shown, winner, figure(ratios[-1])))
            answers, mine, theirs, winners, gains = zip(*cells, strict=True)
            row(name, *map(", ".join, (answers, mine, theirs, dict.fromkeys(winners), gains)))
        print(f"\nGeometric mean {geometric_mean(ratios):.1f}×; worst {min(ratios):.2f}×.")
    series = {
        name: [Point(seconds, count) for count, seconds in enumerate(sorted(values), 1)]
        for name, values in times.items()
    }
    chart = Chart(
        "DEC-LEF instances decided", "seconds", "instances", series, log_x=True, steps=True
    )
    PLOT.write_text(draw([chart]))
