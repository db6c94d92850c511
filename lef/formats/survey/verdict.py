"""Decide whether one reading of a survey clearly wins.

It must be plausible, in no doubt, and clearly ahead of every reading that gives other preferences.
Failing that, a table of objects decides, if it lists the objects of one reading alone.
"""

from dataclasses import dataclass

from lef.base.errors import InputError
from lef.formats.notes import trial
from lef.formats.spelling import Matcher
from lef.formats.survey.candidate import Doubt, Layout, Reading
from lef.formats.survey.evidence import CLEAR_LEAD, GOOD, PLAUSIBLE
from lef.formats.survey.listed import fit_of, is_closer
from lef.formats.survey.mentions import Mentions
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.preferences import Survey, read_preferences
from lef.formats.survey.weighing import readings_of
from lef.formats.tables.table import Table

_MOST_PEOPLE_FOR_ONE_OBJECT = 3
_MOST_COMPARED_WITH_THE_OBJECTS = 12  # readings
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Judgement:
    winner: Reading | None
    ranked: list[Reading]  # all of them, the likeliest first


def judge(tables: list[Table], options: SurveyOptions, object_lists: list[Matcher]) -> Judgement:
    """`object_lists` are the columns of the table of objects that could name them."""
    readings = _all_readings(tables, options)
    if not options.tells_the_answers:
        readings = list(filter(_is_sensible, readings))
    ranked = sorted(readings, key=lambda r: (-r.points, r.answers.doubt is not None))
    winner = _clear_winner(ranked, options)
    if (
        object_lists
        and not options.tells_the_answers
        and (winner is None or not fit_of(winner, object_lists).fits)
    ):
        winner = _listed_winner(ranked, options, object_lists) or winner
    return Judgement(winner, ranked)


def _all_readings(tables: list[Table], options: SurveyOptions) -> list[Reading]:
    readings: list[Reading] = []
    errors = []
    for table in tables:
        if options.sheet is None or len(tables) == 1 or table.details.sheet == options.sheet:
            try:
                with trial():
                    readings += readings_of(table, options)
            except InputError as error:  # a column that the options name may be on another sheet
                errors.append(error)
    if errors and not readings:
        raise errors[0]
    return readings


def _clear_winner(ranked: list[Reading], options: SurveyOptions) -> Reading | None:
    if not ranked or not _stands_alone(ranked[0], options):
        return None
    best, *others = ranked
    is_clear = all(_agree(best, other) for other in others if is_a_rival(best, other))
    return best if is_clear else None


def _listed_winner(
    ranked: list[Reading], options: SurveyOptions, object_lists: list[Matcher]
) -> Reading | None:
    likely = [r for r in ranked[:_MOST_COMPARED_WITH_THE_OBJECTS] if r.points > 0]
    fits = [(reading, fit_of(reading, object_lists)) for reading in likely]
    closest = [
        reading
        for reading, fit in fits
        if fit.fits and not any(is_closer(*other, reading, fit) for other in fits)
    ]
    if not closest:
        return None
    best, *others = closest
    if best.naming.is_a_guess or not (best.naming.columns or options.number_rows):
        return None
    if best.answers.doubt is not None and best.answers.doubt.is_about_order:
        return None
    # The objects are settled, but not which columns name them, nor what the numbers mean.
    rivals = [r for r in others if is_a_rival(best, r) or r.answers.doubt is Doubt.COLUMNS]
    return best if all(_agree(best, other) for other in rivals) else None


def is_a_rival(best: Reading, other: Reading) -> bool:
    """A good survey on another sheet is no less the one meant for being shorter."""
    table = other.frame.table
    is_another_sheet = table.source != best.frame.table.source and not table.is_transposed
    if is_another_sheet and other.points >= GOOD:
        return True
    return best.points - other.points < CLEAR_LEAD - _ROUNDING


def _is_sensible(reading: Reading) -> bool:
    """One object for a crowd is a misreading, however well the rest fits."""
    frame, answers = reading.frame, reading.answers
    if len(frame.body) <= _MOST_PEOPLE_FOR_ONE_OBJECT or answers.layout is Layout.LIST:
        return True
    if answers.layout is Layout.GRID:
        return len(answers.columns) > 1
    columns = answers.columns[:1] if answers.layout is Layout.LONG else answers.columns
    sampled = {key for at in columns for key in frame.columns[at].counts}
    return len(sampled) > 1 or len(Mentions(reading).counts) > 1


def _stands_alone(reading: Reading, options: SurveyOptions) -> bool:
    """Whether a reading would do if it had no rivals."""
    answers = reading.answers
    if reading.frame.settling_options or reading.naming.is_a_guess or answers.guessed_blanks:
        return False
    if answers.doubt in (Doubt.RANK_WORDS, Doubt.COLUMNS):  # no layout settles these
        return False
    if options.settles_the_layout:
        return True
    needed = PLAUSIBLE if reading.naming.columns or options.number_rows else GOOD
    return answers.doubt is None and reading.points >= needed


def tried(reading: Reading) -> Survey | None:
    """The survey that a reading gives, or None if it runs into an error."""
    try:
        with trial():
            return read_preferences(reading, SurveyOptions(keep_last=True))
    except InputError:
        return None


def _agree(one: Reading, other: Reading) -> bool:
    if one.identity == other.identity:
        return True
    ours, theirs = tried(one), tried(other)
    if ours is None or theirs is None:
        return False
    return ours.preferences == theirs.preferences and ours.objects == theirs.objects
