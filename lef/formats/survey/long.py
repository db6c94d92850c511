"""Readings with a row for each person and object, and mostly a rank or a score beside it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

from lef.base.errors import error_at
from lef.formats.survey.candidate import Answers, Doubt, Layout, Naming
from lef.formats.survey.column import Column, key_of, keys_by_row
from lef.formats.survey.evidence import CONVINCING, GOOD, PLAUSIBLE, Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.names import free_columns, names_in, naming_groups, namings
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.values import counts_up, meanings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, number_in, place_in, value_in
from lef.formats.tables.table import Row

_MOST_COLUMNS = 20
_MOST_COLUMNS_UNTITLED = 8  # in a wider table, the values need a header that says what they are
_PEOPLE_COMPARED, _ROWS_COMPARED_FOR_EACH = 100, 1000
_MOSTLY = 0.8
_FEW_ROWS = 6  # too few for objects to recur
_VALUE_WORDS = f"{vocabulary.ORDER}|{vocabulary.SCORE}"

LongReadings = list[tuple[Naming, Answers]]


def long_readings(
    frame: Frame, chosen: list[Column], naming: Naming | None, options: SurveyOptions
) -> LongReadings:
    """`chosen` and `naming` are the columns that the user named."""
    is_asked = options.layout == "long"
    if len(chosen) > 2 and is_asked:
        raise error_at(
            frame.place,
            "name the object column, and then any column of ranks or scores, with --choice-column",
        )
    if len(chosen) > 2 or (len(frame.columns) > _MOST_COLUMNS and not (chosen or is_asked)):
        return []
    if len(chosen) == 2 and chosen[0].holds_values and not chosen[1].holds_values:
        chosen = chosen[::-1]
    search = _Search(frame, chosen[:1], naming, options)
    found: LongReadings = []
    if options.layout != "ticks" and len(chosen) != 1:
        for value in chosen[1:] or _value_columns(frame, options):
            found += search.best_with(value)
    could_lack_values = len(chosen) < 2 and options.meaning in (None, "ticks")
    if could_lack_values and _best_points(found) < PLAUSIBLE:
        found += search.best_with(None)
    named = [(names, answers) for names, answers in found if names.evidence.points > 0]
    return named if _best_points(named) >= CONVINCING else found


def _best_points(found: LongReadings) -> float:
    points = (naming.evidence.points + answers.evidence.points for naming, answers in found)
    return max(points, default=float("-inf"))


def _value_columns(frame: Frame, options: SurveyOptions) -> list[Column]:
    if options.rank_word:
        words = set(map(key_of, options.rank_word))
        return [c for c in frame.columns if c.answers and words.issuperset(c.answers)]
    numeric = [
        column
        for column in frame.columns
        if column.holds_values and column.place is None and not column.title.endswith("]")
    ]
    numeric = [column for column in numeric if not vocabulary.is_limit(column.title)]
    titled = [column for column in numeric if column.says(_VALUE_WORDS)]
    if titled or len(frame.columns) > _MOST_COLUMNS_UNTITLED:
        return titled
    return [column for column in numeric if not column.is_record]


class _Search:
    """Finds the columns of names and of objects that go with a column of values."""

    def __init__(
        self, frame: Frame, items: list[Column], naming: Naming | None, options: SurveyOptions
    ) -> None:
        self._frame, self._items, self._naming, self._options = frame, items, naming, options
        self._is_asked = options.layout == "long"

    def best_with(self, value: Column | None) -> LongReadings:
        """Of namings that fit equally well, such as an id and a name, the first is the best."""
        taken = [column.at for column in (*self._items, value) if column is not None]
        ways = [self._naming] if self._naming else _namings(self._frame, taken)
        found = ([(way, answers) for answers in self._answers(way, value)] for way in ways)
        return max(found, key=_best_points, default=[])

    def _could_be_long(self, naming: Naming, value: Column | None) -> bool:
        """A quick look, which spares a pass over a large table with a row a person."""
        frame = self._frame
        if not naming.columns or (not self._is_asked and _has_a_row_a_person(frame, naming)):
            return False
        return value is not None or len(set(names_in(frame, naming))) < len(frame.sample)

    def _answers(self, naming: Naming, value: Column | None) -> Iterator[Answers]:
        frame = self._frame
        if not self._could_be_long(naming, value):
            return
        is_titled = value is not None and value.says(_VALUE_WORDS)
        people = _rows_of_some_people(frame, naming)
        names_repeat = 2 * sum(len(rows) > 1 for rows in people) >= len(people)
        if not (self._is_asked or names_repeat or is_titled):
            return
        rest = [c for c in frame.columns if c is not value and c.at not in naming.columns]
        rest = [c for c in rest if c.answers and not _is_bookkeeping(c)]
        left_over = Evidence.of(Clue.UNEXPLAINED_COLUMN, len(rest) - 1)
        for item in self._items or _object_columns(rest, people):
            if value is None:
                yield from self._without_values(item, left_over)
                continue
            for answers in self._with_values(item, value, people):
                evidence = answers.evidence + left_over
                if not names_repeat:  # one row each counts up, whatever it means
                    evidence = evidence.at_most(GOOD).plus(Clue.ONE_ROW_EACH, when=len(rest) > 1)
                elif answers.evidence.points <= PLAUSIBLE and len(rest) == 1:
                    evidence = evidence.plus(Clue.NAMES_REPEAT)
                yield replace(answers, evidence=evidence)

    def _without_values(self, item: Column, left_over: Evidence) -> Iterator[Answers]:
        """A person's rows are in order of preference, or are all ticks."""
        if item.place is not None or item.kind is Kind.EMAIL:
            return
        answers = Answers(Layout.LONG, (item.at,), left_over.plus(Clue.ROWS_IN_ORDER))
        if self._options.layout is not None:
            yield replace(answers, meaning=self._options.meaning or "ranks")
            return
        for meaning in ("ranks", "ticks"):
            yield replace(answers, meaning=meaning, doubt=Doubt.ROW_ORDER)

    def _with_values(
        self, item: Column, value: Column, people: list[list[Row]]
    ) -> Iterator[Answers]:
        options = self._options
        ranks = options.word_ranks
        lists = []
        for rows in people:
            keys = (key_of(row.cells[value.at]) for row in rows)
            numbers = (ranks.get(k, value_in(k)) for k in keys if k not in value.blank_words)
            lists.append([number for number in numbers if number is not None])
        is_meant = bool(self._items or options.meaning) or value.says(_VALUE_WORDS)
        if not is_meant and _is_no_preference(item, value, lists):
            return
        are_worded = any(number_in(key) is None and place_in(key) for key in value.counts)
        objects = len({row.cells[item.at] for rows in people for row in rows})
        for meaning in meanings(lists, value.title, objects, options.meaning, are_worded):
            yield Answers(
                Layout.LONG,
                (item.at, value.at),
                meaning.evidence,
                meaning.name,
                rank_words=ranks,
                blanks=meaning.blanks,
                cautions=meaning.cautions,
            )


def _is_no_preference(item: Column, value: Column, lists: list[list[float]]) -> bool:
    """Whether a column only numbers the rows, or has one number for each person, as an age does,
    or one for each object."""
    numbers = [number for number in value.values if number is not None]
    if len(numbers) > _FEW_ROWS and all(a < b for a, b in pairwise(numbers)):
        return True
    if all(map(counts_up, lists)):
        return False
    several = [values for values in lists if len(values) > 1]
    is_one_a_person = bool(several) and all(len(set(values)) == 1 for values in several)
    objects_recur = 2 * len(item.counts) <= len(item.answers)
    is_one_an_object = len(set(keys_by_row([item, value]))) == len(item.counts)
    return is_one_a_person or (objects_recur and is_one_an_object)


def _namings(frame: Frame, taken: list[int]) -> list[Naming]:
    """Every way to name people, the most convincing first. Here names need not be unique."""
    free = free_columns(frame, taken)
    ways = [naming for group in naming_groups(free) for naming in group]
    plain = (column for column in free if column.kind is Kind.TEXT and column.place is None)
    ways += [Naming((column.at,), Evidence.of(Clue.LABELS)) for column in plain]
    by_columns: dict[tuple[int, ...], Naming] = {}
    for naming in ways:
        if not frame.columns[naming.columns[0]].is_called(vocabulary.OBJECT):
            by_columns.setdefault(naming.columns, naming)
    return list(by_columns.values())


def _rows_of_some_people(frame: Frame, naming: Naming) -> list[list[Row]]:
    """All the rows of the first people, wherever in the table they are."""
    people: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    first = naming.columns[0]
    wanted = set(islice(dict.fromkeys(row.cells[first] for row in frame.sample), _PEOPLE_COMPARED))
    for row in frame.body:
        if row.cells[first] in wanted:
            people[tuple(key_of(row.cells[at]) for at in naming.columns)].append(row)
    return [rows[:_ROWS_COMPARED_FOR_EACH] for rows in people.values()]


def _has_a_row_a_person(frame: Frame, naming: Naming) -> bool:
    """Whether another column of names has a different one in nearly every row."""
    other = namings(frame, taken=())[0]
    needed = max(naming.evidence.points, Clue.NAMES_BY_LOOK.points)
    is_better = other.columns != naming.columns and other.evidence.points >= needed
    is_unique = len(set(names_in(frame, other))) >= _MOSTLY * len(frame.sample)
    return is_better and is_unique and len(frame.sample) > 1


def _is_bookkeeping(column: Column) -> bool:
    words = f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}"
    return column.is_record or column.says(words) or column.kind is Kind.EMAIL


def _object_columns(columns: list[Column], people: list[list[Row]]) -> list[Column]:
    """Objects differ within one person's rows, and come again in other people's."""
    rows = sum(map(len, people))
    fitting = []
    for column in columns:
        own = [{key_of(row.cells[column.at]) for row in theirs} for theirs in people]
        pairs = sum(map(len, own))
        recurs = len(set().union(*own)) < pairs or rows <= _FEW_ROWS
        is_titled = column.says(vocabulary.OBJECT)
        is_varied = pairs >= _MOSTLY * rows or (is_titled and pairs > rows / 2)
        if is_varied and (recurs or is_titled or len(columns) == 1) and column.place is None:
            fitting.append(column)
    return [column for column in fitting if column.says(vocabulary.OBJECT)] or fitting
