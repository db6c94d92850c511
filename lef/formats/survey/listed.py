"""Compare a reading's objects with those that the table of objects lists."""

from collections import Counter
from typing import NamedTuple

from lef.formats.spelling import Matcher
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.mentions import Mentions
from lef.formats.tables.table import Table
from lef.formats.tables.vocabulary import is_limit


class Fit(NamedTuple):
    """A reading fits if most of its objects are listed. A few may have been withdrawn."""

    fits: bool
    balance: int  # how many of its objects are listed, less how many are not


def possible_lists(tables: list[Table]) -> list[Matcher]:
    """The columns that could list the objects. Which one does depends on the reading."""
    lists = []
    for table in tables:
        table = table.below_title()
        for at in table.columns:
            cells = [row.cells[at] for row in table.rows if row.cells[at]]
            if len(set(cells)) == len(cells) and not is_limit(table.rows[0].cells[at]):
                lists.append(Matcher("object", cells))
    return lists


def fit_of(reading: Reading, lists: list[Matcher]) -> Fit:
    return max((_fit(reading, known) for known in lists), default=Fit(False, 0))


def _fit(reading: Reading, known: Matcher) -> Fit:
    answers, mentioned = reading.answers, Mentions(reading, known).counts
    listed = sum(known.find(text) is not None for text in mentioned)
    groups = [mentioned]
    if answers.layout is Layout.CHOICES and not answers.prefixes:  # each column has to fit
        for at in answers.columns:
            cells = reading.frame.columns[at].cells
            groups.append(Counter(cell for cell in cells if cell in mentioned))
    fits = all(_is_mostly_listed(group, known) for group in groups if group)
    return Fit(fits and listed > 0, 2 * listed - len(mentioned))


def _is_mostly_listed(mentions: Counter[str], known: Matcher) -> bool:
    listed = sum(count for text, count in mentions.items() if known.find(text) is not None)
    return 2 * listed > mentions.total()


def is_closer(one: Reading, ours: Fit, other: Reading, theirs: Fit) -> bool:
    """Whether the list prefers one reading to another. It has no say on how many columns of
    choices there are, if all of them name its objects."""
    if ours.fits != theirs.fits:
        return ours.fits
    are_grids = one.answers.layout is Layout.GRID and other.answers.layout is Layout.GRID
    have_same_cells = one.frame is other.frame and one.answers.columns == other.answers.columns
    return ours.fits and (are_grids or have_same_cells) and ours.balance > theirs.balance
