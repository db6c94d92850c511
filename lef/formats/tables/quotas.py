"""The table of quotas: a row for each object or group, with its least and most agents."""

from dataclasses import replace
from typing import NamedTuple

from lef.base.errors import InputError
from lef.base.words import listing, nearest, plural, quote
from lef.formats.name_sets import Columns, with_one_spelling
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher, warn_of_lookalikes
from lef.formats.tables import vocabulary
from lef.formats.tables.ignored import called, holds_numbers, ignore
from lef.formats.tables.objects import Catalogue, count_in
from lef.formats.tables.table import Row, Table, required
from lef.formats.tables.vocabulary import mentions
from lef.rules.quotas import Quota

_LIKELY_A_SLIP = 0.8  # how alike two names are


class QuotaTable(NamedTuple):
    quotas: list[Quota]
    group_column: str | None  # of the table of objects; None if the rows name single objects


def read_quotas(
    table: Table, catalogue: Catalogue, objects: Matcher, people: Columns
) -> QuotaTable:
    """`catalogue` says which objects each group has. `people` are the survey's other columns."""
    table = table.below_title().without_total()
    header = table.rows[0].cells
    least_at = _titled(table, vocabulary.LEAST)
    most_at = _titled(table, vocabulary.MOST, skip=least_at)
    if most_at == 0 and len(header) > 1 and mentions(header[0], "quota"):
        most_at = None  # it heads the quotas' names
    labels = [at for at in table.columns if at not in (least_at, most_at)]
    if (least_at is None and most_at is None) or not labels:
        raise InputError(
            f'{table.place(table.rows[0])}: expected headers such as "group", "min" and "max"'
        )
    label_at, column = _group_columns(table, catalogue, objects, labels)
    used = [at for at in (label_at, least_at, most_at) if at is not None]
    body = replace(table, rows=[r for r in table.rows[1:] if any(r.cells[at] for at in used)])
    ignored = [at for at in labels if at != label_at]
    _check_further_columns(body, header, label_at, ignored, people)
    groups = {} if column is None else with_one_spelling(catalogue.groups[column])
    warn_of_lookalikes(table.source, "groups", groups)
    names = _Names(body, label_at, Matcher("group", groups), objects)
    quotas: dict[str, Quota] = {}
    for row in body.rows:
        least, most = count_in(body, row, least_at) or 0, count_in(body, row, most_at)
        if (name := names.of(row, must_take_someone=least > 0)) is None:
            continue
        if name in quotas:
            raise InputError(f"{body.place(row)}: {quote(name)} has limits already; keep one row")
        if most is not None and least > most:
            raise InputError(f"{body.place(row)}: the min of {least} is above the max; correct it")
        quotas[name] = Quota(tuple(groups.get(name, [name])), least, most, name)
    if names.idle:
        warn(
            f"{table.source}: no object belongs to {listing(names.idle, last='or')}, "
            "so that limit has no effect"
        )
    parts = _what_is_limited(quotas, groups, column) + ignore(body, header, ignored)
    note(f"{table.source}: {'; '.join(parts)}")
    table.note_hidden(body.rows, used)
    return QuotaTable(list(quotas.values()), column)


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
        is_a_slip = nearest(text, self._unlimited, _LIKELY_A_SLIP) is not None
        if is_a_slip or not self._is_about_groups:
            return self._body.read(
                row, self._at, self._groups if self._groups.names else self._objects
            )
        if must_take_someone:
            raise InputError(
                f"{self._body.place(row, self._at)}: no object belongs to {quote(text)}, so its "
                "min cannot be reached; give it an object, or delete the row"
            )
        self.idle.append(quote(text))
        return None


def _check_further_columns(
    body: Table, header: list[str], label_at: int, columns: list[int], people: Columns
) -> None:
    """A column such as "Sex" would narrow a limit to some people, and must not just be dropped."""
    labels = [row.cells[label_at] for row in body.rows]
    for at in columns:
        cells = [row.cells[at] for row in body.rows]
        known = people.get(Matcher("column", people).find(header[at]) or "", {})
        describes_people = any(map(Matcher("value", known).find, cells))
        splits_limits = len(set(labels)) < len(set(zip(labels, cells, strict=True)))
        name = called(body, header, at)
        if describes_people or splits_limits:
            raise InputError(
                f"{body.source}: a quota counts everyone, so {name} cannot be applied; "
                "delete that column, and give each group one row"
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


def _titled(table: Table, words: str, skip: int | None = None) -> int | None:
    """The one column whose header has one of the words."""
    header = table.rows[0]
    found = [at for at in table.columns if at != skip and mentions(header.cells[at], words)]
    if len(found) > 1:
        headers = listing([quote(header.cells[at]) for at in found])
        raise InputError(
            f"{table.place(header)}: {headers} seem to mean the same; rename all but one"
        )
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
        raise InputError(
            f"{table.place(table.rows[0], label_at)}: these groups could be those of "
            f"{listing(list(map(quote, best)), last='or')}; give this column the same header"
        )
    return first
