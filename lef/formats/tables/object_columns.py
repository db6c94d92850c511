"""Which row of the table of objects is its header, and which columns hold names and limits."""

import re
from dataclasses import dataclass, replace
from itertools import permutations

from lef.base.errors import AmbiguousInput, InputError, error_at
from lef.base.words import listing, plural, quote
from lef.formats.notes import warn
from lef.formats.offers import offer
from lef.formats.spelling import Matcher, fold, natural_order
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import number_in
from lef.formats.tables.ignored import holds_numbers
from lef.formats.tables.pairs import is_worded
from lef.formats.tables.table import Row, Table
from lef.formats.tables.vocabulary import consists_of, is_limit, mentions

_LABEL_WORDS = "group|floor|level|team|wing|building|id|no|nr|code|year|etage|étage|stock|planta"
_FEWEST_TO_SHOW_AN_ORDER = 5  # rows
_MOST_PLACES_PER_PERSON = 3  # for a column of numbers to pass for the capacities


@dataclass(frozen=True)
class Demand:
    """What the preferences show, and the table of objects must fit."""

    objects: Matcher  # those that people mention
    agents: int
    is_complete: bool  # whether the table may add no further objects
    usual_capacity: int | None  # from --capacity
    other_columns: Matcher  # those that --eligible names, which are no limits


class ObjectColumns:
    def __init__(self, table: Table, demand: Demand) -> None:
        self._demand, self._source = demand, table.source
        second = table.rows[1].cells if len(table.rows) > 2 else []
        if is_worded(second) and "capacity" in map(fold, second):
            table = table.from_row(1)  # the lower row of a two-row header
        self._top = table.rows[0]
        self._has_header = self._starts_with_a_header(table)
        self.header = self._top.cells if self._has_header else [""] * len(table.numbers)
        self.body = replace(table, rows=table.rows[1:] if self._has_header else table.rows)
        self.name_at = max(table.columns, key=self._evidence_of_names)
        self.in_table = [at for at in table.columns if self._is_in_table(at)]
        rows = [row for row in self.body.rows if any(row.cells[at] for at in self.in_table)]
        self.body = replace(table, rows=rows)  # less those that hold only a side note

    def label(self, at: int) -> str:
        return self.header[at] or self.body.name_column(at)

    def handle(self, at: int) -> str:
        """A column, as an option names it."""
        is_its_own = self.header[at] and self.header.count(self.header[at]) == 1
        return self.header[at] if is_its_own else self.body.letter(at)

    def _starts_with_a_header(self, table: Table) -> bool:
        cells, below = self._top.cells, replace(table, rows=table.rows[1:])
        if table.details.has_header is not None:
            return table.details.has_header
        if is_worded(cells) or "capacity" in map(fold, cells):
            return True
        if any(map(self._demand.objects.find, cells)):
            return False
        if len(cells) == 1:
            return self._heads_a_list([row.cells[0] for row in below.rows])
        words = [at for at in table.columns if cells[at] and number_in(cells[at]) is None]
        has_no_numbers = len(words) == self._top.filled
        return has_no_numbers or any(holds_numbers(below, at) for at in words)

    def _heads_a_list(self, below: list[str]) -> bool:
        """Nobody chose the first line of a plain list. It is a header, or an unwanted object."""
        first = self._top.cells[0]
        if self._demand.is_complete or not below:
            return bool(below)
        if _pattern(first) in map(_pattern, below):  # "Room 1" above "Room 2"
            return False
        lines = [first, *below]
        says_objects = [mentions(line, vocabulary.OBJECT) for line in lines]
        if says_objects[0] and not any(says_objects[1:]):  # "Workshops offered"
            return True
        if len(lines) >= _FEWEST_TO_SHOW_AN_ORDER and lines == sorted(lines, key=natural_order):
            warn(
                f"{self._source}: {quote(first)} is taken as an object that nobody chose; "
                "if it is a header, delete it"
            )
            return False
        warn(
            f"{self._source}: {quote(first)} is taken as the header, as nobody chose it; "
            'if it is an object, put a header such as "Name" above it'
        )
        return True

    def _evidence_of_names(self, at: int) -> tuple[float, bool, bool]:
        """The share of the mentioned objects that the column holds, and then its header."""
        cells = [row.cells[at] for row in self.body.rows]
        found = {name for cell in cells if (name := self._demand.objects.find(cell))}
        share = len(found) / max(1, len(self._demand.objects.names))
        is_usable = len(set(cells)) > len(cells) / 2 and not is_limit(self.header[at])
        is_titled = consists_of(self.header[at], f"{vocabulary.OBJECT}|names?|code")
        return share * is_usable, is_titled, is_usable

    def _is_in_table(self, at: int) -> bool:
        """Rather than being a side note."""
        filled = sum(bool(row.cells[at]) for row in self.body.rows)
        is_headed = bool(self.header[at]) and number_in(self.header[at]) is None
        return is_headed or at == self.name_at or 2 * filled > len(self.body.rows)

    def limits(
        self, capacity_column: str | None, min_column: str | None
    ) -> tuple[int | None, int | None]:
        """The columns of the capacities and of the minimum sizes. The arguments are options."""
        table = replace(self.body, rows=[Row(self._top.number, self.header)])
        free = [at for at in self.in_table if not self._demand.other_columns.find(self.header[at])]
        free = [at for at in free if at != self.name_at]
        capacity_at = None if capacity_column is None else table.column_called(capacity_column)
        if min_column is None:
            min_at = self._titled_minimum([at for at in free if at != capacity_at])
        else:
            min_at = table.column_called(min_column)
        if capacity_at is None:
            capacity_at = self._capacity_among([at for at in free if at != min_at], min_at)
        elif capacity_at == min_at:
            raise InputError("--capacity-column and --min-column name one column; correct one")
        if min_at is None and capacity_at is not None:
            min_at = next((at for at in free if self._mirrors(at, capacity_at)), None)
        return capacity_at, min_at

    def _titled_minimum(self, free: list[int]) -> int | None:
        titled = [at for at in free if consists_of(self.header[at], vocabulary.MIN_SIZE)]
        if len(titled) > 1:
            labels = listing([quote(self.label(at)) for at in titled])
            raise error_at(
                self.body.place(self._top),
                f"{labels} could each be the minimum size; name one with --min-column",
            )
        return titled[0] if titled else None

    def _titled_capacities(self, free: list[int]) -> list[int]:
        """A maximum of something unknown, such as "Max noise", counts only for want of any other
        capacity, and then with a warning."""
        titled = [at for at in free if mentions(self.header[at], vocabulary.MOST)]
        if sure := [at for at in titled if vocabulary.limits_people(self.header[at])]:
            return sure
        if self._demand.usual_capacity is not None:
            return [at for at in titled if not all(row.cells[at] for row in self.body.rows)]
        if len(titled) == 1:
            warn(
                f"{self._source}: {quote(self.label(titled[0]))} is taken as the capacity; if it "
                "limits something else, give the places with --capacity or --capacity-column"
            )
        return titled

    def _capacity_among(self, free: list[int], min_at: int | None) -> int | None:
        free = [at for at in free if not mentions(self.header[at], vocabulary.LEAST)]
        free = [at for at in free if not vocabulary.limits_something_else(self.header[at])]
        titled = self._titled_capacities(free)
        if len(titled) == 1:
            return titled[0]
        free = [at for at in free if not mentions(self.header[at], vocabulary.MOST)]
        numeric = [at for at in free if self._could_be_a_limit(at)]
        if titled or len(numeric) > 1:
            raise self._which_is_the_capacity(titled or numeric, offers_minimum=min_at is None)
        if not numeric:
            return None
        at = numeric[0]
        is_above_a_minimum = min_at is not None and self.could_be_the_minimum(min_at, at)
        if self._has_header and not is_above_a_minimum:
            if not self._makes_enough_places(at):
                raise self._which_is_the_capacity(numeric, offers_minimum=False)
            warn(
                f"{self.body.source}: {quote(self.label(at))} is taken as the capacity, "
                "because without it there would be too few places"
            )
        return at

    def _could_be_a_limit(self, at: int) -> bool:
        return holds_numbers(self.body, at) and not mentions(self.header[at], _LABEL_WORDS)

    def could_be_the_minimum(self, at: int, capacity_at: int) -> bool:
        """Whether a column holds whole numbers that are never above the capacity."""
        if at == capacity_at or not self._could_be_a_limit(at):
            return False
        pairs = (map(number_in, (r.cells[at], r.cells[capacity_at])) for r in self.body.rows)
        return all(least.is_integer() and least <= most for least, most in pairs if least and most)

    def _mirrors(self, at: int, capacity_at: int) -> bool:
        """As "Effectif minimal" does "Effectif maximal", in its header and in its numbers."""
        least, most = fold(self.header[at]), fold(self.header[capacity_at])
        is_opposite = "min" in least and least.replace("min", "max") == most
        return is_opposite and self.could_be_the_minimum(at, capacity_at)

    def _places_in(self, at: int) -> int:
        return int(sum(number_in(row.cells[at]) or 0 for row in self.body.rows))

    def _makes_enough_places(self, at: int) -> bool:
        people, places = self._demand.agents, self._places_in(at)
        return len(self.body.rows) < people <= places <= _MOST_PLACES_PER_PERSON * people

    def _which_is_the_capacity(self, candidates: list[int], offers_minimum: bool) -> InputError:
        numeric = [at for at in candidates if holds_numbers(self.body, at)]
        choices = [
            self._offer(most, least)
            for least, most in permutations(numeric, 2)
            if offers_minimum and len(numeric) == 2 and self.could_be_the_minimum(least, most)
        ]
        choices += map(self._offer, numeric)
        labels = listing([quote(self.label(at)) for at in candidates], last="or")
        remedy = 'If not, add a column headed "Capacity"'
        if any(fold(self.header[at]) == "capacity" for at in candidates):
            remedy = "Name one with --capacity-column"
        place = self.body.place(self._top)
        return AmbiguousInput(f"{place}: is {labels} the capacity? {remedy}", choices, place)

    def _offer(self, capacity_at: int, min_at: int | None = None) -> str:
        options = {"capacity_column": self.handle(capacity_at)}
        places = plural(self._places_in(capacity_at), "place")
        outcome = f"gives {places} from {quote(self.label(capacity_at))}"
        if min_at is not None:
            options["min_column"] = self.handle(min_at)
            outcome += f", with minimum sizes from {quote(self.label(min_at))}"
        return offer(options, outcome)


def _pattern(name: str) -> str:
    """A name less its numbers, and less a last word of one letter, as in "Lab B"."""
    return re.sub(r"[0-9]+|\b\w$", "#", fold(name))
