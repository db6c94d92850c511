"""Recognise a survey's layout, and read it. Where it could be read two ways, stop and ask."""

from lef.base.words import listing, quote
from lef.formats.notes import note, trial
from lef.formats.spelling import Matcher
from lef.formats.survey.advice import which_reading, which_row
from lef.formats.survey.candidate import CONVINCING, Reading
from lef.formats.survey.description import say_how
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.people import RepeatedPerson
from lef.formats.survey.preferences import Survey, read_preferences
from lef.formats.survey.verdict import judge, tried
from lef.formats.survey.weighing import prepared
from lef.formats.tables.sources import Sheets
from lef.formats.tables.vocabulary import is_limit


def recognise(sheets: Sheets, options: SurveyOptions) -> Reading:
    """The one reading that clearly fits."""
    verdict = judge(sheets.tables, options)
    winner = verdict.winner
    if sheets.errors and (winner is None or winner.evidence < CONVINCING):
        raise sheets.errors[0]  # the preferences may well be on the sheet that cannot be read
    if winner is None:
        if verdict.ranked and verdict.ranked[0].evidence > 0 and not tried(verdict.ranked[0]):
            with trial():  # a faulty cell stands in the way, whichever option is added
                read_preferences(verdict.ranked[0], keep_last=True)
        raise which_reading(sheets, options, verdict.ranked)
    chosen = next(t for t in sheets.tables if t.source == winner.frame.table.source)
    prepared(chosen, options)  # again, now with its notes on the rows that it leaves out
    for error in sheets.errors:
        note(f"another sheet could not be read: {error}")
    return winner


def read_survey(reading: Reading, options: SurveyOptions, known: Matcher | None) -> Survey:
    """`known` holds the objects, if another table lists them."""
    try:
        survey = read_preferences(reading, options.keep_last, known)
    except RepeatedPerson as error:
        raise which_row(str(error), reading, options) from None
    say_how(survey)
    return survey


def note_other_sheets(sheets: Sheets, reading: Reading, has_objects: bool) -> None:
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
