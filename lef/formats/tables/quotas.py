"""The table of quotas: a row for each object or group, with its least and most agents."""

from lef.base.errors import InputError
from lef.base.words import listing, plural, quote
from lef.formats.name_sets import with_one_spelling
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher, warn_of_lookalikes
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import number_in
from lef.formats.tables.objects import Catalogue, count_in
from lef.formats.tables.table import Table, required
from lef.formats.tables.vocabulary import mentions
from lef.rules.quotas import Quota


def read_quotas(table: Table, catalogue: Catalogue, objects: Matcher) -> list[Quota]:
    """`catalogue` says which objects each group has."""
    table = table.below_title().without_total()
    header = table.rows[0]
    least_at = _titled(table, vocabulary.LEAST)
    most_at = _titled(table, vocabulary.MOST, skip=least_at)
    if most_at == 0 and len(header.cells) > 1 and mentions(header.cells[0], "quota"):
        most_at = None
    labels = [at for at in table.columns if at not in (least_at, most_at)]
    if (least_at is None and most_at is None) or not labels:
        raise InputError(
            f'{table.place(header)}: expected headers such as "group", "min" and "max"'
        )
    label_at, column = _group_columns(table, catalogue, objects, labels)
    used = [at for at in (label_at, least_at, most_at) if at is not None]
    body = [row for row in table.rows[1:] if any(row.cells[at] for at in used)]
    groups = {} if column is None else with_one_spelling(catalogue.groups[column])
    warn_of_lookalikes(table.source, "groups", groups)
    in_groups = Matcher("group", groups)

    def match(text: str) -> str:
        return (
            in_groups.find(text) or objects.find(text) or (in_groups if groups else objects)(text)
        )

    quotas: dict[str, Quota] = {}
    for row in body:
        name = table.read(row, label_at, lambda text: match(required(text)))
        least, most = count_in(table, row, least_at) or 0, count_in(table, row, most_at)
        if name in quotas:
            raise InputError(f"{table.place(row)}: {quote(name)} has limits already; keep one row")
        if most is not None and least > most:
            raise InputError(f"{table.place(row)}: the min of {least} is above the max; correct it")
        quotas[name] = Quota(tuple(groups.get(name, [name])), least, most, name)
    singles, limited = len(quotas.keys() - groups), []
    if groups:
        limited.append(f"{plural(len(quotas) - singles, 'group')} of {quote(column)}")
    if singles or not groups:
        limited.append(plural(singles, "object"))
    parts = [f"limits on {listing(limited)}"]
    if free := [group for group in groups if group not in quotas]:
        parts.append(f"no limit on {listing(free)}")
    note(f"{table.source}: {'; '.join(parts)}")
    table.note_hidden(body, used)
    for at in labels:
        numbers = [number_in(row.cells[at]) is not None for row in body]
        if at != label_at and header.cells[at] and 2 * sum(numbers) > len(numbers):
            warn(f"{table.source}: {quote(header.cells[at])} holds numbers, but is not applied")
    return list(quotas.values())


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
