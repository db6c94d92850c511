"""Errors that offer options. Each option is tried first, and is shown with what it gives."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from lef.base.errors import AmbiguousInput, InputError, Place
from lef.base.words import plural, quote, shortened
from lef.formats.offers import offer
from lef.formats.survey.candidate import Doubt, Layout, Reading
from lef.formats.survey.column import key_of
from lef.formats.survey.description import summary
from lef.formats.survey.evidence import GOOD
from lef.formats.survey.frame import Frame
from lef.formats.survey.namesakes import namesakes_in
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.preferences import Survey
from lef.formats.survey.verdict import is_a_rival, tried
from lef.formats.tables.cells import Kind

_MOST_OFFERED, _MOST_TRIED = 3, 8
_FAR_BEHIND, _LEAST_OFFERED = 4.0, 2.0  # points
_MOST_COLUMNS_SHOWN = 20
_LONGEST_HEADER_SHOWN, _LONGEST_CELL_SHOWN = 40, 20
_PEOPLE_COMPARED = 50
_DESCRIBE = "describe the table with --layout, --name-column, --choice-column and --header-rows"

Winner = Callable[[SurveyOptions], Reading | None]  # the reading that some options select


def offer_readings(
    source: str, ranked: list[Reading], given: SurveyOptions, winner_with: Winner, has_sheets: bool
) -> InputError | None:
    """The error for a table that several readings fit. None if no reading is worth offering."""
    likely = [r for r in ranked if r.points > ranked[0].points - _FAR_BEHIND]
    likely = [r for r in likely if r.points >= _LEAST_OFFERED or given.settles_the_layout]
    offers: list[tuple[SurveyOptions, Survey]] = []
    for reading in likely[:_MOST_TRIED]:
        survey, offered = tried(reading), [other for _, other in offers]
        if survey is None or not _could_be_meant(survey, offered):
            continue
        start = replace(given, sheet=reading.frame.table.details.sheet) if has_sheets else given
        if options := _fewest_options(reading, given, start, winner_with):
            offers.append((options, survey))
        if len(offers) == _MOST_OFFERED:
            break
    if not offers:
        return None
    surveys = [survey for _, survey in offers]
    lines: list[str] = [
        options.offered(given, f"gives {summary(survey, _telling_person(survey, surveys))}")
        for options, survey in offers
    ]
    readings = [survey.reading for survey in surveys]
    if readings[0].points < GOOD and not readings[0].answers.rank_words:
        lines += [
            f"These are guesses. If none is right, {_DESCRIBE}:",
            *_columns(readings[0].frame),
        ]
    return AmbiguousInput(f"{source}: {_question(readings)}", lines, _doubtful_row(readings))


def _could_be_meant(survey: Survey, offered: list[Survey]) -> bool:
    """Whether a reading adds anything that a person might want to those offered before it."""
    if any(survey.preferences == other.preferences for other in offered):
        return False
    sizes = survey.preferences.rankings.sizes
    if not offered:
        return bool(sizes.any())
    best, reading = offered[0].reading, survey.reading
    loses_the_names = bool(best.naming.columns) and not reading.naming.columns
    most_want_nothing = 2 * (sizes == 0).sum() >= len(sizes)
    # Further behind, only another meaning of the same cells is worth a line.
    has_the_same_cells = reading.frame is best.frame and not reading.answers.rank_words
    is_close = is_a_rival(best, reading) or has_the_same_cells
    return is_close and not (loses_the_names or most_want_nothing)


def _telling_person(survey: Survey, offered: list[Survey]) -> str:
    """Someone whose wishes differ between the readings, if there is anyone."""
    people = list(survey.preferences)[:_PEOPLE_COMPARED]
    for person in people:
        if len({other.preferences.get(person) for other in offered}) == len(offered):
            return person
    return people[0]


def _doubtful_row(readings: list[Reading]) -> Place | None:
    """The row that is a header in one of the first two readings, and a person in the other."""
    frames = [reading.frame for reading in readings[:2]]
    table = frames[0].table
    if len(frames) < 2 or table is not frames[1].table or table.is_transposed:
        return None
    row = table.rows[min(frame.start for frame in frames)]
    return table.place(row) if frames[0].settling_options else None


def _question(readings: list[Reading]) -> str:
    first, *others = readings
    doubt, remedy = first.answers.doubt, "add the options that fit:"
    if doubt is Doubt.RANK_WORDS:
        return "the cells seem to hold words for ranks; put these in order, best first:"
    if not others:
        return f"{(doubt or Doubt.OBJECTS).value}; if this reading is right, add its options:"
    if (place := _doubtful_row(readings)) is not None:
        return f"row {place.cells[0][0]} could be a header or a person; {remedy}"
    second = others[0]
    have_same_cells = first.answers.columns == second.answers.columns
    if have_same_cells and {first.answers.meaning, second.answers.meaning} == {"ranks", "scores"}:
        return f"the numbers could be ranks or scores; {remedy}"
    if doubt is not None and doubt is not Doubt.OBJECTS:
        return f"{doubt.value}; {remedy}"
    return f"the table can be read in several ways; {remedy}"


def _fewest_options(
    reading: Reading, given: SurveyOptions, start: SurveyOptions, winner_with: Winner
) -> SurveyOptions | None:
    """The first options that are seen to select a reading."""
    for options in _ever_more_options(start, reading):
        try:
            winner = winner_with(options) if options != given else None
        except InputError:
            continue
        if winner and winner.identity == reading.identity:
            return options
    return None


def _ever_more_options(options: SurveyOptions, reading: Reading) -> Iterator[SurveyOptions]:
    frame, answers = reading.frame, reading.answers
    options = replace(options, transpose=frame.table.is_transposed, **frame.settling_options)
    if not reading.naming.columns:
        options = replace(options, number_rows=True)
    typed = {key_of(cell): cell for at in answers.columns for cell in frame.columns[at].cells}
    if answers.rank_words and not options.rank_word:
        options = replace(
            options, rank_word=tuple(typed.get(word, word) for word in answers.rank_words)
        )
    guessed = tuple(typed[word] for word in sorted(answers.guessed_blanks))
    options = replace(options, blank_word=options.blank_word + guessed)
    yield options
    with_layout = _with_layout(options, reading)
    yield with_layout
    names = tuple(map(frame.handle, reading.naming.columns))
    columns = frame.handles(answers.columns)
    is_about_columns = reading.naming.is_a_guess or answers.doubt is Doubt.COLUMNS
    for base in (options, with_layout) if is_about_columns else (with_layout, options):
        yield replace(base, name_column=names)
        yield replace(base, choice_column=columns)
    complete = replace(with_layout, name_column=names, choice_column=columns)
    yield complete
    yield replace(complete, header_rows=frame.start)


def description_of(reading: Reading, given: SurveyOptions) -> SurveyOptions:
    """The options that tell a reading outright, so that nothing of it is left to recognition."""
    *_, options = _ever_more_options(given, reading)
    table = reading.frame.table
    if table.is_transposed:
        return options
    people = [row for row in reading.frame.body if row not in reading.notes_below]
    return replace(options, skip_rows=table.rows[0].number - 1, last_row=people[-1].number)


def _with_layout(options: SurveyOptions, reading: Reading) -> SurveyOptions:
    answers = reading.answers
    if answers.layout is Layout.NONE or answers.prefixes:  # only recognition finds buildings
        return options
    if answers.layout is Layout.GRID or answers.meaning == "ticks":
        return replace(options, layout=answers.meaning)
    if answers.layout is not Layout.LONG:
        return replace(options, layout="choices")
    values = answers.meaning if len(answers.columns) > 1 else None
    return replace(options, layout=options.layout or "long", values=values)


def show_columns(frame: Frame) -> InputError:
    """The error for a table that no reading fits. It shows the columns for the user to name."""
    complaint = "no columns of choices, ranks or scores were found"
    return AmbiguousInput(f"{frame.table.source}: {complaint}; {_DESCRIBE}:", _columns(frame))


def _columns(frame: Frame) -> list[str]:
    lines = []
    for column in frame.columns[:_MOST_COLUMNS_SHOWN]:
        examples = list(dict.fromkeys(filter(None, column.cells)))[:2]
        cells = ", ".join(quote(shortened(cell, _LONGEST_CELL_SHOWN)) for cell in examples)
        header = f" {quote(shortened(column.title, _LONGEST_HEADER_SHOWN))}" if column.title else ""
        lines.append(f"{frame.table.name_column(column.at)}{header} holds {cells or 'nothing'}")
    if len(frame.columns) > len(lines):
        lines.append(f"… and {len(frame.columns) - len(lines):,} more")
    return lines


def which_row(error: InputError, reading: Reading) -> InputError:
    """The error for a name that comes twice."""
    complaint, choices = str(error), []
    rows = len(reading.rows)
    kept = tried(reading)
    if kept is not None and 2 * len(kept.preferences) >= rows:
        people = plural(len(kept.preferences), "person", "people")
        outcome = f"keeps each one's last answer: {people} from {rows:,} rows"
        choices.append(offer({"keep_last": True}, outcome))
    if apart := _told_apart(reading):
        names = tuple(map(reading.frame.handle, apart.reading.naming.columns))
        outcome = f"tells {len(apart.preferences):,} people apart by {quote(names[-1])}"
        choices.append(offer({"name_column": names}, outcome))
    if kept is not None and (namesakes := namesakes_in(reading)):
        complaint += f", and {namesakes.complaint}"
        outcome = f"keeps each one's last answer, and {namesakes.outcome}"
        choices.insert(0, offer({"tell_apart": namesakes.column, "keep_last": True}, outcome))
    remedy = (
        "delete one, give another --name-column, or add the options that fit:"
        if choices
        else "delete or rename one"
    )
    return AmbiguousInput(f"{complaint}; {remedy}", choices, error.place)


def _told_apart(reading: Reading) -> Survey | None:
    """The survey with one more column in the names, if that gives each row a name of its own."""
    frame, used = reading.frame, reading.naming.columns + reading.answers.columns
    for column in frame.columns[:_MOST_COLUMNS_SHOWN]:
        is_full = len(column.answers) == len(column.cells)
        if column.at not in used and is_full and column.kind is not Kind.DATE:
            naming = replace(reading.naming, columns=(*reading.naming.columns, column.at))
            names = {tuple(key_of(row.cells[at]) for at in naming.columns) for row in frame.body}
            if len(names) == len(frame.body):
                return tried(replace(reading, naming=naming))
    return None
