"""Readings with a whole ranking in one cell, as Microsoft Forms and Moodle export it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations

from lef.formats.spelling import tidy
from lef.formats.survey.candidate import CONVINCING, PLAUSIBLE, Answers, Layout
from lef.formats.survey.frame import Column, Frame, key_of
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import BLANKS, Kind

_BRACES, _LINES = "{}", "\n"
_SEPARATORS = (_BRACES, ";", _LINES, ">", "|", ",", " ")  # the less usual in a name, the earlier
_ROWS_COMPARED, _PLACES_COMPARED = 200, 12
_LEAST_SHARED = 0.4  # of the items must be in another person's list too
_LEAST_SHARED_WORDS = 0.9  # sentences share words too, so blanks need more
_FAINT = 1.0
_HEADER_AGREES = 2.0


def split_list(cell: str, separator: str, lines: Mapping[str, list[str]]) -> list[str]:
    """The items of a cell. `lines` has the original lines of the cells that had several."""
    if separator == _BRACES:
        items = re.findall(r"\{([^{}]*)\}", cell) or [cell]
    elif separator == _LINES:
        items = lines.get(cell, [cell])
    elif cell.startswith("[") and cell.endswith("]"):  # as a program prints a list
        items = [item.strip(" '\"") for item in cell[1:-1].split(separator)]
    else:
        items = cell.split(separator)
    return [item for item in map(tidy, items) if item not in BLANKS]


def list_answers(frame: Frame, chosen: list[Column]) -> Iterator[Answers]:
    """`chosen` are the columns that the user named."""
    if len(chosen) > 1:
        return
    places = {column.place for column in frame.columns} - {None}
    for column in chosen or frame.columns:
        is_one_of_several_places = column.place is not None and len(places) > 1
        if column.kind in (Kind.DATE, Kind.EMAIL) or (is_one_of_several_places and not chosen):
            continue
        for separator in _SEPARATORS:
            if evidence := _evidence(frame, column, separator):
                yield Answers(
                    Layout.LIST,
                    (column.at,),
                    evidence,
                    separator=separator,
                    is_a_guess=evidence <= PLAUSIBLE and not chosen,
                )
                break


def _evidence(frame: Frame, column: Column, separator: str) -> float:
    """Rankings draw on one pool, and people disagree. Ticked boxes all come in one order."""
    lines = frame.table.details.lines
    cells = [cell for cell in column.cells[:_ROWS_COMPARED] if cell]
    marked = [cell for cell in cells if separator[0] in cell or cell in lines]
    if 2 * len(marked) < len(cells) or 3 * len(cells) < len(column.cells[:_ROWS_COMPARED]):
        return 0
    lists = [list(map(key_of, split_list(cell, separator, lines))) for cell in cells]
    longest = max(map(len, lists), default=0)
    are_decimals = column.kind is Kind.NUMBER and longest <= 2
    if 2 * sum(len(items) > 1 for items in lists) < len(lists) or longest < 2:
        return 0
    pool = Counter(item for items in lists for item in set(items))
    shared = sum(count for count in pool.values() if count > 1) / pool.total()
    repeats = 1 - pool.total() / sum(map(len, lists))
    is_titled = column.says(vocabulary.ORDER) and not column.says(vocabulary.FREE_TEXT)
    if repeats > 0.05 or (are_decimals and not is_titled):
        return 0
    if separator == " ":
        is_ranking = shared >= _LEAST_SHARED_WORDS and _people_disagree(lists)
        return is_ranking * (CONVINCING - 1 + _HEADER_AGREES * is_titled)
    shows_order = separator in (_BRACES, ">")
    if shows_order or (shared >= _LEAST_SHARED and _people_disagree(lists)):
        return CONVINCING + _HEADER_AGREES * is_titled
    if is_titled and separator != ",":
        return CONVINCING
    if is_titled:
        return PLAUSIBLE
    return _FAINT * (shared > 0 and separator != ",")


def _people_disagree(lists: list[list[str]]) -> bool:
    ordered = {pair for items in lists for pair in combinations(items[:_PLACES_COMPARED], 2)}
    return any((worse, better) in ordered for better, worse in ordered if better != worse)
