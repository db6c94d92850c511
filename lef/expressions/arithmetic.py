"""The nodes that make a number of other nodes."""

from collections.abc import Iterable

from lef.expressions.gates import Linear
from lef.expressions.node import Binding, Flattener, MiniZincNames, Node, Valuation
from lef.expressions.pairs import Block
from lef.expressions.terms import OnPairs

_MOST_WRITTEN_WITH_PLUS = 8  # Python and MiniZinc both recurse on a long a + b + c + …


class Number(Node):
    def __init__(self, number: int) -> None:
        self.number = number

    def value(self, at: Valuation) -> int:
        return self.number

    def flat(self, into: Flattener) -> Linear:
        return Linear((), self.number)

    def text(self, prefix: str) -> str:
        return str(self.number)

    def minizinc(self, names: MiniZincNames) -> str:
        return str(self.number) if self.number >= 0 else f"({self.number})"


class Sum(Node):
    """No child is itself a sum or a number."""

    def __init__(self, parts: Iterable[tuple[int, Node]], constant: int = 0) -> None:
        terms = []
        for factor, part in parts:
            if isinstance(part, Sum):
                terms += [(factor * weight, child) for weight, child in part.terms]
                constant += factor * part.constant
            elif isinstance(part, Number):
                constant += factor * part.number
            else:
                terms.append((factor, part))
        self.terms: list[tuple[int, Node]] = terms
        self.constant: int = constant
        self._adopt(child for _, child in terms)

    @property
    def blocks(self) -> list[Block]:
        """The terms that are weights on pairs."""
        on_pairs = ((w, child.block) for w, child in self.terms if isinstance(child, OnPairs))
        return [Block(weight, block.agents, block.objects) for weight, block in on_pairs]

    @property
    def is_on_pairs(self) -> bool:
        return all(isinstance(child, OnPairs) for child in self.children)

    def value(self, at: Valuation) -> int:
        return self.constant + sum(weight * at.of(child) for weight, child in self.terms)

    def flat(self, into: Flattener) -> Linear:
        others = [(w, into.of(child)) for w, child in self.terms if not isinstance(child, OnPairs)]
        return Linear.total([(1, into.pairs(self.blocks)), *others], self.constant)

    @property
    def binding(self) -> Binding:
        return Binding.SUM

    def text(self, prefix: str) -> str:
        if not self.terms:  # a plain number would not be an expression
            return f"{prefix}maximum({self.constant})"
        terms = [_times(w, child.operand_text(prefix, Binding.PRODUCT)) for w, child in self.terms]
        if len(terms) == 1 and self.terms[0][0] == 1 and not self.constant:
            return f"1 * {terms[0]}"  # which makes a number of a condition
        return self._added(terms)

    def minizinc(self, names: MiniZincNames) -> str:
        terms = [_times(weight, child.minizinc_number(names)) for weight, child in self.terms]
        return f"({self._added(terms) or 0})"

    def _added(self, terms: list[str]) -> str:
        if len(terms) > _MOST_WRITTEN_WITH_PLUS:
            terms = [f"sum([{', '.join(terms)}])"]
        if self.constant:
            terms.append(str(self.constant))
        signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
        return " ".join([*terms[:1], *signed])


def _times(weight: int, text: str) -> str:
    return {1: text, -1: f"-{text}"}.get(weight) or f"{weight} * {text}"


class Product(Node):
    """A quantity where a condition holds, and otherwise 0."""

    def __init__(self, condition: Node, quantity: Node) -> None:
        self._adopt([condition, quantity])

    def value(self, at: Valuation) -> int:
        return at.of(self.children[0]) * at.of(self.children[1])

    def flat(self, into: Flattener) -> Linear:
        """With e from l to h: c·e = c·l + max(0, e − l − (h − l)(1 − c))."""
        holds, quantity = map(into.of, self.children)
        width = quantity.high - quantity.low
        above_low = into.largest([Linear(), quantity - quantity.low + (holds - 1) * width])
        return holds * quantity.low + above_low

    @property
    def binding(self) -> Binding:
        return Binding.PRODUCT

    def text(self, prefix: str) -> str:
        return " * ".join(child.operand_text(prefix, Binding.PRODUCT) for child in self.children)

    def minizinc(self, names: MiniZincNames) -> str:
        return f"({' * '.join(child.minizinc_number(names) for child in self.children)})"


class Quotient(Node):
    """Rounded down, by a positive divisor."""

    def __init__(self, dividend: Node, divisor: int) -> None:
        self._adopt([dividend])
        self.divisor = divisor

    def value(self, at: Valuation) -> int:
        return at.of(self.children[0]) // self.divisor

    def flat(self, into: Flattener) -> Linear:
        return into.rounded_down(into.of(self.children[0]), self.divisor)

    @property
    def binding(self) -> Binding:
        return Binding.PRODUCT

    def text(self, prefix: str) -> str:
        return f"{self.children[0].operand_text(prefix, Binding.PRODUCT)} // {self.divisor}"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"floor_div({self.children[0].minizinc_number(names)}, {self.divisor})"


class Absolute(Node):
    def __init__(self, operand: Node) -> None:
        self._adopt([operand])

    def value(self, at: Valuation) -> int:
        return abs(at.of(self.children[0]))

    def flat(self, into: Flattener) -> Linear:
        operand = into.of(self.children[0])
        return into.largest([Linear(), operand, -operand])  # the 0 gives the gate its lower bound

    def text(self, prefix: str) -> str:
        return f"abs({self.children[0].text(prefix)})"

    def minizinc(self, names: MiniZincNames) -> str:
        return f"abs({self.children[0].minizinc_number(names)})"


class Associative(Node):
    """An operator on any number of operands, which takes in those of its own kind."""

    function: str

    def __init__(self, operands: Iterable[Node]) -> None:
        groups = (each.children if type(each) is type(self) else [each] for each in operands)
        self._adopt(operand for group in groups for operand in group)

    def text(self, prefix: str) -> str:
        return f"{prefix}{self.function}({', '.join(each.text(prefix) for each in self.children)})"


class Maximum(Associative):
    function = "maximum"

    def value(self, at: Valuation) -> int:
        return max(map(at.of, self.children))

    def flat(self, into: Flattener) -> Linear:
        return into.largest(map(into.of, self.children))

    def minizinc(self, names: MiniZincNames) -> str:
        return f"max([{', '.join(each.minizinc_number(names) for each in self.children)}])"


class Minimum(Associative):
    function = "minimum"

    def value(self, at: Valuation) -> int:
        return min(map(at.of, self.children))

    def flat(self, into: Flattener) -> Linear:
        return -into.largest(-into.of(each) for each in self.children)

    def minizinc(self, names: MiniZincNames) -> str:
        return f"min([{', '.join(each.minizinc_number(names) for each in self.children)}])"
