"""Small random instances, in the JSON format's structure.

They are drawn through a seeded `Random`: Hypothesis's own draws favour tiny, degenerate values,
and most of those have no envy to get wrong.
"""

from itertools import accumulate, combinations, permutations
from random import Random

from brute import ALL_MEASURES, MEASURES, tiers_of
from hypothesis import strategies as st

import lef

GROUP_KINDS = ("together", "apart")
randoms = st.integers(0, 2**32).map(Random)


def ranking(rng, objects, ties=False, short=False):
    pull = rng.choice([0, 0, 1, 4])
    order = sorted(
        objects, key=lambda item: pull * objects.index(item) / len(objects) + rng.random()
    )
    order = order[: rng.randint(rng.random() > 0.1, len(order))] if short else order
    entries = []
    while order:
        size = rng.choice([1, 1, 2, 3]) if ties else 1
        entries.append(order[0] if len(order[:size]) == 1 else order[:size])
        order = order[size:]
    return entries


def graph(rng, vertices, directed):
    density = rng.choice([0, 0.3, 0.6, 0.6, 0.8, 0.8, 1])
    pairs = (permutations if directed else combinations)(vertices, 2)
    edges = [list(pair) for pair in pairs if rng.random() < density]
    return {"directed": directed, "vertices": vertices, "edges": edges}


def quota(rng, objects):
    least = rng.choice([0, 0, 1, 2])
    members = rng.sample(objects, rng.randint(1, len(objects)))
    return {"objects": members, "min": least, "max": max(least, len(members) - rng.randint(0, 1))}


def paper_instance(rng, n):
    """Strict, complete rankings of n single objects, and everyone sees everyone."""
    objects = [f"o{at}" for at in range(n)]
    return {"preferences": {f"a{at}": ranking(rng, objects) for at in range(n)}, "objects": objects}


def any_instance(rng, most_agents=5, seats=False):
    def sometimes():
        return rng.random() < 0.3

    n = rng.choice([1, 2, 3, *[most_agents - 1, most_agents] * 4])
    shared = sometimes()
    m = max(1, n + rng.choice([-2, -1, 0] if shared else [0, 0, 0, 0, 1]))
    agents, objects = [f"a{at}" for at in range(n)], [f"o{at}" for at in range(m)]
    ties, short = sometimes(), sometimes()
    data = {"preferences": {a: ranking(rng, objects, ties, short) for a in agents}}
    data |= {"objects": objects, "unranked": "forbidden" if sometimes() else "last"}
    if rng.random() < 0.9:
        vertices = [f"s{at}" for at in range(n)] if seats and sometimes() else agents
        data["graph"] = graph(rng, vertices, sometimes())
    if shared:
        data["capacities"] = {item: rng.choice([0, 1, 1, 2, 2, 2, 3]) for item in objects}
    if sometimes():
        data["fixed"] = {rng.choice(agents): rng.choice(objects) for _ in range(rng.randint(1, 2))}
    if sometimes():
        pairs = [[rng.choice(agents), rng.choice(objects)] for _ in range(rng.randint(1, 4))]
        data["forbidden"] = [[a, o] for a, o in pairs if data.get("fixed", {}).get(a) != o]
    if sometimes():
        data["quotas"] = [quota(rng, objects) for _ in range(rng.randint(1, 3))]
    return data


def any_question(rng, problem=None, extras=False):
    """An instance, and the arguments that say what to ask of it."""
    problem = problem or rng.choice(list(MEASURES))
    relocate = rng.random() < 0.25
    moving = relocate or problem == "dec-location-lef"
    asked = {"problem": problem, "relocate": relocate, "then": rng.choice([None, None, "min-rank"])}
    data = any_instance(rng, 4 if moving or extras else 5, seats=moving)
    return with_extras(rng, data) if extras else data, asked


def with_rules(rng, data):
    """The instance with some of each further kind of rule."""
    agents, objects, data = list(data["preferences"]), data["objects"], dict(data)

    def groups():
        sizes = [min(len(agents), rng.choice([2, 2, 3])) for _ in range(rng.randint(1, 2))]
        return [rng.sample(agents, size) for size in sizes]

    if rng.random() < 0.6:
        data["capacities"] = {item: rng.choice([1, 2, 2, 3]) for item in objects}
    if rng.random() < 0.4:
        data["min_sizes"] = {rng.choice(objects): rng.choice([1, 2, 2, 3]) for _ in range(2)}
    for kind in GROUP_KINDS:
        if len(agents) > 1 and rng.random() < 0.3:
            data[kind] = groups()
    if rng.random() < 0.4:
        data["rules"] = [own_rule(rng, agents, objects) for _ in range(rng.randint(1, 2))]
    return data


def with_people(rng, data):
    """The instance with one or two of the rules that come from people columns."""
    agents, objects = list(data["preferences"]), data["objects"]

    def column(values):
        cells = {agent: rng.choice([*values, *values, None]) for agent in agents}
        return {value: [a for a in agents if cells[a] == value] for value in values}

    def on_people():
        return quota(rng, objects) | {"agents": rng.sample(agents, rng.randint(1, len(agents)))}

    options = [
        lambda: {"sizes": {agent: rng.choice([1, 2, 2, 3]) for agent in agents[::2]}},
        lambda: {"separate": {"Sex": column(["F", "M"])}},
        lambda: {"people_quotas": [on_people() for _ in range(rng.randint(1, 2))]},
        lambda: {"min_choices": rng.randint(1, 3)},
        lambda: {"priority": list(column("123").values())},
    ]
    data = data | {"capacities": {item: rng.choice([1, 2, 3, 4]) for item in objects}}
    for option in rng.sample(options, rng.randint(1, 2)):
        data = data | option()
    return data


def with_scale(rng, data):
    """The same rankings on another scale, which is now and then a very wide one."""
    widest = rng.choice([3, 3, 10, 100_000])

    def rising(first, count):
        return list(accumulate((rng.randint(1, widest) for _ in range(count)), initial=first))

    def scores(ranking):
        tiers = tiers_of(ranking)[::-1]
        levels = zip(tiers, rising(rng.randint(-3, 3), len(tiers)), strict=False)
        return {item: score for tier, score in levels for item in tier}

    scale = rng.choice(["choices", "scores", "scores", "a list"])
    if scale == "a list":
        scale = rising(rng.choice([0, 0, 1]), len(data["objects"]))
    if scale == "scores":
        data = data | {"preferences": {a: scores(r) for a, r in data["preferences"].items()}}
    return data | {"scale": scale}


def own_rule(rng, agents, objects):
    def term():
        return [rng.choice([-2, -1, 1, 1, 1, 3]), rng.choice(agents), rng.choice(objects)]

    least = rng.choice([-1, 0, 0, 1])
    limits = rng.choice([{"min": least}, {"max": least}, {"min": least, "max": least + 1}])
    return {"terms": [term() for _ in range(rng.randint(1, 5))], **limits}


def with_extras(rng, data):
    """The instance with rules, or unplaced agents, or both; and perhaps a scale. Rules seldom leave
    much to choose, so the older side constraints are mostly dropped."""
    if rng.random() < 0.35:
        data = with_scale(rng, data)
    if rng.random() < 0.6:
        data = {k: v for k, v in data.items() if k not in ("fixed", "forbidden", "quotas")}
    has_rules, has_unplaced = rng.choice([(True, False), (True, True), (False, True)])
    if has_rules:
        data = with_rules(rng, data)
    elif len(data["objects"]) > 1 and rng.random() < 0.6:
        closed = dict.fromkeys(rng.sample(data["objects"], rng.randint(1, 2)), 0)
        data = data | {"capacities": data.get("capacities", {}) | closed}
    return data | {"unplaced": "allowed"} if has_unplaced else data


def any_priorities(rng, data):
    """Measures by name, and expressions as lists of (weight, agent, object or None for rank)."""
    measures = rng.sample(ALL_MEASURES, rng.randint(1, 4))
    if rng.random() < 0.25:
        measures = ["unplaced", "unlisted", "passed_over", "total_envy", "total_rank"]
    if rng.random() < 0.25:
        agents, objects = list(data["preferences"]), [None, *data["objects"]]
        terms = [(rng.choice([-2, 1, 3]), rng.choice(agents), rng.choice(objects)) for _ in "abc"]
        measures.insert(rng.randint(0, len(measures)), terms)
    return measures


def as_measure(measure):
    """One of `any_priorities`, as `solve` takes it."""
    if isinstance(measure, str):
        return measure
    return sum(w * (lef.gets(agent, o) if o else lef.rank(agent)) for w, agent, o in measure)
