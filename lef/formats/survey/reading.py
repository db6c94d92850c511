"""Recognise a survey's layout, and read it. Where it could be read two ways, stop and ask."""

from dataclasses import replace

from lef.base.errors import AmbiguousInput, InputError
from lef.base.words import listing, quote
from lef.formats.notes import note, trial, warn
from lef.formats.offers import Offer, offer
from lef.formats.spelling import Matcher
from lef.formats.survey.advice import offer_readings, show_columns, which_row
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.column import key_of
from lef.formats.survey.company import offer_company
from lef.formats.survey.description import say_how
from lef.formats.survey.doodle import describing_a_doodle
from lef.formats.survey.evidence import CONVINCING, PLAUSIBLE
from lef.formats.survey.footer import warn_of_figures
from lef.formats.survey.header import frames_of
from lef.formats.survey.listed import fit_of
from lef.formats.survey.mentions import Mentions
from lef.formats.survey.namesakes import namesakes_in
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.people import RepeatedPerson
from lef.formats.survey.preferences import Survey, read_preferences
from lef.formats.survey.told import told_reading
from lef.formats.survey.verdict import Judgement, judge, tried
from lef.formats.survey.weighing import prepared
from lef.formats.tables.sources import Sheets
from lef.formats.tables.vocabulary import is_limit


def reading_of(sheets: Sheets, options: SurveyOptions, object_lists: list[Matcher]) -> Reading:
    """The reading that the options tell, or else the one that clearly fits. `object_lists` are the
    columns of the table of objects that could name them."""
    first, *others = sheets.tables
    told = describing_a_doodle(first, options) or options
    if told.tells_everything and not (others or sheets.errors):
        reading = told_reading(first, told)
        if told.last_row is None and not told.transpose:
            warn_of_figures(reading.frame.table)
    else:
        reading = _recognised(sheets, told, object_lists)
    if options.tell_apart is None:
        return reading
    column = reading.frame.columns_called((options.tell_apart,))[0]
    return replace(reading, naming=replace(reading.naming, tells_apart=column.at))


def _recognised(sheets: Sheets, options: SurveyOptions, object_lists: list[Matcher]) -> Reading:
    verdict = judge(sheets.tables, options, object_lists)
    winner, best = verdict.winner, next(iter(verdict.ranked), None)
    if sheets.errors and not (best and _is_about_people(best)):
        raise sheets.errors[0]  # the preferences may well be on the sheet that cannot be read
    for error in sheets.errors:
        note(f"another sheet could not be read: {error}")
    if winner is None:
        raise _why_none_wins(sheets, options, object_lists, verdict)
    could_be_company = winner.answers.columns and not options.settles_the_layout
    if could_be_company and (company := offer_company(winner.frame, winner.answers.columns)):
        if object_lists and not fit_of(winner, object_lists).fits:
            raise _asking_about(company)
        warn(company)
    if not winner.frame.is_told:  # again, now with its notes on the rows that it leaves out
        prepared(next(t for t in sheets.tables if t.source == winner.frame.table.source), options)
    return winner


def _is_about_people(reading: Reading) -> bool:
    has_names = reading.naming.evidence.points > 0
    return reading.frame.is_told or reading.points >= (PLAUSIBLE if has_names else CONVINCING)


def _asking_about(company: Offer) -> InputError:
    complaint = f"{company.doubt}, and seem to rank nothing; if so, add its options:"
    return AmbiguousInput(complaint, [offer(company.options, company.outcome)])


def _why_none_wins(
    sheets: Sheets, options: SurveyOptions, object_lists: list[Matcher], verdict: Judgement
) -> InputError:
    def winner_with(other: SurveyOptions) -> Reading | None:
        return judge(sheets.tables, other, object_lists).winner

    ranked, has_sheets = verdict.ranked, bool(sheets.tables[1:] or sheets.errors)
    with trial():
        if ranked and ranked[0].points >= PLAUSIBLE and not tried(ranked[0]):
            # This raises the error of a faulty cell, which no option would get past.
            read_preferences(ranked[0], SurveyOptions(keep_last=True))
        table = prepared(max(sheets.tables, key=lambda table: len(table.rows)), options)
    if len(table.rows) == 1 and options.header_rows is None and not table.details.has_header:
        return InputError(
            f"{table.source}: there is only one row; if it is the header, nobody has answered "
            "yet, and if it is a person, add --header-rows 0"
        )
    frame = frames_of(table, options.header_rows)[0]
    if not frame.body:
        return InputError(f"{table.source}: nobody has answered, as no row follows the header")
    likely = [r for r in ranked if r.points >= PLAUSIBLE and r.frame.table == frame.table]
    answers = likely[0].answers.columns if likely else ()
    if not options.settles_the_layout and (company := offer_company(frame, answers)):
        return _asking_about(company)
    question = offer_readings(sheets.source, ranked, options, winner_with, has_sheets)
    return question or show_columns(frame)


def read_survey(reading: Reading, options: SurveyOptions, known: Matcher | None) -> Survey:
    """`known` holds the objects, if another table lists them."""
    try:
        survey = read_preferences(reading, options, known)
    except RepeatedPerson as error:
        raise which_row(error, reading) from None
    roles = dict.fromkeys(options.other_columns, "a people column")
    roles |= dict.fromkeys(roles.keys() & options.fix_column, "fixed objects")
    roles |= dict.fromkeys(roles.keys() & options.forbid_column, "forbidden objects")
    columns_called = reading.frame.columns_called
    other_roles = {c.at: role for name, role in roles.items() for c in columns_called((name,))}
    survey = replace(
        survey, other_roles=other_roles, blank_words=frozenset(map(key_of, options.blank_word))
    )
    say_how(survey, options)
    if len(survey.rows) < len(reading.rows) and (namesakes := namesakes_in(reading)):
        warn(namesakes.as_a_warning(reading.frame.table.source))
    if options.blank_word:
        _warn_of_unused_words(survey, options.blank_word)
    return survey


def _warn_of_unused_words(survey: Survey, blank_words: tuple[str, ...]) -> None:
    reading = survey.reading
    columns = (*reading.answers.columns, *survey.other_roles)
    texts = {row.cells[at] for row in reading.frame.body for at in columns}
    if reading.answers.layout is Layout.LIST:
        texts.update(Mentions(reading).texts)
    keys = set(map(key_of, texts))
    if unused := [quote(word) for word in blank_words if key_of(word) not in keys]:
        source = reading.frame.table.source
        warn(f"{source}: nobody answered {listing(unused, last='or')}, so --blank-word is ignored")


def note_other_sheets(sheets: Sheets, reading: Reading, has_objects: bool) -> None:
    """Say which sheets were not read, and above all those that seem to hold limits."""
    others = [table for table in sheets.tables if table.source != reading.frame.table.source]
    if not others:
        return
    titles = listing([quote(table.details.sheet) for table in others])
    message = f"{reading.frame.table.source}: the preferences are read here, and not on {titles}"
    limits = [t for t in others if any(is_limit(cell) for row in t.rows[:3] for cell in row.cells)]
    if limits and not has_objects:
        titles = listing([quote(table.details.sheet) for table in limits])
        message += (
            f"; the limits on {titles} are not applied, "
            "unless --objects and --quotas name their sheets as FILE#SHEET"
        )
    note(message)
