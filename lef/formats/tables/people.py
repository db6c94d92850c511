"""The table of everyone who takes part: a row each, with a name and any further columns."""

from dataclasses import dataclass, replace

from lef.base.errors import InputError
from lef.base.words import quote
from lef.formats.people_columns import PeopleColumn
from lef.formats.spelling import Matcher, fold, told_apart, usual_spellings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import BLANKS
from lef.formats.tables.pairs import split_header, with_joined_names
from lef.formats.tables.table import Row, Table, required


@dataclass(frozen=True)
class PeopleTable:
    body: Table
    header: list[str]
    name_at: int
    rows: dict[str, Row]  # by name, as the survey spells it for those who answered

    @property
    def titles(self) -> dict[str, int]:
        """The further columns that have a header."""
        return {title: at for at, title in enumerate(self.header) if title and at != self.name_at}

    def column(self, title: str) -> PeopleColumn:
        if self.header.count(title) > 1:
            raise InputError(
                f"{self.body.source}: several columns are called {quote(title)}; rename one"
            )
        at = self.titles[title]
        self.body.check_cells(self.rows.values(), [at])
        filled = {name: row for name, row in self.rows.items() if row.cells[at] not in BLANKS}
        cells = {name: (self.body.place(row, at), row.cells[at]) for name, row in filled.items()}
        return PeopleColumn(title, self.body.source, cells, self.body.details.lines)


def read_people(table: Table, respondents: Matcher, tells_apart: str | None) -> PeopleTable:
    """The names are in the column that has the most respondents."""
    table = with_joined_names(table.below_title().without_total(), respondents)
    header, body = split_header(table, respondents.find, respondents)
    if (
        len(header) == 1
        and body.rows[0] != table.rows[0]
        and not _is_a_header(table.rows[0].cells[0])
    ):
        body = table  # in a plain list, a first name that did not answer is no header
    name_at = max(
        body.columns,
        key=lambda at: len({respondents.find(r.cells[at]) for r in body.rows} - {None}),
    )
    body = replace(body, rows=[row for row in body.rows if row.filled])
    typed = _in_their_order([body.read(row, name_at, required) for row in body.rows], respondents)
    if tells_apart is not None:
        typed = _told_apart(
            typed, body, Matcher("column", header).find(tells_apart), header, respondents
        )
    spelling = usual_spellings(typed)
    rows: dict[str, Row] = {}
    for row, mention in zip(body.rows, typed, strict=True):
        name = respondents.find(mention) or spelling[mention]
        if (first := rows.setdefault(name, row)) is not row:
            raise body.given_twice(name, first, row)
    if rows.keys().isdisjoint(respondents.names):
        raise InputError(f"{table.source}: this table names nobody who answered; check the file")
    body.note_hidden(body.rows, [name_at])
    return PeopleTable(body, header, name_at, rows)


def _in_their_order(typed: list[str], respondents: Matcher) -> list[str]:
    """Where this table has "Quill, Orla" for the survey's "Orla Quill", turn every name round."""

    def agreements(names: list[str]) -> int:
        return sum(fold(respondents.find(name) or "") == fold(name) for name in names)

    turned = [" ".join(name.split(", " if ", " in name else " ", 1)[::-1]) for name in typed]
    last_first = [" ".join(name.rsplit(" ", 1)[::-1]) for name in typed]
    best = max(typed, turned, last_first, key=agreements)
    return [respondents.find(name) or other for name, other in zip(typed, best, strict=True)]


def _told_apart(
    typed: list[str], body: Table, title: str | None, header: list[str], respondents: Matcher
) -> list[str]:
    """Namesakes get the detail that they have in the survey, whatever its column is called here."""

    def with_details(at: int) -> list[str]:
        people = [(name, row.cells[at]) for name, row in zip(typed, body.rows, strict=True)]
        apart = told_apart(people)
        return [respondents.find(f"{each[0]} ({each[1]})") or apart[each] for each in people]

    def fit(names: list[str]) -> tuple[int, int]:
        return len(set(names) & respondents.names.keys()), len(set(names))

    return max(map(with_details, [header.index(title)] if title else body.columns), key=fit)


def _is_a_header(cell: str) -> bool:
    return vocabulary.mentions(cell, f"{vocabulary.NAME}|{vocabulary.PERSON}|ids?|e-?mails?")
