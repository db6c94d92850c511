"""The table of quotas: a row for each object or group, with its least and most agents."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from lef.base.errors import InputError, error_at
from lef.base.words import listing, nearest, plural, quote
from lef.formats.name_sets import Columns, with_one_spelling
from lef.formats.notes import note, warn
from lef.formats.spelling import LIKELY_A_SLIP, Matcher, warn_of_lookalikes
from lef.formats.tables import vocabulary
from lef.formats.tables.ignored import called, holds_numbers, ignore
from lef.formats.tables.objects import Catalogue, count_in
from lef.formats.tables.people_quotas import on_people, rows_by_value, say_how
from lef.formats.tables.table import Row, Table, required
from lef.formats.tables.vocabulary import mentions
from lef.rules.quotas import Quota

_ROLES = Matcher("role of a column", ("group", "people", "min", "max"))


class QuotaTable(NamedTuple):
    quotas: list[Quota]
    group_column: str | None  # of the table of objects; None if the rows name single objects
    on_people: list[dict[str, Any]]  # the limits on those with a value in `people_column`
    people_column: str | None


def read_quotas(
    table: Table, catalogue: Catalogue, objects: Matcher, people: Columns, roles: dict[str, str]
) -> QuotaTable:
    """`catalogue` says which objects each group has. `people` are the people columns. `roles` are
    the columns that the user named."""
    table = table.below_title().without_total()
    header = table.rows[0].cells
    told = {_ROLES(role): table.column_called(name) for role, name in roles.items()}
    least_at, most_at = _limit_columns(table, told)
    labels = _label_columns(table, least_at, most_at)
    people_at, title = None, None
    if "people" in told:
        people_at, title = told["people"], Matcher("column", people)(header[told["people"]])
    elif "group" not in told:
        people_at, title = _people_column(table, labels, people, catalogue, objects)
    labels = [at for at in labels if at != people_at]
    label_at, column = None, None
    if "group" in told:
        label_at, column = _group_columns(table, catalogue, objects, [told["group"]])
    elif people_at is None or _names_objects(table, labels, catalogue, objects):
        label_at, column = _group_columns(table, catalogue, objects, labels)
    used = [at for at in (label_at, people_at, least_at, most_at) if at is not None]
    body = replace(table, rows=[r for r in table.rows[1:] if any(r.cells[at] for at in used)])
    ignored = [at for at in labels if at != label_at]
    _check_further_columns(body, header, [label_at, people_at], ignored)
    groups = {} if column is None else with_one_spelling(catalogue.groups[column])
    warn_of_lookalikes(table.source, "groups", groups)
    limits = _Limits(least_at, most_at, label_at, groups, objects)
    table.note_hidden(body.rows, used)
    if people_at is None or title is None:
        quotas = limits.of(body)
        parts = _what_is_limited(quotas, groups, column) + ignore(body, header, ignored)
        note(f"{table.source}: {'; '.join(parts)}")
        return QuotaTable(list(quotas.values()), column, [], None)
    values, found = with_one_spelling(people[title]), QuotaTable([], column, [], title)
    for value, rows in rows_by_value(body, people_at, title, values).items():
        quotas = limits.of(rows)
        if value is None:
            found.quotas.extend(quotas.values())
        else:
            found.on_people.extend(on_people(quotas.values(), title, value, values[value]))
    say_how(table.source, title, len(found.on_people), ignore(body, header, ignored))
    return found


def _label_columns(table: Table, least_at: int | None, most_at: int | None) -> list[int]:
    """Those beside the limits. A table needs one of each kind."""
    labels = [at for at in table.columns if at not in (least_at, most_at)]
    if (least_at is None and most_at is None) or not labels:
        raise error_at(
            table.place(table.rows[0]),
            'expected headers such as "group", "min" and "max"; or name the columns, as in '
            "--quota-column max=C",
        )
    return labels


class _Limits(NamedTuple):
    """Where a table's limits stand. With no column of labels, a row holds for each object."""

    least_at: int | None
    most_at: int | None
    label_at: int | None
    groups: dict[str, list[str]]
    objects: Matcher

    def of(self, body: Table) -> dict[str, Quota]:
        """Each row's quota, by the name of its group or object."""
        names, quotas = None, dict[str, Quota]()
        if self.label_at is not None:
            names = _Names(body, self.label_at, Matcher("group", self.groups), self.objects)
        for row in body.rows:
            least, most = count_in(body, row, self.least_at) or 0, count_in(body, row, self.most_at)
            if most is not None and least > most:
                raise error_at(body.place(row), f"the min of {least} is above the max; correct it")
            limited = self.objects.names if names is None else [names.of(row, least > 0)]
            for name in filter(None, limited):
                if name in quotas:
                    raise error_at(
                        body.place(row), f"{quote(name)} has limits already; keep one row"
                    )
                quotas[name] = Quota(tuple(self.groups.get(name, [name])), least, most, name)
        if names is not None and names.idle:
            warn(
                f"{body.source}: no object belongs to {listing(names.idle, last='or')}, "
                "so that limit has no effect"
            )
        return quotas


def _people_column(
    table: Table, labels: list[int], people: Columns, catalogue: Catalogue, objects: Matcher
) -> tuple[int | None, str | None]:
    """The column that has the header of a people column, and some of its values. If it is also the
    only one that names objects or groups, it means those."""
    found = []
    for at in labels:
        title = Matcher("column", people).find(table.rows[0].cells[at])
        values = Matcher("value", people.get(title or "", ()))
        others = [o for o in labels if o != at]
        is_an_id = all(len(group) == 1 for group in people.get(title or "", {}).values())
        if is_an_id and vocabulary.consists_of(table.rows[0].cells[at], vocabulary.IDENTIFIER):
            continue  # each table numbers its own rows
        if title is None or not any(values.find(row.cells[at]) for row in table.rows[1:]):
            continue
        if not _names_objects(table, [at], catalogue, objects) or _names_objects(
            table, others, catalogue, objects
        ):
            found.append((at, title))
    if len(found) > 1:
        found = [each for each in found if not _names_objects(table, [each[0]], catalogue, objects)]
    if len(found) > 1:
        raise error_at(
            table.place(table.rows[0]),
            f"{listing([quote(title) for _, title in found])} all describe people; keep one, or "
            "join them into one column in both tables",
        )
    return found[0] if found else (None, None)


def _names_objects(
    table: Table, columns: list[int], catalogue: Catalogue, objects: Matcher
) -> bool:
    """Whether one of the columns names objects or groups of them, or is headed as if it did."""
    known = [objects, *(Matcher("group", groups) for groups in catalogue.groups.values())]
    cells = (row.cells[at] for row in table.rows[1:] for at in columns)
    is_so_headed = any(
        vocabulary.consists_of(table.rows[0].cells[at], vocabulary.OBJECT) for at in columns
    )
    return is_so_headed or any(names.find(cell) for cell in cells for names in known)


class _Names:
    """The group or object that each row limits."""

    def __init__(self, body: Table, label_at: int, groups: Matcher, objects: Matcher) -> None:
        self._body, self._at, self._groups, self._objects = body, label_at, groups, objects
        limited = {self._find(row.cells[label_at]) for row in body.rows}
        self._is_about_groups = not limited.isdisjoint(groups.names)
        self._unlimited = [name for name in (*groups.names, *objects.names) if name not in limited]
        self.idle: list[str] = []  # such as supervisors without a project

    def _find(self, text: str) -> str | None:
        return self._groups.find(text) or self._objects.find(text)

    def of(self, row: Row, must_take_someone: bool) -> str | None:
        """None for a group without objects, unless it is likely a slip for one with no limit."""
        text = self._body.read(row, self._at, required)
        if (name := self._find(text)) is not None:
            return name
        is_a_slip = nearest(text, self._unlimited, LIKELY_A_SLIP) is not None
        if is_a_slip or not self._is_about_groups:
            return self._body.read(
                row, self._at, self._groups if self._groups.names else self._objects
            )
        if must_take_someone:
            raise error_at(
                self._body.place(row, self._at),
                f"no object belongs to {quote(text)}, so its min cannot be reached; give it an "
                "object, or delete the row",
            )
        self.idle.append(quote(text))
        return None


def _check_further_columns(
    body: Table, header: list[str], keys: list[int | None], columns: list[int]
) -> None:
    """A column such as "Sex" would narrow a limit to some people, and must not just be dropped.
    `keys` are the columns that say what a row limits."""
    labels = [tuple(row.cells[at] for at in keys if at is not None) for row in body.rows]
    for at in columns:
        cells = [row.cells[at] for row in body.rows]
        name = called(body, header, at)
        if len(set(labels)) < len(set(zip(labels, cells, strict=True))):
            raise InputError(
                f"{body.source}: {name} splits the limits, but no column of the survey or of "
                "--people has that header and those values; add such a column, or delete this one"
            )
        is_a_remark = mentions(header[at], f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}")
        if header[at] and any(cells) and not (is_a_remark or holds_numbers(body, at)):
            warn(f"{body.source}: {name} is ignored, so each limit counts everyone")


def _what_is_limited(
    quotas: dict[str, Quota], groups: dict[str, list[str]], column: str | None
) -> list[str]:
    singles, limited = len(quotas.keys() - groups), []
    if groups:
        limited.append(f"{plural(len(quotas) - singles, 'group')} of {quote(column)}")
    if singles or not groups:
        limited.append(plural(singles, "object"))
    parts = [f"limits on {listing(limited)}"]
    if free := [group for group in groups if group not in quotas]:
        parts.append(f"no limit on {listing(free)}")
    return parts


def _limit_columns(table: Table, told: dict[str, int]) -> tuple[int | None, int | None]:
    """Those of the min and of the max. If the user named either, there is no other."""
    if told.keys() & {"min", "max"}:
        return told.get("min"), told.get("max")
    header = table.rows[0].cells
    least_at = _titled(table, "min", vocabulary.LEAST, list(told.values()))
    most_at = _titled(table, "max", vocabulary.MOST, [least_at, *told.values()])
    heads_the_names = most_at == 0 and len(header) > 1 and mentions(header[0], "quota")
    return least_at, None if heads_the_names else most_at


def _titled(table: Table, role: str, words: str, taken: Sequence[int | None]) -> int | None:
    """The one column whose header has one of the words, or the one of those that counts people."""
    header = table.rows[0]
    found = [at for at in table.columns if at not in taken and mentions(header.cells[at], words)]
    found = [at for at in found if not vocabulary.limits_something_else(header.cells[at])]
    found = [at for at in found if mentions(header.cells[at], vocabulary.PERSON)] or found
    if len(found) > 1:
        headers = listing([quote(header.cells[at]) for at in found])
        remedy = f"name one, as in --quota-column {role}={table.letter(found[0])}"
        raise error_at(table.place(header), f"{headers} seem to mean the same; {remedy}")
    return found[0] if found else None


def _group_columns(
    table: Table, catalogue: Catalogue, objects: Matcher, labels: list[int]
) -> tuple[int, str | None]:
    """The column of groups here and in the objects' table: of one header, or of the same values.
    The latter is None if the rows name only single objects."""
    for at in labels:
        if same := Matcher("column", catalogue.groups).find(table.rows[0].cells[at]):
            return at, same
    matchers = {column: Matcher("group", groups) for column, groups in catalogue.groups.items()}

    def hits(at: int, names: Matcher) -> int:
        return sum(names.find(row.cells[at]) is not None for row in table.rows[1:])

    scores = {(at, column): hits(at, matchers[column]) for at in labels for column in matchers}
    objects_at = max(labels, key=lambda at: hits(at, objects))
    most = max(scores.values(), default=0)
    if not most and not hits(objects_at, objects) and not catalogue.groups:
        raise InputError(
            f"{table.source}: no row names an object, and groups need a group column in the "
            "--objects table"
        )
    if hits(objects_at, objects) > most and not any(scores[objects_at, c] for c in matchers):
        return objects_at, None
    label_at, _ = first = max(scores, key=scores.__getitem__)
    best = [column for column in matchers if scores[label_at, column] == most]
    if len(best) > 1:
        raise error_at(
            table.place(table.rows[0], label_at),
            f"these groups could be those of {listing(list(map(quote, best)), last='or')}; give "
            "this column the same header",
        )
    return first
