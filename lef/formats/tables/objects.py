"""The table of objects: a row each, with a name, perhaps limits, and any groups."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from lef.base.errors import InputError, located
from lef.base.words import listing, plural, quote
from lef.formats.eligibility import Cells, fits_the_ranges, holds_ranges
from lef.formats.name_sets import Columns
from lef.formats.notes import note, warn
from lef.formats.offers import as_flags, offer
from lef.formats.spelling import Matcher, usual_spellings
from lef.formats.tables.cells import whole_number
from lef.formats.tables.ignored import holds_numbers, ignore
from lef.formats.tables.object_columns import Demand, ObjectColumns
from lef.formats.tables.table import Row, Table, required
from lef.formats.tables.vocabulary import MOST, is_limit, limits_something_else, mentions

_ROWS_COMPARED = 20
_IF_IT_SAYS_WHO = "if it says who may have each object, name it in --eligible"


@dataclass(frozen=True)
class Catalogue:
    """What the table of objects says."""

    capacities: dict[str, int | None] = field(default_factory=dict)  # for every object
    groups: dict[str, dict[str, list[str]]] = field(default_factory=dict)  # by column and value
    min_sizes: dict[str, int] = field(default_factory=dict)
    with_a_min: set[str] = field(default_factory=set)  # even if that is only 0 or 1
    name_title: str = ""  # the header of the names
    cells: dict[str, Cells] = field(default_factory=dict)  # of each further column, by header
    # By column: the doubt and the remedy to warn of, if no other option uses its numbers as groups.
    warnings: dict[str, tuple[str, str]] = field(default_factory=dict)

    def title_of(self, name: str) -> str | None:
        return Matcher("column", self.cells).find(name)

    def warn_of_unused(self, used: Collection[str | None], people: Callable[[], Columns]) -> None:
        for column in (column for column in self.warnings if column not in used):
            (doubt, remedy), cells = self.warnings[column], self.cells.get(column, {})
            warning = f"{doubt}; {remedy}" if remedy else doubt
            for title, values in people().items() if holds_ranges(cells) else ():
                if fits_the_ranges(values, cells):
                    outcome = f"gives each object only to those whose {quote(title)} is in range"
                    warning = offer({"eligible": (f"{title}={column}",)}, outcome, doubt=doubt)
                    break
            warn(warning)


def read_objects(
    table: Table, demand: Demand, capacity_column: str | None, min_column: str | None
) -> Catalogue:
    """The columns that the options do not name are recognised. Any others are groups."""
    columns = ObjectColumns(_upright(table, demand).below_title().without_total(), demand)
    body, name_at = columns.body, columns.name_at
    capacity_at, min_at = columns.limits(capacity_column, min_column)
    others = [at for at in columns.in_table if at not in (name_at, capacity_at, min_at)]
    spell = usual_spellings(row.cells[name_at] for row in body.rows).__getitem__
    if demand.is_complete:
        spell = demand.objects.__call__
    catalogue = Catalogue(
        name_title=columns.header[name_at],
        groups={columns.label(at): defaultdict(list) for at in others},
        warnings={
            columns.label(at): _warning(columns, at, capacity_at if min_at is None else None)
            for at in others
            if holds_numbers(body, at)
        },
    )
    rows: dict[str, Row] = {}
    for row in body.rows:
        name = body.read(row, name_at, lambda text: spell(required(text)))
        if (first := rows.setdefault(name, row)) is not row:
            raise body.given_twice(name, first, row)
        catalogue.capacities[name] = capacity = count_in(body, row, capacity_at)
        if (least := count_in(body, row, min_at)) is not None:
            catalogue.with_a_min.add(name)
            with located(body.place(row, min_at)):
                _check_minimum(least, capacity, demand)
            if least > 1:
                catalogue.min_sizes[name] = least
        for at in filter(row.cells.__getitem__, others):
            catalogue.groups[columns.label(at)][row.cells[at]].append(name)
    if not rows:
        raise InputError(
            f"{table.source}: there are no objects below the header; add a row for each object"
        )
    _keep_cells(catalogue, columns, rows, others)
    _say_how(columns, capacity_at, min_at, others)
    return catalogue


def _keep_cells(
    catalogue: Catalogue, columns: ObjectColumns, rows: dict[str, Row], others: list[int]
) -> None:
    """For the lists and for --eligible, which one of the `others` with ranges is probably for."""
    body = columns.body
    for at in columns.in_table:
        if at == columns.name_at:
            continue
        title = columns.label(at)
        filled = ((name, row) for name, row in rows.items() if row.cells[at])
        catalogue.cells[title] = {
            name: (body.place(row, at), row.cells[at]) for name, row in filled
        }
        if at in others and holds_ranges(catalogue.cells[title]):
            doubt = f"{body.source}: {quote(title)} holds ranges, but is not applied"
            catalogue.warnings[title] = doubt, _IF_IT_SAYS_WHO


def _upright(table: Table, demand: Demand) -> Table:
    """With a row for each object, if it has a column for each."""

    def most_in_a_line(lines: Iterable[Iterable[str]]) -> int:
        return max(len(set(map(demand.objects.find, line)) - {None}) for line in lines)

    rows = [row.cells for row in table.rows[:_ROWS_COMPARED]]
    is_turned = most_in_a_line(rows) > 1 and most_in_a_line(zip(*rows, strict=True)) == 1
    return table.transposed() if is_turned else table


def _check_minimum(least: int, capacity: int | None, demand: Demand) -> None:
    """A JSON file may have given the capacity, and one of 0 closes the object."""
    if capacity is None and not demand.is_complete:
        capacity = demand.usual_capacity or 1
    if capacity and least > capacity:
        raise InputError(
            f"the minimum size of {least} is above the capacity of {capacity}; correct one of them"
        )


def lists_objects(table: Table, demand: Demand) -> bool:
    """Whether one column, and no other, names all the objects that people mention."""
    found = [{demand.objects.find(row.cells[at]) for row in table.rows} for at in table.columns]
    filled = [names for names in found if len(names - {None}) > len(demand.objects.names) / 2]
    return len(filled) == 1


def count_in(table: Table, row: Row, at: int | None) -> int | None:
    return None if at is None or not row.cells[at] else table.read(row, at, whole_number)


def _warning(columns: ObjectColumns, at: int, capacity_at: int | None) -> tuple[str, str]:
    """`capacity_at` is given if the table has capacities, but no minimum sizes."""
    seems = "looks like a limit" if is_limit(columns.header[at]) else "holds numbers"
    warning = f"{columns.body.source}: {quote(columns.label(at))} {seems}, but is not applied"
    if limits_something_else(columns.header[at]):
        return f"{warning}, as it does not count places", _IF_IT_SAYS_WHO
    if capacity_at is None and mentions(columns.header[at], MOST):
        return warning, "if it is the capacity, name it with --capacity-column"
    if capacity_at is not None and columns.could_be_the_minimum(at, capacity_at):
        option = as_flags({"min_column": columns.handle(at)})
        return warning, f"if they are minimum sizes, add {option}"
    return warning, ""


def _say_how(
    columns: ObjectColumns, capacity_at: int | None, min_at: int | None, others: list[int]
) -> None:
    body = columns.body
    parts = [
        f"{plural(len(body.rows), 'object')}, named in {quote(columns.label(columns.name_at))}"
    ]
    if capacity_at is not None:
        parts.append(f"capacities from {quote(columns.label(capacity_at))}")
    if min_at is not None:
        parts.append(
            f"minimum sizes from {quote(columns.label(min_at))}, so an object that cannot "
            "reach its minimum stays empty (a min in --quotas must be reached)"
        )
    if others:
        labels = listing([quote(columns.label(at)) for at in others], len(others))
        parts.append(f"ignored {labels}, except as groups for --quotas and --forbid")
    used = (*columns.in_table, capacity_at, min_at)
    parts += ignore(body, columns.header, [at for at in body.columns if at not in used])
    note(f"{body.source}: {'; '.join(parts)}")
    body.note_hidden(body.rows, columns.in_table)
