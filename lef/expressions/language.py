"""`Expression` and `Condition`: Python's operators, which build the tree or say what to write."""

from collections.abc import Iterable
from functools import cached_property
from numbers import Integral
from typing import Any, NoReturn, Self

import numpy as np

from lef.base.errors import InputError
from lef.base.words import quote
from lef.expressions.arithmetic import Absolute, Number, Product, Quotient, Sum
from lef.expressions.chains import Chain, Kind, checked
from lef.expressions.logic import RANGES, AllOf, AnyOf, Comparison, Iff, Implies, Not
from lef.expressions.node import Node
from lef.expressions.pairs import Block, Scope, Terms, terms_of
from lef.expressions.terms import Gets, Rank

NO_TRUTH_VALUE = (
    "a rule is not true or false until there is an allocation; write `(c) & (d)` for `and`, `|` "
    "for `or`, `~` for `not`, `(a <= x) & (x <= b)` for `a <= x <= b`, and lef.all_of, lef.any_of, "
    "lef.maximum and lef.minimum for Python's all, any, max and min"
)


class Quantity:
    """What expressions and conditions share. In arithmetic, a condition counts as 0 or 1."""

    _source: Node | Chain
    __array_ufunc__ = None  # so that a NumPy integer on the left defers to us

    @classmethod
    def _of(cls, source: Node | Chain) -> Self:
        quantity = cls.__new__(cls)
        quantity._source = source
        return quantity

    def __add__(self, other: "Operand") -> "Expression":
        return _sum((1, self), (1, other))

    def __radd__(self, other: int) -> "Expression":
        return _sum((1, other), (1, self))

    def __sub__(self, other: "Operand") -> "Expression":
        return _sum((1, self), (-1, other))

    def __rsub__(self, other: int) -> "Expression":
        return _sum((-1, self), (1, other))

    def __neg__(self) -> "Expression":
        return _sum((-1, self))

    def __mul__(self, factor: "Operand") -> "Expression":
        if isinstance(factor, Integral):
            return _sum((int(factor), self))
        if not isinstance(factor, Quantity):
            raise InputError(
                "an expression can only be multiplied by a whole number or by a condition; for "
                "fractions, multiply everything by the same number"
            )
        if isinstance(self, Condition):
            return Expression._of(checked(Product(node_of(self), node_of(factor))))
        if isinstance(factor, Condition):
            return factor * self
        raise InputError(
            "two expressions cannot be multiplied; make one a whole number or a condition, as in "
            "`(gets(a, o) == 1) * rank(b)`"
        )

    __rmul__ = __mul__

    def __floordiv__(self, divisor: int) -> "Expression":
        if not isinstance(divisor, Integral) or int(divisor) <= 0:
            _refuse_division()
        return Expression._of(checked(Quotient(node_of(self), int(divisor))))

    def __abs__(self) -> "Expression":
        return Expression._of(checked(Absolute(node_of(self))))

    def __le__(self, other: "Operand") -> "Condition":
        return _compared(self, "<=", other)

    def __ge__(self, other: "Operand") -> "Condition":
        return _compared(self, ">=", other)

    def __lt__(self, other: "Operand") -> "Condition":
        return _compared(self, "<", other)

    def __gt__(self, other: "Operand") -> "Condition":
        return _compared(self, ">", other)

    def __and__(self, other: "Condition") -> "Condition":
        return joined_conditions(AllOf, [self, other])

    def __or__(self, other: "Condition") -> "Condition":
        return joined_conditions(AnyOf, [self, other])

    def __rand__(self, other: object) -> "Condition":
        return joined_conditions(AllOf, [other, self])

    def __ror__(self, other: object) -> "Condition":
        return joined_conditions(AnyOf, [other, self])

    def __invert__(self) -> "Condition":
        return Condition._of(checked(Not(node_of(as_condition(self)))))

    def implies(self, other: "Condition") -> "Condition":
        """If this condition holds, then so does the other.

        Args:
            other: A condition.
        """
        return Condition._of(checked(Implies(*(node_of(as_condition(c)) for c in (self, other)))))

    def iff(self, other: "Condition") -> "Condition":
        """This condition and the other both hold, or neither does.

        Args:
            other: A condition.
        """
        return Condition._of(checked(Iff(*(node_of(as_condition(c)) for c in (self, other)))))

    def __truediv__(self, other: object) -> NoReturn:
        _refuse_division()

    __rtruediv__ = __rfloordiv__ = __mod__ = __truediv__

    def __pow__(self, other: object) -> NoReturn:
        raise InputError("there are no powers; for a rank that grows faster, use a scale")

    def __bool__(self) -> NoReturn:
        raise InputError(NO_TRUTH_VALUE)

    def __repr__(self) -> str:
        return node_of(self).text("lef.")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_source": node_of(self)}  # pickle would recurse along a chain


Operand = Quantity | int


class Expression(Quantity):
    """A whole-number quantity of an allocation. `lef.gets`, `lef.envy` and their like make them.

    Arithmetic on expressions gives expressions, and comparing two gives a `Condition`.
    """

    def __init__(self, blocks: tuple[Block, ...] = (), constant: int = 0) -> None:
        self._source = Sum(
            (
                (weight, Rank(agents[0]) if objects is None else Gets(agents, objects))
                for weight, agents, objects in blocks
            ),
            constant,
        )

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The terms that are made of `gets` and `rank`."""
        return tuple(as_sum(self).blocks)

    @property
    def constant(self) -> int:
        """The term that is a plain number."""
        return as_sum(self).constant

    @property
    def size(self) -> int:
        """How many pairs of agent and object the `blocks` name."""
        return sum(block.size for block in self.blocks)

    def terms(self, scope: Scope) -> Terms:
        """The `blocks` and the `constant` by position.

        Args:
            scope: The names of an instance.
        """
        terms = terms_of(self.blocks, scope)
        return terms._replace(constant=terms.constant + self.constant)

    def __eq__(self, other: "Operand") -> "Condition":  # type: ignore[override]
        return _compared(self, "==", other)

    def __ne__(self, other: "Operand") -> "Condition":  # type: ignore[override]
        return _compared(self, "!=", other)

    def __hash__(self) -> int:
        return hash(repr(self))


class Condition(Quantity):
    """Something that an allocation meets or not. Any condition can be a rule of an instance.

    It holds when its `expression` lies between `min` and `max`. For a comparison that is the left
    side less the right, and for any other condition its own value, 0 or 1. `==` between two
    conditions tells whether they are the same; `iff` makes a condition of them.
    """

    def __init__(self, expression: Expression, min: int | None, max: int | None) -> None:
        ends = [("==", min)] if min == max else [(">=", min), ("<=", max)]
        total = node_of(expression)
        parts = [Comparison(total, sign, Number(end)) for sign, end in ends if end is not None]
        self._source = parts[0] if len(parts) == 1 else AllOf(parts)
        self._range = expression, min, max

    @cached_property
    def _range(self) -> tuple[Expression, int | None, int | None]:
        node = node_of(self)
        if isinstance(node, Comparison) and node.sign in RANGES:
            return Expression._of(node.difference), *RANGES[node.sign]
        return Expression._of(Sum([(1, node)])), 1, None

    @property
    def expression(self) -> Expression:
        """The quantity that is limited."""
        return self._range[0]

    @property
    def min(self) -> int | None:
        """Its least allowed value, if it has one."""
        return self._range[1]

    @property
    def max(self) -> int | None:
        """Its greatest allowed value, if it has one."""
        return self._range[2]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Condition) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        return as_sum(self.expression).text(""), self.min, self.max


def node_of(quantity: Quantity) -> Node:
    source = quantity._source
    return source.node() if isinstance(source, Chain) else source


def expression_of(node: Node) -> Expression:
    return Expression._of(node)


def condition_of(node: Node) -> Condition:
    return Condition._of(node)


def as_sum(quantity: Quantity) -> Sum:
    node = node_of(quantity)
    return node if isinstance(node, Sum) else Sum([(1, node)])


def as_condition(value: object) -> Condition:
    if isinstance(value, Condition):
        return value
    if isinstance(value, bool | np.bool_):
        raise InputError(
            f"a plain {value} is no rule, and comes of comparing numbers, an empty sum, or two "
            "conditions with ==; write `c.iff(d)` for two conditions, `c` for `c == 1`, and `~c` "
            "for `c == 0`"
        )
    what = "this is a quantity" if isinstance(value, Expression) else f"{quote(value)} is a value"
    raise InputError(
        f"{what} and not a rule; compare it with ==, <= or >=, and put each comparison in "
        "brackets, as in `(gets(a, o) == 1) & (rank(b) <= 2)`"
    )


def joined_conditions(kind: Kind, conditions: Iterable[object]) -> Condition:
    return Condition._of(Chain(kind, [(1, as_condition(each)._source) for each in conditions]))


def joined_numbers(kind: Kind, operands: Iterable[object]) -> Expression:
    return Expression._of(Chain(kind, [(1, _source_of(each)) for each in operands]))


def _sum(*parts: tuple[int, object]) -> Expression:
    return Expression._of(Chain(Sum, [(factor, _source_of(part)) for factor, part in parts]))


def _compared(left: Quantity, sign: str, right: object) -> Condition:
    source = _source_of(right)
    other = source.node() if isinstance(source, Chain) else source
    return Condition._of(checked(Comparison(node_of(left), sign, other)))


def _source_of(value: object) -> Node | Chain:
    if isinstance(value, Quantity):
        return value._source
    if not isinstance(value, Integral):
        raise InputError(f"expected a whole number or an expression, not {quote(value)}")
    return Number(int(value))


def _refuse_division() -> NoReturn:
    raise InputError(
        "an expression can only be divided with //, by a whole number above 0; to compare "
        "fractions, multiply both sides out"
    )
