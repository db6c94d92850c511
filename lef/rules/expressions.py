"""Linear expressions over an allocation, written with `gets`, `rank` and Python's operators."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple, NoReturn

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.base.names import as_name
from lef.base.words import quote
from lef.rules.kind import Scope, check_term_count

LARGEST_SUM = 10**9  # of an expression's weights; Gecode's integers end at 2³¹


class Block(NamedTuple):
    """`weight` for each pair made among `agents` and `objects`; or with no objects, for each
    place of the agents' own ranks."""

    weight: int
    agents: tuple[str, ...]
    objects: tuple[str, ...] | None


class Terms(NamedTuple):
    """An expression by position: a weight for each of some pairs, and a constant."""

    agents: Ints
    objects: Ints
    weights: Ints
    constant: int


@dataclass(frozen=True, eq=False)
class Expression:
    """A whole-number quantity of an allocation. `lef.gets` and `lef.rank` make them.

    Sums, differences and whole multiples are expressions too. Comparing two gives a `Condition`.
    """

    blocks: tuple[Block, ...] = ()
    constant: int = 0
    __array_ufunc__ = None  # so that a NumPy integer on the left defers to us

    def __add__(self, other: "Expression | int") -> "Expression":
        other = _as_expression(other)
        return Expression(self.blocks + other.blocks, self.constant + other.constant)

    __radd__ = __add__

    def __mul__(self, factor: int) -> "Expression":
        if not isinstance(factor, Integral):
            raise InputError("an expression can only be multiplied by a whole number")
        blocks = (block._replace(weight=block.weight * int(factor)) for block in self.blocks)
        return Expression(tuple(blocks), self.constant * int(factor))

    __rmul__ = __mul__

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: "Expression | int") -> "Expression":
        return self + -_as_expression(other)

    def __rsub__(self, other: int) -> "Expression":
        return -self + other

    def __le__(self, other: "Expression | int") -> "Condition":
        return Condition(self - other, None, 0)

    def __ge__(self, other: "Expression | int") -> "Condition":
        return Condition(self - other, 0, None)

    def __lt__(self, other: "Expression | int") -> "Condition":
        return Condition(self - other, None, -1)

    def __gt__(self, other: "Expression | int") -> "Condition":
        return Condition(self - other, 1, None)

    def __eq__(self, other: "Expression | int") -> "Condition":  # type: ignore[override]
        return Condition(self - other, 0, 0)

    def __ne__(self, other: object) -> NoReturn:
        raise InputError("!= does not make a linear rule; use == 0, <, > or the rule `apart`")

    def __hash__(self) -> int:
        return hash((self.blocks, self.constant))

    def __bool__(self) -> NoReturn:
        raise InputError("an expression has no value until there is an allocation")

    @property
    def size(self) -> int:
        return sum(len(block.agents) * len(block.objects or ()) for block in self.blocks)

    def terms(self, scope: Scope) -> Terms:
        """A rank is the length of the agent's list, less what each listed object saves on that.
        It is then right for unlisted objects and for unplaced agents, and needs no terms there."""
        check_term_count(self.size)
        parts, constant, largest = [np.zeros((3, 0), dtype=np.int64)], self.constant, 0
        for weight, agent_names, object_names in self.blocks:
            agents = np.array([scope.agents.position(name) for name in agent_names], np.int64)
            largest += abs(weight) * len(agents) * (1 if object_names else len(scope.objects))
            if largest > LARGEST_SUM:
                raise InputError(
                    f"the weights add up to more than {LARGEST_SUM:,}; scale them down"
                )
            if object_names is None:
                objects, ranks = scope.listed(agents[0])
                weights = weight * (ranks.astype(np.int64) - len(ranks))
                constant += weight * len(ranks)
            else:
                objects = np.array([scope.objects.position(n) for n in object_names], np.int64)
                weights = np.full(len(objects), weight)
            parts.append(
                np.reshape(np.broadcast_arrays(agents[:, None], objects, weights), (3, -1))
            )
        agents, objects, weights = np.hstack(parts)
        return _merged(agents, objects, weights, constant, len(scope.objects))


def _merged(agents: Ints, objects: Ints, weights: Ints, constant: int, object_count: int) -> Terms:
    keys, positions = np.unique(agents * object_count + objects, return_inverse=True)
    totals = np.zeros(len(keys), dtype=np.int64)
    np.add.at(totals, positions, weights)
    agents, objects = np.divmod(keys[totals != 0], max(1, object_count))
    return Terms(agents, objects, totals[totals != 0], constant)


@dataclass(frozen=True)
class Condition:
    """A rule for an instance's `rules`: an expression lies between `min` and `max`."""

    expression: Expression
    min: int | None
    max: int | None

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a rule is not true or false until there is an allocation; give it to an instance as "
            "rules={name: rule}, and write two rules in place of `and` or `a <= x <= b`"
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Condition) and self._parts == other._parts

    def __hash__(self) -> int:
        return hash(self._parts)

    @property
    def _parts(self) -> tuple[object, ...]:
        return self.expression.blocks, self.expression.constant, self.min, self.max


def gets(agents: Any, objects: Any) -> Expression:
    """How many of the agents get one of the objects.

    Args:
        agents: An agent's name, or several.
        objects: An object's name, or several.

    >>> rule = gets("Ada", ["Attic", "Tower"]) == gets("Dev", ["Attic", "Tower"])
    """
    return Expression((Block(1, _names(agents), _names(objects)),))


def rank(agent: Any) -> Expression:
    """An agent's rank for what it gets: 0 for a first choice, 1 for a second, and so on.

    Args:
        agent: The agent's name.

    >>> top_three = rank("Ben") <= 2
    """
    return Expression((Block(1, (as_name(agent),), None),))


def _names(given: Any) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (as_name(given),)
    names = map(as_name, given)
    return tuple(sorted(names) if isinstance(given, set | frozenset) else dict.fromkeys(names))


def _as_expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if not isinstance(value, Integral):
        raise InputError(f"expected a whole number or an expression, not {quote(value)}")
    return Expression((), int(value))
