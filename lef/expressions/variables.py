"""Numbers that the solver chooses beside the allocation."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from lef.base.errors import InputError
from lef.base.words import quote
from lef.expressions.gates import Linear
from lef.expressions.node import Flattener, MiniZincNames, Node, Valuation, nodes_in

Values = Mapping[str, int]  # by the variables' names


class Integer(Node):
    def __init__(self, name: str, low: int, high: int) -> None:
        self.name, self.low, self.high = name, low, high

    def value(self, at: Valuation) -> int:
        return at.variable(self.name, self.low)

    def flat(self, into: Flattener) -> Linear:
        return into.variable(self.name, self.low, self.high)

    def text(self, prefix: str) -> str:
        return f"{prefix}integer({self.name!r}, {self.low}, {self.high})"

    def minizinc(self, names: MiniZincNames) -> str:
        return names.variable(self.name)


class Boolean(Integer):
    is_condition: ClassVar[bool] = True

    def __init__(self, name: str) -> None:
        super().__init__(name, 0, 1)

    def text(self, prefix: str) -> str:
        return f"{prefix}boolean({self.name!r})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"({names.variable(self.name)} = 1)"


def ranges_in(trees: Iterable[Node]) -> dict[str, range]:
    """The values that each variable of some trees may take."""
    ranges: dict[str, range] = {}
    for node in (each for each in nodes_in(trees) if isinstance(each, Integer)):
        known = ranges.setdefault(node.name, range(node.low, node.high + 1))
        if (known[0], known[-1]) != (node.low, node.high):
            raise InputError(
                f"the variable {quote(node.name)} runs from {known[0]:,} to {known[-1]:,} in one "
                f"place, and from {node.low:,} to {node.high:,} in another; give it one range, or "
                "use two names"
            )
    return ranges


def out_of_range(ranges: Mapping[str, range], values: Values) -> Iterable[str]:
    """A sentence for each value that its variable cannot take."""
    for name, value in values.items():
        if name in ranges and value not in ranges[name]:
            low, high = ranges[name][0], ranges[name][-1]
            yield f"the variable {quote(name)} is {value:,}, but runs from {low:,} to {high:,}"
