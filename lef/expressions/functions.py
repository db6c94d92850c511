"""The functions with which users write expressions. Names are checked once there is an instance."""

from collections.abc import Iterable
from typing import Any

from lef.base import limits
from lef.base.errors import InputError, located
from lef.base.names import as_name, as_whole
from lef.base.words import quote
from lef.expressions import terms
from lef.expressions.arithmetic import Maximum, Minimum
from lef.expressions.language import (
    Condition,
    Expression,
    condition_of,
    expression_of,
    joined_conditions,
    joined_numbers,
)
from lef.expressions.logic import AllOf, AnyOf
from lef.expressions.variables import Boolean, Integer


def gets(agents: Any, objects: Any) -> Expression:
    """How many of the agents get one of the objects.

    Args:
        agents: An agent's name, or several.
        objects: An object's name, or several.

    >>> gets("Ada", ["Attic", "Tower"]) == 1
    lef.gets('Ada', ['Attic', 'Tower']) == 1
    """
    return expression_of(terms.Gets(_names(agents), _names(objects)))


def rank(agent: Any, of: Any = None) -> Expression:
    """An agent's rank for what it gets. By default that is 0 for a first choice, 1 for a second,
    and so on.

    Args:
        agent: The agent's name.
        of: Another agent, for the first one's rank for what this one gets.

    >>> top_three = rank("Ben") <= 2
    """
    if of is None:
        return expression_of(terms.Rank(as_name(agent)))
    return expression_of(terms.RankFor(as_name(agent), as_name(of)))


def integer(name: str, low: int, high: int) -> Expression:
    """A whole number that the solver chooses. Two variables with one name are the same.

    Args:
        name: Its key in `Result.values`.
        low: Its least value.
        high: Its greatest value.

    >>> capped = load("Attic") <= integer("largest group", 0, 30)
    """
    name = as_name(name)
    with located(f"the variable {quote(name)}"):
        low, high = as_whole(low, "its least value"), as_whole(high, "its greatest value")
        if low > high:
            raise InputError(f"no number lies from {low:,} up to {high:,}; swap or correct these")
        if max(-low, high) > limits.VARIABLE:
            raise InputError(
                f"its range passes the limit of {limits.VARIABLE:,} in size; narrow it, or count "
                "in larger units"
            )
    return expression_of(Integer(name, low, high))


def boolean(name: str) -> Condition:
    """A condition that the solver chooses. Its value in `Result.values` is 0 or 1.

    Args:
        name: Its key there.
    """
    return condition_of(Boolean(as_name(name)))


def load(objects: Any) -> Expression:
    """How many agents get one of the objects.

    Args:
        objects: An object's name, or several.

    >>> even = abs(load("Attic") - load("Tower")) <= 1
    """
    return expression_of(terms.Load(_names(objects)))


def envy(agent: Any, other: Any) -> Expression:
    """By how many ranks an agent prefers another's object to its own, or 0, whether or not it
    sees the other.

    Args:
        agent: Who may envy.
        other: Who may be envied.
    """
    return expression_of(terms.Envy(as_name(agent), as_name(other)))


def shares(agent: Any, other: Any) -> Condition:
    """Whether two agents get the same object. Two who are unplaced share none.

    Args:
        agent: One agent's name.
        other: The other's.
    """
    return condition_of(terms.Shares(as_name(agent), as_name(other)))


def sees(agent: Any, other: Any) -> Condition:
    """Whether an arc leads from one agent's seat to another's.

    Args:
        agent: Who may see.
        other: Who may be seen.

    >>> not_neighbours = ~sees("Ada", "Ben")
    """
    return condition_of(terms.Sees(as_name(agent), as_name(other)))


def sits(agent: Any, seats: Any) -> Condition:
    """Whether an agent is on one of the seats. Without relocation, a seat has its agent's name.

    Args:
        agent: The agent's name.
        seats: A seat's name, or several.
    """
    return condition_of(terms.Sits(as_name(agent), _names(seats)))


def measure(name: str) -> Expression:
    """A built-in measure, or one of the instance's `measures`.

    Args:
        name: The measure's name.

    >>> few_are_envious = measure("envious_agents") <= 2
    """
    return expression_of(terms.Measure(as_name(name)))


def maximum(*expressions: Any) -> Expression:
    """The largest of some expressions.

    Args:
        *expressions: Expressions, conditions or whole numbers; or one iterable of them.
    """
    return joined_numbers(Maximum, _at_least_one(expressions))


def minimum(*expressions: Any) -> Expression:
    """The smallest of some expressions.

    Args:
        *expressions: Expressions, conditions or whole numbers; or one iterable of them.
    """
    return joined_numbers(Minimum, _at_least_one(expressions))


def all_of(*conditions: Any) -> Condition:
    """Whether every one of some conditions holds, as it does if there are none.

    Args:
        *conditions: Conditions, or one iterable of them.

    >>> content = all_of(envy("Ben", other) == 0 for other in ["Ada", "Dev"])
    """
    return joined_conditions(AllOf, _operands(conditions))


def any_of(*conditions: Any) -> Condition:
    """Whether at least one of some conditions holds.

    Args:
        *conditions: Conditions, or one iterable of them.
    """
    return joined_conditions(AnyOf, _operands(conditions))


def _operands(given: tuple[Any, ...]) -> list[Any]:
    is_one_iterable = len(given) == 1 and isinstance(given[0], Iterable)
    return list(given[0] if is_one_iterable and not isinstance(given[0], str) else given)


def _at_least_one(given: tuple[Any, ...]) -> list[Any]:
    if not (operands := _operands(given)):
        raise InputError("there is no maximum or minimum of nothing; add a 0, as in [0, *others]")
    return operands


def _names(given: Any) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (as_name(given),)
    names = map(as_name, given)
    return tuple(sorted(names) if isinstance(given, set | frozenset) else dict.fromkeys(names))
