"""Decide whether one reading of a survey clearly wins."""

from dataclasses import dataclass

from lef.base.errors import InputError
from lef.formats.notes import trial
from lef.formats.survey.candidate import CLEAR_LEAD, PLAUSIBLE, Layout, Reading
from lef.formats.survey.objects import Mentions
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.preferences import Survey, read_preferences
from lef.formats.survey.weighing import readings_of
from lef.formats.tables.table import Table

_MOST_PEOPLE_FOR_ONE_OBJECT = 3
_GOOD = 5.0  # points
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Verdict:
    winner: Reading | None
    ranked: list[Reading]  # all of them, the likeliest first


def judge(tables: list[Table], options: SurveyOptions) -> Verdict:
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
    ranked = sorted(filter(_is_sensible, readings), key=lambda reading: -reading.evidence)
    if not ranked or not _stands_alone(ranked[0], options):
        return Verdict(None, ranked)
    best = ranked[0]
    is_clear = all(_agree(best, other) for other in ranked[1:] if _is_a_rival(best, other))
    return Verdict(best if is_clear else None, ranked)


def _is_a_rival(best: Reading, other: Reading) -> bool:
    """A good survey on another sheet is no less the one meant for being shorter."""
    table = other.frame.table
    if (
        table.source != best.frame.table.source
        and other.evidence >= _GOOD
        and not table.is_transposed
    ):
        return True
    return best.evidence - other.evidence < CLEAR_LEAD - _ROUNDING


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
    if reading.frame.doubt or reading.naming.is_a_guess:
        return False
    if reading.answers.rank_words and reading.answers.is_a_guess:
        return False
    if options.settles_the_layout:
        return True
    # A table with no names has more ways to be misread.
    needed = PLAUSIBLE if reading.naming.columns or options.number_rows else _GOOD
    return not reading.answers.is_a_guess and reading.evidence >= needed


def tried(reading: Reading) -> Survey | None:
    """The survey that a reading gives, or None if it runs into an error."""
    try:
        with trial():
            return read_preferences(reading, keep_last=True)
    except InputError:
        return None


def _agree(one: Reading, other: Reading) -> bool:
    if one.identity == other.identity:
        return True
    ours, theirs = tried(one), tried(other)
    if ours is None or theirs is None:
        return False
    return ours.preferences == theirs.preferences and ours.objects == theirs.objects
