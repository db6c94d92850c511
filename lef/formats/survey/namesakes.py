"""Rows with one name that may be different people, as they differ in a class or an address."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from lef.base.words import listing, plural, quote
from lef.formats.offers import Offer, offer
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.column import Column, key_of
from lef.formats.survey.people import rows_by_name
from lef.formats.survey.verdict import tried
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import NO_ANSWER, Kind
from lef.formats.tables.table import Row

_ABOUT_A_PERSON = (
    f"{vocabulary.TEAM}|{vocabulary.IDENTIFIER}|year|grade|form|homeroom|school|sex|gender|address"
    "|birth\\w*|dob|phone|jahrgang|geburts\\w+|adresse"
)
_ABOUT_AN_ANSWER = "responses?|respondent|submission|entry|record|collector|session|ip|row"
_FEWEST_PER_VALUE = 3  # people, on average, for a column to be a class whatever its header
_MOST_NAMED = 12


class Namesakes(NamedTuple):
    complaint: str  # it names them
    column: str  # which tells them apart
    outcome: str  # of adding that to their names

    def as_a_warning(self, source: str) -> Offer:
        doubt = f"{source}: {self.complaint}, but each name in the --name-column is one person"
        return offer({"tell_apart": self.column}, self.outcome, doubt=doubt)


def namesakes_in(reading: Reading) -> Namesakes | None:
    """By the column in which the rows of the most names differ."""
    frame, used = reading.frame, reading.naming.columns + reading.answers.columns
    columns = [each for each in frame.columns if each.at not in used and _tells_people_apart(each)]
    if not (columns and reading.naming.columns):
        return None
    repeated = {name: rows for name, rows in rows_by_name(reading).items() if len(rows) > 1}
    differing = {column.at: _differing(repeated, column.at) for column in columns}
    if reading.answers.layout is Layout.LONG:  # where most differ, the column is about the objects
        differing = {at: found for at, found in differing.items() if 2 * len(found) < len(repeated)}
    if not any(differing.values()):
        return None
    at = max(differing, key=lambda at: len(differing[at]))
    naming = replace(reading.naming, tells_apart=at)
    if (told_apart := tried(replace(reading, naming=naming))) is None:
        return None
    who = [f"{quote(name)} ({listing(cells)})" for name, cells in differing[at].items()]
    return Namesakes(
        f"{listing(who, _MOST_NAMED)} may be different people of one name, as their rows differ "
        f"in {frame.called(at)}",
        frame.handle(at),
        f"tells them apart: {plural(len(told_apart.preferences), 'person', 'people')}",
    )


def _differing(people: dict[str, list[Row]], at: int) -> dict[str, list[str]]:
    """The names that have several values in a column, with those values."""
    found = {}
    for name, rows in people.items():
        by_key = {key_of(row.cells[at]): row.cells[at] for row in rows}
        if len(cells := [cell for key, cell in by_key.items() if key not in NO_ANSWER]) > 1:
            found[name] = cells
    return found


def _tells_people_apart(column: Column) -> bool:
    """Whether someone who answers twice would give the same both times."""
    if column.says(f"{_ABOUT_AN_ANSWER}|{vocabulary.FREE_TEXT}") or _counts_the_rows(column):
        return False
    if column.says(_ABOUT_A_PERSON) or "@" in column.shape:
        return True
    is_a_class = _FEWEST_PER_VALUE * len(column.counts) <= len(column.answers) == len(column.cells)
    return is_a_class and column.kind is not Kind.DATE


def _counts_the_rows(column: Column) -> bool:
    """As the "ID" of Microsoft Forms does."""
    if not column.is_called("id|no|nr|#|number") or None in column.values:
        return False
    return all(first < second for first, second in pairwise(filter(None, column.values)))
