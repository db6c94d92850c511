"""Leave out the figures that someone has worked out below the people: counts, sums, averages."""

from collections import Counter
from functools import cached_property

from lef.formats.notes import warn
from lef.formats.offers import offer
from lef.formats.survey.column import Column, key_of, values_by_row
from lef.formats.survey.header import is_of_one_kind
from lef.formats.survey.values import counts_up
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import NO_ANSWER, Kind, kind_of, number_in
from lef.formats.tables.table import Row, Table

_LONGEST_FOOTER = 100  # rows
_ROWS_COMPARED = 200
_FEWEST_PEOPLE = 2
_FEWEST_TO_SHOW_A_SCALE = 4  # people
_ROUNDING = 0.051  # an average is shown with at least one decimal


def without_figures(table: Table) -> Table:
    """The table less its footer, if it has one."""
    rows, end = table.rows, _end_of_the_people(table.rows)
    if end == len(rows):
        return table
    doubt = f"{table.source}: left out {table.name_rows(rows[end:])}, as figures below the people"
    warn(offer({"last_row": rows[-1].number}, "takes every row as a person", doubt=doubt))
    return table.with_rows(rows[:end])


def warn_of_figures(table: Table) -> None:
    """For a table that is read to its end, as it was described."""
    rows, end = table.rows, _end_of_the_people(table.rows)
    if end < len(rows):
        doubt = f"{table.place(rows[end])} looks like figures, but is taken as a person"
        warn(offer({"last_row": rows[end - 1].number}, "ends the table above it", doubt=doubt))


def _end_of_the_people(rows: list[Row]) -> int:
    end = _end_before_a_block(rows)
    # Without a blank row between, each row must be plainly one of figures.
    while end > _FEWEST_PEOPLE + 1 and _People(rows[: end - 1]).are_summed_up_by(rows[end - 1]):
        end -= 1
    return end


def _end_before_a_block(rows: list[Row]) -> int:
    """How many rows stand above the first blank row that only a footer follows."""
    for first in range(max(_FEWEST_PEOPLE + 1, len(rows) - _LONGEST_FOOTER), len(rows)):
        is_below_a_blank_row = rows[first].number > rows[first - 1].number + 1
        if is_below_a_blank_row and _People(rows[:first]).have_as_footer(rows[first:]):
            return first
    return len(rows)


class _People:
    """The rows above a possible footer, with which its rows are compared."""

    def __init__(self, above: list[Row]) -> None:
        self._all = above
        wide = [row for row in above[-_ROWS_COMPARED:] if row.filled > 1]
        self._rows = wide[1:]  # the first may be the header
        self._columns = [
            Column(at, [], [row.cells[at] for row in self._rows])
            for at in range(len(above[0].cells))
        ]
        self._keys = Counter(key for row in self._rows for key in set(map(key_of, row.cells)))

    def have_as_footer(self, block: list[Row]) -> bool:
        """Whether a block starts with sums, or has odd figures and no row like a person's."""
        if self.are_summed_up_by(block[0]):
            return True
        has_a_person = any(map(self._could_include, block))
        return self._are_evident and not has_a_person and any(map(self._is_odd, block))

    def are_summed_up_by(self, row: Row) -> bool:
        is_all_misplaced = self._misplaced(row) >= max(2, row.filled - 1)
        is_figures = self._is_labelled(row) or is_all_misplaced or self._is_a_sum(row)
        return is_figures and self._are_evident

    @property
    def _are_evident(self) -> bool:
        """People's answers recur. The rows of a header do not."""
        return any(count > 1 for key, count in self._keys.items() if key)

    def _could_include(self, row: Row) -> bool:
        """Whether a row gives answers as the others do."""
        is_familiar = any(key in self._keys for _, key in self._filled(row))
        return (is_familiar or bool(self._numbers(row))) and not self._is_odd(row)

    def _is_odd(self, row: Row) -> bool:
        """Whether a row has a figure where no person has one, or one off their scale."""
        is_summary = self._is_labelled(row) or self._is_a_sum(row)
        return is_summary or self._misplaced(row) > 0 or self._is_off_the_scale(row)

    def _filled(self, row: Row) -> list[tuple[Column, str]]:
        pairs = zip(self._columns, map(key_of, row.cells), strict=True)
        return [(column, key) for column, key in pairs if key not in NO_ANSWER and column.answers]

    def _numbers(self, row: Row) -> list[tuple[Column, float]]:
        pairs = ((column, number_in(key)) for column, key in self._filled(row))
        return [(c, number) for c, number in pairs if number is not None and c.holds_values]

    def _is_labelled(self, row: Row) -> bool:
        """Such as "Average, 2.5, 3"."""
        label, *figures = filter(None, row.cells)
        words = (key_of(cell) for cell in (label, *figures) if number_in(cell) is None)
        are_new = not any(word in self._keys for word in words)  # so none is a choice
        has_figures = any(number_in(cell) is not None for cell in figures)
        return are_new and has_figures and vocabulary.consists_of(label, vocabulary.FIGURES)

    def _misplaced(self, row: Row) -> int:
        """How many numbers stand in columns of text."""
        return sum(
            kind_of(key) is Kind.NUMBER and not self._recurs(key)
            for column, key in self._filled(row)
            if column.kind is not Kind.NUMBER and is_of_one_kind(column)
        )

    def _recurs(self, key: str) -> bool:
        """Whether a number is an object among others with names, as "101" may be."""
        return any(key in c.counts for c in self._columns if c.kind is not Kind.NUMBER)

    def _is_off_the_scale(self, row: Row) -> bool:
        """Whether its numbers do not count up, where everyone else's do."""
        numbers = [number for _, number in self._numbers(row) if number]
        return self._give_ranks and not counts_up(numbers)

    @cached_property
    def _give_ranks(self) -> bool:
        rows = values_by_row(column for column in self._columns if column.holds_values)
        ranks = [[value for value in row if value] for row in rows]
        return len(ranks) >= _FEWEST_TO_SHOW_A_SCALE and all(map(counts_up, ranks))

    def _is_a_sum(self, row: Row) -> bool:
        """Whether its numbers are their columns' sums, or their averages, in any language."""
        numbers = self._numbers(row)
        is_whole_table = len(self._all) <= _ROWS_COMPARED
        if len(numbers) < 2 or len(self._rows) < _FEWEST_TO_SHOW_A_SCALE or not is_whole_table:
            return False
        are_sums = are_averages = True
        for column, number in numbers:
            values = [value for value in column.values if value is not None]
            are_sums &= len(values) > 1 and abs(number - sum(values)) < _ROUNDING
            are_averages &= abs(number - sum(values) / len(values)) < _ROUNDING
        # A person could give these by chance, but hardly off the scale, or with decimals.
        given = [value for column in self._columns for value in column.values if value is not None]
        is_beyond = max(number for _, number in numbers) > max(given)
        has_decimals = any(number % 1 for _, number in numbers)
        is_full = len(numbers) == sum(column.holds_values for column in self._columns)
        return (are_sums and is_beyond and is_full) or (are_averages and has_decimals)
