"""What a priority cost in people's choices, and how to ask for something else."""

import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lef.base.words import listing, plural, printable
from lef.core.goals import CHOICES, Goal
from lef.core.measures import IMBALANCE, WITH_AVOIDED, WITHOUT_FRIEND
from lef.core.valuation import Valuation

_ENVIOUS = "envious_agents"
_FOR_THE_SAKE_OF = {
    _ENVIOUS: "avoiding envy",
    IMBALANCE: "balancing the groups",
    WITH_AVOIDED: "keeping people from those they avoid",
    WITHOUT_FRIEND: "keeping friends together",
}
_COUNTED = {
    _ENVIOUS: ("envious person", "envious people"),
    IMBALANCE: ("person beyond their group's share", "people beyond their group's share"),
    WITH_AVOIDED: ("person with someone they avoid", "people with someone they avoid"),
    WITHOUT_FRIEND: ("person without a friend", "people without a friend"),
}
_OTHER_AIMS = {
    "envy": "--aim choices puts the choices first, and --aim both lies in between.",
    "both": "--aim choices puts the choices first, and --aim envy avoids more envy.",
    CHOICES: "The choices came first. --aim both or --aim envy gives up some, for less envy.",
}
_EXAMPLE_WEIGHT = 2


class Cost(NamedTuple):
    """How an allocation differs from one that was found without regard to some measures."""

    first_choices_lost: int
    ranks_lost: int
    gains: dict[str, int]  # how much lower each of those measures is


def cost_between(measures: Sequence[str], ours: Valuation, theirs: Valuation) -> Cost:
    return Cost(
        _first_choices(theirs) - _first_choices(ours),
        ours.measure("total_rank") - theirs.measure("total_rank"),
        {name: theirs.measure(name) - ours.measure(name) for name in measures},
    )


def _first_choices(at: Valuation) -> int:
    has_one = (at.data.own_ranks(at.objects) == 0) & (at.data.list_lengths > 0)
    return int(np.count_nonzero(has_one))


def describe_costs(
    costs: Sequence[Cost], goal: Goal, has_scale: bool, has_envy: bool
) -> Iterator[str]:
    """`has_envy` is whether someone envies a neighbour in a network that the user gave."""
    for cost in costs:
        purpose = listing([_FOR_THE_SAKE_OF[name] for name in cost.gains]).capitalize()
        if cost.ranks_lost <= 0:
            yield f"{purpose} cost nothing: no lower total rank was found without it."
            continue
        gains = [_fewer(gain, *_COUNTED[name]) for name, gain in cost.gains.items()]
        loss = f"people moved {plural(cost.ranks_lost, 'place')} down their lists"
        if has_scale:
            loss = f"it cost {plural(cost.ranks_lost, 'point')} on the scale"
        choices = _fewer(cost.first_choices_lost, "first choice", "first choices")
        yield f"{purpose} meant {choices}, for {listing(gains)}. In all, {loss}."
        if goal.aim is not None:
            yield _OTHER_AIMS[goal.aim] if _ENVIOUS in cost.gains else _how_to_weigh(cost, goal)
    if goal.aim == CHOICES and has_envy:
        yield _OTHER_AIMS[CHOICES]


def _fewer(count: int, one: str, several: str) -> str:
    if not count:
        return f"as many {several}"
    comparison = "fewer" if count > 0 else "more"
    return plural(abs(count), f"{comparison} {one}", f"{comparison} {several}")


def _how_to_weigh(cost: Cost, goal: Goal) -> str:
    leading = goal.labels[: goal.labels.index("passed_over")]
    strict = [name for name in leading if name not in (*cost.gains, "total_rank")]
    weighed = " + ".join(["total_rank", *(f"{_EXAMPLE_WEIGHT}*{name}" for name in cost.gains)])
    return printable(
        f"To count each such person as only {_EXAMPLE_WEIGHT} places on a list, run lef allocate "
        f"with --minimise {shlex.quote(','.join([*strict, weighed]))}."
    )
