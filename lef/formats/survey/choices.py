"""Readings with a column for each place. Such columns share one pool, without repeats in a row."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from lef.base.words import listing
from lef.formats.survey.candidate import PLAUSIBLE, Answers, Layout
from lef.formats.survey.frame import Column, Frame, key_of
from lef.formats.survey.pools import are_alike, are_branches, is_free_text, pools_of, stem_of
from lef.formats.survey.values import could_be_ids
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, number_in, place_in

_FULL_POOL, _NAMED_PLACES, _SERIES, _NO_HEADER, _AGAINST = 4.0, 4.0, 2.0, 1.0, -3.0
_USUAL_SHARE = 0.3  # of the cells, whose value is in another column too
_MOST_REPEATS = 0.3  # of the later choices; forms that allow repeats get a few
_TELLING_ABSENCE = 2.5  # repeats expected by chance, past which having none is evidence
_UNLIKELY, _ALL_BUT_IMPOSSIBLE = 0.02, 0.0001
_FILLERS = frozenset({"n/a", "none", "null", "nan", "no preference", "no choice", "0", "-1"})


def choice_answers(frame: Frame, chosen: list[Column], is_asked: bool) -> Iterator[Answers]:
    """`chosen` are the columns that the user named. If `is_asked`, some columns must be taken."""
    if chosen:
        answers = _Block(frame, chosen).answers()
        is_text = any(not column.holds_values for column in chosen if column.answers)
        yield replace(answers, evidence=max(answers.evidence, PLAUSIBLE * is_text))
        return
    found = [each for pool in pools_of(frame) for each in _readings_of(frame, pool)]
    if is_asked and not any(answers.evidence > 0 for answers in found):
        words = f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}|{vocabulary.NAME}"
        rest = [c for c in frame.columns[1:] if not (c.is_record or c.says(words))]
        found = [_Block(frame, rest).answers()] if rest else []
    yield from found


def _readings_of(frame: Frame, pool: list[Column]) -> Iterator[Answers]:
    for columns, is_a_guess in _less_outsiders(frame, pool):
        if not columns:
            continue
        cores = _by_place(columns)
        for core in cores:
            block = _Block(frame, core)
            spare = [c for c in columns if c.titles and not any(c in other for other in cores)]
            yield block.answers([c for c in spare if block.draws_on_the_pool(c)], is_a_guess)
        if not cores and len(columns) > 1:
            yield _Block(frame, columns).answers(is_a_guess=is_a_guess)
            if 1 < len(alike := _alike_run(columns)) < len(columns):
                whole = _Block(frame, columns).answers().evidence
                yield replace(_Block(frame, alike).answers(), evidence=whole)


def _less_outsiders(frame: Frame, pool: list[Column]) -> Iterator[tuple[list[Column], bool]]:
    """The pool less the columns that do not belong, and again with them if that is in doubt."""
    if not frame.header_rows and pool[0].at == 0 and _could_be_names(pool):
        pool = pool[1:]
    if len(pool) < 2:
        yield pool, False
        return
    block = _Block(frame, pool)
    chances = {c: block.chance_of_belonging(c) for c in pool if c.place is None}
    likely = [column for column in pool if chances.get(column, 1) >= _UNLIKELY]
    possible = [column for column in pool if chances.get(column, 1) >= _ALL_BUT_IMPOSSIBLE]
    is_in_doubt = len(possible) > len(likely)
    yield likely, is_in_doubt
    if is_in_doubt:
        yield possible, True


def _could_be_names(pool: list[Column]) -> bool:
    first, *others = pool
    if len(first.counts) < len(first.cells):
        return not any(key in other.counts for other in others for key in first.counts)
    return True


def _by_place(columns: list[Column]) -> list[list[Column]]:
    """The rankings that the headers mark out, each in order of place. Empty if they mark none."""
    worded = [column for column in columns if column.place is not None]
    if len(worded) > 1 or len(columns) == len(worded):
        rankings = _told_apart(worded)
        first = rankings[0][0]
        before = [column for column in columns if column.at < first.at and column.place is None]
        if first.place == 2 and before and len(rankings) == 1:  # "Favourite, Second choice"
            return [[before[-1], *rankings[0]]]
        return rankings
    series = defaultdict(list)
    for column in columns:
        if _numbers_in(column):
            series[stem_of(key_of(column.title))].append(column)
    ordered = [sorted(family, key=_numbers_in) for family in series.values() if len(family) > 1]
    return _joined_if_branches(ordered)


def _numbers_in(column: Column) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]{1,9}", key_of(column.title))]


def _told_apart(worded: list[Column]) -> list[list[Column]]:
    """Where a place comes twice there are several questions, or the branches of one."""
    rankings: list[list[Column]] = []
    for column in sorted(worded, key=is_free_text):
        lacking = [r for r in rankings if all(other.place != column.place for other in r)]
        same_stem = [r for r in lacking if stem_of(r[0].title) == stem_of(column.title)]
        if lacking:
            (same_stem or lacking)[0].append(column)
        else:
            rankings.append([column])
    for ranking in rankings:
        ranking.sort(key=lambda column: column.place or 0)
    return _joined_if_branches(rankings)


def _joined_if_branches(rankings: list[list[Column]]) -> list[list[Column]]:
    if are_branches(rankings):
        return [[column for ranking in rankings for column in ranking]]
    return rankings


def _alike_run(columns: list[Column]) -> list[Column]:
    pairs = [pair for pair in pairwise(columns) if are_alike(pair[0].title, pair[1].title)]
    return list(dict.fromkeys(column for pair in pairs for column in pair))


class _Block:
    """Columns taken as the places of a ranking, best first."""

    def __init__(self, frame: Frame, columns: list[Column]) -> None:
        self._frame, self._columns = frame, columns
        self._cells = list(zip(*(column.keys for column in columns), strict=True))
        self._blanks = self._fillers()
        self._rows = [[k for k in row if k and k not in self._blanks] for row in self._cells]
        self._pool = Counter(key for row in self._rows for key in row)

    def _fillers(self) -> frozenset[str]:
        """Cells such as "none" that only pad the end of a row. A number must do so twice."""
        found = set()
        for filler in _FILLERS.intersection(key for row in self._cells for key in row):
            tails = [row[row.index(filler) :] for row in self._cells if filler in row]
            is_last = all(not key or key in _FILLERS for tail in tails for key in tail)
            is_repeated = any(tail.count(filler) > 1 for tail in tails)
            if is_last and (is_repeated or number_in(filler) is None):
                found.add(filler)
        return frozenset(found)

    def _shared(self, column: Column) -> int:
        """How many of a member's cells have a value that another member has too."""
        return sum(count for key, count in column.counts.items() if self._pool[key] > count)

    def draws_on_the_pool(self, other: Column) -> bool:
        return 2 * sum(key in self._pool for key in other.answers) > len(other.answers)

    def chance_of_belonging(self, column: Column) -> float:
        """How likely a true choice column is to have as little in common with the rest."""
        if not column.answers:
            return 1.0
        others = [other for other in self._columns[:50] if other is not column and other.answers]
        if self._echoes(column) or (not column.titles and self._is_a_note(column)):
            return 0.0
        if self._shared(column) or not others:
            return 1.0
        if all(column.shape != other.shape for other in others) and len(column.counts) > 2:
            return 0.0
        usual = sum(map(self._shared, others)) / (sum(len(o.answers) for o in others) + 1)
        return (1 - usual) ** len(column.counts)

    def _is_a_note(self, column: Column) -> bool:
        return bool(self._frame.header_rows) and not self._shared(column)

    def _echoes(self, column: Column) -> bool:
        """Whether it mostly repeats another cell of its row, as a column of results does."""
        is_outlying = column in (self._columns[0], self._columns[-1]) and len(self._columns) > 2
        if not is_outlying or _numbers_in(column):
            return False
        pairs = zip(column.keys, self._rows, strict=True)
        repeats = sum(row.count(key) > 1 for key, row in pairs if key)
        return repeats > 2 and 3 * repeats > 2 * max(len(column.answers), self._repeats)

    @cached_property
    def _repeats(self) -> int:
        return sum(len(row) - len(set(row)) for row in self._rows)

    @cached_property
    def _is_numeric(self) -> bool:
        return all(column.kind is Kind.NUMBER for column in self._columns if column.answers)

    @cached_property
    def _has_gaps(self) -> bool:
        """People leave their last choices blank, not their first."""
        gaps = sum(any(a == "" != b for a, b in pairwise(row)) for row in self._cells)
        return 6 * gaps > len(self._cells)

    @cached_property
    def _names_places(self) -> bool:
        """Whether the headers are worded places. "Option 1" could be an object as well."""
        worded = [column for column in self._columns if column.place is not None]
        is_vague = all(column.says("option|place") for column in worded) and self._is_numeric
        return 2 * len(worded) >= len(self._columns) and not is_vague

    def answers(self, spare: list[Column] | None = None, is_a_guess: bool = False) -> Answers:
        cautions = []
        if spare:
            names = listing([self._frame.called(column.at) for column in spare])
            cautions.append(
                f"{names} names objects too, but is not taken as a choice; "
                "--choice-column sets the columns"
            )
        return Answers(
            Layout.CHOICES,
            tuple(column.at for column in self._columns),
            self._evidence_of_cells() + self._evidence_of_headers(),
            blanks=self._blanks,
            is_a_guess=is_a_guess or self._could_be_values() or self._could_be_a_worded_grid(),
            cautions=tuple(cautions),
        )

    def _evidence_of_cells(self) -> float:
        later_choices = sum(len(row) - 1 for row in self._rows if row)
        repeat_rate = self._repeats / max(1, later_choices)
        are_places = bool(self._pool) and all(place_in(key) for key in self._pool)
        if not self._pool or (are_places and not self._names_places):
            return 3 * _AGAINST
        share = sum(map(self._shared, self._columns)) / self._pool.total()
        in_several = Counter(key for column in self._columns for key in column.counts)
        shared_values = sum(in_several[key] > 1 for key in self._pool)
        evidence = min(_FULL_POOL, shared_values) * min(1, share / _USUAL_SHARE)
        if self._is_numeric:
            evidence /= 2
        if self._names_places:
            is_prose = not shared_values and all(map(is_free_text, self._columns))
            return evidence + _AGAINST * (repeat_rate * (self._repeats > 2) + 2 * is_prose)
        if self._is_numeric and any(re.search("[.,]", key) for key in self._pool):
            evidence += _AGAINST
        is_chance = self._repeats > max(2, self._repeats_by_chance / 2) and not self._is_a_series()
        if repeat_rate > _MOST_REPEATS or is_chance or (self._repeats and len(self._pool) <= 3):
            return 2 * _AGAINST
        if self._is_numeric and (self._has_gaps or self._is_part_of_a_grid()):
            return 2 * _AGAINST
        return evidence + _AGAINST * (self._has_gaps + self._could_be_a_worded_grid())

    @cached_property
    def _repeats_by_chance(self) -> float:
        """How many repeats there would be if each cell were filled in regardless of the others."""
        coincidence = sum(count**2 for count in self._pool.values()) / self._pool.total() ** 2
        return coincidence * sum(len(row) * (len(row) - 1) / 2 for row in self._rows)

    def _is_part_of_a_grid(self) -> bool:
        """Whether these are a few among many columns of numbers, with headers alike by chance."""
        numeric = [c for c in self._frame.columns if c.holds_values or not c.answers]
        beside = (self._columns[0].at - 1, self._columns[-1].at + 1)
        is_among_them = any(column.at in beside and not column.is_record for column in numeric)
        return is_among_them and 2 * len(self._columns) <= len(numeric) and not self._is_a_series()

    def _could_be_a_worded_grid(self) -> bool:
        """With no more values than columns, the headers may be objects and the cells places."""
        if self._is_numeric or self._names_places or not 1 < len(self._pool) <= len(self._columns):
            return False
        are_bracketed = all(column.title.endswith("]") for column in self._columns)
        stems = {stem_of(key) for key in self._pool}
        cells_are_alike = len(stems) == 1 or all(are_alike(*p) for p in pairwise(self._pool))
        has_series = self._evidence_of_headers() > 0
        return are_bracketed or self._has_gaps or (cells_are_alike and not has_series)

    def _is_a_series(self) -> bool:
        return len({stem_of(key_of(column.title)) for column in self._columns}) == 1

    def _evidence_of_headers(self) -> float:
        columns = self._columns
        if self._names_places:
            starts_late = min(column.place or 1 for column in columns) > 1
            return _NAMED_PLACES + _AGAINST * starts_late + columns[0].says(vocabulary.OBJECT) / 2
        if not self._frame.header_rows:
            return _NO_HEADER
        are_kin = self._is_a_series() or len(_alike_run(columns)) == len(columns)
        has_order_word = columns[0].says(vocabulary.ORDER)
        return _SERIES * (len(columns) > 1 and (are_kin or has_order_word))

    def _could_be_values(self) -> bool:
        """Numbers under headers such as "P1" could be objects, or ranks or scores for P1."""
        titles = {column.title for column in self._columns}
        is_one_header = len(titles) == 1 and bool(self._frame.header_rows)
        if not self._is_numeric or self._names_places or is_one_header:
            return False
        rows = [[number_in(key) or 0 for key in row] for row in self._rows if row]
        if not could_be_ids(rows) or max(map(max, rows)) <= len(self._columns):
            return True
        if self._columns[0].says(vocabulary.OBJECT):
            return True
        expected = self._repeats_by_chance
        return expected < _TELLING_ABSENCE or self._repeats > expected / 4
