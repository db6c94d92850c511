"""Readings with a column for each object, and ranks or scores in the cells."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from lef.base.words import listing
from lef.formats.survey.candidate import Answers, Doubt
from lef.formats.survey.column import Column, adjacent_runs, has_a_gap, keys_by_row, values_by_row
from lef.formats.survey.evidence import PLAUSIBLE, Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.pools import are_alike, are_branches, have_one_stem
from lef.formats.survey.questions import Grid, as_grid, by_question, headings
from lef.formats.survey.trimming import likely_parts
from lef.formats.survey.values import MOST, could_be_ids, counts_up, meanings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import number_in, place_in

_FEWEST_TO_AGREE = 4  # people, before one order for all is suspect
_TIES_BY_CHANCE = 5  # so many expected, and none seen, is no chance
_MOST_WITHOUT_HEADER = PLAUSIBLE + 1  # points


def grid_answers(frame: Frame, chosen: list[Column], asked: str | None) -> Iterator[Answers]:
    """`chosen` are the columns that the user named, and `asked` is what the numbers mean."""
    if not chosen:
        for grid, is_sure in _grids(frame, asked):
            for answers in _NumberGrid(frame, grid).readings(asked):
                yield answers if is_sure else replace(answers, doubt=Doubt.COLUMNS)
    elif asked or any(column.holds_values for column in chosen):
        yield from _NumberGrid(frame, headings(frame, chosen)).readings(asked, are_chosen=True)


def _grids(frame: Frame, asked: str | None) -> Iterator[tuple[Grid, bool]]:
    """Sets of columns that could be one grid: those of one question, or plainly headed ones. Each
    comes with whether it is sure that no column is missing or too many."""
    found = headings(frame, [c for c in frame.columns if _could_be_an_object(frame, c)])
    questions = by_question(found)
    plain = questions.pop("", [])
    families = [f for f in questions.values() if any(column.answers for column in f)]
    if _are_one_grid(families):
        families = [list(dict.fromkeys(chain.from_iterable(questions.values())))]
    for columns in families:
        yield {column: found[column] for column in columns}, True
    parts = likely_parts(plain, is_asked=asked is not None)
    for columns in _with_longest_runs(parts):
        yield {column: found[column] for column in columns}, len(parts) == 1


def _could_be_an_object(frame: Frame, column: Column) -> bool:
    is_numeric = column.holds_values or not column.answers
    is_headed = bool(column.titles) or not frame.header_rows
    is_personal = column.is_called(f"{vocabulary.NAME}|{vocabulary.PERSON}|{vocabulary.IDENTIFIER}")
    return is_numeric and is_headed and not (column.is_record or is_personal)


def _are_one_grid(families: list[list[Column]]) -> bool:
    """Whether the questions are branches, or people's ranks run on from one to the next."""
    if len(families) < 2:
        return False
    if are_branches(families):
        return True
    rows = values_by_row(column for family in families for column in family)
    return sum(counts_up(row) and len(set(row)) == len(row) for row in rows) >= MOST * len(rows)


def _with_longest_runs(parts: list[list[Column]]) -> Iterator[list[Column]]:
    """Text between two runs of scores suggests that they are different things."""
    for part in parts:
        runs = adjacent_runs(part)
        if len(runs) == 1 or all(map(counts_up, values_by_row(part))):
            yield part
            continue
        longest = max(runs, key=len)
        if len(part) > 2:
            yield part
        if len(longest) > 1:
            yield longest


class _NumberGrid:
    """Columns taken as objects. The same cells can often be numbered choices as well."""

    def __init__(self, frame: Frame, grid: Grid) -> None:
        self._frame, self._grid, self._columns = frame, grid, list(grid)
        self._question = grid[self._columns[0]].question
        self._rows = values_by_row(self._columns)
        self._has_gaps = any(map(has_a_gap, keys_by_row(self._columns)))
        self._could_be_choices = not (self._has_gaps or self._question) and could_be_ids(self._rows)

    def readings(self, asked: str | None, are_chosen: bool = False) -> Iterator[Answers]:
        """One for each thing that the numbers could mean. The user may have `asked` for a meaning,
        and chosen the columns."""
        frame, columns = self._frame, self._columns
        labels = {heading.label for heading in self._grid.values()}
        if len(columns) > 1 and frame.header_rows and len(labels) == 1:
            return
        are_worded = self._are_worded()
        against = None if are_worded else self._clue_in_headers()
        for meaning in meanings(self._rows, self._question, len(columns), asked, are_worded):
            answers = as_grid(frame, self._grid, self._evidence_for(meaning.evidence, against))
            cautions = answers.cautions + meaning.cautions
            if not are_chosen:
                cautions += self._cautions_on_columns(meaning.name)
            doubt = self._doubt(meaning.name, against)
            yield replace(
                answers, meaning=meaning.name, blanks=meaning.blanks, doubt=doubt, cautions=cautions
            )

    def _are_worded(self) -> bool:
        """Whether most cells are places in words, such as "1st"."""
        keys = [key for column in self._columns for key in column.answers]
        worded = sum(number_in(key) is None and bool(place_in(key)) for key in keys)
        return worded > 0 and 2 * worded >= len(keys)

    def _evidence_for(self, of_numbers: Evidence, against: Clue | None) -> Evidence:
        evidence = of_numbers if against is None else of_numbers.plus(against)
        if of_numbers.points <= PLAUSIBLE:
            evidence += self._evidence_against_scores()
        if not self._frame.header_rows:
            evidence = evidence.plus(Clue.GRID_WITHOUT_HEADER).at_most(_MOST_WITHOUT_HEADER)
        return evidence

    def _doubt(self, meaning: str, against: Clue | None) -> Doubt | None:
        could_be_choices = not self._frame.header_rows or against is Clue.GRID_UNDER_NUMBERS
        could_be_ranks = meaning == "scores" and self._has_no_ties_by_design()
        return Doubt.NUMBERS if could_be_choices or could_be_ranks else None

    def _cautions_on_columns(self, meaning: str) -> tuple[str, ...]:
        """Name the columns of ranks that stand beside the grid, and are left out of it."""
        ends = (self._columns[0].at - 1, self._columns[-1].at + 1)
        left_out = [
            self._frame.called(column.at)
            for column in self._frame.columns[max(0, ends[0]) : ends[1] + 1]
            if column not in self._grid and column.answers
            if _could_be_an_object(self._frame, column)
            if all(value is None or 1 <= value <= len(self._columns) + 1 for value in column.values)
        ]
        if meaning != "ranks" or self._question or not left_out:
            return ()
        return (
            f"{listing(left_out)} could hold ranks too, but is not taken as an object; "
            "--choice-column sets the columns",
        )

    def _clue_in_headers(self) -> Clue | None:
        """Headers that name places head choices. "Option 1", "no1" or "1" could head either."""
        columns, rows = self._columns, self._rows
        worded = [column for column in columns if column.place is not None]
        are_places = 2 * len(worded) > len(columns)
        if are_places and not all(column.says(vocabulary.VAGUE_PLACE) for column in worded):
            return Clue.GRID_UNDER_PLACES
        if self._has_gaps or any(value % 1 for row in rows for value in row):
            return None
        numbers = [number_in(column.title) for column in columns]
        is_numbered = any(numbers == list(range(first, first + len(columns))) for first in (0, 1))
        if are_places or is_numbered or self._look_like_numbered_objects():
            return Clue.GRID_UNDER_NUMBERS
        return None

    def _look_like_numbered_objects(self) -> bool:
        """Whether the cells could be choices of objects that go by numbers."""
        columns, rows = self._columns, self._rows
        could_be_objects = could_be_ids(rows) and not any(0 in row for row in rows)
        stop_early = any(0 < len(row) < len(columns) for row in rows)
        are_permutations = self._could_be_choices and all(map(counts_up, rows))
        counts_from_one = columns[0].title_numbers[-1:] == (1,)
        is_like_choices = stop_early or (are_permutations and counts_from_one)
        return could_be_objects and is_like_choices and self._is_a_series()

    def _evidence_against_scores(self) -> Evidence:
        """Numbers are no scores if they could be objects, or if they only differ in their units."""
        if self._could_be_choices and self._is_a_series():
            return Evidence.of(Clue.SCORES_LIKE_OBJECTS)
        full = [row for row in self._rows if len(row) == len(self._columns)]
        orders = {tuple(sorted(range(len(row)), key=row.__getitem__)) for row in full}
        is_unanimous = len(full) >= _FEWEST_TO_AGREE and len(orders) == 1
        return Evidence().plus(Clue.SAME_ORDER, when=is_unanimous)

    def _has_no_ties_by_design(self) -> bool:
        """Whether chance would have made several ties among so few different numbers."""
        if not self._could_be_choices:
            return False
        pool = {value for row in self._rows for value in row}
        pairs = sum(len(row) * (len(row) - 1) / 2 for row in self._rows)
        return len(pool) > max(map(len, self._rows)) and pairs / len(pool) >= _TIES_BY_CHANCE

    def _is_a_series(self) -> bool:
        """Whether the headers are one word with a number each, and the word is not for objects."""
        columns, first = self._columns, self._columns[0]
        are_kin = have_one_stem(columns) or all(
            are_alike(one.title, other.title) for one, other in pairwise(columns)
        )
        is_bracketed = first.title.endswith("]") and not first.title.endswith("[1]")
        return are_kin and not (is_bracketed or first.says(vocabulary.OBJECT))
