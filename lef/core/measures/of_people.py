"""The measures that options add, written in the modelling language."""

from collections.abc import Iterable, Mapping, Sequence

from lef.expressions.functions import any_of, gets, load, maximum, shares
from lef.expressions.language import Expression, node_of
from lef.expressions.node import Node, nodes_in
from lef.expressions.terms import Gets, Shares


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


def with_avoided(avoided: Mapping[str, Sequence[str]]) -> Expression:
    """The agents who share an object with someone that they named."""
    unlucky = (
        1 * any_of(shares(agent, other) for other in theirs)
        for agent, theirs in avoided.items()
        if theirs
    )
    return sum(unlucky, Expression())


# The way back. Each gives None unless the tree is just what the function above would write.


def previous_in(tree: Node) -> dict[str, str] | None:
    terms = [term for term in tree.children if isinstance(term, Gets) and term.block.size]
    previous = {term.agents[0]: term.objects[0] for term in terms}
    return previous if _is_written_as(tree, moves(previous)) else None


def groups_in(tree: Node, objects: Sequence[str], everyone: int) -> list[Sequence[str]] | None:
    firsts = tree.children[:: max(1, len(objects))]
    groups: list[Sequence[str]] = [
        node.agents for term in firsts for node in nodes_in([term]) if isinstance(node, Gets)
    ]
    return groups if _is_written_as(tree, imbalance(groups, objects, everyone)) else None


def friends_in(tree: Node) -> dict[str, list[str]] | None:
    friends: dict[str, list[str]] = {}
    for term in tree.children:
        for node in (each for each in nodes_in([term]) if isinstance(each, Shares)):
            friends.setdefault(node.agent, []).append(node.other)
    return friends if _is_written_as(tree, without_friend(friends)) else None


def _is_written_as(tree: Node, expression: Expression) -> bool:
    return tree.text("") == node_of(expression).text("")
