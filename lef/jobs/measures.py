"""The measures that options add, written in the modelling language."""

from collections.abc import Iterable, Mapping, Sequence

from lef.expressions.functions import any_of, gets, load, maximum, shares
from lef.expressions.language import Expression


def moves(previous: Mapping[str, str]) -> Expression:
    """The agents who get something other than they had."""
    return sum((1 - gets(agent, item) for agent, item in previous.items()), Expression())


def imbalance(groups: Iterable[Sequence[str]], objects: Sequence[str], everyone: int) -> Expression:
    """Over groups and objects: how many of the group are there beyond its share, rounded up."""
    excesses = (
        maximum(0, gets(group, item) - (len(group) * load(item) + everyone - 1) // everyone)
        for group in groups
        for item in objects
    )
    return sum(excesses, Expression())


def without_friend(friends: Mapping[str, Sequence[str]]) -> Expression:
    """The agents who named someone, and share an object with none of them."""
    alone = (
        1 * ~any_of(shares(agent, friend) for friend in theirs)
        for agent, theirs in friends.items()
        if theirs
    )
    return sum(alone, Expression())
