"""Say how a survey was read."""

from typing import NamedTuple

from lef.base.words import listing, ordinal, plural, printable, quote, shortened
from lef.core.rankings import Ranking
from lef.formats.notes import note, warn
from lef.formats.offers import offer, with_place
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.preferences import Survey
from lef.formats.survey.spread import by_place
from lef.formats.tables.vocabulary import is_limit

_MOST_SHOWN, _MOST_IN_WORDS = 4, 6
_LONGEST_NAME_SHOWN, _LONGEST_HEADER_SHOWN, _LONGEST_RANKING_SHOWN = 16, 24, 60


class ColumnRole(NamedTuple):
    column: str
    header: str
    role: str


def layout_of(reading: Reading) -> str:
    """The layout in words, to follow "read as"."""
    answers, layout = reading.answers, reading.answers.layout
    best = "highest is best" if answers.meaning == "scores" else "lowest is best"
    if answers.rank_words:
        best = f"best first: {listing(list(map(quote, answers.rank_words)))}"
    if layout is Layout.NONE:
        words = "a list of people, who rank nothing"
    elif answers.meaning == "ticks":
        words = "the ticks layout (no order)"
    elif layout is Layout.CHOICES:
        words = "the choices layout (best first)"
    elif layout is Layout.LIST:
        words = "a whole ranking in one cell (best first)"
    elif layout is Layout.GRID:
        words = f"the {answers.meaning} layout ({best})"
    elif len(answers.columns) == 1:
        words = "the long layout (best row first)"
    else:
        words = f"the long layout with {answers.meaning} ({best})"
    return f"{words}, with people as columns" if reading.frame.table.is_transposed else words


def roles_of(survey: Survey) -> list[ColumnRole]:
    reading, frame = survey.reading, survey.reading.frame
    role_at = dict(zip(reading.answers.columns, _roles_of_answers(reading), strict=False))
    role_at |= dict.fromkeys(reading.naming.columns, "name") | dict(survey.other_roles)
    return [
        ColumnRole(frame.table.letter(column.at), column.title, role_at.get(column.at, "ignored"))
        for column in frame.columns
    ]


def _roles_of_answers(reading: Reading) -> list[str]:
    answers = reading.answers
    value = answers.meaning.removesuffix("s")
    if answers.layout is Layout.GRID:
        return [f"{value} of {label}" for label in answers.labels]
    if answers.layout is Layout.LONG:
        return ["object", value]
    if answers.meaning == "ticks":
        return ["ticks"] * len(answers.columns)
    if answers.layout is Layout.LIST:
        return ["ranking"]
    columns = [reading.frame.columns[at] for at in answers.columns]
    places = [column.place for column in columns if column.place is not None]
    if spread := by_place(columns):
        places = [place for place, buildings in enumerate(spread, 1) for _ in buildings]
    elif len(places) < len(columns) or len(set(places)) == len(places):  # only branches repeat
        places = list(range(1, len(columns) + 1))
    return [f"{ordinal(place)} choice" for place in places]


def ranking_text(ranking: Ranking, most: int, longest_name: int = 80) -> str:
    """The start of a ranking, as "a > b = c"."""
    tiers = []
    for entry in ranking[:most]:
        tied = [entry] if isinstance(entry, str) else entry
        names = [shortened(name, longest_name) for name in tied[:most]]
        tiers.append(" = ".join([*names, "…"] if len(tied) > most else names))
    return printable(" > ".join([*tiers, "…"] if len(ranking) > most else tiers)) or "nothing"


def ranking_in_words(ranking: Ranking) -> str:
    """The start of a ranking, as "a, then b or c"."""
    ties = ([entry] if isinstance(entry, str) else entry for entry in ranking[:_MOST_IN_WORDS])
    words = ", then ".join(listing(tie, _MOST_IN_WORDS, last="or") for tie in ties)
    more = len(ranking) - _MOST_IN_WORDS
    return f"{words}, and then {more:,} more" if more > 0 else words or "nothing in particular"


def summary(survey: Survey, person: str) -> str:
    """A reading in one short line, with one person's wishes to recognise it by."""
    people, objects = len(survey.preferences), len(survey.objects)
    reading = survey.reading
    ends = dict.fromkeys(reading.answers.columns[:1] + reading.answers.columns[-1:])
    columns = " to ".join(reading.frame.called(at, _LONGEST_HEADER_SHOWN) for at in ends)
    name = quote(shortened(person, _LONGEST_NAME_SHOWN))
    wishes = ranking_text(survey.preferences[person], _MOST_SHOWN, _LONGEST_NAME_SHOWN)
    return (
        f"{layout_of(reading)}, {plural(people, 'person', 'people')} and "
        f"{plural(objects, 'object')}, from {columns}; "
        f"{name} wants {shortened(wishes, _LONGEST_RANKING_SHOWN)}"
    )


def say_how(survey: Survey, options: SurveyOptions) -> None:
    """One note on how the table was read, and a warning for each doubt."""
    reading = survey.reading
    frame, answers, table = reading.frame, reading.answers, reading.frame.table

    def called(columns: list[int] | tuple[int, ...], most: int = 6) -> str:
        return listing([frame.called(at) for at in columns], most)

    parts = [f"read as {layout_of(reading)}"]
    if reading.naming.columns:
        parts.append(f"names from {called(reading.naming.columns)}")
    else:
        parts.append("no names, so people are numbered from 1")
    if answers.columns:
        parts.append(f"answers from {called(answers.columns, 4)}")
    if answers.blanks:
        parts.append(f"{listing(list(map(quote, sorted(answers.blanks))))} means not listed")
    if answers.prefixes:
        buildings = listing(list(map(quote, dict.fromkeys(answers.prefixes))))
        parts.append(f"{buildings} have values in common, so each object is named after its column")
    parts += [f"{role} from {frame.called(at)}" for at, role in survey.other_roles.items()]
    used = {*reading.naming.columns, *answers.columns, *survey.other_roles}
    ignored = [at for at in table.columns if at not in used]
    if ignored:
        parts.append(f"ignored {called(ignored, 12)}")
    if frame.start > 1:
        parts.append(f"people start at {table.name_rows(frame.body[:1])}")
    if not frame.header_rows:
        parts.append("no header")
    note(f"{table.source}: {'; '.join(parts)}")
    table.note_hidden(frame.body, sorted(used))
    if below := [row for row in reading.notes_below if any(row.cells[at] for at in used)]:
        warn(f"{table.source}: left out {table.name_rows(below)}, as notes that have no name")
    for caution in answers.cautions:
        warn(with_place(table.source, caution))
    _warn_of_limits(reading, ignored, are_chosen=bool(options.choice_column))


def _warn_of_limits(reading: Reading, ignored: list[int], are_chosen: bool) -> None:
    frame, answers, table = reading.frame, reading.answers, reading.frame.table
    limits = [
        at for at, label in zip(answers.columns, answers.labels, strict=False) if is_limit(label)
    ]
    if limits and not are_chosen and len(limits) < len(answers.columns):
        others = frame.handles(tuple(at for at in answers.columns if at not in limits))
        title = frame.called(limits[0])
        doubt = f"{table.source}: {title} looks like a limit, but is taken as an object"
        warn(offer({"choice_column": others}, "leaves it out", doubt=doubt))
    for at in ignored:
        if frame.columns[at].holds_values and is_limit(frame.columns[at].title):
            warn(
                f"{table.source}: {frame.called(at)} looks like a limit, but is not applied; "
                "give capacities in a table with --objects"
            )
