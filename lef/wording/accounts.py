"""Which rules applied to an allocation and what the instance's measures came to, in plain words.

A *public* account names no person, no column and no value of one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from lef import rules
from lef.base.words import listing, plural, printable, sentence
from lef.core.instance import Instance, indexed
from lef.core.measures import IMBALANCE, MOVES, WITH_AVOIDED, WITHOUT_FRIEND
from lef.core.rankings import Preferences
from lef.core.rows import Allocation, object_positions
from lef.core.scales import describe_scale
from lef.core.valuation import Valuation
from lef.expressions.language import as_sum
from lef.expressions.node import nodes_in
from lef.expressions.terms import Gets, Shares

_MOST_NAMES = 12
_COMPANY = {WITHOUT_FRIEND: "without a friend", WITH_AVOIDED: "with someone they would avoid"}


def describe_rules(instance: Instance, most: int, is_public: bool = False) -> list[str]:
    """With at most `most` rules of each kind."""
    data, lines = indexed(instance), []
    if instance.fixed:
        lines.append(f"{plural(len(instance.fixed), 'person has', 'people have')} a fixed place.")
    if instance.forbidden:
        lines.append(f"{plural(len(instance.forbidden), 'pair is', 'pairs are')} ruled out.")
    if is_public:
        lines += map(sentence, dict.fromkeys(rule.public_sentence for rule in data.rules))
    else:
        for key in rules.KEYS:
            lines += rules.sentences([rule for rule in data.rules if rule.key == key], most)
    if instance.strict_priority:
        lines.append("People's wishes are met level by level, in an order of priority.")
    elif instance.priority:
        lines.append(
            "There is an order of priority. It counts only among neighbours: envy of one who goes "
            "before does not count."
        )
    if instance.min_choices > 1:
        allowed = " that is not ruled out for them" if instance.forbidden else ""
        lines.append(
            f"Those who listed fewer than {instance.min_choices:,} objects may get any{allowed}."
        )
    return lines + describe_scale(instance.scale)


def describe_measures(instance: Instance, valuation: Valuation, most: int | None) -> list[str]:
    """`most` limits the names and the objects in each list. With None, the account is public."""
    if not (instance.measures or instance.labels):
        return []
    allocation, lines = valuation.data.named(valuation.objects), []
    for name in instance.measures:
        value, who = valuation.measure(name), _those_counted(instance, name, valuation)
        names = f": {listing(who, most)}" if who and most else ""
        if name == MOVES and len(who) == value:
            lines.append(f"{_how_many(value)} moved{names}.")
        elif name in _COMPANY and len(who) == value:
            lines.append(f"{_how_many(value, has_a_verb=True)} {_COMPANY[name]}{names}.")
        elif name == IMBALANCE and instance.labels:
            lines.append(
                f"{_how_many(value, has_a_verb=True)} beyond their group's share of an object."
            )
        elif most:
            lines.append(f"The measure {printable(name)} is {value:,}.")
    return lines + (list(_mixes(instance, allocation, most)) if most else [])


def _how_many(count: int, has_a_verb: bool = False) -> str:
    who = plural(count, "person", "people") if count else "Nobody"
    return f"{who} {'are' if count > 1 else 'is'}" if has_a_verb else who


def _those_counted(instance: Instance, name: str, valuation: Valuation) -> list[str]:
    """The agents whose terms count in `moves` or a measure of company, as options write those."""
    agents: list[str] = []
    for weight, term in as_sum(instance.measures[name]).terms if name in (MOVES, *_COMPANY) else ():
        if isinstance(term, Gets) and weight == -1 and not valuation.of(term):
            agents += term.agents
        elif term.is_condition and valuation.of(term):
            agents += [node.agent for node in nodes_in([term]) if isinstance(node, Shares)][:1]
    return agents


def _mixes(instance: Instance, allocation: Allocation, most: int) -> Iterator[str]:
    for title, column in instance.labels.items():
        mixes: dict[str | None, list[str]] = defaultdict(list)
        for value, agents in column.items():
            for item, count in Counter(map(allocation.__getitem__, agents)).items():
                mixes[item].append(f"{value}: {count:,}")
        in_use = [item for item in instance.objects if item in mixes]
        yield printable(f"The mix by {title}:")
        yield from (printable(f"  {item} has {', '.join(mixes[item])}.") for item in in_use[:most])
        if len(in_use) > most:
            yield f"  The report has the other {len(in_use) - most:,}."


def advice(instance: Instance, allocation: Allocation) -> Iterator[str]:
    """Where an option would probably suit the organiser better."""
    data, objects = indexed(instance), object_positions(instance, allocation)
    lengths, ranks = data.list_lengths, data.own_ranks(objects)
    usual = int(np.bincount(lengths)[1:].argmax()) + 1 if lengths.any() else 0
    ruled_out = np.bincount(data.forbidden // max(1, data.m), minlength=data.n)
    has_other_places = lengths + ruled_out < len(instance.objects)  # or the option would not help
    is_short = data.counts_in_unlisted & (lengths < usual) & has_other_places
    if ranks[lengths >= usual].any() and len(
        served := np.flatnonzero(is_short & (ranks < lengths))
    ):
        names = listing([instance.agents[agent] for agent in served], _MOST_NAMES)
        yield (
            f"Most people listed {usual:,} objects. A shorter list is met first, which may have "
            f"helped {names}; --min-choices {usual} ends that."
        )
    assert isinstance(instance.preferences, Preferences)
    if (scores := instance.preferences.scores) is not None:
        rankings = instance.preferences.rankings
        at_zero = rankings.agents[(scores == 0) & (rankings.objects == objects[rankings.agents])]
        if len(at_zero):
            names = listing([instance.agents[agent] for agent in at_zero], _MOST_NAMES)
            yield f"Something that they scored 0 went to {names}; --veto 0 rules that out."
