"""Readings with a column for each object, and a tick or none in each cell.

A mark could as well mean "cannot", so these readings always wait for `--layout ticks`.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from lef.formats.survey.candidate import Answers, Doubt
from lef.formats.survey.column import Column, adjacent_runs, key_of
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.questions import as_grid, by_question, headings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import TICKED, UNTICKED, Kind

_FEWEST_UNASKED = 3  # columns; one or two of yes and no are consents


def tick_answers(frame: Frame, chosen: list[Column], is_asked: bool) -> Iterator[Answers]:
    """`chosen` are the columns that the user named."""
    for columns in [chosen] if chosen else _candidates(frame):
        if not is_asked and any(column.holds_values for column in columns):
            continue  # ones and zeros are read as ranks or scores, to the same effect
        for answers in _with_one_mark(frame, columns, bool(chosen)) or _with_names(frame, columns):
            if is_asked and len(answers.columns) > 1:
                yield replace(answers, evidence=answers.evidence.plus(Clue.TICKS_ASKED))
            elif len(answers.columns) >= _FEWEST_UNASKED:
                yield replace(answers, doubt=Doubt.TICKS)


def _candidates(frame: Frame) -> Iterator[list[Column]]:
    """Adjacent columns of one question, which hold two different answers at most."""
    binary = [column for column in frame.columns if _could_be_a_box(column)]
    for run in adjacent_runs(binary):
        yield from by_question(headings(frame, run)).values()


def _could_be_a_box(column: Column) -> bool:
    is_bookkeeping = column.is_record or column.says(f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}")
    if is_bookkeeping or column.is_about_people or column.place or not column.titles:
        return False
    answers = set(column.answers)
    return column.kind is not Kind.DATE and (len(answers) <= 2 or answers <= TICKED | UNTICKED)


def _with_one_mark(frame: Frame, columns: list[Column], are_chosen: bool) -> list[Answers]:
    """The same mark in every column, with a blank or one other word for no."""
    columns_with = Counter(key for column in columns for key in dict.fromkeys(column.answers))
    words = [key for key, count in columns_with.most_common(2) if count > 1]
    if not words and not columns_with.keys() & TICKED:
        return []
    if set(words) <= TICKED | UNTICKED:
        words += columns_with.keys() & (TICKED | UNTICKED)
    elif len(words) == 1:  # the other word may be in one column only
        beside = (key for c in columns if words[0] in c.counts for key in c.answers)
        words = list(dict.fromkeys([*words, *beside]))[:2]
    seen = frozenset(words)
    if not are_chosen:
        columns = [column for column in columns if seen.issuperset(column.answers)]
    if not columns:
        return []
    grid = as_grid(frame, headings(frame, columns), Evidence.of(Clue.TICKS))
    grid = replace(grid, meaning="ticks")
    marks = (seen & TICKED) or (seen - UNTICKED)
    if marks & TICKED or len(marks) == 1:
        return [replace(grid, marks=marks, blanks=seen - marks)]
    # Of two words in an unknown language, either could be the no.
    return [
        replace(grid, marks=marks - {no}, blanks=frozenset({no}), guessed_blanks=frozenset({no}))
        for no in sorted(marks)
    ]


def _with_names(frame: Frame, columns: list[Column]) -> list[Answers]:
    """SurveyMonkey and Qualtrics write the object's own name for a tick."""
    ticked = [column for column in columns if len(column.counts) == 1]
    names = {column: next(filter(None, column.cells)) for column in ticked}
    if len(set(names.values())) < max(2, len(ticked)) or all("" not in c.keys for c in ticked):
        return []
    found = headings(frame, [column for column in columns if len(column.counts) <= 1])
    if any(key_of(found[column].label) != key_of(name) for column, name in names.items()):
        found = {column: replace(found[column], label=name) for column, name in names.items()}
    grid = as_grid(frame, found, Evidence.of(Clue.TICKS))
    return [replace(grid, meaning="ticks", marks=frozenset(map(key_of, names.values())))]
