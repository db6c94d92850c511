"""Nested or disjoint quotas form a tree, which a flow network can enforce."""

from typing import NamedTuple

import numpy as np

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance

ROOT = -1


class QuotaTree(NamedTuple):
    innermost: Ints  # for each object, the smallest quota around it, or ROOT
    parents: dict[int, int]  # for each quota in the tree, the next one out, or ROOT

    def holds_all(self, data: IndexedInstance) -> bool:
        return len(self.parents) == len(data.quotas)


def quota_tree(data: IndexedInstance) -> QuotaTree:
    """The tree of as many quotas as nest, largest first. One that crosses another is left out."""
    innermost = np.full(data.m, ROOT)
    parents = {}
    for position in sorted(range(len(data.quotas)), key=lambda at: -len(data.quotas[at].objects)):
        members = data.quotas[position].objects
        around = set(innermost[members].tolist()) or {ROOT}
        if len(around) == 1:
            parents[position] = around.pop()
            innermost[members] = position
    return QuotaTree(innermost, parents)
