"""Gather columns that could be the places of one ranking, because they draw on one pool."""

import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise

from lef.formats.survey.frame import Column, Frame, key_of
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, place_in

_LEAST_SHARED = 0.1  # of a column's cells, to join a pool; below this it is coincidence
_YES_OR_NO = {"yes", "no", "true", "false", "y", "n", "ja", "nein", "oui", "non", "sí", "si"}
_ORDINAL = re.compile(
    r"[0-9]+(?:st|nd|rd|th)?|first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
)


@lru_cache(maxsize=100_000)
def stem_of(key: str) -> str:
    """A header less its numbers: "Choice 1" and "Choice 2" have one stem."""
    return _ORDINAL.sub("#", key)


def pools_of(frame: Frame) -> list[list[Column]]:
    """Groups of columns, each in the table's order, that share values or a series of headers."""
    columns = [column for column in frame.columns if _could_hold_objects(column)]
    groups = {column: [column] for column in columns}

    def join(one: Column, other: Column) -> None:
        larger, smaller = sorted((groups[one], groups[other]), key=len, reverse=True)
        if larger is not smaller:
            larger += smaller
            groups.update(dict.fromkeys(smaller, larger))

    first_with: dict[str, Column] = {}
    for column in columns:
        if column.kind is not Kind.NUMBER:  # numbers coincide by chance
            for other in _sharing(column, first_with, groups):
                join(column, other)
    for family in _series(frame, columns):
        for one, other in pairwise(family):
            join(one, other)
    for one, other in pairwise(columns):
        is_same_kind = one.kind == other.kind or not (one.answers and other.answers)
        if other.at == one.at + 1 and is_same_kind and are_alike(one.title, other.title):
            join(one, other)
    distinct = {id(group): group for group in groups.values()}
    return _with_missing_places([sorted(g, key=lambda c: c.at) for g in distinct.values()])


def _could_hold_objects(column: Column) -> bool:
    if column.place is not None:
        return True
    is_about_people = column.is_called(
        f"{vocabulary.NAME}|{vocabulary.GIVEN_NAME}|{vocabulary.SURNAME}|{vocabulary.PERSON}"
    )
    is_a_tick = bool(column.counts) and _YES_OR_NO.issuperset(column.counts)
    return not (is_about_people or is_a_tick or column.is_record or column.kind is Kind.EMAIL)


def _sharing(
    column: Column, first_with: dict[str, Column], groups: dict[Column, list[Column]]
) -> list[Column]:
    """A member of each earlier group whose values the column repeats."""
    shared: Counter[Column] = Counter()
    for key, count in Counter(column.answers).items():
        first = first_with.setdefault(key, column)
        if first is not column:
            shared[groups[first][0]] += count
    return [other for other in shared if shared[other] >= _LEAST_SHARED * len(column.answers)]


def _series(frame: Frame, columns: list[Column]) -> list[list[Column]]:
    """Columns whose headers differ in a number at most. A blank header continues the last."""
    families = defaultdict(list)
    stem = ""
    for column in columns:
        if column.titles:
            stem = stem_of(key_of(column.title))
            stem = stem if "#" in stem else column.title
        elif frame.header_rows and column.kind is not Kind.NUMBER:
            continue  # a side note, unless its values say otherwise
        is_numeric = column.kind is Kind.NUMBER and column.place is None
        if column.answers or column.place is not None:
            families[stem, is_numeric].append(column)
    return list(families.values())


@lru_cache(maxsize=100_000)
def are_alike(one: str, other: str) -> bool:
    """Whether two headers are mostly the same word, as "Erstwunsch" and "Zweitwunsch" are."""
    one, other = one.casefold()[:80], other.casefold()[:80]
    if not (one and other) or place_in(one) != place_in(other) or stem_of(one) != one:
        return False
    common = SequenceMatcher(None, one, other, autojunk=False).find_longest_match().size
    shortest_word = 4 if one.isascii() else 2
    return common >= shortest_word and common >= 0.35 * max(len(one), len(other))


def _with_missing_places(groups: list[list[Column]]) -> list[list[Column]]:
    """Join groups whose headers name different places, however worded, or are branches."""
    result: list[list[Column]] = []
    for group in sorted(groups, key=len, reverse=True):
        places = {column.place for column in group} - {None}
        for other in result if places and not all(map(is_free_text, group)) else ():
            theirs = {column.place for column in other} - {None}
            fits = not theirs & places or are_branches([group, other])
            if theirs and fits and not all(map(is_free_text, other)):
                other[:] = sorted(other + group, key=lambda column: column.at)
                break
        else:
            result.append(group)
    return result


def are_branches(questions: list[list[Column]]) -> bool:
    """Whether each person answered one of several questions at most."""
    answered = [map(any, zip(*(c.keys for c in columns), strict=True)) for columns in questions]
    return len(questions) > 1 and all(sum(row) <= 1 for row in zip(*answered, strict=True))


def is_free_text(column: Column) -> bool:
    """Such as the answers to "Why is that your first choice?"."""
    if column.says(vocabulary.FREE_TEXT):
        return True
    words = sum(len(key.split()) for key in column.answers)
    return words > 6 * len(column.answers) and len(column.counts) == len(column.answers) > 2
