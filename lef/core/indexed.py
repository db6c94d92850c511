"""What every algorithm works on: an instance by position, with the meaning of its expressions."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from lef.base.arrays import Ints, distinct
from lef.core.measures.vocabulary import Vocabulary
from lef.core.positions import Positions
from lef.expressions.gates import Flat
from lef.expressions.language import Quantity, node_of
from lef.expressions.pairs import EVERYONE

MOST_SINGLED_OUT = 16  # agents, by one condition


@dataclass(frozen=True, eq=False, kw_only=True)
class IndexedInstance(Positions):
    vocabulary: Vocabulary  # a copy with other arcs or capacities keeps the original's

    @staticmethod
    def of(
        data: Positions, measures: Mapping[str, Quantity], may_be_unplaced: bool
    ) -> "IndexedInstance":
        """The finished instance, once its measures and its rules' conditions have been checked."""
        original = data.with_nothing(data.n) if may_be_unplaced else data
        vocabulary = Vocabulary(original, {name: node_of(each) for name, each in measures.items()})
        vocabulary.check()

        def finished(positions: Positions, **changes: Any) -> IndexedInstance:
            parts = {each.name: getattr(positions, each.name) for each in fields(positions)}
            return IndexedInstance(**parts | changes, vocabulary=vocabulary)

        placing_all = finished(data, original=original)
        if not may_be_unplaced:
            return placing_all
        return finished(original, original=original, placing_all=placing_all)

    @cached_property
    def flat_conditions(self) -> tuple[Flat, ...]:
        """The rules that are not linear, as gates."""
        return tuple(map(self.vocabulary.flat, self.conditions))

    @cached_property
    def ruled_agents(self) -> Ints:
        """The agents that rules single out, and that heuristics treat with care. A condition about
        many agents singles out only its centres."""
        named = [rule.counts.named_agents for rule in self.rules]
        for flat in self.flat_conditions:
            if len(flat.agents) <= MOST_SINGLED_OUT:
                named.append(np.array(list(flat.agents - {EVERYONE}), dtype=np.int64))
            else:
                named.append(np.array(flat.centres, dtype=np.int64))
        return distinct(np.concatenate([self.everyone[:0], *named]))
