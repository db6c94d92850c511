"""Every mention of an object in a survey, as it was typed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from lef.formats.spelling import Matcher, match_key
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.lists import split_list
from lef.formats.tables.cells import BLANKS
from lef.formats.tables.table import Row

_MOST_PIECES_OF_A_TITLE = 6


def listed_in(reading: Reading, rows: Iterable[Row], known: Matcher | None) -> Iterator[list[str]]:
    """For each row, the cells or items that name objects, as typed and best first."""
    answers, lines = reading.answers, reading.frame.table.details.lines
    first, count = answers.columns[0], len(answers.columns)
    if answers.layout is Layout.LIST:
        lists = (split_list(row.cells[first], answers.separator, lines) for row in rows)
        if known is not None and any(answers.separator in name for name in known.names):
            return (_rejoined(items, answers.separator, known) for items in lists)
        return lists
    if answers.layout is Layout.LONG:
        return ([row.cells[first]] for row in rows)
    if answers.prefixes:
        return (_with_buildings(reading, row, known) for row in rows)
    if answers.columns == tuple(range(first, first + count)):  # a slice is much the quicker
        return (row.cells[first : first + count] for row in rows)
    return ([row.cells[at] for at in answers.columns] for row in rows)


def _rejoined(pieces: list[str], separator: str, known: Matcher) -> list[str]:
    """A title such as "Bread, Cakes and Pies" holds the separator itself. The longest wins."""
    items, at = [], 0
    while at < len(pieces):
        item, size = pieces[at], 1
        for end in range(at + 2, min(len(pieces), at + _MOST_PIECES_OF_A_TITLE) + 1):
            for joint in (f"{separator} ", separator):
                if title := known.find(joint.join(pieces[at:end])):
                    item, size = title, end - at
        items.append(item)
        at += size
    return items


def _with_buildings(reading: Reading, row: Row, known: Matcher | None) -> list[str]:
    """Each room after its building's name, unless the table of objects lists it without."""
    answers, names = reading.answers, []
    for at, building in zip(answers.columns, answers.prefixes, strict=True):
        room, in_full = row.cells[at], f"{building} {row.cells[at]}"
        is_blank = room in BLANKS or match_key(room) in answers.blanks
        is_listed_plainly = known is not None and known.find(room) and not known.find(in_full)
        names.append(room if is_blank or is_listed_plainly else in_full)
    return names


class _Numbering(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return len(self) - 1


class Mentions:
    """The body's mentions, as numbers, since a large table has millions.

    `codes` has one for each cell or item, row after row, and `per_row` says how many each row has.
    A code is a position in `texts`. `counts` has only the texts that name an object.
    """

    def __init__(self, reading: Reading, known: Matcher | None = None) -> None:
        answers = reading.answers
        lists = [list(answers.labels)]
        if answers.layout not in (Layout.GRID, Layout.NONE):
            lists = list(listed_in(reading, reading.rows, known))
        numbering = _Numbering()
        self.codes = np.fromiter(map(numbering.__getitem__, chain.from_iterable(lists)), np.int64)
        self.per_row = np.fromiter(map(len, lists), np.int64)
        self.texts = list(numbering)
        self.counts = Counter(dict(zip(self.texts, np.bincount(self.codes).tolist(), strict=True)))
        if answers.layout is not Layout.GRID:
            # In the long layout, blanks such as 0 are for the values, and not for the objects.
            blanks = reading.frame.blank_words if answers.layout is Layout.LONG else answers.blanks
            for text in self.texts:
                if text in BLANKS or (blanks and match_key(text) in blanks):
                    del self.counts[text]
