"""State a rule over the pairs that one model has."""

from collections.abc import Iterator

import numpy as np

from cp_models.candidates import PairSum
from lef.base.arrays import Ints, locate, spans
from lef.expressions.pairs import EVERYONE
from lef.rules.linear import Counts


class PairIndex:
    """Finds the terms of counts among the pairs that a model has. Other pairs are never made."""

    def __init__(self, agents: Ints, objects: Ints, agent_count: int) -> None:
        self._agent_count = agent_count
        keys = objects.astype(np.int64) * agent_count + agents
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def find(self, counts: Counts) -> tuple[Ints, Ints]:
        """Each term's number and that of its pair. A term for everyone comes once for each pair."""
        starts = counts.objects.astype(np.int64) * self._agent_count
        firsts, found = locate(self._keys, starts + counts.agents)
        lengths = found.astype(np.int64)
        everyone = counts.agents == EVERYONE
        firsts[everyone] = np.searchsorted(self._keys, starts[everyone])
        lasts = np.searchsorted(self._keys, starts[everyone] + self._agent_count)
        lengths[everyone] = lasts - firsts[everyone]
        terms, positions = spans(firsts, lengths)
        return terms, self._order[positions]

    def sums(self, counts: Counts) -> Iterator[PairSum]:
        """The counts that some choice of the pairs could break."""
        terms, found = self.find(counts)
        by_row = np.argsort(counts.rows[terms], kind="stable")
        terms, pairs = terms[by_row], found[by_row].tolist()
        cuts = np.searchsorted(counts.rows[terms], np.arange(counts.size + 1)).tolist()
        weights = counts.weights[terms].tolist()
        for row in range(counts.size):
            span = slice(cuts[row], cuts[row + 1])
            least = sum(weight for weight in weights[span] if weight < 0)
            most = sum(weight for weight in weights[span] if weight > 0)
            if not any(low <= least and most <= high for low, high in counts.intervals):
                yield PairSum(pairs[span], weights[span], counts.intervals)
