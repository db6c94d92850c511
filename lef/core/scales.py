"""Scales: what an agent's rank is for each object, if it is not simply the object's place.

The rankings always hold places, because those tell who envies whom, and where on a list an object
stands. A scale turns a place into the *scaled rank* that every sum of ranks or of envy uses.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lef.base import limits
from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.base.names import as_count, as_list
from lef.base.words import listing, plural, quote, unknown
from lef.core.rankings import Preferences

PLACES, CHOICES, SCORES = NAMED_SCALES = ("places", "choices", "scores")
ScaleName = str | tuple[int, ...]  # one of those, or a rising list


@dataclass(frozen=True, eq=False)
class Scale:
    """Each agent's scaled ranks: one for each object that it listed, and one for all the rest."""

    starts: Ints
    values: Ints

    def of(self, agents: Ints, places: Ints) -> Ints:
        """The arguments broadcast."""
        entries: Ints = np.minimum(self.starts[agents] + places, self.starts[agents + 1] - 1)
        return self.values[entries]


def checked_scale(given: Any) -> ScaleName:
    """A name, a list, or a list as the command line has it, such as "0,1,4,20"."""
    if isinstance(given, str):
        if given in NAMED_SCALES:
            return given
        entries = [entry.strip() for entry in given.split(",")]
        if not all(entry.isascii() and entry.isdigit() and len(entry) < 20 for entry in entries):
            raise InputError(unknown("scale", given, (*NAMED_SCALES, "a list such as 0,1,4,20")))
        given = map(int, entries)
    ranks = tuple(as_count(entry, "an entry") for entry in as_list(given, "a name or a list"))
    if len(ranks) < 2 or any(first >= second for first, second in pairwise(ranks)):
        raise InputError(
            f"{quote(list(ranks))} is no rising list; give a number for each choice, and a last "
            "one for what is not listed, as in 0,1,4,20"
        )
    if ranks[-1] > limits.RANK:
        raise InputError(f"{ranks[-1]:,} is past the limit of {limits.RANK:,}; scale the list down")
    return ranks


def describe_scale(name: ScaleName) -> list[str]:
    """A sentence, unless this is the default scale."""
    if name == PLACES:
        return []
    if name == CHOICES:
        return ["Ranks count choices, so the object after a tie is just one rank lower."]
    if name == SCORES:
        return ["A rank is the person's highest score, less their score for the object."]
    ranks = [f"{rank:,}" for rank in name]
    return [
        f"The choices cost {listing(ranks[:-1], len(ranks))} in turn, and anything that is not "
        f"listed costs {ranks[-1]}."
    ]


def scale_for(name: ScaleName, preferences: Preferences) -> Scale | None:
    """None for the default scale, on which a rank is a place."""
    if name == PLACES:
        return None
    rankings = preferences.rankings
    tier_counts = np.zeros(len(rankings.sizes), dtype=np.int64)
    np.maximum.at(tier_counts, rankings.agents, rankings.tiers + 1)
    if name == CHOICES:
        listed, unlisted = rankings.tiers, tier_counts
    elif name == SCORES:
        listed, unlisted = _below_the_highest_score(preferences)
    else:
        if tier_counts.max() >= len(name):
            agent, most = preferences.agent_names.names[tier_counts.argmax()], tier_counts.max()
            raise InputError(
                f"{quote(agent)} has {plural(most, 'choice')}, and the last entry is for what is "
                f"not listed; give a list of at least {most + 1:,} entries"
            )
        listed, unlisted = np.array(name)[rankings.tiers], np.full_like(tier_counts, name[-1])
    values = np.insert(listed.astype(np.int64), rankings.starts[1:], unlisted)
    return Scale(rankings.starts + np.arange(len(rankings.starts)), values)


def _below_the_highest_score(preferences: Preferences) -> tuple[Ints, Ints]:
    """What is not listed scores 0, or one below the lowest score if that is not above 0."""
    rankings = preferences.rankings
    assert preferences.scores is not None
    scores, has_any = preferences.scores.astype(np.int64), rankings.sizes > 0
    highest, lowest = np.zeros((2, len(has_any)), dtype=np.int64)
    highest[has_any] = scores[rankings.starts[:-1][has_any]]
    lowest[has_any] = scores[rankings.starts[1:][has_any] - 1]
    unlisted = np.where(has_any, highest - np.minimum(0, lowest - 1), 0)
    if unlisted.max() > limits.RANK:
        agent = preferences.agent_names.names[unlisted.argmax()]
        raise InputError(
            f"as whole numbers, the scores of {quote(agent)} "
            f"span {unlisted.max():,}, past the limit of {limits.RANK:,}; round the scores, or "
            "divide them all by the same number"
        )
    return highest[rankings.agents] - scores, unlisted
