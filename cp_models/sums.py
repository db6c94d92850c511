"""Upper limits on weighted sums, as clauses over DIMACS literals.

A term of a sum is in the *order encoding*: its possible values above 0 in rising order, each with a
literal that is true when the term is at least that large.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import Protocol

Ordered = list[tuple[int, int]]  # values and literals
_MOST_TOTALIZER_CLAUSES = 2_000_000  # as estimated; past this, a sum is added up in binary


class Sink(Protocol):
    def variable(self) -> int: ...

    def add(self, clause: list[int]) -> None: ...


class Total(Protocol):
    def limit(self, bound: int, unless: Sequence[int] = ()) -> None:
        """Keep the sum at or below a bound of 0 or more, unless one of the literals holds."""


def total_of(sink: Sink, terms: list[Ordered], highest_bound: int) -> Total:
    """A sum that can be limited, again and again, to any bound up to the highest."""
    steps = sum(map(len, terms))
    if len(terms) <= 2 or steps * highest_bound <= _MOST_TOTALIZER_CLAUSES:
        return _Totalizer(sink, terms, highest_bound + 1)
    return _Adder(sink, terms)


def steps_of(term: Ordered) -> list[tuple[int, int]]:
    """The term as a sum of weights, each of which counts if its literal is true."""
    values = [(0, 0), *term]
    return [(value - below, literal) for (below, _), (value, literal) in pairwise(values)]


class _Totalizer:
    """The generalised totalizer (Joshi, Martins and Manquinho, CP 2015): a tree of such terms, in
    which all the values from `ceiling` up count as one."""

    def __init__(self, sink: Sink, terms: list[Ordered], ceiling: int) -> None:
        self._sink, self._ceiling = sink, ceiling
        middle = len(terms) // 2
        self._left, self._right = self._sum(terms[:middle]), self._sum(terms[middle:])

    def limit(self, bound: int, unless: Sequence[int] = ()) -> None:
        """For each value that the left half reaches, the right half stays within what is left."""
        right_values = [value for value, _ in self._right]
        for value, not_reached in _negated(self._left):
            if value > bound:
                self._sink.add([*unless, *not_reached])
                break
            too_much = bisect_right(right_values, bound - value)
            if too_much < len(right_values):
                self._sink.add([*unless, *not_reached, -self._right[too_much][1]])

    def _sum(self, terms: list[Ordered]) -> Ordered:
        """If the halves reach a and b, then the sum reaches a + b."""
        if len(terms) <= 1:
            return terms[0] if terms else []
        middle = len(terms) // 2
        left, right = _negated(self._sum(terms[:middle])), _negated(self._sum(terms[middle:]))
        outputs: dict[int, int] = defaultdict(self._sink.variable)
        for left_value, not_left in left:
            for right_value, not_right in right:
                value = min(left_value + right_value, self._ceiling)
                if value > 0:
                    self._sink.add([*not_left, *not_right, outputs[value]])
                if value == self._ceiling:
                    break
        term = sorted(outputs.items())
        for (_, lower), (_, higher) in pairwise(term):
            self._sink.add([-higher, lower])
        return term


def _negated(term: Ordered) -> list[tuple[int, list[int]]]:
    """Each value from 0 up, with the literals that say that it is not reached."""
    return [(0, []), *((value, [-literal]) for value, literal in term)]


class _Adder:
    """The sum in binary, by a network of adders (Warners, 1998). It is small for any weights, but
    it propagates less than a totalizer."""

    def __init__(self, sink: Sink, terms: list[Ordered]) -> None:
        self._sink = sink
        columns: dict[int, deque[int]] = defaultdict(deque)
        for term in terms:
            for weight, literal in steps_of(term):
                for place in range(weight.bit_length()):
                    if weight >> place & 1:
                        columns[place].append(literal)
        self._bits: dict[int, int] = {}  # by place; a bit that is absent is always 0
        while columns:
            place = min(columns)
            column = columns.pop(place)
            while len(column) > 1:
                inputs = [column.popleft() for _ in range(min(3, len(column)))]
                column.append(self._parity(inputs))
                columns[place + 1].append(self._carry(inputs))
            self._bits[place] = column[0]

    def limit(self, bound: int, unless: Sequence[int] = ()) -> None:
        """A sum passes the bound if it has a 1 where the bound has a 0, and all the bound's 1s
        above that place."""
        ones = [place for place in range(bound.bit_length()) if bound >> place & 1]
        for place, bit in self._bits.items():
            above = [one for one in ones if one > place]
            if place not in ones and all(one in self._bits for one in above):
                self._sink.add([*unless, -bit, *(-self._bits[one] for one in above)])

    def _parity(self, inputs: list[int]) -> int:
        is_odd = self._sink.variable()
        for values in product((False, True), repeat=len(inputs)):
            differ = [-bit if value else bit for bit, value in zip(inputs, values, strict=True)]
            self._sink.add([*differ, is_odd if sum(values) % 2 else -is_odd])
        return is_odd

    def _carry(self, inputs: list[int]) -> int:
        two_or_more = self._sink.variable()
        for first, second in combinations(inputs, 2):
            self._sink.add([-first, -second, two_or_more])
        for all_but_one in combinations(inputs, len(inputs) - 1):
            self._sink.add([*all_but_one, -two_or_more])
        return two_or_more
