"""Weigh some columns as the places of a ranking, best first.

True choices draw on one pool of values, do not repeat within a row, and are left blank only at
the end.
"""

import re
from collections import Counter
from functools import cached_property
from itertools import pairwise

from lef.formats.survey import spread
from lef.formats.survey.candidate import Answers, Doubt, Layout
from lef.formats.survey.column import Column, has_a_gap, keys_by_row
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.pools import are_alike, have_one_stem, is_free_text, stem_of
from lef.formats.survey.values import could_be_ids
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, number_in, place_in

_FULL_POOL = 4  # values that come in several columns; fewer count in proportion
_USUAL_SHARE = 0.3  # of the cells, whose value is in another column too
_MOST_REPEATS = 0.3  # of the later choices; forms that allow repeats get a few
_MOST_GAPS = 1 / 6  # of the rows
_TELLING_ABSENCE = 2.5  # repeats expected by chance, past which having none is evidence
_FILLERS = frozenset({"n/a", "none", "null", "nan", "no preference", "no choice", "0", "-1"})


class ChoiceBlock:
    def __init__(
        self, frame: Frame, columns: list[Column], codes: frozenset[str] = frozenset()
    ) -> None:
        """`codes` are keys to take as no answer, on trial."""
        self.frame, self.columns, self._codes = frame, columns, codes
        self._cells = keys_by_row(columns)
        self._blanks = self.fillers() | codes
        # Each person's choices, and how often each value is chosen.
        self.rows = [[k for k in row if k and k not in self._blanks] for row in self._cells]
        self.pool = Counter(key for row in self.rows for key in row)

    def answers(self, doubt: Doubt | None = None, cautions: tuple[str, ...] = ()) -> Answers:
        if doubt is None and self._could_be_values():
            doubt = Doubt.NUMBERS
        if doubt is None and self._could_be_rank_words():
            doubt = Doubt.OBJECTS
        return Answers(
            Layout.CHOICES,
            tuple(column.at for column in self.columns),
            self._evidence_of_cells() + self._evidence_of_headers(),
            prefixes=spread.building_names(self._spread) if self._spread else (),
            blanks=self._blanks,
            guessed_blanks=self._codes,
            doubt=doubt,
            cautions=cautions,
        )

    # Cells that name no object

    def fillers(self) -> frozenset[str]:
        """Cells such as "none" that only pad the end of a row. A number must do so twice."""
        found = set()
        for filler in _FILLERS.intersection(key for row in self._cells for key in row):
            tails = [row[row.index(filler) :] for row in self._cells if filler in row]
            is_last = all(not key or key in _FILLERS for tail in tails for key in tail)
            is_repeated = any(tail.count(filler) > 1 for tail in tails)
            if is_last and (is_repeated or number_in(filler) is None):
                found.add(filler)
        return frozenset(found)

    def likely_codes(self) -> frozenset[str]:
        """Values that behave as "none" does, in any language: people repeat them to the end of
        the row, never go on to another choice, and repeat little else."""
        followed, repeats = set(), Counter[str]()
        for row in self.rows:
            for key, later in pairwise(row):
                if key == later:
                    repeats[key] += 1
                else:
                    followed.add(key)
        codes = repeats.keys() - followed
        are_most_repeats = 2 * sum(repeats[code] for code in codes) > self.repeats
        is_few = len(codes) <= 2 and len(codes) < len(self.pool) - 1
        return frozenset(codes if are_most_repeats and is_few else ())

    # What the cells show

    def shared_cells(self, column: Column) -> int:
        """How many of a member's cells have a value that another member has too."""
        return sum(count for key, count in column.counts.items() if self.pool[key] > count)

    @cached_property
    def repeats(self) -> int:
        """How many choices repeat an earlier one of the same person."""
        return sum(len(row) - len(set(row)) for row in self.rows)

    @property
    def repeat_rate(self) -> float:
        later_choices = sum(len(row) - 1 for row in self.rows if row)
        return self.repeats / max(1, later_choices)

    @cached_property
    def _repeats_by_chance(self) -> float:
        """How many repeats there would be if each cell were filled in regardless of the others."""
        coincidence = sum(count**2 for count in self.pool.values()) / self.pool.total() ** 2
        return coincidence * sum(len(row) * (len(row) - 1) / 2 for row in self.rows)

    @cached_property
    def is_numeric(self) -> bool:
        return all(column.kind is Kind.NUMBER for column in self.columns if column.answers)

    @cached_property
    def _spread(self) -> spread.ByPlace:
        places = spread.by_place(self.columns)
        is_in_this_order = [column for place in places for column in place] == self.columns
        return places if is_in_this_order else []

    @cached_property
    def _has_gaps(self) -> bool:
        gaps = sum(map(has_a_gap, self._cells))
        return gaps > _MOST_GAPS * len(self._cells) and not self._spread

    def _evidence_of_cells(self) -> Evidence:
        are_places = all(place_in(key) for key in self.pool)
        if not self.pool or (are_places and not self._names_places):
            return Evidence.of(Clue.NO_OBJECTS)
        evidence = self._evidence_of_sharing()
        if self._names_places:
            is_prose = not evidence.points and all(map(is_free_text, self.columns))
            evidence = evidence.plus(Clue.SOME_REPEATS, self.repeat_rate, when=self.repeats > 2)
            return evidence.plus(Clue.PROSE, when=is_prose)
        if self._repeats_like_ratings():
            return Evidence.of(Clue.MANY_REPEATS)
        if self.is_numeric and (self._has_gaps or self._is_part_of_a_grid()):
            return Evidence.of(Clue.PART_OF_A_GRID)
        has_decimals = self.is_numeric and any(re.search("[.,]", key) for key in self.pool)
        evidence = evidence.plus(Clue.DECIMAL_OBJECTS, when=has_decimals)
        evidence = evidence.plus(Clue.GAPS, when=self._has_gaps)
        return evidence.plus(Clue.LIKE_RANK_WORDS, when=self._could_be_rank_words())

    def _evidence_of_sharing(self) -> Evidence:
        """In full if several values are shared, and those fill a usual share of the cells."""
        columns_with = Counter(key for column in self.columns for key in column.counts)
        shared_values = sum(columns_with[key] > 1 for key in self.pool)
        share = sum(map(self.shared_cells, self.columns)) / self.pool.total()
        strength = min(1, shared_values / _FULL_POOL) * min(1, share / _USUAL_SHARE)
        return Evidence.of(Clue.SHARED_NUMBERS if self.is_numeric else Clue.SHARED_POOL, strength)

    def _repeats_like_ratings(self) -> bool:
        if self.repeat_rate > _MOST_REPEATS or (self.repeats and len(self.pool) <= 3):
            return True
        is_as_by_chance = self.repeats > max(2, self._repeats_by_chance / 2)
        return is_as_by_chance and not have_one_stem(self.columns)

    def _is_part_of_a_grid(self) -> bool:
        """Whether these are a few among many columns of numbers, with headers alike by chance."""
        numeric = [c for c in self.frame.columns if c.holds_values or not c.answers]
        beside = (self.columns[0].at - 1, self.columns[-1].at + 1)
        is_among_them = any(column.at in beside and not column.is_record for column in numeric)
        is_a_small_part = 2 * len(self.columns) <= len(numeric)
        return is_among_them and is_a_small_part and not have_one_stem(self.columns)

    # What the headers show

    @cached_property
    def _names_places(self) -> bool:
        """Whether the headers are worded places. "Option 1" could be an object as well."""
        worded = [column for column in self.columns if column.place is not None]
        is_vague = self.is_numeric and all(c.says(vocabulary.VAGUE_PLACE) for c in worded)
        return 2 * len(worded) >= len(self.columns) and not is_vague

    def _evidence_of_headers(self) -> Evidence:
        first = self.columns[0]
        evidence = Evidence().plus(Clue.SPREAD, when=bool(self._spread))
        if self._names_places:
            starts_late = min(column.place or 1 for column in self.columns) > 1
            evidence = evidence.plus(Clue.NAMED_PLACES).plus(Clue.NO_FIRST_PLACE, when=starts_late)
            return evidence.plus(Clue.OBJECT_WORD, when=first.says(vocabulary.OBJECT))
        if not self.frame.header_rows:
            return Evidence.of(Clue.NO_HEADER)
        are_kin = have_one_stem(self.columns) or alike_run(self.columns) == self.columns
        is_a_series = len(self.columns) > 1 and (are_kin or first.says(vocabulary.ORDER))
        is_alone = is_a_series and len(self.rows) == 1 and not self.is_numeric
        return evidence.plus(Clue.SERIES, when=is_a_series).plus(Clue.ONE_RESPONSE, when=is_alone)

    # Other meanings of the same cells

    def _could_be_rank_words(self) -> bool:
        """With no more values than columns, the headers may be objects and the cells places."""
        if self.is_numeric or self._names_places or not 1 < len(self.pool) <= len(self.columns):
            return False
        are_bracketed = all(column.title.endswith("]") for column in self.columns)
        stems = {stem_of(key) for key in self.pool}
        cells_are_alike = len(stems) == 1 or all(are_alike(*p) for p in pairwise(self.pool))
        has_series = self._evidence_of_headers().points > 0
        return are_bracketed or self._has_gaps or (cells_are_alike and not has_series)

    def _could_be_values(self) -> bool:
        """Numbers under headers such as "P1" could be objects, or ranks or scores for P1."""
        titles = {column.title for column in self.columns}
        is_one_header = len(titles) == 1 and bool(self.frame.header_rows)
        if not self.is_numeric or self._names_places or is_one_header:
            return False
        rows = [[number_in(key) or 0 for key in row] for row in self.rows if row]
        if not could_be_ids(rows) or max(map(max, rows)) <= len(self.columns):
            return True
        if self.columns[0].says(vocabulary.OBJECT):
            return True
        # Scores would tie now and then. Only a clear lack of ties shows the numbers to be objects.
        expected = self._repeats_by_chance
        return expected < _TELLING_ABSENCE or self.repeats > expected / 4


def alike_run(columns: list[Column]) -> list[Column]:
    """The columns whose header is like that of the one before or after."""
    pairs = [pair for pair in pairwise(columns) if are_alike(pair[0].title, pair[1].title)]
    return list(dict.fromkeys(column for pair in pairs for column in pair))
