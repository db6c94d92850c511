"""Read a table as its options describe it. Nothing here weighs one reading against another."""

from collections import defaultdict
from dataclasses import replace

from lef.base.errors import AmbiguousInput, InputError, error_at
from lef.base.words import listing, quote
from lef.formats.notes import note
from lef.formats.offers import offer
from lef.formats.survey import spread
from lef.formats.survey.candidate import Answers, Layout, Naming, Reading
from lef.formats.survey.choice_block import ChoiceBlock
from lef.formats.survey.column import Column, key_of, keys_by_row, values_by_row
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.lists import separator_in
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.questions import as_grid, headings
from lef.formats.survey.values import NumbersByPerson, meanings
from lef.formats.tables.cells import TICKED, UNTICKED
from lef.formats.tables.table import Table

_TOLD = Evidence.of(Clue.COLUMNS_GIVEN)


def within_its_rows(table: Table, options: SurveyOptions) -> Table:
    """The table from `--skip-rows` to `--last-row`."""
    if not options.skip_rows and options.last_row is None:
        return table
    last = table.rows[-1].number if options.last_row is None else options.last_row
    if not (rows := [row for row in table.rows if options.skip_rows < row.number <= last]):
        option = "--skip-rows" if options.last_row is None else "--last-row"
        raise InputError(f"{table.source}: {option} leaves no rows; correct it")
    if below := [row for row in table.rows if row.number > last]:
        note(f"{table.source}: --last-row leaves out {table.name_rows(below)}")
    return table.with_rows(rows)


def told_reading(table: Table, options: SurveyOptions) -> Reading:
    """For options that tell everything."""
    table = within_its_rows(table, options)
    frame = Frame(table.transposed() if options.transpose else table, options.header_rows or 0)
    frame.is_told, frame.blank_words = True, options.blank_keys
    if not frame.body:
        raise InputError(f"{table.source}: nobody has answered, as no row follows the header")
    names = tuple(column.at for column in frame.columns_called(options.name_column))
    return Reading(frame, Naming(names, Evidence()), told_answers(frame, options), _TOLD)


def told_answers(frame: Frame, options: SurveyOptions) -> Answers:
    """For options that tell the layout and the columns of the answers."""
    columns = frame.columns_called(options.choice_column)
    if options.layout == "none":
        answers = Answers(Layout.NONE, (), _TOLD)
    elif options.layout == "choices":
        answers = _choices(frame, columns)
    elif options.layout == "ticks":
        answers = _ticks(frame, columns)
    elif options.layout != "long":
        grid = as_grid(frame, headings(frame, columns), _TOLD)
        answers = _with_values(grid, values_by_row(columns), options)
    elif len(columns) == 1:
        answers = Answers(Layout.LONG, (columns[0].at,), _TOLD)
    elif len(columns) == 2:
        if columns[0].holds_values and not columns[1].holds_values:
            columns.reverse()
        answers = Answers(Layout.LONG, (columns[0].at, columns[1].at), _TOLD)
        answers = _with_values(answers, _numbers_by_person(frame, columns[1], options), options)
    else:
        raise error_at(frame.place, "name the object column, and then any column of numbers")
    return replace(answers, blanks=answers.blanks | frame.blank_words)


def _choices(frame: Frame, columns: list[Column], are_ticks: bool = False) -> Answers:
    if len(columns) == 1 and (separator := separator_in(frame, columns[0], are_ticks)):
        return Answers(Layout.LIST, (columns[0].at,), _TOLD, separator=separator)
    prefixes: tuple[str, ...] = ()
    if places := spread.by_place(columns, may_guess=False):
        columns = [column for place in places for column in place]
        prefixes = spread.building_names(places)
    positions, fillers = tuple(c.at for c in columns), ChoiceBlock(frame, columns).fillers()
    return Answers(Layout.CHOICES, positions, _TOLD, prefixes=prefixes, blanks=fillers)


def _ticks(frame: Frame, columns: list[Column]) -> Answers:
    """A tick is a usual mark, one other word, or the column's own name. Any other cells name the
    objects themselves."""
    grid = as_grid(frame, headings(frame, columns), _TOLD)
    marks = frozenset(key for column in columns for key in column.answers) - UNTICKED
    words = sorted(marks - TICKED - set(map(key_of, grid.labels)))
    if len(words) == 2 and len(columns) > 2 and all(column.place is None for column in columns):
        raise AmbiguousInput(
            f"{frame.table.source}: which of {listing(list(map(quote, words)))} is no tick?",
            [offer({"blank_word": (word,)}, f"takes {quote(word)} as no tick") for word in words],
        )
    if len(words) < 2 and (len(columns) > 1 or not words):
        return replace(grid, meaning="ticks", marks=marks)
    return replace(_choices(frame, columns, are_ticks=True), meaning="ticks")


def _numbers_by_person(frame: Frame, column: Column, options: SurveyOptions) -> NumbersByPerson:
    people = defaultdict[tuple[str, ...], list[float]](list)
    names = keys_by_row(frame.columns_called(options.name_column))
    for name, number in zip(names, column.values, strict=True):
        people[name] += [] if number is None else [number]
    return list(people.values())


def _with_values(answers: Answers, numbers: NumbersByPerson, options: SurveyOptions) -> Answers:
    """Among ranks, a code such as 0 or -1 means that an object is not listed."""
    if options.rank_word:
        return replace(answers, rank_words=options.word_ranks)
    objects = len(answers.labels) or max(map(len, numbers))
    meaning = meanings(numbers, "", objects, options.meaning, are_worded=False)[0]
    cautions = answers.cautions + meaning.cautions
    return replace(answers, meaning=meaning.name, blanks=meaning.blanks, cautions=cautions)
