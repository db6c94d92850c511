"""Separate the columns of a grid from the other numbers that stand beside them."""

import numpy as np
from numpy.typing import NDArray

from lef.formats.survey.frame import Column
from lef.formats.survey.values import MOST, counts_up
from lef.formats.tables import vocabulary

_MOST_ROWS, _MOST_COLUMNS = 100, 150  # searched for a part that counts up
_FEWEST_ROWS = 3  # fewer may count up by chance
_ENOUGH_ROWS = 6  # for a regularity in a column to be no accident
_WORTHWHILE_GAIN = 0.15
_OUT_OF_SCALE = 10  # times the greatest of the other columns


def rows_of(columns: list[Column]) -> list[list[float]]:
    rows = zip(*(column.values for column in columns), strict=True)
    return [[value for value in row if value is not None] for row in rows]


def likely_parts(columns: list[Column]) -> list[list[Column]]:
    """The columns that make the grid. Several answers mean that the cells do not decide."""
    filled = [column for column in columns if column.answers]
    parts = _as_ranking(filled) or _as_scores(filled)
    return [_with_unchosen(part, columns) for part in parts if part]


def _share_counting_up(columns: list[Column]) -> float:
    rows = [row for row in rows_of(columns) if any(row)]
    return sum(counts_up(filter(None, row)) for row in rows) / max(1, len(rows))


def _as_ranking(columns: list[Column]) -> list[list[Column]]:
    """The part in which people count up from 1, if there is one."""
    whole_counts_up = _share_counting_up(columns) >= MOST
    people = len(columns[0].cells)
    part = _strictest_part(columns)
    if part is not None and not (whole_counts_up and people <= _ENOUGH_ROWS):
        return [part]
    if part is not None:
        return [part, columns]
    if whole_counts_up:
        varied = [c for c in columns if len(c.counts) > 1 or len(c.answers) < people]
        has_blanks = any(len(column.answers) < people for column in varied)
        is_suspect = len(varied) < len(columns) and has_blanks and people > _FEWEST_ROWS
        return [columns, varied] if is_suspect and _share_counting_up(varied) else [columns]
    in_range = [column for column in columns if not _is_past_any_rank(column, len(columns))]
    if people > 1 and len(in_range) > 1 and _share_counting_up(in_range) == 1:
        return [in_range]
    return []


def _is_past_any_rank(column: Column, objects: int) -> bool:
    values = [value for value in column.values if value is not None]
    return 2 * sum(value > objects or value % 1 > 0 for value in values) > len(values)


def _strictest_part(columns: list[Column]) -> list[Column] | None:
    """The widest run of columns, or all but one, in which clearly more people count 1, 2, 3."""
    count = len(columns)
    if not 2 < count <= _MOST_COLUMNS or len(columns[0].cells) < _FEWEST_ROWS:
        return None
    values = np.array([[v or 0 for v in column.values[:_MOST_ROWS]] for column in columns], float)
    values = values[:, values.any(axis=0)].clip(-1, 10**6)
    powers = np.stack([values != 0, values, values**2], axis=1)
    total = powers.sum(axis=0)
    best, least = None, max(MOST, float(_share_strict(total)) + _WORTHWHILE_GAIN)
    if least > 1:
        return None
    options = [(share, count - 1, at, -1) for at, share in enumerate(_share_strict(total - powers))]
    for first in range(count - 1):
        shares = _share_strict(powers[first:].cumsum(axis=0))
        options += [(shares[size - 1], size, first, size) for size in range(2, count - first + 1)]
    share, _, first, size = max(options)
    if share >= least:
        best = columns[first : first + size] if size > 0 else columns[:first] + columns[first + 1 :]
    return best


def _share_strict(sums: NDArray[np.float64]) -> NDArray[np.float64]:
    """From each person's count, sum and sum of squares, the share who gave 1, 2, … once each."""
    n, total, squares = np.moveaxis(sums, -2, 0)
    is_strict = (2 * total == n * (n + 1)) & (6 * squares == n * (n + 1) * (2 * n + 1))
    enough = np.maximum((n > 0).sum(axis=-1), max(1, n.shape[-1] // 2))
    has_orders = 2 * (n > 1).sum(axis=-1) >= enough
    share: NDArray[np.float64] = has_orders * (is_strict & (n > 0)).sum(axis=-1) / enough
    return share


def _as_scores(columns: list[Column]) -> list[list[Column]]:
    """Scores are on one scale. Ids and other figures beside them are not."""
    kept = [column for column in columns if not _is_an_id(column)]
    if not 2 < len(kept) <= _MOST_COLUMNS:
        return [kept]
    ranges = {c: sorted(value for value in c.values if value is not None) for c in kept}
    by_median = sorted(ranges.values(), key=lambda values: values[len(values) // 2])
    third = len(kept) // 3
    typical = sorted(value for values in by_median[third : len(kept) - third] for value in values)
    kept = [column for column in kept if ranges[column][0] <= _OUT_OF_SCALE * max(1, typical[-1])]
    with_decimals = [column for column in kept if any(value % 1 for value in ranges[column])]
    usual = [c for c in kept if not _is_unlike(ranges[c], typical, with_decimals == [c])]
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


def _with_unchosen(part: list[Column], columns: list[Column]) -> list[Column]:
    """Add the empty columns in and beside the grid: they are objects that nobody listed."""
    people = len(part[0].cells)
    is_complete = people >= _ENOUGH_ROWS and all(len(c.answers) == people for c in part)
    not_objects = f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}|{vocabulary.NAME}"
    empty = {c.at: c for c in columns if not c.answers and c.titles and not c.says(not_objects)}
    first, last = part[0].at, part[-1].at
    while first - 1 in empty and not is_complete:
        first -= 1
    while last + 1 in empty and not is_complete:
        last += 1
    added = [column for at, column in empty.items() if first <= at <= last]
    return sorted(part + added, key=lambda column: column.at)
