"""A table of quotas with a people column, such as `Room, Sex, Max`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lef.base.errors import InputError, error_at
from lef.base.words import plural, quote
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher
from lef.formats.tables.table import Table
from lef.rules.quotas import Quota

Groups = dict[str, list[str]]  # each value of a people column, with those who have it


def rows_by_value(body: Table, at: int, title: str, groups: Groups) -> dict[str | None, Table]:
    """The rows for each value; under None, those with a blank cell, which count everyone."""
    values, rows = Matcher(f"value of {quote(title)}", groups), dict[str | None, list[Any]]()
    for row in body.rows:
        text = body.read(row, at, str)
        if text and values.find(text) is None:
            _check_that_nobody_has(
                body.place(row, at), text, values, {r.cells[at] for r in body.rows}
            )
            continue
        rows.setdefault(values(text) if text else None, []).append(row)
    return {value: replace(body, rows=theirs) for value, theirs in rows.items()}


def _check_that_nobody_has(place: str, text: str, values: Matcher, in_table: set[str]) -> None:
    """It is a slip if some people's value has no row."""
    try:
        values(text)
    except InputError as error:
        if values.names.keys() - set(map(values.find, in_table)):
            raise error_at(place, error) from None
    warn(f"{place}: nobody has the value {quote(text)}, so this row is ignored")


def on_people(
    quotas: Iterable[Quota], title: str, value: str, people: list[str]
) -> list[dict[str, Any]]:
    """Quotas as an instance's `people_quotas` take them."""
    who = f"people whose {title} is {value}"
    return [quota.to_dict() | {"name": who, "agents": people} for quota in quotas]


def say_how(source: str, title: str, count: int, further: list[str]) -> None:
    parts = [f"{plural(count, 'limit')} on the people with a value of {quote(title)}", *further]
    note(f"{source}: {'; '.join(parts)}")
