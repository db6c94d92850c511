"""What the modelling language costs: beside the same instances without rules, and beside CPMpy."""

import inspect
import os
import time
from pathlib import Path
from random import Random
from statistics import median

import lef
from benchmarks.measure import figure, regular, row, table
from benchmarks.peers import in_cpmpy as peer
from lef.engine import workers

SEEDS, MOST_PAID = range(3), 500


def a_dozen_rules(instance, seed):
    """Three each of four kinds, about agents drawn at random, so that most of them bind. One
    agent envies nobody at all, and two envy none of five others."""
    rng, rules = Random(seed), {}
    for number in range(3):
        a, b, c, d, e, f, g, h = rng.sample(instance.agents, 8)
        half = rng.sample(instance.objects, len(instance.objects) // 2)
        others = rng.sample(instance.agents, 5) if number else instance.agents
        rules |= {
            f"if one is upstairs, so is another {number}": (lef.gets(a, half) == 1).iff(
                lef.gets(b, half) == 1
            ),
            f"one envies nobody {number}": lef.all_of(lef.envy(c, other) == 0 for other in others),
            f"one of two has a first choice {number}": (lef.rank(d) == 0) | (lef.rank(e) == 0),
            f"near in rank, and apart {number}": (abs(lef.rank(f) - lef.rank(g)) <= 1)
            & ~lef.shares(f, h),
        }
    return instance.replace(rules=rules)


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def decisions():
    table("500 agents of degree 6", "without rules, s", "with a dozen, s", "ratio")
    lef.solve(a_dozen_rules(regular(100, 6, 0, 0), 0), "dec-lef")  # loads the solver
    for pull in (0, 0.3):
        for seed in SEEDS:
            plain = regular(500, 6, pull, seed)
            seconds = []
            for instance in (plain, a_dozen_rules(plain, seed)):
                result, elapsed = timed(lef.solve, instance, "dec-lef", time_limit=60)
                assert result.status != "unknown"
                seconds.append(elapsed)
            row(
                f"pull {pull}, seed {seed}", *map(figure, seconds), f"{seconds[1] / seconds[0]:.1f}"
            )


def music():
    path = Path(os.environ.get("LEF_TEST_DATA", "data"), "real", "music-1700.json")
    if not path.exists():
        print(f"\n{path} is missing, so `allocate` is left out.")
        return
    table("music-1700 in 10 s", "envy without rules", "with a dozen", "ratio", "passed over")
    plain, ratios = lef.read(path), []
    lef.allocate(plain, 3)  # loads the compiled search
    for seed in SEEDS:
        results = [lef.allocate(each, 10, seed) for each in (plain, a_dozen_rules(plain, seed))]
        envy = [result.metrics.total_envy for result in results]
        ratios.append(envy[1] / envy[0])
        row(f"seed {seed}", *envy, f"{ratios[-1]:.2f}", results[1].priorities[2].value)
    print(f"\nThe median ratio is {median(ratios):.2f}.")


def in_lef(instance, upstairs):
    a, b, c, d, e, *_ = instance.agents
    rules = {
        "a envies nobody": lef.all_of(lef.envy(a, other) == 0 for other in instance.agents),
        "b with c": (lef.gets(b, upstairs) == 1).implies(lef.gets(c, upstairs) == 1),
        "d not with e": ~lef.shares(d, e),
        "even groups": lef.measure("load_spread") <= 1,
    }
    return lef.solve(instance.replace(rules=rules), "max-ne", time_limit=peer.SECONDS)


def beside_cpmpy():
    lines = [len(inspect.getsourcelines(model)[0]) for model in (in_lef, peer.in_cpmpy)]
    print(f"\nThe model has {lines[0]} lines in lef, and {lines[1]} in CPMpy.")
    table("agents", "lef, s", "total envy", "CPMpy, s", "total envy")
    workers.call(peer.timed, ([[0, 1]] * 5, [], 5), bool)  # imports CPMpy
    for n in (20, 40, 80):
        instance = lef.generators.random_instance(n, "regular:4", "correlated:0.5", seed=0)
        objects = instance.objects[: n // 4]
        rankings = {a: [o for o in r if o in objects] for a, r in instance.preferences.items()}
        instance = instance.replace(
            preferences=rankings, objects=objects, capacities=dict.fromkeys(objects, 5)
        )
        result, seconds = timed(in_lef, instance, objects[: len(objects) // 2])
        ranks = [[instance.rank(agent, item) for item in objects] for agent in instance.agents]
        arcs = [tuple(map(instance.agents.index, arc)) for arc in instance.arcs()]
        theirs, envy, proved = workers.call(peer.timed, (ranks, arcs, 5), bool)
        ours = result.metrics.total_envy
        assert not (proved and result.status == "optimal") or ours == envy
        ours, envy = f"{ours}{'*' * (result.status != 'optimal')}", f"{envy}{'*' * (not proved)}"
        row(n, figure(seconds), ours, figure(theirs), envy)
    print("\nA star marks a value that was not proved in time.")


def subsidy():
    """Everyone sees everyone, and has a score from 1 to 100 for each house."""
    table("least subsidy, agents", "lef, s", "subsidy", "CPMpy, s", "subsidy")
    workers.call(peer.least_subsidy, ([[0, 1], [0, 1]], 1), bool)  # imports CPMpy
    for n in (10, 20, 50):
        rng = Random(n)
        scores = {f"a{a}": {f"o{o}": rng.randint(1, 100) for o in range(n)} for a in range(n)}
        plain = lef.Instance(scores, scale="scores")
        result, seconds = timed(least_subsidy, plain)
        ranks = [[max(row.values()) - score for score in row.values()] for row in scores.values()]
        theirs, paid, is_proved = workers.call(peer.least_subsidy, (ranks, MOST_PAID), bool)
        ours = f"{result.priorities[0].value}{'' if result.status == 'optimal' else '*'}"
        row(n, figure(seconds), ours, figure(theirs), f"{paid}{'' if is_proved else '*'}")


def least_subsidy(plain):
    pay = {a: lef.integer(f"pay {a}", 0, MOST_PAID) for a in plain.agents}
    fair = lef.all_of(lef.rank(a) - pay[a] <= lef.rank(a, of=b) - pay[b] for a, b in plain.arcs())
    instance = plain.replace(rules={"no envy after payments": fair})
    return lef.solve(instance, minimise=[("subsidy", sum(pay.values()))], time_limit=peer.SECONDS)


def run():
    decisions()
    music()
    beside_cpmpy()
    subsidy()
