"""NumPy types, and the few ragged-array operations that everything else is built from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Floats = NDArray[np.floating[Any]]


def starts_of(sizes: Ints) -> Ints:
    """Where each of a run of segments starts, followed by where the last one ends."""
    starts = np.zeros(len(sizes) + 1, dtype=np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def spans(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Expand ranges: for every position in one, the range's number and the position."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (starts - starts_of(sizes)[:-1])[owners]


def distinct(values: Ints) -> Ints:
    """The sorted distinct values. `np.unique` hashes first, which is far slower on integers."""
    values = np.sort(values)
    keep = np.ones(len(values), dtype=bool)
    keep[1:] = values[1:] != values[:-1]
    return values[keep]


def locate(sorted_keys: Ints, keys: Ints) -> tuple[Ints, Bools]:
    """Where each key stands among the sorted ones, and whether it is really there."""
    if not len(sorted_keys):
        return np.zeros_like(keys), np.zeros(np.shape(keys), dtype=bool)
    positions = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return positions, sorted_keys[positions] == keys


def place_in_group(sorted_groups: Ints) -> Ints:
    """0 for the first item of each run of equal values, 1 for the second, and so on."""
    return np.arange(len(sorted_groups)) - np.searchsorted(sorted_groups, sorted_groups)
