"""Readings with a column for each object, and ranks or scores in the cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from lef.base.words import listing
from lef.formats.survey.candidate import CERTAIN, CONVINCING, PLAUSIBLE, Answers, Layout
from lef.formats.survey.frame import Column, Frame, key_of
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.pools import are_alike, are_branches, pools_of, stem_of
from lef.formats.survey.questions import Heading, headings
from lef.formats.survey.trimming import likely_parts, rows_of
from lef.formats.survey.values import MOST, could_be_ids, counts_up, meanings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import number_in, place_in
from lef.formats.tables.vocabulary import mentions

_NAMED_PLACES, _VAGUE_PLACES, _COULD_BE_CHOICES, _SAME_FOR_ALL = -4.0, -2.0, -1.0, -2.0
_FEWEST_TO_AGREE = 4
_TIES_BY_CHANCE = 5
_MOST_RANK_WORDS = 20


def grid_answers(frame: Frame, chosen: list[Column], options: SurveyOptions) -> Iterator[Answers]:
    """`chosen` are the columns that the user named."""
    if options.rank_words:
        yield from _in_given_words(frame, chosen, options.rank_words)
        return
    if chosen:
        if options.meaning or any(column.holds_values for column in chosen):
            yield from _weighed(frame, headings(frame, chosen), options.meaning)
    else:
        for grid in _grids(frame):
            yield from _weighed(frame, grid, options.meaning)
    if options.meaning != "scores":
        for pool in [chosen] if chosen else pools_of(frame):
            yield from _in_unknown_words(frame, pool)


def _grids(frame: Frame) -> Iterator[dict[Column, Heading]]:
    """Sets of columns that could be one grid."""
    numeric = [c for c in frame.columns if (c.holds_values or not c.answers) and not c.is_record]
    numeric = [c for c in numeric if (c.titles or not frame.header_rows) and not _is_personal(c)]
    found = headings(frame, numeric)
    by_question = defaultdict(list)
    for column, heading in found.items():
        by_question[heading.question].append(column)
    plain = by_question.pop("", [])
    families = [f for f in by_question.values() if any(column.answers for column in f)]
    if _are_one_grid(families):
        families = [[column for family in by_question.values() for column in family]]
    for family in families:
        yield {column: found[column] for column in family}
    for part in _plain_grids(plain):
        yield {column: found[column] for column in part}


def _is_personal(column: Column) -> bool:
    return column.is_called(f"{vocabulary.NAME}|{vocabulary.PERSON}|{vocabulary.IDENTIFIER}")


def _are_one_grid(families: list[list[Column]]) -> bool:
    """Whether the questions are branches, or people's ranks run on from one to the next."""
    if len(families) < 2:
        return False
    if are_branches(families):
        return True
    rows = rows_of([column for family in families for column in family])
    return sum(counts_up(row) and len(set(row)) == len(row) for row in rows) >= MOST * len(rows)


def _plain_grids(columns: list[Column]) -> list[list[Column]]:
    if not any(column.answers for column in columns):
        return []
    parts = likely_parts(columns)
    # Text between two runs of scores suggests that they are different things.
    for part in list(parts):
        runs = _runs(part)
        if len(runs) > 1 and not all(map(counts_up, rows_of(part))):
            longest = max(runs, key=len)
            if len(longest) > 1:
                parts.append(longest)
            elif len(part) == len(runs) == 2:
                parts.remove(part)
    return [part for part in parts if len(part) > 1]


def _runs(columns: list[Column]) -> list[list[Column]]:
    runs = [[columns[0]]]
    for previous, column in pairwise(columns):
        if column.at != previous.at + 1:
            runs.append([])
        runs[-1].append(column)
    return runs


def _weighed(frame: Frame, grid: dict[Column, Heading], asked: str | None) -> Iterator[Answers]:
    columns = list(grid)
    if len(columns) > 1 and frame.header_rows and len({h.label for h in grid.values()}) == 1:
        return
    rows = rows_of(columns)
    keys = [key for column in columns for key in column.answers]
    are_worded = 2 * sum(number_in(k) is None and bool(place_in(k)) for k in keys) >= len(keys) > 0
    question = grid[columns[0]].question
    is_packed = not any(a == "" != b for r in _cells(columns) for a, b in pairwise(r))
    doubt = 0.0 if are_worded else _doubt_of_headers(columns, rows, is_packed)
    could_be_choices = is_packed and not question and could_be_ids(rows)
    cautions: tuple[str, ...] = ()
    if could_be_choices and not asked and _is_a_series(columns) and "1" in columns[0].title:
        cautions = (
            f"{frame.called(columns[0].at)} is taken as an object, with ranks or scores below it; "
            "if it is the first choice, say --layout choices",
        )
    for meaning in meanings(rows, question, len(columns), asked, are_worded):
        evidence = meaning.evidence + doubt
        if meaning.evidence <= PLAUSIBLE:
            evidence += _doubt_of_scores(columns, rows, could_be_choices)
        if not frame.header_rows:  # then nothing says that the columns are objects
            evidence = min(evidence - 1, PLAUSIBLE + 1)
        answers = _answers(frame, grid, evidence)
        yield replace(
            answers,
            meaning=meaning.name,
            blanks=meaning.blanks,
            is_a_guess=not frame.header_rows
            or doubt == _VAGUE_PLACES
            or (could_be_choices and meaning.name == "scores" and _has_no_ties_by_design(rows)),
            cautions=answers.cautions + meaning.cautions + cautions,
        )


def _has_no_ties_by_design(rows: list[list[float]]) -> bool:
    """Whether chance would have made several ties among so few different numbers."""
    pool = {value for row in rows for value in row}
    pairs = sum(len(row) * (len(row) - 1) / 2 for row in rows)
    return len(pool) > max(map(len, rows)) and pairs / len(pool) >= _TIES_BY_CHANCE


def _is_a_series(columns: list[Column]) -> bool:
    """Whether the headers are one word with a number each, and the word is not for objects."""
    stems = {stem_of(key_of(column.title)) for column in columns}
    are_kin = len(stems) == 1 or all(are_alike(a.title, b.title) for a, b in pairwise(columns))
    is_bracketed = columns[0].title.endswith("]") and not columns[0].title.endswith("[1]")
    return are_kin and not (is_bracketed or columns[0].says(vocabulary.OBJECT))


def _cells(columns: list[Column]) -> Iterator[tuple[str, ...]]:
    return zip(*(column.keys for column in columns), strict=True)


def _answers(frame: Frame, grid: dict[Column, Heading], evidence: float) -> Answers:
    labels = [heading.label or str(number) for number, heading in enumerate(grid.values(), 1)]
    edges = (next(iter(grid)), next(reversed(grid)))
    empty = [frame.called(c.at) for c in edges if not c.answers and not grid[c].question]
    cautions = [f"nobody filled in {listing(empty)}, but it is taken as an object"] * bool(empty)
    return Answers(
        Layout.GRID,
        tuple(column.at for column in grid),
        evidence,
        labels=tuple(labels),
        questions=tuple(heading.question for heading in grid.values()),
        cautions=tuple(cautions) if len(frame.sample) == len(frame.body) else (),
    )


def _doubt_of_headers(columns: list[Column], rows: list[list[float]], is_packed: bool) -> float:
    """Headers that name places head choices. "Option 1", or just "1", could head either."""
    worded = [column for column in columns if column.place is not None]
    if 2 * len(worded) > len(columns) and not all(c.says("option|place") for c in worded):
        return _NAMED_PLACES
    numbers = [number_in(column.title) for column in columns]
    is_numbered = any(numbers == list(range(first, first + len(columns))) for first in (0, 1))
    stop_early = _is_a_series(columns) and any(0 < len(row) < len(columns) for row in rows)
    could_be_places = is_numbered or 2 * len(worded) > len(columns)
    are_whole = not any(value % 1 for row in rows for value in row)
    could_be_objects = could_be_ids(rows) and not any(0 in row for row in rows)
    return _VAGUE_PLACES * (
        is_packed and are_whole and (could_be_places or (stop_early and could_be_objects))
    )


def _doubt_of_scores(
    columns: list[Column], rows: list[list[float]], could_be_choices: bool
) -> float:
    """Numbers are no scores if they could be objects, or if they only differ in their units."""
    if could_be_choices and _is_a_series(columns):
        return _COULD_BE_CHOICES
    full = [row for row in rows if len(row) == len(columns)]
    orders = {tuple(sorted(range(len(row)), key=row.__getitem__)) for row in full}
    return _SAME_FOR_ALL * (len(full) >= _FEWEST_TO_AGREE and len(orders) == 1)


def _in_given_words(
    frame: Frame, chosen: list[Column], words: tuple[str, ...]
) -> Iterator[Answers]:
    ranks = {key_of(word): rank for rank, word in enumerate(words, 1)}
    filled = [
        column
        for column in frame.columns
        if 2 * sum(key in ranks for key in column.answers) >= len(column.answers) > 0
    ]
    if columns := chosen or (filled and _with_empty_siblings(frame, filled)):
        yield replace(_answers(frame, headings(frame, columns), CERTAIN), rank_words=ranks)


def _with_empty_siblings(frame: Frame, filled: list[Column]) -> list[Column]:
    """Add the objects that nobody ranked: those of the same question, or between the others."""
    empty = [column for column in frame.columns if not column.answers and column.titles]
    found = headings(frame, filled + empty)
    questions = {found[column].question for column in filled} - {""}
    inside = range(filled[0].at, filled[-1].at)
    added = [c for c in empty if found[c].question in questions or c.at in inside]
    return sorted(filled + added, key=lambda column: column.at)


def _in_unknown_words(frame: Frame, pool: list[Column]) -> Iterator[Answers]:
    """A few words in many columns may stand for ranks. Only numbers in them settle the order."""
    counts = Counter(key for column in pool for key in column.answers)
    unknown = [key for key in counts if number_in(key) is None and place_in(key) is None]
    is_grid_like = 1 < len(counts) <= min(_MOST_RANK_WORDS, max(len(pool), 5)) and len(pool) > 1
    if 2 * len(unknown) <= len(counts) and not any(map(place_in, counts)):
        return  # numbers, and a slip
    if not (unknown and is_grid_like and frame.header_rows) or any(c.place for c in pool):
        return
    columns = _with_empty_siblings(frame, [column for column in pool if column.answers])
    grid = headings(frame, columns)
    has_gaps = any(a == "" != b for row in _cells(columns) for a, b in pairwise(row))
    numbers = {key: [int(digits) for digits in re.findall("[0-9]{1,6}", key)] for key in counts}
    is_numbered = len({stem_of(key) for key in counts}) == 1 and has_gaps
    is_numbered = is_numbered and sorted(numbers.values()) == [[n + 1] for n in range(len(counts))]
    words = sorted(counts, key=lambda key: (numbers[key] if is_numbered else [], _guess(key)))
    has_places = any(place_in(key) for key in counts)
    is_symmetric = len(counts) == len(columns) and not has_gaps and not has_places
    if is_symmetric and not all(are_alike(*pair) for pair in pairwise(counts)):
        evidence = PLAUSIBLE - 1 if all(h.question for h in grid.values()) else 0.0
    elif has_places:
        evidence = CERTAIN + 2  # it holds all that a reading of the known words alone does
    elif has_gaps:
        evidence = CONVINCING
    else:
        has_ties = any(len(set(row) - {""}) < len(row) - row.count("") for row in _cells(columns))
        evidence = PLAUSIBLE if has_ties or is_symmetric else 0.0
    ranks = {word: rank for rank, word in enumerate(words, 1)}
    yield replace(_answers(frame, grid, evidence), rank_words=ranks, is_a_guess=not is_numbered)


def _guess(key: str) -> tuple[int, float]:
    """Where a word is likely to rank, for the user to correct. One that names no place, among
    others that do, is mostly a name for the first."""
    coolness = 2 * mentions(key, vocabulary.UNWILLING) - mentions(key, vocabulary.WILLING)
    place = place_in(key) or number_in(key) or 0
    return 0 if place else coolness, place
