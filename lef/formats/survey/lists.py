"""Readings with a whole list in one cell, as Microsoft Forms, Google Forms and Moodle export it.

Rankings draw on one pool of items, and people disagree on their order. Ticked boxes draw on one
pool too, but they all come in the order of the form.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations

from lef.formats.offers import offer
from lef.formats.spelling import tidy
from lef.formats.survey.candidate import Answers, Doubt, Layout
from lef.formats.survey.column import Column, key_of
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import BLANKS, Kind

_BRACES, _LINES, _BLANK = "{}", "\n", " "
_SEPARATORS = (_BRACES, ";", _LINES, ">", "|", ",", _BLANK)  # the rarer in a name, the earlier
_IN_BRACES = re.compile(r"\{([^{}]*)\}")
_BRACKETED = r"\([^()]*\)|\{[^{}]*\}"
_ROWS_COMPARED, _PLACES_COMPARED = 200, 12
_LEAST_SHARED = 0.4  # of the items must be in another person's list too
_LEAST_SHARED_WORDS = 0.9  # sentences share words too, so blanks need more
_MOST_REPEATS = 0.05  # of the items, within their own list
_MOST_OUT_OF_ORDER = 0.1  # of the pairs that recur; a few ticks are typed in by hand
_FEWEST_AGREEMENTS = 3  # with fewer, rankings may well agree by chance


def split_list(cell: str, separator: str, lines: Mapping[str, list[str]]) -> list[str]:
    """The items of a cell. `lines` has the original lines of the cells that had several."""
    if separator == _BRACES:
        items = _IN_BRACES.findall(cell) or [cell]
    elif separator == _LINES:
        items = lines.get(cell, [cell])
    elif cell.startswith("[") and cell.endswith("]"):  # as a program prints a list
        items = [item.strip(" '\"") for item in cell[1:-1].split(separator)]
    elif separator == _BLANK:
        items = re.sub(" ?= ?", "=", cell).split()
    elif "(" in cell or "{" in cell:  # "Art (Mon, Tue)" is one item
        items = re.findall(f"(?:{_BRACKETED}|[^{re.escape(separator)}])+", cell)
    else:
        items = cell.split(separator)
    return [item for item in map(tidy, items) if item not in BLANKS]


def separator_in(frame: Frame, column: Column, are_ticks: bool) -> str | None:
    """For a column that is known to hold the answers. Titles have commas and blanks too, so those
    part items only where the items recur."""
    for separator in _SEPARATORS:
        lists = _Lists(frame, column, separator, is_chosen=True)
        is_sure = separator not in ", " and lists.hold_the_separator()
        if is_sure or lists.readings("choices") or (are_ticks and lists.readings("ticks")):
            return separator
    return None


def list_answers(frame: Frame, chosen: list[Column], layout: str | None) -> Iterator[Answers]:
    """`chosen` are the columns that the user named, and `layout` is the one that they named."""
    if len(chosen) > 1:
        return
    places = {column.place for column in frame.columns} - {None}
    for column in chosen or frame.columns:
        is_one_of_several_places = column.place is not None and len(places) > 1
        if column.kind in (Kind.DATE, Kind.EMAIL) or (is_one_of_several_places and not chosen):
            continue
        for separator in _SEPARATORS:
            lists = _Lists(frame, column, separator, is_chosen=bool(chosen))
            if found := lists.readings(layout):
                yield from found
                break


class _Lists:
    """A column's cells, split at one separator."""

    def __init__(self, frame: Frame, column: Column, separator: str, is_chosen: bool) -> None:
        self._column, self._separator, self._is_chosen = column, separator, is_chosen
        self._lines = frame.table.details.lines
        self._sample = column.cells[:_ROWS_COMPARED]
        self._cells = [c for c in self._sample if c and key_of(c) not in column.blank_words]

    def readings(self, layout: str | None) -> list[Answers]:
        """The cells as a ranking, as ticks, or as either. `layout` is what the user said."""
        if not self._are_lists(needs_only_one=layout == "ticks"):
            return []
        return self._as_ticks() if layout == "ticks" else self._as_a_ranking(layout)

    def _as_ticks(self) -> list[Answers]:
        has_commas = self._is_chosen and self._separator == ","
        is_meant = has_commas or self._is_recombined or self._is_titled
        return [self._answers(Evidence.of(Clue.TICKS_ASKED), "ticks")] if is_meant else []

    def _as_a_ranking(self, layout: str | None) -> list[Answers]:
        evidence = self._evidence()
        if self._is_chosen and self._separator not in ", ":
            evidence = evidence.plus(Clue.COLUMNS_GIVEN)
        if not evidence.points:
            return []
        if self._could_be_ticks and layout is None:
            return [self._answers(evidence, m, Doubt.TICKS) for m in ("ticks", "ranks")]
        is_weak = evidence.points <= Clue.TITLED_COMMAS.points and not self._is_chosen
        answers = self._answers(evidence, "ranks", Doubt.OBJECTS if is_weak else None)
        are_short = len(self._pool) > min(map(len, self._lists))
        if layout is None and are_short and not (self._shows_order or self._says_an_order):
            doubt = "each list is taken as a ranking, with the best first"
            caution = offer({"layout": "ticks"}, "takes its items as equally good", doubt=doubt)
            answers = replace(answers, cautions=(caution,))
        return [answers]

    @property
    def _says_an_order(self) -> bool:
        return self._column.says(f"{vocabulary.RANK}|order")

    def _answers(self, evidence: Evidence, meaning: str, doubt: Doubt | None = None) -> Answers:
        at, separator = self._column.at, self._separator
        return Answers(Layout.LIST, (at,), evidence, meaning, separator=separator, doubt=doubt)

    def _evidence(self) -> Evidence:
        header = Evidence().plus(Clue.LIST_HEADER, when=self._is_titled)
        if self._separator == _BLANK:
            is_ranking = self._shared >= _LEAST_SHARED_WORDS and self._people_disagree
            return Evidence.of(Clue.WORDS_DISAGREE) + header if is_ranking else Evidence()
        if self._shows_order:
            return Evidence.of(Clue.LISTS_SHOW_ORDER) + header
        if self._shared >= _LEAST_SHARED and self._people_disagree:
            return Evidence.of(Clue.LISTS_DISAGREE) + header
        has_commas = self._separator == ","  # as sentences have
        if self._is_titled:
            return Evidence.of(Clue.TITLED_COMMAS if has_commas else Clue.TITLED_LISTS)
        has_items_in_common = self._is_recombined if has_commas else self._shared > 0
        return Evidence().plus(Clue.FAINT_LISTS, when=has_items_in_common)

    def _are_lists(self, needs_only_one: bool) -> bool:
        """Whether enough cells have several items, none of them twice."""
        if 3 * len(self._cells) < len(self._sample) or not self.hold_the_separator():
            return False
        several = sum(len(items) > 1 for items in self._lists)
        if not several:
            return False
        is_usual = 2 * several >= len(self._lists) or self._is_recombined  # many tick one box
        repeats = 1 - self._pool.total() / sum(map(len, self._lists))
        are_decimals = self._column.kind is Kind.NUMBER and max(map(len, self._lists)) <= 2
        is_plausible = repeats <= _MOST_REPEATS and (self._is_titled or not are_decimals)
        return is_plausible and (is_usual or needs_only_one)

    def hold_the_separator(self) -> bool:
        mark, cells = self._separator[0], self._cells
        if mark == _LINES:
            return any(cell in self._lines for cell in cells)
        if mark == _BLANK:  # where titles are listed with commas, their own blanks part nothing
            punctuated = sum(re.search("[;>|,]", cell) is not None for cell in cells)
            return 4 * punctuated < len(cells) and 2 * sum(mark in c for c in cells) >= len(cells)
        if mark == "{":  # in "a, {b, c}, d" the braces are a tie
            outside = (_IN_BRACES.sub("", cell) for cell in cells if mark in cell)
            if any(re.search(r"\w", text) for text in outside):
                return False
        return any(mark in cell for cell in cells)

    @cached_property
    def _lists(self) -> list[list[str]]:
        split = (split_list(cell, self._separator, self._lines) for cell in self._cells)
        keys = (map(key_of, items) for items in split)
        return [[key for key in items if key not in self._column.blank_words] for items in keys]

    @cached_property
    def _pool(self) -> Counter[str]:
        """In how many lists each item is."""
        return Counter(item for items in self._lists for item in set(items))

    @property
    def _shared(self) -> float:
        return sum(count for count in self._pool.values() if count > 1) / self._pool.total()

    @cached_property
    def _is_recombined(self) -> bool:
        """Whether items come in various company. The halves of "Quiet, please" never do."""
        company = defaultdict(set)
        for items in self._lists:
            for item in items:
                company[item].add(frozenset(items))
        varied = sum(count for item, count in self._pool.items() if len(company[item]) > 1)
        is_a_comment = self._column.says(vocabulary.FREE_TEXT) or self._column.is_about_people
        return varied >= _LEAST_SHARED * self._pool.total() and not is_a_comment

    @property
    def _is_titled(self) -> bool:
        return self._column.says(vocabulary.ORDER) and not self._column.says(vocabulary.FREE_TEXT)

    @property
    def _shows_order(self) -> bool:
        several = sum(len(items) > 1 for items in self._lists)
        return self._separator in (_BRACES, ">") and 2 * several >= len(self._lists)

    @cached_property
    def _ordered_pairs(self) -> Counter[tuple[str, str]]:
        """How often one item is listed before another."""
        pairs = (p for items in self._lists for p in combinations(items[:_PLACES_COMPARED], 2))
        return Counter(pair for pair in pairs if pair[0] != pair[1])

    @cached_property
    def _people_disagree(self) -> bool:
        pairs = self._ordered_pairs
        recurring = {frozenset(pair) for pair in pairs if pairs[pair] + pairs[pair[::-1]] > 1}
        reversed_too = {frozenset(pair) for pair in pairs if pair[::-1] in pairs}
        return len(reversed_too) > _MOST_OUT_OF_ORDER * len(recurring)

    @property
    def _could_be_ticks(self) -> bool:
        if self._shows_order or self._column.says(vocabulary.RANK):
            return False
        if len(set(map(frozenset, self._lists))) == 1:  # ticking everything would say nothing
            return False
        if self._column.says(vocabulary.TICK):
            return True
        agreements = self._ordered_pairs.total() - len(self._ordered_pairs)
        is_telling = agreements >= _FEWEST_AGREEMENTS or not self._is_titled
        return is_telling and not self._people_disagree
