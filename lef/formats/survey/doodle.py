"""Doodle's export has a fixed shape, so the options that describe it can be read off.

Poll "Kiln duty"
https://…
            March 2026
            Tue 3                   Wed 4
            09:00       14:00       09:00
Ann         OK          (OK)
Count       1:0:0       0:1:0       0:0:1
"""

from dataclasses import replace
from functools import partial
from itertools import takewhile

from lef.formats.survey.options import SurveyOptions
from lef.formats.tables.table import Row, Table

_YES, _IF_NEED_BE, _UNKNOWN = "OK", "(OK)", "?"
_TITLE_ROWS = 2


def describing_a_doodle(table: Table, given: SurveyOptions) -> SurveyOptions | None:
    """None for any other table, and where the user has begun to describe it."""
    has_room = len(table.rows) > _TITLE_ROWS and len(table.columns) > 1
    has_the_title = has_room and table.rows[1].cells[0].startswith("http")
    is_described = given.choice_column or given.transpose or given.header_rows is not None
    if not has_the_title or is_described or given.layout not in (None, "ranks", "ticks"):
        return None
    header = list(takewhile(lambda row: not row.cells[0], table.rows[_TITLE_ROWS:]))
    below = table.rows[_TITLE_ROWS + len(header) :]
    people = below[:-1] if below and not _are_votes(below[-1:], 1) else below  # less the count
    slots = list(takewhile(partial(_are_votes, people), table.columns[1:]))
    has_votes_further_on = any(_YES in row.cells[1 + len(slots) :] for row in people)
    if not (header and people and slots) or has_votes_further_on:
        return None
    if given.layout != "ticks":
        given = replace(given, layout="ranks", rank_word=given.rank_word or (_YES, _IF_NEED_BE))
    return replace(
        given,
        skip_rows=header[0].number - 1,
        header_rows=len(header),
        last_row=given.last_row or people[-1].number,
        name_column=(f"{table.letter(0)}:{table.letter(0)}",),
        number_rows=False,
        choice_column=(f"{table.letter(1)}:{table.letter(slots[-1])}",),
        blank_word=(*given.blank_word, _UNKNOWN),
    )


def _are_votes(rows: list[Row], at: int) -> bool:
    return all(row.cells[at] in (_YES, _IF_NEED_BE, _UNKNOWN, "") for row in rows)
