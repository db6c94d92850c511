"""Sort the rows of a survey by person."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from lef.base.errors import AmbiguousInput, InputError, error_at
from lef.base.words import quote
from lef.formats.notes import note, trial, warn
from lef.formats.spelling import Matcher, told_apart, usual_spellings
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.column import key_of
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import BLANKS, NO_ANSWER
from lef.formats.tables.table import Row


class RepeatedPerson(AmbiguousInput):
    """Two rows have one name, and nothing says which counts."""


def rows_by_person(reading: Reading, keep_last: bool) -> dict[str, list[Row]]:
    """Each person's rows: one, unless the layout is long."""
    people = rows_by_name(reading)
    if reading.answers.layout is not Layout.LONG:
        for name, theirs in people.items():
            if len(theirs) > 1:
                people[name] = [_the_one_that_counts(reading, name, theirs, keep_last)]
    return people


def rows_by_name(reading: Reading) -> dict[str, list[Row]]:
    """Every row, even of a name that comes twice."""
    if not reading.naming.columns:
        rows = [row for row in reading.frame.body if row.filled > 1 or _has_answers(reading, row)]
        numbered = enumerate(rows, 1)
        return {str(n): [row] for n, row in numbered if row.number not in reading.left_out}
    people: dict[str, list[Row]] = defaultdict(list)
    for row, name in _named_rows(reading):
        if name not in BLANKS:
            people[name].append(row)
        elif _has_answers(reading, row):
            raise _nameless(reading, row)
    return people


def without_people(reading: Reading, names: tuple[str, ...]) -> tuple[Reading, list[str]]:
    """The reading less the rows of some people, and those of them who had a row."""
    if not names:
        return reading, []
    with trial():
        people = rows_by_name(reading)
    found = list(filter(None, map(Matcher("agent", people).find, names)))
    numbers = frozenset(row.number for name in found for row in people[name])
    return replace(reading, left_out=numbers), found


def _named_rows(reading: Reading) -> Iterator[tuple[Row, str]]:
    rows = reading.rows if reading.frame.is_told else _people_only(reading)
    typed = list(map(reading.typed_name, rows))
    if (at := reading.naming.tells_apart) is not None:
        everyone = reading.frame.body  # a namesake who takes no part still has that name
        apart = told_apart([(reading.typed_name(row), row.cells[at]) for row in everyone])
        typed = [apart[name, row.cells[at]] for name, row in zip(typed, rows, strict=True)]
    return zip(rows, map(usual_spellings(typed).__getitem__, typed), strict=True)


def _nameless(reading: Reading, row: Row) -> InputError:
    table, remedy = reading.frame.table, "fill it in"
    if not table.is_transposed:
        remedy += f", or add --last-row {row.number - 1} if the people end above it"
    return error_at(table.place(row, reading.naming.columns[0]), f"the name is blank; {remedy}")


def _people_only(reading: Reading) -> list[Row]:
    """The rows, less one of capacities at either end."""
    rows, at = reading.rows, reading.naming.columns[0]
    for end in (0, -1):
        if len(rows) > 1 and vocabulary.consists_of(rows[end].cells[at], vocabulary.CAPACITY_ROW):
            warn(
                f"{reading.frame.table.place(rows[end])}: left out, as it looks like limits and "
                "not a person; give capacities in a table with --objects"
            )
            rows = rows[1:] if end == 0 else rows[:-1]
    return rows


def _has_answers(reading: Reading, row: Row) -> bool:
    cells = (key_of(row.cells[at]) for at in reading.answers.columns)
    return any(cell not in NO_ANSWER and cell not in reading.answers.blanks for cell in cells)


def _the_one_that_counts(reading: Reading, name: str, rows: list[Row], keep_last: bool) -> Row:
    table = reading.frame.table
    quantifier = "both" if len(rows) == 2 else "all"
    repeated = f"{table.place_of(rows)} are {quantifier} for {quote(name)}"
    if not keep_last:
        raise RepeatedPerson(repeated, place=table.place_of(rows))
    kept = next((row for row in reversed(rows) if _has_answers(reading, row)), rows[-1])
    reason = "" if kept is rows[-1] else ", the last with an answer"
    note(f"{repeated}; kept {table.name_rows([kept])}{reason}")
    return kept
