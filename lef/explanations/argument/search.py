"""Find an argument: take simple steps while there are any, and otherwise split into cases.

The search keeps `options`, the set of objects that each agent can still get. A step removes pairs
from it, and a step that removes none is a contradiction. In the end the argument is read backwards,
and only the steps on which the contradiction rests are kept.
"""

from typing import NamedTuple

from lef.base.words import capitalised
from lef.explanations.argument import counting, envy, givens
from lef.explanations.argument.facts import Facts, Options, PairSet, all_but, members, only
from lef.explanations.argument.step import Step

# The contradictions come first, and then the steps from the easiest to follow to the hardest.
KINDS: tuple[type[Step], ...] = (
    counting.NothingLeft,
    counting.TooFewTakers,
    envy.SameOrder,
    envy.SameFirstChoice,
    envy.Coveted,
    counting.Full,
    counting.JustEnoughTakers,
    envy.AlwaysInSight,
    envy.Crowded,
    envy.Outranked,
    givens.ByARule,
    counting.TooFewPlaces,
    envy.NoCounterpart,
)
_MOST_CASES_TRIED = 100  # before one is chosen
_MOST_CASES_IF_BRIEF = 6


class TooLong(Exception):
    """The argument would need more cases than a reader could follow."""


class Used(NamedTuple):
    """A step, with the part of it that the rest of the argument needs."""

    step: Step
    pairs: PairSet


class ToldStep(NamedTuple):
    text: str
    depth: int  # how many suppositions it stands under
    grounds: list[int]  # the earlier lines that it rests on
    used: Used


class Supposition(Step):
    """The start of a case: an agent gets an object, and so no other."""

    def __init__(self, facts: Facts, options: Options, agent: int, item: int) -> None:
        super().__init__(facts, options, {agent: all_but(item)})
        self.agent, self.item = agent, item

    def text(self, used: PairSet) -> str:
        return f"Suppose that {self.facts.who(self.agent)} gets {self.facts.name(self.item)}."


class FailedCase(Step):
    """A supposition that leads to a contradiction, which rules its pair out."""

    def __init__(self, supposition: Supposition, steps: list[Step]) -> None:
        agent, item = supposition.agent, supposition.item
        super().__init__(supposition.facts, supposition.options, {agent: only(item)})
        self.agent, self.item = agent, item
        self.inner, self._grounds = _needed([supposition, *steps])
        self.length: int = _length(self.inner) + 1
        self.needs_its_supposition = self.inner[0].step is supposition

    def rests_on(self, used: PairSet) -> PairSet:
        return self._grounds

    def text(self, used: PairSet) -> str:
        agent, item = self.facts.who(self.agent), self.facts.name(self.item)
        return f"That is a contradiction, so {agent} cannot get {item}."


def refute(facts: Facts, given: list[Step], is_brief: bool) -> list[Used] | None:
    """The steps that lead from the givens to a contradiction, or None if there is a solution.

    A brief argument has few cases, and no case within another.
    """
    options = (facts.everything,) * facts.n
    for step in given:
        options = _after(options, step)
    steps = _to_the_end(facts, options, is_brief)
    return None if steps is None else _needed([*given, *steps])[0]


def lines_of(steps: list[Used]) -> list[ToldStep]:
    """The steps in the order of telling, with each case unfolded in its place."""
    lines: list[ToldStep] = []
    _add_lines(lines, steps, in_force=[], depth=0)
    return lines


def _add_lines(lines: list[ToldStep], steps: list[Used], in_force: list[int], depth: int) -> None:
    """`in_force` are the earlier lines that hold here: all but those inside finished cases."""
    for used in steps:
        grounds = []
        if isinstance(used.step, FailedCase):
            supposition, *consequences = used.step.inner
            inside = list(in_force)
            _add_lines(lines, [supposition], inside, depth)
            _add_lines(lines, consequences, inside, depth + 1)
        else:
            needed = used.step.rests_on(used.pairs)
            grounds = [at for at in in_force if _overlap(lines[at].used.pairs, needed)]
        in_force.append(len(lines))
        lines.append(ToldStep(capitalised(used.step.text(used.pairs)), depth, grounds, used))


def _overlap(first: PairSet, second: PairSet) -> bool:
    return any(objects & second.get(agent, 0) for agent, objects in first.items())


def _to_the_end(facts: Facts, options: Options, is_brief: bool) -> list[Step] | None:
    """Steps that reach a contradiction, or None if the options hold a solution.

    Each round rules out one pair by a failed case, and then takes the simple steps that follow. A
    case has cases of its own only if none fails by simple steps.
    """
    steps: list[Step] = []
    options, has_ended = _deduce(facts, options, steps)
    while not has_ended:
        undecided = [agent for agent in range(facts.n) if options[agent].bit_count() > 1]
        if not undecided:
            return None
        undecided.sort(key=lambda agent: (options[agent].bit_count(), -len(facts.sees[agent])))
        if is_brief and sum(isinstance(step, FailedCase) for step in steps) >= _MOST_CASES_IF_BRIEF:
            raise TooLong
        case = _best_simple_case(facts, options, undecided)
        if case is None:
            if is_brief:
                raise TooLong
            item = next(members(options[undecided[0]]))
            supposition = Supposition(facts, options, undecided[0], item)
            inner = _to_the_end(facts, _after(options, supposition), is_brief)
            if inner is None:
                return None
            case = FailedCase(supposition, inner)
            if not case.needs_its_supposition:  # then the contradiction holds out here too
                return [*steps, *inner]
        steps.append(case)
        options, has_ended = _deduce(facts, _after(options, case), steps)
    return steps


def _best_simple_case(facts: Facts, options: Options, undecided: list[int]) -> FailedCase | None:
    """Of the cases that fail by simple steps alone, the one that does most for its length."""
    pairs = [(agent, item) for agent in undecided for item in members(options[agent])]
    best, best_merit = None, 0.0
    for agent, item in pairs[:_MOST_CASES_TRIED]:
        supposition, steps = Supposition(facts, options, agent, item), list[Step]()
        if not _deduce(facts, _after(options, supposition), steps)[1]:
            continue
        case = FailedCase(supposition, steps)
        if not case.needs_its_supposition:
            continue
        left, has_ended = _deduce(facts, _after(options, case), [])
        gain = _size(options) - (0 if has_ended else _size(left))  # in pairs ruled out
        # A case about an agent with few options comes closer to settling that agent.
        if (merit := gain / case.length / options[agent].bit_count()) > best_merit:
            best, best_merit = case, merit
    return best


def _deduce(facts: Facts, options: Options, steps: list[Step]) -> tuple[Options, bool]:
    """Add simple steps to the list. Returns what is left, and whether they met a contradiction."""
    while step := next((step for kind in KINDS for step in kind.find(facts, options)), None):
        facts.check_time()
        steps.append(step)
        if not step.removes:
            return options, True
        options = _after(options, step)
    return options, False


def _after(options: Options, step: Step) -> Options:
    """The options that a step leaves."""
    return tuple(left & ~step.removes.get(agent, 0) for agent, left in enumerate(options))


def _size(options: Options) -> int:
    return sum(left.bit_count() for left in options)


def _needed(steps: list[Step]) -> tuple[list[Used], PairSet]:
    """The steps on which the last one rests, and the pairs that must be ruled out before them."""
    *earlier, last = steps
    kept, wanted = [Used(last, {})], dict(last.rests_on({}))
    for step in reversed(earlier):
        shared = (
            (agent, objects & wanted.get(agent, 0)) for agent, objects in step.removes.items()
        )
        if used := {agent: objects for agent, objects in shared if objects}:
            kept.append(Used(step, used))
            for agent, objects in used.items():
                wanted[agent] &= ~objects
            for agent, objects in step.rests_on(used).items():
                wanted[agent] = wanted.get(agent, 0) | objects
    return kept[::-1], wanted


def _length(steps: list[Used]) -> int:
    """How many lines the steps take to tell."""
    return sum(step.length if isinstance(step, FailedCase) else 1 for step, _ in steps)
