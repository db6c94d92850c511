"""Readings with a column for each object, and words such as "Good" and "Poor" for its ranks."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from lef.formats.survey.candidate import Answers, Doubt
from lef.formats.survey.column import Column, has_a_gap, in_table_order, keys_by_row
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.pools import are_alike, pools_of, stem_of
from lef.formats.survey.questions import Grid, as_grid, headings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import number_in, place_in
from lef.formats.tables.vocabulary import mentions

_MOST_RANK_WORDS = 20
_USUAL_SCALE = 5  # words, however few the objects


def in_given_words(frame: Frame, chosen: list[Column], ranks: dict[str, int]) -> Iterator[Answers]:
    """The grid of the words that the user gave, best first, in the columns that they chose."""
    filled = [
        column
        for column in frame.columns
        if column.answers and 2 * sum(key in ranks for key in column.answers) >= len(column.answers)
    ]
    if columns := chosen or (filled and _with_empty_siblings(frame, filled)):
        answers = as_grid(frame, headings(frame, columns), Evidence.of(Clue.GIVEN_WORDS))
        yield replace(answers, rank_words=ranks)


def in_unknown_words(frame: Frame, chosen: list[Column]) -> Iterator[Answers]:
    """A few words in many columns may stand for ranks. Only numbers in them settle the order."""
    for pool in [chosen] if chosen else pools_of(frame):
        words = Counter(key for column in pool for key in column.answers)
        if not frame.header_rows or not _could_be_rank_words(words, pool):
            continue
        columns = _with_empty_siblings(frame, [column for column in pool if column.answers])
        grid = headings(frame, columns)
        has_gaps = any(map(has_a_gap, keys_by_row(columns)))
        numbered = _in_order_of_numbers(words) if has_gaps else None
        order = numbered or sorted(words, key=_likely_rank)
        yield replace(
            as_grid(frame, grid, _evidence(grid, words, has_gaps)),
            rank_words={word: rank for rank, word in enumerate(order, 1)},
            doubt=None if numbered else Doubt.RANK_WORDS,
        )


def _could_be_rank_words(words: Counter[str], pool: list[Column]) -> bool:
    unknown = [key for key in words if number_in(key) is None and place_in(key) is None]
    are_numbers_and_a_slip = 2 * len(unknown) <= len(words) and not any(map(place_in, words))
    are_few = 1 < len(words) <= min(_MOST_RANK_WORDS, max(len(pool), _USUAL_SCALE))
    heads_objects = len(pool) > 1 and not any(column.place for column in pool)
    are_shared = sum(len(set(column.answers)) for column in pool) > len(words)
    is_telling = (are_shared or any(map(place_in, words))) and not are_numbers_and_a_slip
    return bool(unknown) and are_few and heads_objects and is_telling


def _evidence(grid: Grid, words: Counter[str], has_gaps: bool) -> Evidence:
    if any(map(place_in, words)):  # this holds all that a reading of the places alone does
        return Evidence.of(Clue.WORDS_AMONG_PLACES)
    if has_gaps:
        return Evidence.of(Clue.WORDS_WITH_GAPS)
    if len(words) == len(grid):  # then the words could as well be objects, and the columns places
        if all(are_alike(*pair) for pair in pairwise(words)):
            return Evidence.of(Clue.WORDS_WITH_TIES)
        has_a_question = all(heading.question for heading in grid.values())
        return Evidence().plus(Clue.WORDS_UNDER_A_QUESTION, when=has_a_question)
    rows = ([key for key in row if key] for row in keys_by_row(grid))
    has_ties = any(len(set(row)) < len(row) for row in rows)
    return Evidence().plus(Clue.WORDS_WITH_TIES, when=has_ties)


def _in_order_of_numbers(words: Counter[str]) -> list[str] | None:
    """The words, if they are one word with the numbers 1, 2, 3 and so on."""
    numbers = {word: [int(digits) for digits in re.findall("[0-9]{1,6}", word)] for word in words}
    count_up = sorted(numbers.values()) == [[number] for number in range(1, len(words) + 1)]
    has_one_stem = len({stem_of(word) for word in words}) == 1
    return sorted(words, key=numbers.__getitem__) if count_up and has_one_stem else None


def _likely_rank(word: str) -> tuple[int, float]:
    """A first order, for the user to correct. A word that names no place, among others that do,
    is mostly a name for the first."""
    if place := place_in(word) or number_in(word):
        return 0, place
    reluctance = 2 * mentions(word, vocabulary.UNWILLING) - mentions(word, vocabulary.WILLING)
    return reluctance, 0


def _with_empty_siblings(frame: Frame, filled: list[Column]) -> list[Column]:
    """Add the objects that nobody ranked: those of the same question, or between the others."""
    empty = [column for column in frame.columns if not column.answers and column.titles]
    found = headings(frame, filled + empty)
    questions = {found[column].question for column in filled} - {""}
    inside = range(filled[0].at, filled[-1].at)
    added = [c for c in empty if found[c].question in questions or c.at in inside]
    return in_table_order(filled + added)
