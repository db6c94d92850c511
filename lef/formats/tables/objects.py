"""The table of objects: a row each, with a name, perhaps a capacity, and any groups."""

import shlex
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from lef.base.errors import AmbiguousInput, InputError
from lef.base.words import listing, plural, quote, unknown
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher, fold, usual_spellings
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import number_in, whole_number
from lef.formats.tables.pairs import is_worded
from lef.formats.tables.table import Row, Table, required
from lef.formats.tables.vocabulary import consists_of, is_limit, mentions

_LABEL_WORDS = "group|floor|level|team|wing|building|id|no|nr|code|year|etage|étage|stock|planta"


@dataclass(frozen=True)
class Catalogue:
    capacities: dict[str, int | None] = field(default_factory=dict)  # for every object
    groups: dict[str, dict[str, list[str]]] = field(default_factory=dict)  # by column and value
    min_sizes: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Demand:
    """What the preferences show, and the table of objects must fit."""

    objects: Matcher  # those that people mention
    agents: int
    is_complete: bool  # whether the table may add no further objects


def read_objects(table: Table, demand: Demand, capacity_column: str | None = None) -> Catalogue:
    columns = _Columns(table.below_title().without_total(), demand)
    body, name_at = columns.body, columns.name_at
    capacity_at = columns.capacity_at(capacity_column)
    min_size_at = columns.min_size_at(capacity_at)
    others = [at for at in columns.headed if at not in (name_at, capacity_at, min_size_at)]
    spell = usual_spellings(row.cells[name_at] for row in body.rows).__getitem__
    if demand.is_complete:
        spell = demand.objects.__call__
    catalogue = Catalogue({}, {columns.label(at): defaultdict(list) for at in others})
    rows: dict[str, Row] = {}
    for row in body.rows:
        name = body.read(row, name_at, lambda text: spell(required(text)))
        if (first := rows.setdefault(name, row)) is not row:
            raise InputError(
                f"{body.place(row)}: {quote(name)} is in row {first.number} too; keep one"
            )
        catalogue.capacities[name] = capacity = count_in(body, row, capacity_at)
        if (least := count_in(body, row, min_size_at) or 0) > 1:
            # A JSON file may have given the capacity, and one of 0 closes the object.
            places = 1 if capacity is None and not demand.is_complete else capacity
            if places and least > places:
                raise InputError(
                    f"{body.place(row, min_size_at)}: the minimum size of {least} is above the "
                    f"capacity of {places}; correct one of them"
                )
            catalogue.min_sizes[name] = least
        for at in filter(row.cells.__getitem__, others):
            catalogue.groups[columns.label(at)][row.cells[at]].append(name)
    if not rows:
        raise InputError(
            f"{table.source}: there are no objects below the header; add a row for each object"
        )
    columns.say_how(capacity_at, min_size_at, others)
    return catalogue


def lists_objects(table: Table, demand: Demand) -> bool:
    """Whether one column, and no other, names all the objects that people mention."""
    found = [{demand.objects.find(row.cells[at]) for row in table.rows} for at in table.columns]
    filled = [names for names in found if len(names - {None}) > len(demand.objects.names) / 2]
    return len(filled) == 1


def count_in(table: Table, row: Row, at: int | None) -> int | None:
    return None if at is None or not row.cells[at] else table.read(row, at, whole_number)


class _Columns:
    """Which row is the header, and which columns hold the names and the capacities."""

    def __init__(self, table: Table, demand: Demand) -> None:
        self._demand = demand
        second = table.rows[1].cells if len(table.rows) > 2 else []
        if is_worded(second) and "capacity" in map(fold, second):
            table = table.from_row(1)  # the lower row of a two-row header
        self._top = table.rows[0]
        self._has_header = self._is_header(table)
        self._header = self._top.cells if self._has_header else [""] * len(table.numbers)
        self.body = replace(table, rows=table.rows[self._has_header :])
        self.name_at = max(table.columns, key=self._evidence_of_names)
        self.headed = [at for at in table.columns if self._is_in_table(at)]
        rows = [row for row in self.body.rows if any(row.cells[at] for at in self.headed)]
        self.body = replace(table, rows=rows)  # less those that hold only a side note

    def label(self, at: int) -> str:
        return self._header[at] or self.body.name_column(at)

    def _is_header(self, table: Table) -> bool:
        cells = self._top.cells
        if table.details.has_header is not None:
            return table.details.has_header
        if is_worded(cells):
            return True
        if any(map(self._demand.objects.find, cells)):
            return False
        return len(cells) > 1 and all(number_in(cell) is None for cell in cells)

    def _evidence_of_names(self, at: int) -> tuple[float, bool, bool]:
        """The share of the mentioned objects that the column holds, and then its header."""
        cells = [row.cells[at] for row in self.body.rows]
        found = {name for cell in cells if (name := self._demand.objects.find(cell))}
        share = len(found) / max(1, len(self._demand.objects.names))
        is_usable = len(set(cells)) > len(cells) / 2 and not is_limit(self._header[at])
        is_titled = consists_of(self._header[at], f"{vocabulary.OBJECT}|names?|code")
        return share * is_usable, is_titled, is_usable

    def _is_in_table(self, at: int) -> bool:
        """Rather than being a side note."""
        filled = sum(bool(row.cells[at]) for row in self.body.rows)
        return bool(self._header[at]) or at == self.name_at or 2 * filled > len(self.body.rows)

    def _holds_counts(self, at: int) -> bool:
        cells = [row.cells[at] for row in self.body.rows if row.cells[at]]
        return 2 * sum(number_in(cell) is not None for cell in cells) > len(cells)

    def capacity_at(self, asked: str | None) -> int | None:
        free = [at for at in self.headed if at != self.name_at]
        if asked is not None:
            return self._column_called(asked)
        titled = [
            at
            for at in free
            if mentions(self._header[at], vocabulary.MOST)
            and not mentions(self._header[at], vocabulary.LEAST)
        ]
        if len(titled) == 1:
            return titled[0]
        numeric = [
            at
            for at in free
            if self._holds_counts(at)
            and not mentions(self._header[at], f"{_LABEL_WORDS}|{vocabulary.LEAST}")
        ]
        if titled or len(numeric) > 1:
            raise self._which_is_the_capacity(titled or numeric)
        if numeric and self._has_header:
            if not self._makes_enough_places(numeric[0]):
                raise self._which_is_the_capacity(numeric)
            warn(
                f"{self.body.source}: {quote(self.label(numeric[0]))} is taken as the capacity, "
                "because without it there would be too few places"
            )
        return numeric[0] if numeric else None

    def min_size_at(self, capacity_at: int | None) -> int | None:
        free = [at for at in self.headed if at not in (self.name_at, capacity_at)]
        titled = [at for at in free if consists_of(self._header[at], vocabulary.MIN_SIZE)]
        if len(titled) > 1:
            labels = listing([quote(self.label(at)) for at in titled])
            raise InputError(
                f"{self.body.place(self._top)}: {labels} could each be the minimum size; keep one"
            )
        return titled[0] if titled else None

    def _makes_enough_places(self, at: int) -> bool:
        places = sum(number_in(row.cells[at]) or 0 for row in self.body.rows)
        return len(self.body.rows) < self._demand.agents <= places <= 3 * self._demand.agents

    def _column_called(self, name: str) -> int:
        letters = [self.body.letter(at) for at in self.body.columns]
        if (header := Matcher("column", self._header).find(name)) is not None:
            return self._header.index(header)
        if name.upper() in letters:
            return letters.index(name.upper())
        known = [cell or letter for cell, letter in zip(self._header, letters, strict=True)]
        raise InputError(f"{self.body.place(self._top)}: {unknown('column', name, known)}")

    def _which_is_the_capacity(self, candidates: Collection[int]) -> InputError:
        choices = []
        for at in candidates:
            try:
                places = sum(count_in(self.body, row, at) or 0 for row in self.body.rows)
            except InputError:
                continue
            is_unique = self._header.count(self._header[at]) == 1 and self._header[at]
            name = self._header[at] if is_unique else self.body.letter(at)
            choices.append(f"--capacity-column {shlex.quote(name)} gives {plural(places, 'place')}")
        labels = listing([quote(self.label(at)) for at in candidates], last="or")
        return AmbiguousInput(
            f"{self.body.place(self._top)}: is {labels} the capacity? If not, "
            'add a column headed "Capacity"',
            choices,
        )

    def say_how(self, capacity_at: int | None, min_size_at: int | None, others: list[int]) -> None:
        source, rows = self.body.source, self.body.rows
        parts = [f"{plural(len(rows), 'object')}, named in {quote(self.label(self.name_at))}"]
        if capacity_at is not None:
            parts.append(f"capacities from {quote(self.label(capacity_at))}")
        if min_size_at is not None:
            parts.append(
                f"minimum sizes from {quote(self.label(min_size_at))}, so an object that cannot "
                "reach its minimum stays empty (a min in --quotas must be reached)"
            )
        if others:
            labels = listing([quote(self.label(at)) for at in others])
            parts.append(f"{labels} only as groups for --quotas and --forbid")
        if notes := [at for at in self.body.columns if at not in self.headed]:
            parts.append(f"ignored the notes in {listing(list(map(self.body.name_column, notes)))}")
        note(f"{source}: {'; '.join(parts)}")
        self.body.note_hidden(rows, self.headed)
        for at in others:
            if is_limit(self._header[at]) and self._holds_counts(at):
                warn(f"{source}: {quote(self.label(at))} looks like a limit, but is not applied")
