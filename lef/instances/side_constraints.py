"""Side constraints for the library. Each takes a plain instance, and gives keywords for it."""

from itertools import accumulate
from typing import Any

from lef.core.instance import Instance
from lef.expressions.functions import envy, rank
from lef.generators.draws import Draws

Keywords = dict[str, Any]


def quotas(base: Instance, _: Draws) -> Keywords:
    """Each three objects have a supervisor, who takes one person fewer than they hold."""
    threes = [base.objects[at : at + 3] for at in range(0, len(base.objects) - 2, 3)]
    places = 3 * base.capacities.get(base.objects[0], 1)
    return {"quotas": [{"objects": objects, "max": places - 1} for objects in threes]}


def min_sizes(base: Instance, _: Draws) -> Keywords:
    return {"min_sizes": {item: places - 1 for item, places in base.capacities.items()}}


def pairs(base: Instance, draws: Draws) -> Keywords:
    """A tenth of the agents are fixed, and each other one is barred from a tenth of the objects."""
    agents, objects = draws.shuffled(base.agents), draws.shuffled(base.objects)
    fixed = dict(zip(agents[: len(agents) // 10], objects, strict=False))
    barred = {a: draws.shuffled(objects)[: len(objects) // 10] for a in agents if a not in fixed}
    return {"fixed": fixed, "forbidden": [(a, item) for a in barred for item in barred[a]]}


def couples(base: Instance, draws: Draws) -> Keywords:
    """A quarter of the agents are in pairs that stay together, and a quarter stay apart."""
    agents, quarter = draws.shuffled(base.agents), len(base.agents) // 8
    twos = [agents[2 * at : 2 * at + 2] for at in range(2 * quarter)]
    return {"together": twos[:quarter], "apart": twos[quarter:]}


def two_sexes(base: Instance, draws: Draws) -> Keywords:
    agents = draws.shuffled(base.agents)
    return {"separate": {"Sex": {"F": agents[::2], "M": agents[1::2]}}}


def seniority(base: Instance, draws: Draws) -> Keywords:
    """Some agents must do no worse than a junior each, and must not envy that one."""
    agents, rules = draws.shuffled(base.agents), {}
    for senior, junior in zip(agents[: len(agents) // 4], agents[::-1], strict=False):
        is_ahead = (rank(senior) <= rank(junior)) & (envy(senior, junior) == 0)
        rules[f"{senior} before {junior}"] = is_ahead
    return {"rules": rules}


def steep_scale(base: Instance, _: Draws) -> Keywords:
    return {"scale": [place**2 for place in range(len(base.objects) + 1)]}


def pareto_optimal(base: Instance, _: Draws) -> Keywords:
    return {"pareto_optimal": True}


def uneven_scale(base: Instance, draws: Draws) -> Keywords:
    """Each step down the ranking costs from 1 to 9."""
    return {"scale": list(accumulate((1 + draws.below(9) for _ in base.objects), initial=0))}
