"""List the ways to read one sheet of a survey: either way up, and in any layout."""

from collections.abc import Iterator
from dataclasses import replace

from lef.base.errors import InputError
from lef.formats.survey.candidate import Answers, Doubt, Layout, Naming, Reading
from lef.formats.survey.choices import choice_answers
from lef.formats.survey.column import Column, values_by_row
from lef.formats.survey.evidence import CONVINCING, Clue, Evidence
from lef.formats.survey.footer import without_figures
from lef.formats.survey.frame import Frame
from lef.formats.survey.grids import grid_answers
from lef.formats.survey.header import frames_of, is_a_header_word, is_only_a_header
from lef.formats.survey.lists import list_answers
from lef.formats.survey.long import long_readings
from lef.formats.survey.names import looks_like_names, namings
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.ticks import tick_answers
from lef.formats.survey.told import told_answers, told_reading, within_its_rows
from lef.formats.survey.values import counts_up_strictly
from lef.formats.survey.worded_grids import in_given_words, in_unknown_words
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import Kind, place_in
from lef.formats.tables.table import Table

_MOST_ROWS_TO_TURN = 2_000
_MOST_OF_THE_TABLE = 0.6
_MOST_COLUMNS_OF_LIMITS = 3
_FEWEST_TO_TURN = 3  # people


def prepared(table: Table, options: SurveyOptions) -> Table:
    """The table less the rows that are neither header nor people."""
    table = within_its_rows(table, options).without_comments()
    if options.transpose:
        return table.transposed().without_total()
    return table if options.last_row else without_figures(table.without_total())


def readings_of(table: Table, options: SurveyOptions) -> list[Reading]:
    """Every way to read a table that the options allow, each with its evidence."""
    if options.tells_everything:
        return [told_reading(table, options)]
    table = prepared(table, options)
    if options.header_rows is None and is_only_a_header(table):
        raise InputError(
            f"{table.source}: there is a header, but nobody has answered yet; "
            "export the form again once it has responses"
        )
    found = list(_one_way_up(table, options))
    has_named_columns = options.name_column or options.choice_column or options.other_columns
    is_fixed = options.transpose or has_named_columns or options.header_rows is not None
    if not is_fixed and len(table.rows) <= _MOST_ROWS_TO_TURN:
        for reading in _one_way_up(table.transposed().without_total(), options):
            if _could_be_on_its_side(reading):
                corner = reading.frame.columns[reading.naming.columns[0]]
                is_marked = corner.is_called(vocabulary.OBJECT) or _has_full_names(reading)
                evidence = reading.evidence.plus(Clue.ON_ITS_SIDE, when=not is_marked)
                found.append(replace(reading, evidence=evidence))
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
    if not reading.naming.columns or len(frame.header_rows) > 1:
        return False
    corner = frame.columns[reading.naming.columns[0]]
    # These would be the headers of the upright table, and nobody is called "Timestamp".
    if corner.says(vocabulary.CONTACT) or any(is_a_header_word(c) for c in corner.cells):
        return False
    if any(place_in(key) for key in corner.answers):
        return False
    if len(frame.body) == 1 and not corner.is_called(vocabulary.OBJECT):
        return False
    heads_people = corner.is_called(f"{vocabulary.NAME}|{vocabulary.PERSON}")
    rows = values_by_row(frame.columns[at] for at in answers.columns)
    strict = sum(counts_up_strictly([value for value in row if value]) for row in rows)
    is_weak = answers.evidence.points < CONVINCING or strict < max(_FEWEST_TO_TURN, len(rows) / 2)
    if heads_people and answers.layout is Layout.GRID and is_weak and not _has_full_names(reading):
        return False
    return len(answers.columns) + 1 >= _MOST_OF_THE_TABLE * len(frame.columns)


def _one_way_up(table: Table, options: SurveyOptions) -> Iterator[Reading]:
    frames = [frame for frame in frames_of(table, options.header_rows) if frame.body]
    for frame in frames:
        frame.blank_words = options.blank_keys
    if len(frames) > 1:  # to name a column by its header is to say that there is one
        frames = [frame for frame in frames if _has_the_columns(frame, options)] or frames
    if len(frames) == 1:
        frames[0].settling_options = {}
    for frame in frames:
        yield from _readings_in(frame, options)


def _has_the_columns(frame: Frame, options: SurveyOptions) -> bool:
    try:
        frame.columns_called(options.name_column + options.choice_column + options.other_columns)
    except InputError:
        return False
    return True


def _readings_in(frame: Frame, options: SurveyOptions) -> Iterator[Reading]:
    chosen = frame.columns_called(options.choice_column)
    named = tuple(column.at for column in frame.columns_called(options.name_column))
    given = Naming(named, Evidence.of(Clue.NAMES_GIVEN)) if named or options.number_rows else None
    free = frame.without(tuple(c.at for c in frame.columns_called(options.other_columns)))
    is_told = options.tells_the_answers
    found = (
        [told_answers(frame, options)]
        if is_told
        else _row_answers(free.without(named), chosen, options)
    )
    for answers in found:
        for naming in [given] if given else namings(free, answers.columns):
            yield _reading(frame, naming, answers)
    if options.layout != "choices" and not is_told:
        for naming, answers in long_readings(free, chosen, given, options):
            yield _reading(frame, naming, answers)


def _row_answers(frame: Frame, chosen: list[Column], options: SurveyOptions) -> Iterator[Answers]:
    """The layouts with a row a person, as far as the options allow them."""
    layout, meaning = options.layout, options.meaning
    if layout == "long":
        return
    if layout == "ticks":
        yield from _asked_ticks(frame)
        return
    if layout == "choices" or meaning is None:
        lists = list(list_answers(frame, chosen, layout))
        yield from lists
        if not (chosen and any(each.separator not in ", " for each in lists)):
            yield from choice_answers(frame, chosen, is_asked=layout == "choices" and not lists)
    if layout == "choices":
        return
    if options.rank_word:
        yield from in_given_words(frame, chosen, options.word_ranks)
        return
    yield from grid_answers(frame, chosen, meaning)
    if meaning != "scores":
        yield from in_unknown_words(frame, chosen)
    if meaning is None:
        yield from tick_answers(frame, chosen, is_asked=False)


def _asked_ticks(frame: Frame) -> list[Answers]:
    """Ticks in a grid or in one cell, or failing those, choices whose order means nothing."""
    found = [*tick_answers(frame, [], is_asked=True), *list_answers(frame, [], "ticks")]
    if found:
        return found
    choices = choice_answers(frame, [], is_asked=False)
    return [replace(each, meaning="ticks") for each in choices if each.evidence.points > 0]


def _reading(frame: Frame, naming: Naming, answers: Answers) -> Reading:
    evidence = naming.evidence + answers.evidence
    evidence = evidence.plus(Clue.CHOOSES_PEOPLE, when=_chooses_people(frame, naming, answers))
    if answers.layout is Layout.GRID and len(answers.labels) <= _MOST_COLUMNS_OF_LIMITS:
        has_limits = any(map(vocabulary.is_limit, answers.labels))
        evidence = evidence.plus(Clue.GRID_OF_LIMITS, when=has_limits)
    answers = replace(answers, blanks=answers.blanks | frame.blank_words)
    if answers.doubt is None and answers.guessed_blanks:
        answers = replace(answers, doubt=Doubt.NO_PREFERENCE)
    return Reading(frame, naming, answers, evidence)


def _chooses_people(frame: Frame, naming: Naming, answers: Answers) -> bool:
    """Forms often ask for teammates too."""
    if answers.layout is not Layout.CHOICES or len(naming.columns) != 1:
        return False
    names = frame.columns[naming.columns[0]]
    picks = [key for at in answers.columns for key in frame.columns[at].answers]
    return names.kind is not Kind.NUMBER and 2 * sum(p in names.counts for p in picks) > len(picks)
