"""Which pairs a rule rules out, given the pairs that are still open."""

import numpy as np

from lef.base.arrays import Bools, Ints
from lef.expressions.pairs import EVERYONE
from lef.rules.linear import Counts


def narrowed(counts: Counts, agents: Ints, table: Bools) -> Bools:
    """`table` less the pairs with which some count cannot reach an allowed value.

    The table has a row for each of `agents`, which are sorted, and are all that the counts name.
    """
    rows, owners, objects, weights = _open_terms(counts, agents, table)
    # Each agent adds to each count one of its open terms' weights, or 0 if it can avoid them all.
    shares, share_of = np.unique(rows * len(agents) + owners, return_inverse=True)
    share_rows, share_owners = np.divmod(shares, len(agents))
    can_avoid = np.bincount(share_of, minlength=len(shares)) < table.sum(axis=1)[share_owners]
    least = np.where(can_avoid, 0, np.iinfo(np.int64).max)
    most = -least
    np.minimum.at(least, share_of, weights)
    np.maximum.at(most, share_of, weights)
    lows, highs = np.zeros((2, counts.size), dtype=np.int64)
    np.add.at(lows, share_rows, least)
    np.add.at(highs, share_rows, most)
    if not counts.overlaps(lows, highs).all():
        return np.zeros_like(table)

    others_low, others_high = lows[share_rows] - least, highs[share_rows] - most
    may_add_nothing = counts.overlaps(others_low, others_high)
    may_add = counts.overlaps(others_low[share_of] + weights, others_high[share_of] + weights)
    # An object must serve every count to which its agent has to add something.
    needed = np.bincount(share_owners[~may_add_nothing], minlength=len(agents))
    served = np.zeros(table.shape, dtype=np.int64)
    np.add.at(served, (owners, objects), ~may_add_nothing[share_of])
    kept: Bools = table & (served == needed[:, None])
    kept[owners[~may_add], objects[~may_add]] = False
    return kept


def _open_terms(counts: Counts, agents: Ints, table: Bools) -> tuple[Ints, Ints, Ints, Ints]:
    """Each term's count, row of the table, object and weight, with "everyone" spelt out."""
    is_general = counts.agents == EVERYONE
    terms = np.append(
        np.flatnonzero(~is_general), np.repeat(np.flatnonzero(is_general), len(agents))
    )
    owners = np.append(
        np.searchsorted(agents, counts.agents[~is_general]),
        np.tile(np.arange(len(agents)), int(is_general.sum())),
    )
    is_open = table[owners, counts.objects[terms]]
    terms, owners = terms[is_open], owners[is_open]
    return counts.rows[terms], owners, counts.objects[terms], counts.weights[terms]
