"""An allocation and what is proved about it, in words for someone who is no modeller."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from lef.base.words import listing, ordinal, plural, printable
from lef.core.evaluation import Envies, fits
from lef.core.instance import Instance, indexed
from lef.core.measures import entry_of
from lef.core.measures.waste import passed_over
from lef.core.rows import Allocation, object_positions, tiers_received
from lef.core.trades import improvements
from lef.core.valuation import Valuation
from lef.expressions.node import Node
from lef.expressions.terms import Measure
from lef.wording.accounts import describe_measures, describe_rules
from lef.wording.misses import Misses
from lef.wording.precedence import describe_overruled_claims

MOST_REASONS = 12
_MOST_NAMES = 12
_MOST_CHOICES = 10
_MOST_HELD_BACK = 1_000
_MOST_TRADES, _TRADE_WORK = 20, 20_000  # each is evaluated afresh, so with many agents fewer are
_MOST_RULES = 3  # of each kind


def describe_allocation(
    instance: Instance, valuation: Valuation, priorities: Mapping[str, Node], misses: Misses
) -> list[str]:
    """`priorities` are the measures of the goal, by their labels."""
    applied = describe_rules(instance, _MOST_RULES)
    allocation = valuation.data.named(valuation.objects)
    return [
        *_who_got_what(instance, allocation, misses),
        *describe_hand_moves(misses),
        *_empty_objects(instance, allocation),
        *describe_waste(instance, allocation, misses),
        _who_envies(list(Envies(valuation))),
        *describe_consequences(valuation, priorities),
        *describe_measures(instance, valuation, _MOST_NAMES),
        *(["These rules applied:", *(f"  {line}" for line in applied)] if applied else []),
    ]


def describe_placed(allocation: Allocation) -> str:
    placed = sum(item is not None for item in allocation.values())
    return f"{placed:,} of {plural(len(allocation), 'person', 'people')} got a place."


def describe_lot(seed: int) -> str:
    return f"Ties were broken by lot, with the seed {seed}."


def _people(names: Sequence[str], one: str, several: str) -> str:
    subject = plural(len(names), f"person {one}", f"people {several}")
    return f"{subject}: {listing(names, _MOST_NAMES)}."


def _who_got_what(instance: Instance, allocation: Allocation, reasons: Misses) -> Iterator[str]:
    tiers, lengths = tiers_received(instance, allocation), indexed(instance).list_lengths.tolist()
    unplaced: list[str] = []
    unlisted: list[str] = []
    silent: list[str] = []
    for agent, tier, length in zip(instance.agents, tiers, lengths, strict=True):
        if allocation[agent] is None:
            unplaced.append(agent)
        elif tier is None:
            (unlisted if length else silent).append(agent)
    yield describe_placed(allocation)
    if counts := Counter(min(tier, _MOST_CHOICES) for tier in tiers if tier is not None):
        parts = [
            f"{count:,} got their {ordinal(tier + 1)}{' or a later' * (tier == _MOST_CHOICES)}"
            for tier, count in sorted(counts.items())
        ]
        parts[0] += " choice"
        yield f"{listing(parts, len(parts))}."
    if unplaced:
        yield _people(unplaced, "is unplaced", "are unplaced")
    if unlisted:
        yield _people(unlisted, *["got something that they did not list"] * 2)
    yield from _why_not_as_wished(reasons)
    if silent:
        yield _people(silent, *["listed nothing, and got a place that was left"] * 2)


def _why_not_as_wished(reasons: Misses) -> Iterator[str]:
    for agent in reasons.agents[:MOST_REASONS]:
        yield printable(f"  {agent}: {reasons.why(agent)}")
    if (others := len(reasons.agents) - MOST_REASONS) > 0:
        yield f"  The workbook and the report give the reasons for the other {others:,}."


def describe_hand_moves(misses: Misses) -> list[str]:
    moved = misses.by_hand
    return [_people(moved, "was moved by hand", "were moved by hand")] if moved else []


def _empty_objects(instance: Instance, allocation: Allocation) -> Iterator[str]:
    taken = set(allocation.values())
    if empty := [item for item in instance.objects if item not in taken]:
        subject = plural(len(empty), "object stays", "objects stay")
        yield f"{subject} empty: {listing(empty, _MOST_NAMES)}."


def describe_waste(instance: Instance, allocation: Allocation, misses: Misses) -> list[str]:
    """Who is passed over, and what holds them back."""
    is_passed_over = passed_over(indexed(instance), object_positions(instance, allocation))
    if not (names := [instance.agents[at] for at in is_passed_over.nonzero()[0]]):
        return ["Nobody would rather have something that still has room for them."]
    by_obstacle = defaultdict(list)
    for name in names[:_MOST_HELD_BACK]:
        if obstacle := misses.what_holds_back(name):
            by_obstacle[obstacle].append(name)
    lines = [_people(names, *["would rather have something with a free place"] * 2)]
    for obstacle, held in islice(by_obstacle.items(), MOST_REASONS):
        lines.append(f"  {listing(held, _MOST_NAMES)} cannot move there, as {obstacle}.")
    return lines


def describe_consequences(valuation: Valuation, priorities: Mapping[str, Node]) -> Iterator[str]:
    """What the order of the priorities led to that people may object to."""
    if "unplaced" not in list(priorities)[1:]:
        yield from describe_overruled_claims(valuation)
    own = {name: Measure(name) for name in valuation.data.vocabulary.own}
    yield from _describe_trade(valuation, {**priorities, **own})


def _describe_trade(before: Valuation, measures: Mapping[str, Node]) -> Iterator[str]:
    """Of the first few trades that keep every rule, the one that does the least harm."""
    data, objects, seats = before.data, before.objects, before.seats
    tried = islice(improvements(data, objects), max(1, min(_MOST_TRADES, _TRADE_WORK // data.n)))
    valid = [before.with_objects(each) for each in tried if fits(data, each, seats, before.values)]
    if not valid:
        return
    after = min(valid, key=lambda v: (*map(v.of, measures.values()), v.measure("total_envy")))
    moves = [
        f"{data.agent_names.names[agent]} to {data.object_labels[after.objects[agent]]}"
        for agent in (after.objects != objects).nonzero()[0]
    ]
    was, now = before.measure("total_envy"), after.measure("total_envy")
    effects = [f"take the total envy from {was:,} to {now:,}" if now != was else "add no envy"]
    for label, measure in measures.items():
        was, now = before.of(measure), after.of(measure)
        if now > was and label != "total_envy":
            effects.append(f"raise {measure_in_words(label)} from {was:,} to {now:,}")
    yield (
        "Some people could gain by trading, with nobody worse off. Moving "
        f"{listing(moves, _MOST_NAMES)} would {listing(effects, len(effects))}."
    )


def _who_envies(names: list[str]) -> str:
    if not names:
        return "Nobody envies a neighbour."
    return _people(names, "envies a neighbour", "envy a neighbour")


def measure_in_words(name: str) -> str:
    return printable(entry_of(name).words)


def describe_proofs(priorities: Sequence[Mapping[str, Any]], allowance: int) -> list[str]:
    proved, still_open, within = [], [], []
    for priority in priorities:
        name, value, bound = (priority[key] for key in ("measure", "value", "bound"))
        subject = f"{measure_in_words(name)} ({value:,}"
        if name == "passed_over" and 0 < value <= allowance:
            within.append(
                f"The number passed over for a free place ({value:,}) is within the {allowance:,} "
                "that the best choices would leave."
            )
        elif value == bound:
            proved.append(f"{subject})")
        elif bound:
            still_open.append(f"{subject}, and it cannot be below {bound:,})")
        else:
            still_open.append(f"{subject})")
    lines = []
    if len(priorities) == len(proved) == 1:
        lines.append(f"It is proved that {proved[0]} is the lowest possible.")
    elif proved:
        lines.append(
            "Each of these is proved to be the lowest possible, given the priorities before it: "
            f"{listing(proved, len(proved))}."
        )
    if still_open:
        lines.append(f"A longer search might lower {listing(still_open, len(still_open))}.")
    return lines + within
