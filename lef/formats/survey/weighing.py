"""List the ways to read a survey: on any sheet, either way up, and in any layout."""

from collections.abc import Iterator
from dataclasses import replace

from lef.base.errors import InputError
from lef.formats.survey.candidate import (
    CLEAR_LEAD,
    CONVINCING,
    Answers,
    Layout,
    Naming,
    Reading,
)
from lef.formats.survey.choices import choice_answers
from lef.formats.survey.frame import Column, Frame
from lef.formats.survey.grids import grid_answers
from lef.formats.survey.header import frames_of
from lef.formats.survey.lists import list_answers
from lef.formats.survey.long import long_readings
from lef.formats.survey.names import looks_like_names, namings
from lef.formats.survey.options import SurveyOptions
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind
from lef.formats.tables.table import Table

_ON_ITS_SIDE = -CLEAR_LEAD  # most tables have a row a person, and a square one reads both ways
_MOST_ROWS_TO_TURN = 2_000
_MOST_OF_THE_TABLE = 0.6
_CHOOSES_PEOPLE = -3.0
_OF_OBJECTS = -4.0


def prepared(table: Table, options: SurveyOptions) -> Table:
    """The table less the rows that are neither header nor people."""
    if options.skip_rows:
        rows = [row for row in table.rows if row.number > options.skip_rows]
        if not rows:
            raise InputError(f"{table.source}: --skip-rows leaves no rows; skip fewer")
        table = table.with_rows(rows)
    table = table.without_comments()
    return (table.transposed() if options.transpose else table).without_total()


def readings_of(table: Table, options: SurveyOptions) -> list[Reading]:
    table = prepared(table, options)
    found = list(_one_way_up(table, options))
    has_named_columns = options.name_columns or options.choice_columns
    is_fixed = options.transpose or has_named_columns or options.header_rows is not None
    if not is_fixed and len(table.rows) <= _MOST_ROWS_TO_TURN:
        for reading in _one_way_up(table.transposed().without_total(), options):
            if _could_be_on_its_side(reading):
                corner = reading.frame.columns[reading.naming.columns[0]]
                is_marked = corner.is_called(vocabulary.OBJECT) or _has_full_names(reading)
                doubt = _ON_ITS_SIDE * (not is_marked)
                found.append(replace(reading, evidence=reading.evidence + doubt))
    return found


def _has_full_names(reading: Reading) -> bool:
    """Whether the names look like people's, and the headers across from them do not."""
    frame = reading.frame
    names = frame.columns[reading.naming.columns[0]]
    headers = Column(0, [], [frame.columns[at].title for at in reading.answers.columns])
    are_full, are_also = (looks_like_names(c) and " " in c.shape for c in (names, headers))
    return are_full and not are_also and reading.answers.meaning == "ranks"


def _could_be_on_its_side(reading: Reading) -> bool:
    """No survey tool exports people as columns. Someone typed it, so it is a plain table."""
    frame, answers = reading.frame, reading.answers
    if answers.layout not in (Layout.CHOICES, Layout.GRID) or answers.rank_words:
        return False
    corner = frame.columns[reading.naming.columns[0]] if reading.naming.columns else None
    if corner is None or len(frame.header_rows) > 1:
        return False
    heads_people = corner.is_called(f"{vocabulary.NAME}|{vocabulary.PERSON}")
    is_weak = answers.evidence < CONVINCING or len(frame.body) < 3
    if heads_people and answers.layout is Layout.GRID and is_weak and not _has_full_names(reading):
        return False
    return len(answers.columns) + 1 >= _MOST_OF_THE_TABLE * len(frame.columns)


def _one_way_up(table: Table, options: SurveyOptions) -> Iterator[Reading]:
    frames = [frame for frame in frames_of(table, options.header_rows) if frame.body]
    if len(frames) > 1:  # to name a column by its header is to say that there is one
        frames = [frame for frame in frames if _has_the_columns(frame, options)] or frames
    if len(frames) == 1:
        frames[0].doubt = {}
    for frame in frames:
        yield from _readings_in(frame, options)


def _has_the_columns(frame: Frame, options: SurveyOptions) -> bool:
    try:
        frame.columns_called(options.name_columns + options.choice_columns)
    except InputError:
        return False
    return True


def _readings_in(frame: Frame, options: SurveyOptions) -> Iterator[Reading]:
    chosen = frame.columns_called(options.choice_columns)
    given = None
    if options.name_columns or options.number_rows:
        named = frame.columns_called(options.name_columns)
        given = Naming(tuple(column.at for column in named), evidence=1)
    answering = frame
    if given is not None and given.columns:
        answering = frame.without(given.columns)
    for answers in _row_answers(answering, chosen, options):
        for naming in [given] if given else namings(frame, answers.columns):
            yield _reading(frame, naming, answers)
    if options.layout != "choices":
        for naming, answers in long_readings(frame, chosen, given, options):
            yield _reading(frame, naming, answers)


def _row_answers(frame: Frame, chosen: list[Column], options: SurveyOptions) -> Iterator[Answers]:
    """The layouts with a row a person."""
    if options.layout == "long":
        return
    if options.layout == "choices" or options.meaning is None:
        lists = list(list_answers(frame, chosen))
        yield from lists
        yield from choice_answers(frame, chosen, is_asked=options.layout == "choices" and not lists)
    if options.layout != "choices":
        yield from grid_answers(frame, chosen, options)


def _reading(frame: Frame, naming: Naming, answers: Answers) -> Reading:
    evidence = naming.evidence + answers.evidence
    if _chooses_people(frame, naming, answers):
        evidence += _CHOOSES_PEOPLE
    if answers.layout is Layout.GRID and any(map(vocabulary.is_limit, answers.labels)):
        evidence += _OF_OBJECTS * (len(answers.labels) < 4)
    return Reading(frame, naming, answers, evidence)


def _chooses_people(frame: Frame, naming: Naming, answers: Answers) -> bool:
    """Forms often ask for teammates too."""
    if answers.layout is not Layout.CHOICES or len(naming.columns) != 1:
        return False
    names = frame.columns[naming.columns[0]]
    picks = [key for at in answers.columns for key in frame.columns[at].answers]
    return names.kind is not Kind.NUMBER and 2 * sum(p in names.counts for p in picks) > len(picks)
