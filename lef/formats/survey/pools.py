"""Gather columns that could be the places of one ranking. Such a group is a *pool*: its columns
share values, or their headers are a series."""

import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise

from lef.formats.survey.column import Column, in_table_order, key_of, keys_by_row
from lef.formats.survey.frame import Frame
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import TICKED, UNTICKED, Kind, place_in

_LEAST_SHARED = 0.1  # of a column's cells, to join a pool; below this it is coincidence
_LEAST_IN_COMMON = 0.35  # of the longer of two headers that are alike
_WORDS_IN_A_SENTENCE = 6
_YES_OR_NO = {word for word in TICKED | UNTICKED if word.isalpha() and word != "x"}
_ORDINAL = re.compile(
    r"[0-9]+(?:st|nd|rd|th)?|first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
)
_REMARK = re.compile(r" \((?:[^() ]+ ){2,}[^() ]+\)\.?$")


@lru_cache(maxsize=100_000)
def stem_of(key: str) -> str:
    """A header less its numbers: "Choice 1" and "Choice 2" have one stem. A remark in brackets at
    the end does not count."""
    stem = _ORDINAL.sub("#", key)
    return key if stem == key else _REMARK.sub("", stem)


def have_one_stem(columns: list[Column]) -> bool:
    return len({stem_of(key_of(column.title)) for column in columns}) == 1


def pools_of(frame: Frame) -> list[list[Column]]:
    """Every pool, with its columns in the table's order."""
    columns = [column for column in frame.columns if could_hold_objects(column)]
    pool_of = {column: [column] for column in columns}

    def join(one: Column, other: Column) -> None:
        larger, smaller = sorted((pool_of[one], pool_of[other]), key=len, reverse=True)
        if larger is not smaller:
            larger += smaller
            pool_of.update(dict.fromkeys(smaller, larger))

    first_with: dict[str, Column] = {}
    for column in columns:
        if column.kind is not Kind.NUMBER:  # numbers coincide by chance
            for other in _sharing(column, first_with, pool_of):
                join(column, other)
    for family in _series(frame, columns):
        for one, other in pairwise(family):
            join(one, other)
    for one, other in pairwise(columns):
        is_same_kind = one.kind == other.kind or not (one.answers and other.answers)
        if other.at == one.at + 1 and is_same_kind and are_alike(one.title, other.title):
            join(one, other)
    distinct = {id(pool): pool for pool in pool_of.values()}
    return _with_missing_places([in_table_order(pool) for pool in distinct.values()])


def could_hold_objects(column: Column) -> bool:
    if column.place is not None:
        return True
    is_yes_or_no = bool(column.counts) and _YES_OR_NO.issuperset(column.counts)
    is_bookkeeping = column.is_record or column.kind is Kind.EMAIL
    return not (column.is_about_people or is_yes_or_no or is_bookkeeping)


def _sharing(
    column: Column, first_with: dict[str, Column], pool_of: dict[Column, list[Column]]
) -> list[Column]:
    """A member of each earlier pool whose values the column repeats. `first_with` remembers the
    first column that had each value."""
    shared: Counter[Column] = Counter()
    for key, count in Counter(column.answers).items():
        first = first_with.setdefault(key, column)
        if first is not column:
            shared[pool_of[first][0]] += count
    return [other for other in shared if shared[other] >= _LEAST_SHARED * len(column.answers)]


def _series(frame: Frame, columns: list[Column]) -> list[list[Column]]:
    """Columns whose headers differ in a number at most. A blank header continues the last."""
    families = defaultdict(list)
    stem = ""
    for column in columns:
        if column.titles:
            stem = stem_of(key_of(column.title))
            if "#" not in stem:
                stem = column.title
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
    return share_a_word(one, other)


def share_a_word(one: str, other: str) -> bool:
    """Whether one stretch of letters makes up a good part of both texts."""
    common = SequenceMatcher(None, one, other, autojunk=False).find_longest_match().size
    shortest_word = 4 if one.isascii() else 2
    return common >= shortest_word and common >= _LEAST_IN_COMMON * max(len(one), len(other))


def _with_missing_places(pools: list[list[Column]]) -> list[list[Column]]:
    """Join pools whose headers name different places, however worded, or are branches."""
    joined: list[list[Column]] = []
    for pool in sorted(pools, key=len, reverse=True):
        host = next((other for other in joined if _complete_each_other(pool, other)), None)
        if host is None:
            joined.append(pool)
        else:
            host[:] = in_table_order(host + pool)
    return joined


def _complete_each_other(one: list[Column], other: list[Column]) -> bool:
    ours, theirs = ({column.place for column in pool} - {None} for pool in (one, other))
    if not (ours and theirs) or all(map(is_free_text, one)) or all(map(is_free_text, other)):
        return False
    return ours.isdisjoint(theirs) or are_branches([one, other])


def are_branches(questions: list[list[Column]]) -> bool:
    """Whether each person answered one of several questions at most, as in a form that branches."""
    answered = [map(any, keys_by_row(columns)) for columns in questions]
    return len(questions) > 1 and all(sum(row) <= 1 for row in zip(*answered, strict=True))


def is_free_text(column: Column) -> bool:
    """Such as the answers to "Why is that your first choice?"."""
    if column.says(vocabulary.FREE_TEXT):
        return True
    words = sum(len(key.split()) for key in column.answers)
    are_all_different = len(column.counts) == len(column.answers) and len(column.answers) > 2
    return are_all_different and words > _WORDS_IN_A_SENTENCE * len(column.answers)
