"""Separate the columns of a grid from the other numbers that stand beside them.

In a grid of ranks each person counts up from 1, and an age or a year beside it spoils that. In a
grid of scores all columns are on one scale. A *part* is a set of columns that could be the grid.
"""

import math
from typing import NamedTuple

import numpy as np

from lef.base.arrays import Floats
from lef.formats.survey.column import Column, in_table_order, values_by_row
from lef.formats.survey.values import MOST, counts_up
from lef.formats.tables import vocabulary

_MOST_ROWS, _MOST_COLUMNS = 100, 150  # searched for a part that counts up
_FEWEST_ROWS = 3  # fewer may count up by chance
_ENOUGH_ROWS = 6  # for a regularity in a column to be no accident
_WORTHWHILE_GAIN = 0.15  # in the share of people who count up strictly
_BY_CHANCE = 1e-5  # below this, a grid with ties does not have a part without any
_OUT_OF_SCALE = 10  # times the greatest of the other columns
_LARGEST_VALUE = 10**6  # so that sums of squares stay exact

Part = list[Column]


def likely_parts(columns: list[Column], is_asked: bool) -> list[Part]:
    """Several parts mean that the cells do not decide. `is_asked` is whether the user said that
    there is a grid. That settles it, if everyone counts up in all the columns."""
    filled = [column for column in columns if column.answers]
    if not filled:
        return []
    parts = _parts_of_ranks(filled, is_asked) or _parts_of_scores(filled)
    whole_parts = (_with_unchosen(part, columns) for part in parts if part)
    return [part for part in whole_parts if len(part) > 1]


def _share_counting_up(columns: list[Column]) -> float:
    """Numbers below 1 are codes for "not ranked"."""
    rows = ([value for value in row if value > 0] for row in values_by_row(columns))
    ranks = [row for row in rows if row]
    return sum(map(counts_up, ranks)) / max(1, len(ranks))


def _parts_of_ranks(columns: list[Column], is_asked: bool) -> list[Part]:
    """The parts in which people count up from 1, if there are any."""
    share, strict = _share_counting_up(columns), _strictest_part(columns)
    if share < MOST:
        if strict is None:
            return _within_the_ranks(columns)
        left_out = [column for column in columns if column not in strict]
        are_no_ranks = all(_is_past_any_rank(column, len(columns)) for column in left_out)
        # In a small grid of ratings, two columns may hold 1 and 2 for everyone by chance.
        return [strict] if are_no_ranks or _is_no_accident(strict, columns) else [strict, columns]
    rival = strict or _less_constant_columns(columns)
    if rival is None:
        return [columns]
    # A year of 1 to 3 beside strict ranks looks like one more object, tied with another.
    if strict and _is_no_accident(strict, columns):
        return [strict]
    return [columns] if is_asked and share == 1 else [rival, columns]


def _within_the_ranks(columns: list[Column]) -> list[Part]:
    """The columns whose numbers could be ranks, if everyone counts up in them."""
    part = [column for column in columns if not _is_past_any_rank(column, len(columns))]
    is_a_grid = len(columns[0].cells) > 1 and len(part) > 1
    return [part] if is_a_grid and _share_counting_up(part) == 1 else []


def _is_past_any_rank(column: Column, objects: int) -> bool:
    values = [value for value in column.values if value is not None]
    return 2 * sum(value > objects or value % 1 > 0 for value in values) > len(values)


def _less_constant_columns(columns: list[Column]) -> Part | None:
    """Among ranks with blanks, a column that is the same for everyone may be a consent."""
    people = len(columns[0].cells)
    varied = [c for c in columns if len(c.counts) > 1 or len(c.answers) < people]
    has_blanks = any(len(column.answers) < people for column in varied)
    is_suspect = len(varied) < len(columns) and has_blanks and people > _FEWEST_ROWS
    return varied if is_suspect and _share_counting_up(varied) else None


class _Cut(NamedTuple):
    share: float  # of the people, who count up strictly in the columns kept
    size: int
    kept: range | list[int]


def _strictest_part(columns: list[Column]) -> Part | None:
    """The widest run of columns, or all but one, in which clearly more people count 1, 2, 3."""
    count = len(columns)
    if not 2 < count <= _MOST_COLUMNS or len(columns[0].cells) < _FEWEST_ROWS:
        return None
    moments = _moments(columns)
    total = moments.sum(axis=0)
    needed = max(MOST, float(_share_strict(total)) + _WORTHWHILE_GAIN)
    if needed > 1:
        return None
    cuts = [
        _Cut(share, count - 1, [at for at in range(count) if at != dropped])
        for dropped, share in enumerate(_share_strict(total - moments))
    ]
    for first in range(count - 1):
        shares = _share_strict(moments[first:].cumsum(axis=0))
        sizes = range(2, count - first + 1)
        cuts += [_Cut(shares[size - 1], size, range(first, first + size)) for size in sizes]
    best = max(reversed(cuts), key=lambda cut: (cut.share, cut.size))
    return [columns[at] for at in best.kept] if best.share >= needed else None


def _is_no_accident(strict: Part, columns: list[Column]) -> bool:
    """Whether a grid with ties could hardly have such a part. To judge how often a row is strict
    by chance, each column of the part in turn is swapped for one that is left out."""
    moments = _moments(columns)
    inside = moments[[column in strict for column in columns]]
    outside = moments[[column not in strict for column in columns]]
    people = moments.shape[-1]
    share = float(_share_strict(inside.sum(axis=0)))
    swapped = float(_share_strict(inside.sum(axis=0) - inside + outside[0]).max())
    usual = max((swapped * people + 1) / (people + 2), 1 / len(strict))
    misses = round((1 - share) * people)
    chance: float = math.comb(people, misses) * usual ** (people - misses)
    return chance < _BY_CHANCE


def _moments(columns: list[Column]) -> Floats:
    """By column, then power and then person: whether there is a rank, the rank and its square.
    Sums of these over any columns show whether they hold 1, 2, 3 and so on."""
    values = np.array([[v or 0 for v in column.values[:_MOST_ROWS]] for column in columns], float)
    values = values.clip(0, _LARGEST_VALUE)
    values = values[:, values.any(axis=0)]
    return np.stack([values != 0, values, values**2], axis=1)


def _share_strict(sums: Floats) -> Floats:
    """From each person's count, sum and sum of squares, the share who gave 1, 2, … once each."""
    n, total, squares = np.moveaxis(sums, -2, 0)
    is_strict = (2 * total == n * (n + 1)) & (6 * squares == n * (n + 1) * (2 * n + 1))
    # A part in which most people gave one rank, or none, shows no order.
    people = np.maximum((n > 0).sum(axis=-1), max(1, n.shape[-1] // 2))
    has_orders = 2 * (n > 1).sum(axis=-1) >= people
    share: Floats = has_orders * (is_strict & (n > 0)).sum(axis=-1) / people
    return share


def _parts_of_scores(columns: list[Column]) -> list[Part]:
    """Scores are on one scale. Ids and other figures beside them are not."""
    kept = [column for column in columns if not _is_an_id(column)]
    if not 2 < len(kept) <= _MOST_COLUMNS:
        return [kept]
    values = {c: sorted(value for value in c.values if value is not None) for c in kept}
    by_median = sorted(values.values(), key=lambda each: each[len(each) // 2])
    third = len(kept) // 3
    typical = sorted(value for each in by_median[third : len(kept) - third] for value in each)
    kept = [column for column in kept if values[column][0] <= _OUT_OF_SCALE * max(1, typical[-1])]
    with_decimals = [column for column in kept if any(value % 1 for value in values[column])]
    usual = [c for c in kept if not _is_unlike(values[c], typical, with_decimals == [c])]
    return [usual, kept] if 1 < len(usual) < len(kept) else [kept]


def _is_an_id(column: Column) -> bool:
    values = column.values[:_MOST_ROWS]
    is_unique = len(column.counts) == len(column.cells) and column.shape == "9"
    is_serial = len(values) > _FEWEST_ROWS and values == list(range(1, len(values) + 1))
    return is_unique and (column.at == 0 or is_serial)


def _is_unlike(ours: list[float], typical: list[float], alone_has_decimals: bool) -> bool:
    """Whether a column's values lie well apart from the typical ones, or alone have decimals."""
    if len(ours) < _ENOUGH_ROWS:
        return False
    margin = (typical[-1] - typical[0]) / 2
    is_apart = ours[0] > typical[-1] + margin or ours[-1] < typical[0] - margin
    return is_apart or (alone_has_decimals and 2 * sum(v % 1 > 0 for v in ours) > len(ours))


def _with_unchosen(part: Part, columns: list[Column]) -> Part:
    """Add the empty columns in and beside the grid: they are objects that nobody listed. Where
    everyone filled in the whole grid, an empty column beside it is something else."""
    people = len(part[0].cells)
    is_complete = people >= _ENOUGH_ROWS and all(len(c.answers) == people for c in part)
    not_objects = f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}|{vocabulary.NAME}"
    empty = {c.at: c for c in columns if not c.answers and c.titles and not c.says(not_objects)}
    first, last = part[0].at, part[-1].at
    while first - 1 in empty and not is_complete:
        first -= 1
    while last + 1 in empty and not is_complete:
        last += 1
    return in_table_order(part + [column for at, column in empty.items() if first <= at <= last])
