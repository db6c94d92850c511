"""Minimum sizes: an object takes at least so many agents, or none."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from lef.base.arrays import Ints
from lef.base.names import as_count, as_mapping
from lef.base.words import plural, printable, quote
from lef.expressions.pairs import Scope
from lef.rules.kind import Rule
from lef.rules.linear import UNBOUNDED, Counts
from lef.rules.sizes import places_taken


class MinSize(Rule):
    key, is_keyed = "min_sizes", True
    public_sentence = "some objects have a minimum size"
    value: tuple[str, int]
    min_size: tuple[int, int]

    def __init__(self, item: Any, size: Any, scope: Scope) -> None:
        item = scope.objects.checked(item)
        self.value = item, as_count(size, f"the minimum size of {quote(item)}")
        position = scope.objects.position(item)
        least = min(self.value[1], int(scope.sizes.sum()) + 1)
        self.min_size = position, least
        intervals = [(0, 0), (least, UNBOUNDED)] if least > 1 else [(0, UNBOUNDED)]
        self.counts = Counts.of_takers(np.array([position]), *intervals)
        if scope.has_sizes:
            taken = places_taken(scope.sizes, [item], scope)
            self.holds_if((taken == 0) | (taken >= least))

    @classmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        sizes = as_mapping(given, "objects with their minimum sizes")
        return [cls(item, size, scope) for item, size in sizes.items()]

    @classmethod
    def to_json(cls, rules: Sequence[Self]) -> Any:
        return dict(rule.value for rule in rules)

    @property
    def sentence(self) -> str:
        item, size = self.value
        return f"the object {printable(item)} takes at least {plural(size, 'agent')}, or none"

    def complaint(self, values: Ints) -> str:
        if self.condition is not None:
            return super().complaint(values)
        item, size = self.value
        return f"{quote(item)} goes to {plural(values[0], 'agent')}, but its minimum size is {size}"
