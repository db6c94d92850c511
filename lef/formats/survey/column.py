"""One column of a survey: its headers, and what a sample of its cells looks like."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from lef.formats.spelling import match_key
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import BLANKS, NO_ANSWER, Kind, kind_of, place_in, value_in
from lef.formats.tables.vocabulary import consists_of, mentions

# A *key* is a cell, spelt so that equal names are equal: "Kiln " and "KILN" have one key.
key_of = lru_cache(maxsize=100_000)(match_key)
_LONG_NUMBER = re.compile(r"\+?[0-9]{7,}")


@lru_cache(maxsize=100_000)
def shape_of(text: str) -> str:
    """The pattern of a text's words and numbers: "a 9" for "Room 12"."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text[:100]))


@dataclass(eq=False)
class Column:
    at: int
    titles: list[str]  # its header cells that are filled, from the top
    cells: list[str]  # of the sample's rows
    blank_words: frozenset[str] = frozenset()  # keys that the user calls no answer

    @property
    def title(self) -> str:
        return self.titles[-1] if self.titles else ""

    def says(self, words: str) -> bool:
        """Whether a header has one of the words anywhere."""
        return any(mentions(title, words) for title in self.titles)

    def is_called(self, words: str) -> bool:
        """Whether a header is one of the words, and no more."""
        return any(consists_of(title, words) for title in self.titles)

    @cached_property
    def keys(self) -> list[str]:
        """Each cell's key. A dash or a blank word gives an empty one."""
        keys = ["" if cell in BLANKS else key_of(cell) for cell in self.cells]
        return ["" if key in self.blank_words else key for key in keys]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.keys))

    @cached_property
    def answers(self) -> list[str]:
        """The keys that say something, and so not "n/a"."""
        return [key for key in self.keys if key not in NO_ANSWER]

    @cached_property
    def kind(self) -> Kind:
        """The kind of most cells."""
        kinds = Counter(map(kind_of, self.answers))
        return max(kinds, key=kinds.__getitem__, default=Kind.TEXT)

    @cached_property
    def shape(self) -> str:
        """The shape of most cells."""
        shapes = Counter(map(shape_of, self.answers))
        return max(shapes, key=shapes.__getitem__, default="")

    @cached_property
    def values(self) -> list[float | None]:
        """Each cell as a rank or a score, or None."""
        return [value_in(key) if key else None for key in self.keys]

    @cached_property
    def holds_values(self) -> bool:
        """Mostly ranks or scores. The odd cell that is neither must then be an error."""
        numbers = len(self.values) - self.values.count(None)
        return numbers > 0 and 2 * numbers >= len(self.answers) and not self._holds_phone_numbers

    @property
    def _holds_phone_numbers(self) -> bool:
        """Or other serial numbers. Large bids are round, and these are not."""
        serials = [k for k in self.counts if _LONG_NUMBER.fullmatch(k) and not k.endswith("000")]
        return 2 * len(serials) > len(self.counts)

    @cached_property
    def place(self) -> int | None:
        """The place that the header names, such as 2 for "Second choice"."""
        if self.is_called(vocabulary.GIVEN_NAME):
            return None
        places = (place_in(title) for title in reversed(self.titles))
        return next((place for place in places if place is not None), None)

    @cached_property
    def title_numbers(self) -> tuple[int, ...]:
        """The numbers in the header, such as (4, 2) for "Q4_2"."""
        return tuple(int(digits) for digits in re.findall("[0-9]{1,9}", key_of(self.title)))

    @cached_property
    def is_record(self) -> bool:
        """Whether the header is that of an id, an age or the like, and so of no answer."""
        return consists_of(self.title, vocabulary.NUMERIC_RECORD)

    @cached_property
    def is_about_people(self) -> bool:
        words = (vocabulary.NAME, vocabulary.GIVEN_NAME, vocabulary.SURNAME, vocabulary.PERSON)
        return self.is_called("|".join(words))


def keys_by_row(columns: Iterable[Column]) -> list[tuple[str, ...]]:
    """For each person, their keys in these columns."""
    return list(zip(*(column.keys for column in columns), strict=True))


def values_by_row(columns: Iterable[Column]) -> list[list[float]]:
    """For each person, the numbers that they gave in these columns."""
    rows = zip(*(column.values for column in columns), strict=True)
    return [[value for value in row if value is not None] for row in rows]


def has_a_gap(row: Sequence[str]) -> bool:
    """Whether a blank comes before a filled cell."""
    return any(later and not earlier for earlier, later in pairwise(row))


def in_table_order(columns: Iterable[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: column.at)


def adjacent_runs(columns: Iterable[Column]) -> list[list[Column]]:
    """The columns, cut wherever another stands between two of them."""
    runs: list[list[Column]] = []
    for column in columns:
        if not runs or column.at != runs[-1][-1].at + 1:
            runs.append([])
        runs[-1].append(column)
    return runs
