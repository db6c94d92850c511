"""Tell a conflict as an argument that a person can follow to its end."""

from lef.base.arrays import Bools
from lef.base.words import called, listing, plural, sentence
from lef.core.indexed import IndexedInstance
from lef.core.instance import indexed
from lef.engine.clock import Clock
from lef.explanations.argument.facts import Facts, OutOfTime
from lef.explanations.argument.givens import given_steps
from lef.explanations.argument.search import ToldStep, TooLong, lines_of, refute
from lef.explanations.demands import Demands
from lef.matching.fit import why_nothing_fits

INDENT = "  "  # before a step, once for each supposition that it stands under
ALWAYS_TOLD_UP_TO = 10  # agents
_MOST_STEPS = 40  # with more agents than that
_STILL_PROVED = "A solver has proved the conflict, and `lef certify` can write a checkable proof."
_TOO_LONG = f"The argument is too long to follow, so its steps are not shown. {_STILL_PROVED}"
_ON_VARIABLES = f"The conflict rests on the variables, which steps do not follow. {_STILL_PROVED}"
_OUT_OF_TIME = (
    f"The time ran out before an argument short enough to follow was found. {_STILL_PROVED}"
)


def tell(demands: Demands, kept: Bools, clock: Clock) -> tuple[str, ...]:
    """The steps of the argument, or one line that says why there are none."""
    if not kept[demands.is_arc].any() and (reason := _why_nothing_fits(demands, kept)):
        return (*_premises(demands), sentence(reason))
    try:
        lines = argument(demands, kept, clock)
    except OutOfTime:
        return (_OUT_OF_TIME,)
    except TooLong:
        return (_TOO_LONG,)
    if lines is None and demands.data.vocabulary.variables():
        return (_ON_VARIABLES,)
    assert lines is not None, "a conflict has no solution"
    if len(lines) > _MOST_STEPS and demands.data.n > ALWAYS_TOLD_UP_TO:
        return (_TOO_LONG,)
    steps = _premises(demands)
    numbers: list[int] = []
    for line in lines:
        if line.text:
            grounds = sorted({numbers[at] for at in line.grounds})
            steps.append(INDENT * line.depth + line.text + _reference(grounds))
        numbers.append(len(steps))  # a line without text is the premise, which is the first step
    return tuple(steps)


def _reference(numbers: list[int]) -> str:
    if not numbers:
        return ""
    named = listing(list(map(str, numbers)), most=len(numbers))
    return f" (See step{'s' * (len(numbers) > 1)} {named}.)"


def is_told(steps: tuple[str, ...]) -> bool:
    """Whether the lines are an argument, and not the notice that stands for one."""
    return steps not in ((_TOO_LONG,), (_OUT_OF_TIME,), (_ON_VARIABLES,))


def argument(demands: Demands, kept: Bools, clock: Clock) -> list[ToldStep] | None:
    """None if some allocation meets the demands."""
    facts = Facts(demands.only(kept)[0], clock)
    is_brief = facts.n > ALWAYS_TOLD_UP_TO
    steps = refute(facts, list(given_steps(facts, demands, kept)), is_brief)
    return None if steps is None else lines_of(steps)


def _premises(demands: Demands) -> list[str]:
    """What the whole argument takes as given: a wish that is granted, or how many are placed."""
    instance = demands.instance
    if demands.granted is not None:
        agent = called("agent", [instance.agents[demands.granted[0]]])
        item = called("object", [instance.objects[demands.granted[1]]])
        return [f"Suppose that {agent} gets {item}."]
    if instance.unplaced != "allowed":
        return []
    if not (spare := _unplaced(demands.data)):
        return ["Every agent can be placed, so every agent must be."]
    return [
        f"As many agents as possible must be placed, which is {demands.data.n - spare:,}. "
        f"So the unplaced list counts as an object with {plural(spare, 'place')}."
    ]


def _unplaced(data: IndexedInstance) -> int:
    return 0 if data.nothing is None else int(data.capacity[data.nothing])


def _why_nothing_fits(demands: Demands, kept: Bools) -> str | None:
    """For a conflict without arcs: the shortage of places that a flow shows, if there is one."""
    instance = demands.as_instance(kept)
    if demands.granted is not None:
        agent, item = instance.agents[demands.granted[0]], instance.objects[demands.granted[1]]
        if instance.fixed.get(agent, item) != item or (agent, item) in instance.forbidden:
            return None
        instance = instance.replace(fixed={**instance.fixed, agent: item})
    data = indexed(instance)
    if data.placing_all is not None:
        data = data.with_nothing(_unplaced(demands.data))
    return why_nothing_fits(data)
