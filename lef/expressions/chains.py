"""`sum()` adds one term at a time, and copying the terms at each step would take quadratic time.
So each step only links its operands, and the node is made once, without recursion."""

from collections.abc import Sequence

from lef.base import limits
from lef.base.errors import InputError
from lef.expressions.arithmetic import Associative, Sum
from lef.expressions.node import Node

Kind = type[Sum] | type[Associative]


class Chain:
    """A node that is not made yet. Each part has a factor, which is 1 unless this is a sum."""

    def __init__(self, kind: Kind, parts: Sequence[tuple[int, "Chain | Node"]]) -> None:
        self.kind = kind
        self._parts = [
            (factor, part.node() if isinstance(part, Chain) and part.kind is not kind else part)
            for factor, part in parts
        ]
        self._node: Node | None = None
        self.size: int = sum(part.size for _, part in self._parts) or 1
        _check_size(self.size)

    def node(self) -> Node:
        if self._node is None:
            operands = self._operands()
            if issubclass(self.kind, Sum):
                self._node = checked(_simplest_sum(operands))
            else:
                self._node = checked(self.kind(node for _, node in operands))
        return self._node

    def _operands(self) -> list[tuple[int, Node]]:
        operands: list[tuple[int, Node]] = []
        waiting: list[tuple[int, Chain | Node]] = [(1, self)]
        while waiting:
            factor, part = waiting.pop()
            if isinstance(part, Node):
                operands.append((factor, part))
            elif part._node is not None:
                operands.append((factor, part._node))
            else:
                waiting += [(factor * inner, each) for inner, each in reversed(part._parts)]
        return operands


def _simplest_sum(parts: list[tuple[int, Node]]) -> Node:
    """0 + e is e, but 0 + c is a number and no longer a condition."""
    total = Sum(parts)
    is_one_term = len(total.terms) == 1 and total.terms[0][0] == 1 and not total.constant
    return total.children[0] if is_one_term and not total.children[0].is_condition else total


def checked(node: Node) -> Node:
    _check_size(node.size)
    check_depth(node.depth)
    return node


def check_depth(depth: int) -> None:
    if depth > limits.EXPRESSION_DEPTH:
        raise InputError(
            f"the expression nests past the limit of {limits.EXPRESSION_DEPTH} levels; join many "
            "parts at once, with sum, lef.all_of, lef.any_of, lef.maximum or lef.minimum"
        )


def _check_size(size: int) -> None:
    if size > limits.EXPRESSION_SIZE:
        raise InputError(
            f"the expression has more than the limit of {limits.EXPRESSION_SIZE:,} parts; give "
            "lef.gets several agents or objects at once, or split it into several rules"
        )
