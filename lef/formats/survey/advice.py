"""Errors that offer options. Each option is tried first, and is shown with what it gives."""

from collections.abc import Iterator
from dataclasses import replace

from lef.base.errors import AmbiguousInput, InputError
from lef.base.words import plural
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.description import summary
from lef.formats.survey.frame import key_of
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.preferences import Survey
from lef.formats.survey.verdict import judge, tried
from lef.formats.tables.cells import Kind
from lef.formats.tables.sources import Sheets

_MOST_OFFERED, _MOST_TRIED = 3, 8
_FAR_BEHIND = 4.0  # points
_FEWEST_FOR_A_RANGE = 5


def which_reading(sheets: Sheets, options: SurveyOptions, ranked: list[Reading]) -> InputError:
    """The error for a table that no reading clearly fits."""
    likely = [r for r in ranked if r.evidence > max(0, ranked[0].evidence - _FAR_BEHIND)]
    choices: list[str] = []
    offered: list[Survey] = []
    for reading in likely[:_MOST_TRIED]:
        survey = tried(reading)
        if survey is None or any(survey.preferences == other.preferences for other in offered):
            continue
        if selection := _selection(sheets, options, reading):
            offered.append(survey)
            choices.append(f"{selection.beyond(options)} gives {summary(survey)}")
        if len(choices) == _MOST_OFFERED:
            break
    if not choices:
        return InputError(
            f"{sheets.source}: no columns of choices, ranks or scores were found; give each person "
            'a row under headers such as "Name", "Choice 1" and "Choice 2", or name the columns '
            "with --name-column and --choice-column"
        )
    return AmbiguousInput(f"{sheets.source}: {_doubt(offered)}", choices)


def _doubt(offered: list[Survey]) -> str:
    first, *others = (survey.reading for survey in offered)
    if first.answers.rank_words and first.answers.is_a_guess:
        return "the cells seem to hold words for ranks; put these in order, best first:"
    if not others:
        return "the layout is not certain; if this reading is right, add its options:"
    if first.frame.doubt:
        row = first.frame.table.rows[min(first.frame.start, others[0].frame.start)]
        if first.frame.table is others[0].frame.table and not first.frame.table.is_transposed:
            return f"row {row.number} could be a header or a person; add the options that fit:"
    ours, theirs = first.answers, others[0].answers
    if ours.columns == theirs.columns and ours.meaning != theirs.meaning:
        return "the numbers could be ranks or scores; add the options that fit:"
    return "the table can be read in several ways; add the options that fit:"


def _selection(sheets: Sheets, given: SurveyOptions, reading: Reading) -> SurveyOptions | None:
    """The fewest options that were seen to select a reading."""
    for options in _ever_more_options(sheets, given, reading):
        try:
            winner = options != given and judge(sheets.tables, options).winner
        except InputError:
            continue
        if winner and winner.identity == reading.identity:
            return options
    return None


def _ever_more_options(
    sheets: Sheets, options: SurveyOptions, reading: Reading
) -> Iterator[SurveyOptions]:
    frame, answers = reading.frame, reading.answers
    options = replace(options, transpose=frame.table.is_transposed, **frame.doubt)
    if len(sheets.tables) > 1:
        options = replace(options, sheet=frame.table.details.sheet)
    if not reading.naming.columns:
        options = replace(options, number_rows=True)
    if answers.rank_words and not options.rank_words:
        typed = {key_of(cell): cell for at in answers.columns for cell in frame.columns[at].cells}
        options = replace(options, rank_words=tuple(typed[word] for word in answers.rank_words))
    yield options
    with_layout = _with_layout(options, reading)
    names = tuple(map(frame.handle, reading.naming.columns))
    columns = _handles(reading)
    for base in (options, with_layout) if reading.naming.is_a_guess else (with_layout, options):
        yield base
        yield replace(base, name_columns=names)
        yield replace(base, choice_columns=columns)
    complete = replace(with_layout, name_columns=names, choice_columns=columns)
    yield complete
    yield replace(complete, header_rows=frame.start)


def _with_layout(options: SurveyOptions, reading: Reading) -> SurveyOptions:
    answers = reading.answers
    if answers.layout is Layout.LONG:
        return replace(options, layout=options.layout or "long", values=answers.meaning)
    if answers.layout is Layout.GRID:
        return replace(options, layout=answers.meaning)
    return replace(options, layout="choices")


def _handles(reading: Reading) -> tuple[str, ...]:
    frame, columns = reading.frame, reading.answers.columns
    first, last = columns[0], columns[-1]
    if len(columns) >= _FEWEST_FOR_A_RANGE and columns == tuple(range(first, last + 1)):
        return (f"{frame.table.letter(first)}:{frame.table.letter(last)}",)
    return tuple(map(frame.handle, columns))


def which_row(complaint: str, reading: Reading, options: SurveyOptions) -> InputError:
    """The error for a name that comes twice."""
    choices = []
    rows = len(reading.frame.body)
    kept = tried(reading)
    if kept is not None and 2 * len(kept.preferences) >= rows:
        people = plural(len(kept.preferences), "person", "people")
        choices.append(f"--keep-last keeps each one's last answer: {people} from {rows:,} rows")
    if namesakes := _told_apart(reading):
        names = tuple(map(reading.frame.handle, namesakes.reading.naming.columns))
        flags = replace(options, name_columns=names).beyond(replace(options, name_columns=()))
        choices.append(f"{flags} takes them as different people: {len(namesakes.preferences):,}")
    remedy = "delete or rename one" + ", or add the options that fit:" * bool(choices)
    return AmbiguousInput(f"{complaint}; {remedy}", choices)


def _told_apart(reading: Reading) -> Survey | None:
    """The survey with one more column in the names, if that gives each row a name of its own."""
    frame, used = reading.frame, reading.naming.columns + reading.answers.columns
    for column in frame.columns[:20]:
        is_full = len(column.answers) == len(column.cells)
        if column.at not in used and is_full and column.kind is not Kind.DATE:
            naming = replace(reading.naming, columns=(*reading.naming.columns, column.at))
            names = {tuple(key_of(row.cells[at]) for at in naming.columns) for row in frame.body}
            if len(names) == len(frame.body):
                return tried(replace(reading, naming=naming))
    return None
