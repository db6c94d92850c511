"""Whom each object takes: values and ranges such as `5-7`, `7, 9+` or `Alto; Tenor`."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from lef.base.errors import error_at
from lef.base.words import nearest, quote, unknown
from lef.formats.notes import warn
from lef.formats.people_columns import PeopleColumn
from lef.formats.spelling import LIKELY_A_SLIP, Matcher, fold
from lef.formats.tables.cells import BLANKS

Cells = Mapping[str, tuple[str, str]]  # for each object whose cell is filled: its place and text
_NUMBER = r"[0-9]{1,9}(?:\.[0-9]{1,9})?"
_RANGE = re.compile(rf"({_NUMBER})(?: ?(?:[-–—]|to|\.\.) ?({_NUMBER})| ?(\+))?")
_FIRST_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,9})?")
_CLASS = re.compile(r"[0-9]{1,2} ?[^\W\d]")
_EVERYONE = {*BLANKS, "all", "any"}
_LONGEST_VALUE = len("Year 10b")
_EXPECTED = "write values and ranges, as in 5-7, or 7, 9+"


class _Range(NamedTuple):
    low: float
    high: float

    def covers(self, value: str) -> bool:
        """A whole number covers all that begins with it, such as 7b and 7.2."""
        if (match := _FIRST_NUMBER.search(value)) is None:
            return False
        number = float(match[0].replace(",", "."))
        return self.low <= number <= self.high or self.low <= number // 1 == self.high


_Takes = list[_Range | str]


def holds_ranges(cells: Cells) -> bool:
    """Whether most cells have a range, rather than a plain number or words."""
    matches = [_RANGE.fullmatch(_parts(text)[-1]) for _, text in cells.values() if _parts(text)]
    are_wide = any(match and match[0] != match[1] for match in matches)
    return are_wide and 2 * sum(map(bool, matches)) > len(matches)


def fits_the_ranges(values: Collection[str], cells: Cells) -> bool:
    """Whether a people column looks like what the ranges speak of, as classes do for years."""
    matches = (_RANGE.fullmatch(part) for _, text in cells.values() for part in _parts(text))
    ranges = [_range_of(match) for match in matches if match]
    are_short = len(values) > 1 and max(map(len, values)) <= _LONGEST_VALUE
    return are_short and all(any(each.covers(value) for each in ranges) for value in values)


def _range_of(match: re.Match[str]) -> _Range:
    return _Range(float(match[1]), math.inf if match[3] else float(match[2] or match[1]))


def ruled_out(people: PeopleColumn, columns: list[Cells]) -> Iterator[tuple[str, str, str]]:
    """The place, the person and the object of each pair. There is one column that says whom each
    object takes, or one for each end of a range."""
    groups = people.groups()
    takes = _listed(columns[0], groups) if len(columns) == 1 else _between(*columns)
    parts = [part for _, each in takes.values() for part in each]
    if any(isinstance(part, _Range) for part in parts):
        for value in (v for v in groups if not _FIRST_NUMBER.search(v) and v not in parts):
            place, _ = people.cells[groups[value][0]]
            raise error_at(place, f"{quote(value)} is in no range, as it has no number; correct it")
    for item, (place, each) in takes.items():
        for value, members in groups.items():
            if not any(part == value or _covers(part, value) for part in each):
                yield from ((place, person, item) for person in members)


def _covers(part: _Range | str, value: str) -> bool:
    return isinstance(part, _Range) and part.covers(value)


def _parts(text: str) -> list[str]:
    return list(filter(None, map(str.strip, re.split("[,;]", text))))


def _listed(cells: Cells, groups: Mapping[str, object]) -> dict[str, tuple[str, _Takes]]:
    values, takes = Matcher("value", groups), dict[str, tuple[str, _Takes]]()
    for item, (place, text) in cells.items():
        if fold(text) not in _EVERYONE or values.find(text):
            parts = [text] if values.find(text) else _parts(text)
            takes[item] = place, [_part(place, part, values) for part in parts]
    return takes


def _part(place: str, text: str, values: Matcher) -> _Range | str:
    if (match := _RANGE.fullmatch(fold(text))) and (span := _range_of(match)).low <= span.high:
        return span
    if (value := values.find(text)) is not None:
        return value
    are_numbers = all(map(_FIRST_NUMBER.search, values.names))
    if are_numbers and not _CLASS.fullmatch(text):
        raise error_at(place, f"{quote(text)} cannot be read as a range; {_EXPECTED}")
    if not are_numbers and nearest(text, values.names, LIKELY_A_SLIP):
        raise error_at(place, unknown("value", text, values.names))
    warn(f"{place}: nobody has the value {quote(text)}")
    return text


def _between(lows: Cells, highs: Cells) -> dict[str, tuple[str, _Takes]]:
    takes: dict[str, tuple[str, _Takes]] = {}
    for item, (place, _) in {**highs, **lows}.items():
        low, high = _end(lows.get(item), -math.inf), _end(highs.get(item), math.inf)
        if low > high:
            raise error_at(place, f"the range from {low:g} to {high:g} is empty; correct it")
        takes[item] = place, [_Range(low, high)]
    return takes


def _end(cell: tuple[str, str] | None, otherwise: float) -> float:
    if cell is None or cell[1] in BLANKS:
        return otherwise
    place, text = cell
    if not _FIRST_NUMBER.fullmatch(text):
        raise error_at(place, f"{quote(text)} is no end of a range; give a number, or nothing")
    return float(text.replace(",", "."))
