"""The objects that a survey mentions, and how each is spelt."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain

import numpy as np

from lef.base.errors import InputError
from lef.base.words import listing, quote
from lef.formats.notes import warn
from lef.formats.spelling import Matcher, fold, natural_order, usual_spellings, warn_of_lookalikes
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.lists import split_list
from lef.formats.tables.cells import BLANKS
from lef.formats.tables.table import Row

_PERHAPS_NO_CHOICE = ("n/a", "none", "no preference", "no choice", "any")


def listed_in(reading: Reading, rows: Iterable[Row]) -> Iterable[list[str]]:
    """For each row, the cells or items that name objects, as typed and best first."""
    answers, lines = reading.answers, reading.frame.table.details.lines
    first, count = answers.columns[0], len(answers.columns)
    if answers.layout is Layout.LIST:
        return (split_list(row.cells[first], answers.separator, lines) for row in rows)
    if answers.layout is Layout.LONG:
        return ([row.cells[first]] for row in rows)
    if answers.columns == tuple(range(first, first + count)):  # a slice is much the quicker
        return (row.cells[first : first + count] for row in rows)
    return ([row.cells[at] for at in answers.columns] for row in rows)


class _Numbering(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return len(self) - 1


class Mentions:
    """The body's mentions of objects, as numbers, since a large table has millions."""

    def __init__(self, reading: Reading) -> None:
        answers = reading.answers
        lists = [list(answers.labels)]
        if answers.layout is not Layout.GRID:
            lists = list(listed_in(reading, reading.frame.body))
        numbering = _Numbering()
        self.codes = np.fromiter(map(numbering.__getitem__, chain.from_iterable(lists)), np.int64)
        self.per_row = np.fromiter(map(len, lists), np.int64)
        self.texts = list(numbering)
        self.counts = Counter(dict(zip(self.texts, np.bincount(self.codes).tolist(), strict=True)))
        blanks = set() if answers.layout is Layout.GRID else set(BLANKS)
        if answers.layout is Layout.CHOICES and answers.blanks:
            blanks.update(text for text in self.texts if fold(text) in answers.blanks)
        for text in blanks:
            del self.counts[text]


class Objects:
    """`known` holds the objects, if another table lists them."""

    def __init__(self, reading: Reading, known: Matcher | None) -> None:
        self._reading, self._table, self._answers = reading, reading.frame.table, reading.answers
        self.mentions = Mentions(reading)
        mentions = self.mentions.counts
        self.ties = self._several_in_a_cell(mentions, known)
        for cell in self.ties:
            del mentions[cell]
        self._spelling = self._spelt_as_known(mentions, known) if known else self._spelt(mentions)
        self.names = sorted(set(self._spelling.values()), key=natural_order)  # so layouts agree
        if known:
            self.names = list(known.names)
        places = {name: position for position, name in enumerate(self.names)}
        self.positions = {mention: places[name] for mention, name in self._spelling.items()}
        if self._answers.layout is Layout.GRID:
            self._refuse_repeated_labels()

    def _several_in_a_cell(
        self, mentions: Counter[str], known: Matcher | None
    ) -> dict[str, list[str]]:
        """Choices such as "Kiln, Loom", where a form let people tick two for one place."""
        ties = {}
        for cell in mentions if self._answers.layout is Layout.CHOICES else ():
            if ("," in cell or ";" in cell) and not (known and known.find(cell)):
                parts = re.split(" ?[,;] ?", cell)
                if all(part in mentions for part in parts):
                    ties[cell] = parts
        if ties:
            cells = listing(list(map(quote, ties)), 3)
            warn(f"{self._table.source}: {cells} is taken as a tie between several objects")
        return ties

    def _spelt(self, mentions: Counter[str]) -> dict[str, str]:
        spelling = usual_spellings(mentions)
        if self._answers.layout is not Layout.GRID:
            source = self._table.source
            usual: Counter[str] = Counter()
            for mention, count in mentions.items():
                usual[spelling[mention]] += count
            warn_of_lookalikes(source, "objects", usual)
            for name in (name for name in usual if name.lower() in _PERHAPS_NO_CHOICE):
                warn(f"{source}: {quote(name)} is taken as an object; if it is not one, clear it")
        return spelling

    def _spelt_as_known(self, mentions: Iterable[str], known: Matcher) -> dict[str, str]:
        spelling = {}
        for mention in mentions:
            try:
                spelling[mention] = known(mention)
            except InputError as error:
                raise InputError(f"{self._place_of(mention)}: {error}") from None
        return spelling

    def _place_of(self, mention: str) -> str:
        frame, answers = self._reading.frame, self._answers
        if answers.layout is Layout.GRID:
            at = answers.columns[answers.labels.index(mention)]
            return self._table.place((frame.header_rows or frame.body)[-1], at)
        rows = zip(frame.body, listed_in(self._reading, frame.body), strict=True)
        row = next(row for row, listed in rows if mention in listed)
        at = next((at for at in answers.columns if row.cells[at] == mention), answers.columns[0])
        return self._table.place(row, at)

    def _refuse_repeated_labels(self) -> None:
        answers, seen = self._answers, dict[tuple[str, str], int]()
        for at, label, question in zip(
            answers.columns, answers.labels, answers.questions, strict=True
        ):
            if (first := seen.setdefault((question, self._spelling[label]), at)) != at:
                raise InputError(
                    f"{self._table.place(self._reading.frame.header_rows[-1], at)}: {quote(label)} "
                    f"also heads {self._table.name_column(first)}; rename or delete one"
                )
