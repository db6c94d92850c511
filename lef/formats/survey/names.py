"""Find the columns that name people: nearly unique, alone or as first name and surname."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from lef.formats.survey.candidate import Naming
from lef.formats.survey.column import Column, keys_by_row
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, place_in

_TITLED = Evidence.of(Clue.NAMES_TITLED)
_LIKE_NAMES = Evidence.of(Clue.NAMES_BY_LOOK)
_LABELS = Evidence.of(Clue.LABELS)
_NO_PEOPLE = Evidence.of(Clue.NAMES_ARE_NO_PEOPLE)
_NEARLY_FULL = 0.9
_MANY_FIRST_NAMES = 15  # more than there are classes or tracks
_ROWS_COMPARED = 200
_NEARLY_UNIQUE = 0.7  # leaves room for people who answered twice
_FEW_ROWS = 5  # too few to judge a header's claim by
_FULL_NAME = (
    rf"(what is |enter )?(your |full |vollständiger )*({vocabulary.NAME}"
    rf"|({vocabulary.PERSON})('s)?([ _]?name)?)"
)
_OF_SOMEONE_ELSE = (
    f"{vocabulary.OBJECT}|{vocabulary.TEAM}|supervisor|advis[oe]r|teacher|tutor|parent|guardian"
    "|partner|friend|teammate|school|file|user ?name"
)
_PERSONAL_NAME = re.compile(r"[^\W\d_]+(?:[-'’.,]* ?[^\W\d_]+){0,5}\.?")


def namings(frame: Frame, taken: Collection[int]) -> list[Naming]:
    """The best way to name the people of a table with a row each, and any that is as good."""
    passed_over = False  # whether a column that is headed as names did not tell people apart
    for group in naming_groups(free_columns(frame, taken)):
        fitting = [naming for naming in group if _tells_people_apart(frame, naming)]
        if fitting:
            fullest = max(_filled(frame, naming) for naming in fitting)
            fitting = [n for n in fitting if _filled(frame, n) >= _NEARLY_FULL * fullest]
            if fitting[0].evidence == _TITLED:
                return [_checked(frame, naming) for naming in fitting]
            return [replace(_checked(frame, fitting[0]), is_a_guess=passed_over)]
        passed_over = passed_over or any(naming.evidence == _TITLED for naming in group)
    return [Naming((), Evidence.of(Clue.NO_NAMES), passed_over)]


def free_columns(frame: Frame, taken: Collection[int]) -> list[Column]:
    """The columns that are mostly filled, and that the answers do not use."""
    used = set(taken)
    return [
        column
        for column in frame.columns
        if column.at not in used and 2 * column.counts.total() >= len(column.cells)
    ]


def naming_groups(free: list[Column]) -> Iterator[list[Naming]]:
    """Ways to name people, in groups from the most convincing to the least."""
    free = [column for column in free if column.place is None]
    own = [column for column in free if not column.says(_OF_SOMEONE_ELSE)]
    given = [column for column in own if column.says(vocabulary.GIVEN_NAME)]
    surnames = [column for column in own if column.says(vocabulary.SURNAME)]
    full = [column for column in own if column.is_called(_FULL_NAME)]
    halves = _halves(given, surnames, full)
    whole = [column for column in full if not any(column.at in h.columns for h in halves)]
    worded = [column for column in whole if column.kind is not Kind.NUMBER]
    yield [Naming((column.at,), _TITLED) for column in worded]
    yield halves
    yield [Naming((column.at,), _TITLED) for column in own if column.says(vocabulary.NAME)]
    yield [Naming((column.at,), _TITLED) for column in whole]

    plain = [column for column in own if not column.says(vocabulary.FREE_TEXT)]
    leading = [column for column in plain if not column.says(vocabulary.CONTACT)]
    yield _by_their_look(leading)
    labels = [column for column in free if column.kind is not Kind.DATE]
    labels = [column for column in labels if not column.says(vocabulary.FREE_TEXT)]
    labels = [column for column in labels if _could_be_a_label(column)]
    yield [Naming((column.at,), _LABELS) for column in sorted(labels, key=_label_order)]


def _halves(given: list[Column], surnames: list[Column], full: list[Column]) -> list[Naming]:
    """A first name with its surname, which many languages just call "name"."""
    for first in given:
        for last in surnames or full:
            pairs = zip(first.keys, last.keys, strict=True)
            has_both = 2 * sum(ours in theirs.split() for ours, theirs in pairs) > len(first.keys)
            if last is not first and not has_both:
                return [Naming(tuple(sorted((first.at, last.at))), _TITLED)]
        return []
    for last in surnames[:1]:  # Spanish and Italian call the first name "name"
        for first in full:
            if abs(first.at - last.at) == 1 and first.shape == "a":
                return [Naming(tuple(sorted((first.at, last.at))), _TITLED)]
    return []


def _by_their_look(columns: list[Column]) -> list[Naming]:
    """Columns of capitalised words. Two side by side, of one word each, are one name."""
    alike = [column for column in columns if looks_like_names(column)]
    found = [Naming((column.at,), _LIKE_NAMES) for column in alike if " " in column.shape]
    for left, right in pairwise(alike):
        people = len(set(zip(left.keys, right.keys, strict=True)))
        are_halves = all(c.shape == "a" and _is_varied(c, people) for c in (left, right))
        if right.at == left.at + 1 and are_halves:
            found.append(Naming((left.at, right.at), _LIKE_NAMES))
    found.sort(key=lambda naming: naming.columns)
    return found + [Naming((column.at,), _LIKE_NAMES) for column in alike]


def looks_like_names(column: Column) -> bool:
    def is_name(cell: str) -> bool:
        words = cell.split()
        is_capitalised = not (words[0][0].islower() or words[-1][0].islower())
        return is_capitalised and _PERSONAL_NAME.fullmatch(cell[:40]) is not None

    cells = [cell for cell in column.cells[:_ROWS_COMPARED] if cell]
    is_full = len(cells) >= _NEARLY_FULL * len(column.cells[:_ROWS_COMPARED])
    return is_full and sum(map(is_name, cells)) >= _NEARLY_UNIQUE * len(cells)


def _is_varied(column: Column, people: int) -> bool:
    """As first names are, and classes or tracks are not."""
    return len(column.counts) > min(people / 2, _MANY_FIRST_NAMES)


def _could_be_a_label(column: Column) -> bool:
    """Marks and durations are often unique too, so numbers need a header or the first column."""
    if column.says(f"{vocabulary.IDENTIFIER}|{vocabulary.PERSON}"):
        return True
    if column.kind is Kind.NUMBER:
        return column.at == 0 or (column.shape == "9" and len(min(column.counts, key=len)) > 3)
    return column.at == 0 or column.shape.count(" ") < 3


def _label_order(column: Column) -> tuple[bool, bool]:
    """A code of the user's own comes before an address, and that before a row's number."""
    is_bookkeeping = column.is_record or column.says(vocabulary.CONTACT) or not column.titles
    return is_bookkeeping and column.kind is Kind.NUMBER, is_bookkeeping


def names_in(frame: Frame, naming: Naming) -> list[tuple[str, ...]]:
    """The names of the sample's rows."""
    return keys_by_row(frame.columns[at] for at in naming.columns)


def _filled(frame: Frame, naming: Naming) -> int:
    return sum(map(any, names_in(frame, naming)))


def _tells_people_apart(frame: Frame, naming: Naming) -> bool:
    names = list(filter(any, names_in(frame, naming)))
    if naming.evidence == _TITLED:
        return len(names) <= _FEW_ROWS or 2 * len(set(names)) >= len(names)
    return len(set(names)) >= min(_NEARLY_UNIQUE * len(names), max(2, len(names) - 1))


def _checked(frame: Frame, naming: Naming) -> Naming:
    """Places or objects where the names should be suggest that the table lies on its side."""
    column = frame.columns[naming.columns[0]]
    if all(place_in(key) is not None for key in column.answers):
        return replace(naming, evidence=_NO_PEOPLE)
    if column.is_called(vocabulary.OBJECT):  # a corner heads the column below it, however turned
        return replace(naming, evidence=_TITLED if frame.table.is_transposed else _NO_PEOPLE)
    return naming
