"""The answer to "why not?", and its words."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from lef.base.notebook import ShownInNotebooks
from lef.base.words import called, capitalised, listing, plural
from lef.core.evaluation import Metrics
from lef.core.goals import LEVEL
from lef.core.rows import Allocation
from lef.core.scales import PLACES
from lef.explanations.demands import RuleSet
from lef.explanations.explanation import FORMAT
from lef.explanations.granting import MOVED, Change, in_chain_order
from lef.explanations.wording import Section, as_text, conflict_sections
from lef.result import Result
from lef.wording.summary import measure_in_words
from lef.wording.verdicts import describe


@dataclass(frozen=True)
class Payer:
    """An agent who gets a worse object, or becomes envious, if the wish is granted."""

    agent: str
    had: str | None
    gets: str | None
    ranks_lost: int
    now_envies: tuple[str, ...]


@dataclass(frozen=True)
class WhyNot(ShownInNotebooks):
    """`granted` is the best allocation with the wish, and `conflict` what rules the wish out.

    With a goal, `changes` has each of its priorities before and after, and `smallest` grants the
    wish with the fewest moves. Without one, the best has the fewest envious and then the lowest
    total rank, and a `conflict` may also show that the wish causes envy.
    """

    agent: str
    object: str
    granted: Result
    baseline: Mapping[str, str | None] | None
    baseline_metrics: Metrics | None
    payers: tuple[Payer, ...]
    conflict: RuleSet | None = None
    minimal: bool | None = None
    steps: tuple[str, ...] = ()
    smallest: Result | None = None
    changes: tuple[Change, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        under_a_goal = {
            "smallest": self.smallest and self.smallest.to_dict(),
            "changes": [change._asdict() for change in self.changes],
        }
        return {
            "format": FORMAT,
            "agent": self.agent,
            "object": self.object,
            "granted": self.granted.to_dict(),
            "baseline": self.baseline and dict(self.baseline),
            "baseline_metrics": self.baseline_metrics and dict(self.baseline_metrics),
            "payers": [
                asdict(payer) | {"now_envies": list(payer.now_envies)} for payer in self.payers
            ],
            "conflict": None if self.conflict is None else self.conflict.to_dict(),
            "minimal": self.minimal,
            "steps": list(self.steps),
            **(under_a_goal if self.smallest else {}),
        }

    @property
    def verdict(self) -> str:
        """The answer in a few sentences."""
        agent, item = called("agent", [self.agent]), called("object", [self.object])
        subject, metrics = capitalised(agent), self.granted.metrics
        if self.granted.status == "infeasible":
            return f"{subject} cannot have {item} in any allocation."
        if metrics is None or self.granted.allocation is None:
            return f"The search stopped before it was known whether {agent} can have {item}."
        if self.baseline and self.baseline[self.agent] == self.object:
            return f"{subject} already gets {item}."
        if self.changes:
            return f"{subject} can have {item}. {_price(self)}"
        if not metrics.envious_agents:
            return f"{subject} can have {item}, with nobody envious."
        opening = (
            f"can have {item}" if self.conflict is None else f"cannot have {item} without envy"
        )
        is_best = self.granted.objective == self.granted.bound
        best = "At best" if is_best else "In the best allocation that was found"
        outcome = describe(metrics, len(self.granted.allocation)).removesuffix(".")
        if self.baseline_metrics is not None:
            outcome += f", against {self.baseline_metrics.envious_agents:,} otherwise"
        return f"{subject} {opening}. {best}, {outcome}."

    def __str__(self) -> str:
        return as_text(self.verdict, sections(self))


def deciding_change(answer: WhyNot) -> Change | None:
    """The first priority that changes decides whether the wish makes the allocation worse."""
    allowance = answer.granted.allowance or 0
    for change in answer.changes:
        is_allowed = (
            change.measure == "passed_over" and max(change.before, change.after) <= allowance
        )
        if change.after != change.before and not is_allowed:
            return change
    return None


def _price(answer: WhyNot) -> str:
    if (change := deciding_change(answer)) is None:
        return "No priority gets worse, so it was a tie that went the other way."
    measure, before, after = measure_in_words(change.measure), change.before, change.after
    if after < before:
        return f"That even lowers {measure}, from {before:,} to {after:,}."
    asked = (p for p in answer.granted.priorities or () if p.measure != MOVED)
    is_proved = all(priority.value == priority.bound for priority in asked)
    best = "At best" if is_proved else "In the best allocation that was found"
    return f"{best}, that raises {measure} by {after - before:,}, from {before:,} to {after:,}."


def sections(answer: WhyNot) -> list[Section]:
    """What granting the wish would take comes first, and then what stands against it."""
    found = []
    before, after = answer.baseline, answer.granted.allocation
    if after and before and before[answer.agent] != answer.object:
        instance = answer.granted.instance
        has_scale = instance is not None and instance.scale != PLACES
        payments = [_payment(payer, has_scale) for payer in answer.payers]
        found += [
            Section("What granting it would change", _moves(answer.agent, before, after)),
            Section("Who pays", payments or ["Nobody would be worse off."]),
        ]
        if answer.smallest is not None:
            found = _under_a_goal(answer, before, answer.smallest, found)
    if answer.conflict is not None:
        found += conflict_sections(answer.conflict, answer.minimal, answer.steps)
    return found


def _under_a_goal(
    answer: WhyNot, before: Allocation, smallest: Result, of_the_best: list[Section]
) -> list[Section]:
    lines = [
        f"{measure_in_words(measure)}: {was:,}" + f", and then {now:,}" * (now != was)
        for measure, was, now in answer.changes
        if now != was or not measure.startswith(LEVEL)
    ]
    goal = Section("The goal, in order, and what the best way would do to it", lines, True)
    assert smallest.allocation is not None
    is_proved = all(p.value == p.bound for p in smallest.priorities or () if p.measure == MOVED)
    heading = "The shortest chain of moves" + " that was found" * (not is_proved)
    chain = _moves(answer.agent, before, smallest.allocation)
    if smallest.allocation == answer.granted.allocation:
        return [
            goal,
            Section(f"{heading}, which is also the best way", chain, True),
            of_the_best[1],
        ]
    values = {p.measure: p.value for p in smallest.priorities or ()}
    changed = [
        f"{measure_in_words(measure)} from {was:,} to {values[measure]:,}"
        for measure, was, _ in answer.changes
        if values.get(measure, was) != was
    ]
    effect = f"It takes {listing(changed, len(changed))}." if changed else "It changes no priority."
    best = of_the_best[0]._replace(heading="The moves of the best way")
    return [
        goal,
        Section(heading, chain, True),
        Section("What that chain costs", [effect]),
        best,
        of_the_best[1],
    ]


def _moves(agent: str, before: Allocation, after: Allocation) -> list[str]:
    return [
        capitalised(
            f"{called('agent', [mover])} would get {_named(after[mover])} instead of "
            f"{_named(before[mover])}."
        )
        for mover in in_chain_order(agent, before, after)
    ]


def _named(item: str | None) -> str:
    return "nothing" if item is None else called("object", [item])


def _payment(payer: Payer, has_scale: bool) -> str:
    costs = []
    if payer.gets is None and payer.had is not None:
        costs.append(f"would lose {_named(payer.had)} and be unplaced")
    elif payer.ranks_lost > 0 and has_scale:
        costs.append(f"would be {plural(payer.ranks_lost, 'point')} worse off on the scale")
    elif payer.ranks_lost > 0:
        costs.append(f"would move {plural(payer.ranks_lost, 'place')} down their ranking")
    if payer.now_envies:
        costs.append(f"would envy {called('agent', payer.now_envies)}")
    return capitalised(f"{called('agent', [payer.agent])} {', and '.join(costs)}.")
