"""Warn of things that are taken as objects, but do not behave as objects do."""

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.base.words import quote
from lef.formats.notes import warn
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.mentions import Mentions

_PERHAPS_NO_CHOICE = ("n/a", "none", "no preference", "no choice", "any")
_BY_CHANCE = 0.001  # that any object at all behaves so
_FEWEST_TO_BE_ONE_TITLE = 3
_MOST_NAMED = 3


def warn_of_suspects(reading: Reading, mentions: Mentions) -> None:
    source, answers = reading.frame.table.source, reading.answers
    codes = [text for text in mentions.counts if text.lower() in _PERHAPS_NO_CHOICE]
    if answers.layout is not Layout.LONG:
        chain = _Chain(mentions)
        if answers.meaning != "ticks":  # there the form's last box is always last
            codes += chain.always_last()
        for one, other in chain.inseparable() if answers.separator == "," else ():
            warn(
                f"{source}: {quote(one)} always comes with {quote(other)}, but they are taken as "
                "two objects; if they are one title, list the objects with --objects"
            )
    for text in list(dict.fromkeys(codes))[:_MOST_NAMED]:
        warn(
            f"{source}: {quote(text)} is taken as an object; if it stands for no answer, "
            "say so with --blank-word"
        )


class _Chain:
    """All the mentions of objects in a row, and which of them ends its person's list."""

    def __init__(self, mentions: Mentions) -> None:
        self._texts = mentions.texts
        is_an_object = np.array([text in mentions.counts for text in mentions.texts], dtype=bool)
        kept = is_an_object[mentions.codes]
        rows = np.repeat(np.arange(len(mentions.per_row)), mentions.per_row)[kept]
        self._codes = mentions.codes[kept]
        self._is_last = rows != np.append(rows[1:], -1)
        self._next = np.append(self._codes[1:], -1)
        self._times = self._count(self._codes)
        self._longest = int(np.bincount(rows).max(initial=0))

    def _count(self, codes: Ints) -> Ints:
        return np.bincount(codes, minlength=len(self._texts))

    def _count_where(self, condition: Bools) -> Ints:
        return self._count(self._codes[condition])

    def always_last(self) -> list[str]:
        """Texts after which nobody names anything else, too often for chance, or which people
        repeat to the end of the row."""
        objects = np.count_nonzero(self._times)
        if objects <= self._longest:  # where everyone ranks everything, something is last
            return []
        is_repeated = ~self._is_last & (self._next == self._codes)
        followed = self._count_where(~self._is_last & ~is_repeated)
        repeats = self._count_where(is_repeated)
        chance = objects * self._is_last.mean() ** self._times
        has_most_repeats = 2 * repeats > repeats.sum()
        is_suspect = (followed == 0) & ((chance < _BY_CHANCE) | has_most_repeats)
        return [self._texts[code] for code in np.flatnonzero(is_suspect)]

    def inseparable(self) -> list[tuple[str, str]]:
        """Pairs of texts that only ever come side by side, as the halves of one title would."""
        successor = np.full(len(self._texts), -1)
        successor[self._codes[~self._is_last]] = self._next[~self._is_last]
        together = self._count_where(~self._is_last & (self._next == successor[self._codes]))
        is_a_half = (together == self._times) & (together == self._times[successor])
        is_in_every_list = self._times == self._is_last.sum()
        found = is_a_half & (together >= _FEWEST_TO_BE_ONE_TITLE) & ~is_in_every_list
        halves = np.flatnonzero(found)[:_MOST_NAMED]
        return [(self._texts[code], self._texts[successor[code]]) for code in halves]
