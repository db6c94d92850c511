"""Say how a survey was read."""

from collections.abc import Sequence
from typing import NamedTuple

from lef.base.words import listing, ordinal, plural, printable, quote
from lef.core.rankings import Ranking
from lef.formats.notes import note, warn
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.preferences import Survey
from lef.formats.tables.vocabulary import is_limit

_MOST_SHOWN = 3


class ColumnRole(NamedTuple):
    column: str
    header: str
    role: str


def layout_of(reading: Reading) -> str:
    answers = reading.answers
    best = {"ranks": "lowest is best", "scores": "highest is best"}[answers.meaning]
    if answers.rank_words:
        best = f"best first: {listing(list(map(quote, answers.rank_words)))}"
    words = {
        Layout.CHOICES: "the choices layout (best first)",
        Layout.LIST: "a whole ranking in one cell (best first)",
        Layout.GRID: f"the {answers.meaning} layout ({best})",
        Layout.LONG: f"the long layout with {answers.meaning} ({best})",
    }[answers.layout]
    return words + ", with people as columns" * reading.frame.table.is_transposed


def roles_of(reading: Reading) -> list[ColumnRole]:
    frame, answers = reading.frame, reading.answers
    roles = {
        Layout.CHOICES: [f"{ordinal(n + 1)} choice" for n in range(len(answers.columns))],
        Layout.LIST: ["ranking"],
        Layout.GRID: [f"{answers.meaning[:-1]} of {label}" for label in answers.labels],
        Layout.LONG: ["object", answers.meaning[:-1]],
    }[answers.layout]
    role_at = dict(zip(answers.columns, roles, strict=True))
    if answers.layout is Layout.CHOICES:  # branches of a form repeat the places
        places = [frame.columns[at].place for at in answers.columns]
        if None not in places and len(set(places)) < len(places):
            role_at = {at: f"{ordinal(frame.columns[at].place or 1)} choice" for at in role_at}
    role_at |= dict.fromkeys(reading.naming.columns, "name")
    return [
        ColumnRole(frame.table.letter(column.at), column.title, role_at.get(column.at, "ignored"))
        for column in frame.columns
    ]


def ranking_text(ranking: Ranking, most: int) -> str:
    """The start of a ranking, as "a > b = c"."""

    def joined(sign: str, parts: Sequence[str], count: int) -> str:
        return sign.join([*parts[:most], *["…"] * (count > most)])

    ties = [[entry] if isinstance(entry, str) else entry for entry in ranking[:most]]
    places = [joined(" = ", tie, len(tie)) for tie in ties]
    return printable(joined(" > ", places, len(ranking))) or "nothing"


def summary(survey: Survey) -> str:
    """A reading in one line, with an example to recognise it by."""
    people, objects = len(survey.preferences), len(survey.objects)
    name, ranking = next(iter(survey.preferences.items()))
    return (
        f"{layout_of(survey.reading)}, {plural(people, 'person', 'people')} and "
        f"{plural(objects, 'object')}; {quote(name)} wants {ranking_text(ranking, _MOST_SHOWN)}"
    )


def say_how(survey: Survey) -> None:
    reading = survey.reading
    frame, answers, table = reading.frame, reading.answers, reading.frame.table

    def called(columns: list[int] | tuple[int, ...], most: int = 6) -> str:
        return listing([frame.called(at) for at in columns], most)

    parts = [f"read as {layout_of(reading)}"]
    if reading.naming.columns:
        parts.append(f"names from {called(reading.naming.columns)}")
    else:
        parts.append("no names, so people are numbered from 1")
    parts.append(f"answers from {called(answers.columns, 4)}")
    if answers.blanks:
        parts.append(f"{listing(list(map(quote, sorted(answers.blanks))))} means not listed")
    used = {*reading.naming.columns, *answers.columns}
    ignored = [at for at in table.columns if at not in used]
    if ignored:
        parts.append(f"ignored {called(ignored, 12)}")
    if frame.start > 1:
        parts.append(f"people start at {table.name_rows(frame.body[:1])}")
    if not frame.header_rows:
        parts.append("no header")
    note(f"{table.source}: {'; '.join(parts)}")
    table.note_hidden(frame.body, sorted(used))
    for caution in answers.cautions:
        warn(f"{table.source}: {caution}")
    for at in ignored:
        if frame.columns[at].holds_values and is_limit(frame.columns[at].title):
            warn(
                f"{table.source}: {frame.called(at)} looks like a limit, but is not applied; "
                "give capacities in a table with --objects"
            )
