"""What every node of an expression's tree does, and what it may ask of its surroundings."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import ClassVar, Protocol

from lef.expressions.gates import Linear
from lef.expressions.pairs import Block


class Binding(IntEnum):
    """How tightly a node's text holds together in Python, which tells where brackets go."""

    COMPARISON, LOGIC, SUM, PRODUCT, NEGATION, CALL = range(6)


class Valuation(Protocol):
    """One allocation, by name."""

    def of(self, node: "Node") -> int: ...
    def object_of(self, agent: str) -> str | None: ...
    def how_many_get(self, agents: tuple[str, ...], objects: tuple[str, ...]) -> int: ...
    def load(self, item: str) -> int: ...
    def rank(self, agent: str, item: str | None) -> int: ...
    def seat_of(self, agent: str) -> str: ...
    def sees(self, agent: str, other: str) -> bool: ...
    def measure(self, name: str) -> int: ...
    def variable(self, name: str, lowest: int) -> int: ...
    def is_pareto_optimal(self) -> bool: ...


class Flattener(Protocol):
    """Makes gates for one instance. Equal gates are one, and what is constant is a constant."""

    def of(self, node: "Node") -> Linear: ...
    def pairs(self, blocks: Iterable[Block]) -> Linear: ...
    def load(self, objects: Sequence[str]) -> Linear: ...
    def rank_gap(self, agent: str, other: str) -> Linear: ...
    def rank_for(self, agent: str, other: str) -> Linear: ...
    def variable(self, name: str, low: int, high: int) -> Linear: ...
    def same_object(self, agent: str, other: str) -> Linear: ...
    def in_view(self, agent: str, other: str) -> Linear: ...
    def on_seats(self, agent: str, seats: Sequence[str]) -> Linear: ...
    def measure(self, name: str) -> Linear: ...
    def priced(self) -> Linear: ...
    def not_negative(self, operand: Linear) -> Linear: ...
    def largest(self, operands: Iterable[Linear]) -> Linear: ...
    def rounded_down(self, operand: Linear, divisor: int) -> Linear: ...


class MiniZincNames(Protocol):
    """How one MiniZinc model refers to things."""

    def agent(self, name: str) -> str: ...
    def agents(self, names: Sequence[str]) -> str: ...
    def objects(self, names: Sequence[str]) -> str: ...
    def seats(self, names: Sequence[str]) -> str: ...
    def measure(self, name: str) -> str: ...
    def variable(self, name: str) -> str: ...


class Node(ABC):
    """A node never changes. A condition's value is 0 or 1."""

    is_condition: ClassVar[bool] = False
    children: tuple["Node", ...] = ()
    size = depth = 1  # of the tree, in which a part that is used twice counts twice

    def _adopt(self, children: Iterable["Node"]) -> None:
        self.children = tuple(children)
        self.size = 1 + sum(child.size for child in self.children)
        self.depth = 1 + max((child.depth for child in self.children), default=0)

    @abstractmethod
    def value(self, at: Valuation) -> int:
        """Straight from the definition, so that it checks the flattening too."""

    @abstractmethod
    def flat(self, into: Flattener) -> Linear: ...

    @abstractmethod
    def text(self, prefix: str) -> str:
        """The Python that builds the node. `prefix` stands before each of our functions."""

    @abstractmethod
    def minizinc(self, names: MiniZincNames) -> str:
        """In brackets, wherever an operator around it could split it."""

    @property
    def binding(self) -> Binding:
        return Binding.CALL

    def operand_text(self, prefix: str, of: Binding) -> str:
        """The text, as an operand of an operator."""
        return self.text(prefix) if self.binding > of else f"({self.text(prefix)})"

    def minizinc_number(self, names: MiniZincNames) -> str:
        return f"bool2int({self.minizinc(names)})" if self.is_condition else self.minizinc(names)

    def causes(self, at: Valuation) -> Iterator["Node"]:
        """For a condition: the plain conditions in it that give it its value."""
        yield self


def nodes_in(roots: Iterable[Node]) -> list[Node]:
    """Every node of some trees, once."""
    nodes = list(dict.fromkeys(roots))
    seen = set(nodes)
    for node in nodes:  # which grows
        for child in node.children:
            if child not in seen:
                seen.add(child)
                nodes.append(child)
    return nodes
