"""Readings with a row for each person and object. Each person's ranks count up."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from lef.base.errors import InputError
from lef.formats.survey.candidate import CONVINCING, PLAUSIBLE, Answers, Layout, Naming
from lef.formats.survey.frame import Column, Frame, key_of
from lef.formats.survey.names import free_columns, names_in, namings, tiers
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.values import meanings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, number_in, place_in, value_in
from lef.formats.tables.table import Row

_MOST_COLUMNS = 20
_MOST_COLUMNS_UNTITLED = 8  # in a wider table, the values need a header that says what they are
_PEOPLE_COMPARED = 100
_MOSTLY = 0.8
_FEW_ROWS = 6
_NO_REPEATED_NAMES, _UNEXPLAINED_COLUMN = -3.0, -0.25
_VALUE_WORDS = f"{vocabulary.ORDER}|{vocabulary.SCORE}"


def long_readings(
    frame: Frame, chosen: list[Column], naming: Naming | None, options: SurveyOptions
) -> Iterator[tuple[Naming, Answers]]:
    """`chosen` and `naming` are the columns that the user named."""
    is_asked = options.layout == "long"
    if chosen and len(chosen) != 2:
        if is_asked:
            raise InputError(
                f"{frame.place}: name the object column, then the value column, "
                "with --choice-column"
            )
        return
    if len(frame.columns) > _MOST_COLUMNS and not (chosen or is_asked):
        return
    if chosen and not chosen[1].holds_values and chosen[0].holds_values:
        chosen = chosen[::-1]
    readings = []
    for value in chosen[1:] or _value_columns(frame, options):
        taken = [column.at for column in (*chosen, value)]
        found = [
            list(_weighed(frame, names, chosen[:1], value, options))
            for names in ([naming] if naming else _namings(frame, taken))
        ]
        # Of namings that fit equally well, such as an id and a name, the first is the best.
        readings += max(found, key=_best_evidence, default=[])
    named = [(n, answers) for n, answers in readings if n.evidence > 0]
    yield from named if _best_evidence(named) >= CONVINCING else readings


def _best_evidence(readings: list[tuple[Naming, Answers]]) -> float:
    return max((naming.evidence + answers.evidence for naming, answers in readings), default=-99)


def _value_columns(frame: Frame, options: SurveyOptions) -> list[Column]:
    if options.rank_words:
        words = set(map(key_of, options.rank_words))
        return [column for column in frame.columns if words.issuperset(column.answers or [""])]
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


def _namings(frame: Frame, taken: list[int]) -> list[Naming]:
    free = free_columns(frame, taken)
    ranked = [naming for tier in tiers(free) for naming in tier]
    others = [Naming((c.at,), 0) for c in free if c.kind is Kind.TEXT and c.place is None]
    by_columns = {naming.columns: naming for naming in reversed(ranked + others)}
    found = [by_columns[columns] for columns in dict.fromkeys(n.columns for n in ranked + others)]
    return [n for n in found if not frame.columns[n.columns[0]].is_called(vocabulary.OBJECT)]


def _rows_of_some_people(frame: Frame, naming: Naming) -> list[list[Row]]:
    """All the rows of the first people, wherever in the table they are."""
    people: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    first = naming.columns[0]
    wanted = set(islice(dict.fromkeys(row.cells[first] for row in frame.sample), _PEOPLE_COMPARED))
    for row in frame.body:
        if row.cells[first] in wanted:
            people[tuple(key_of(row.cells[at]) for at in naming.columns)].append(row)
    return [rows[:1000] for rows in people.values()]


def _weighed(
    frame: Frame, naming: Naming, items: list[Column], value: Column, options: SurveyOptions
) -> Iterator[tuple[Naming, Answers]]:
    if not naming.columns:
        return
    people = _rows_of_some_people(frame, naming)
    names_repeat = 2 * sum(len(rows) > 1 for rows in people) >= len(people)
    is_titled = value.says(_VALUE_WORDS)
    is_asked = options.layout == "long"
    if not (is_asked or names_repeat or is_titled):
        return
    if not is_asked and _has_a_row_a_person(frame, naming):
        return
    rest = [c for c in frame.columns if c is not value and c.at not in naming.columns]
    rest = [c for c in rest if c.answers and not _is_bookkeeping(c)]
    items = items or _object_columns(rest, people)
    ranks = {key_of(word): rank for rank, word in enumerate(options.rank_words, 1)}
    keys = [[key_of(row.cells[value.at]) for row in rows] for rows in people]
    lists = [[v for key in row if (v := ranks.get(key, value_in(key))) is not None] for row in keys]
    are_worded = any(number_in(key) is None and place_in(key) for key in value.counts)
    for item in items:
        objects = len({row.cells[item.at] for rows in people for row in rows})
        for meaning in meanings(lists, value.title, objects, options.meaning, are_worded):
            evidence = meaning.evidence + _UNEXPLAINED_COLUMN * (len(rest) - 1)
            if not names_repeat:  # one row each counts up, whatever it means
                evidence = min(evidence, CONVINCING - 1) + _NO_REPEATED_NAMES * (len(rest) > 1)
            elif meaning.evidence <= PLAUSIBLE and len(rest) == 1:
                evidence += 1
            yield (
                naming,
                Answers(
                    Layout.LONG,
                    (item.at, value.at),
                    evidence,
                    meaning.name,
                    rank_words=ranks,
                    blanks=meaning.blanks,
                    cautions=meaning.cautions,
                ),
            )


def _has_a_row_a_person(frame: Frame, naming: Naming) -> bool:
    """Whether another column of names has a different one in nearly every row."""
    found = namings(frame, taken=())[0]
    names = set(names_in(frame, found))
    is_better = found.columns != naming.columns and found.evidence >= max(naming.evidence, 0.5)
    return is_better and len(names) >= _MOSTLY * len(frame.sample) > 1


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
