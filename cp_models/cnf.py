"""A flat model in conjunctive normal form, over DIMACS literals.

An integer has the order encoding: a literal for "at least v", for each value above its lowest. A
Boolean is the case with one such literal. An integer with a wide range is a sum of weighted
literals instead, as in binary.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import combinations, pairwise

from cp_models.builder import Stopped, TooLarge
from cp_models.flat import FlatModel, Linear
from cp_models.sums import Ordered, steps_of, total_of

CLAUSE_LIMIT = 20_000_000  # several GB, as Python lists
_MOST_PAIRWISE = 5  # up to this many literals, at-most-one needs no helper variables
_WIDEST_IN_ORDER = 2_000
_CHECK_EVERY = 50_000


class Cnf:
    """The model's constraints, and the limit on its objective."""

    def __init__(self, flat: FlatModel, should_stop: Callable[[], bool] = bool) -> None:
        self._flat, self._should_stop = flat, should_stop
        self.clauses: list[list[int]] = []
        self.variable_count = 0
        self._literals = [self._literals_for(high - low) for low, high in flat.domains]
        for clause in flat.clauses:
            self.add(list(map(self.literal, clause)))
        for group in flat.at_most_ones:
            self._at_most_one(list(map(self.literal, group)))
        for linear in flat.linears:
            self._linear(linear)
        if flat.objective is not None:
            self._linear(flat.objective)

    def variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def add(self, clause: list[int]) -> None:
        if not clause:  # not every program reads an empty clause
            impossible = self.variable()
            self.add([impossible])
            clause = [-impossible]
        self.clauses.append(clause)
        if len(self.clauses) % _CHECK_EVERY == 0:
            if len(self.clauses) > CLAUSE_LIMIT:
                raise TooLarge(f"{CLAUSE_LIMIT:,} clauses")
            if self._should_stop():
                raise Stopped

    def literal(self, of_the_model: int) -> int:
        """The DIMACS literal for a Boolean of the model, or for its negation."""
        if of_the_model < 0:
            return -self._literals[~of_the_model][0]
        return self._literals[of_the_model][0]

    def values(self, true_variables: Collection[int]) -> list[int]:
        """The value of each of the model's variables, in a solution of the clauses."""
        return [
            low + sum(weight for weight, literal in self.digits(at) if literal in true_variables)
            for at, (low, _) in enumerate(self._flat.domains)
        ]

    def digits(self, variable: int) -> list[tuple[int, int]]:
        """Weights and literals. Its value is its lowest, plus the weights of the true ones."""
        low, high = self._flat.domains[variable]
        weights = _bits(high - low) if high - low > _WIDEST_IN_ORDER else [1] * (high - low)
        return list(zip(weights, self._literals[variable], strict=True))

    def terms(self, linear: Linear, sign: int = 1) -> list[Ordered]:
        """How far each term of a sum, or of its negative, is above its least value."""
        found = []
        for variable, weight in zip(linear.variables, linear.weights, strict=True):
            literals: Sequence[int] = self._literals[variable]
            low, high = self._flat.domains[variable]
            if sign * weight < 0:
                literals = [-literal for literal in reversed(literals)]
            if weight and high - low > _WIDEST_IN_ORDER:
                bits = _bits(high - low)[:: 1 if sign * weight > 0 else -1]
                found += [[(abs(weight) * b, each)] for b, each in zip(bits, literals, strict=True)]
            elif weight and literals:
                found.append([(abs(weight) * k, each) for k, each in enumerate(literals, 1)])
        return found

    def soft_clauses(self) -> list[tuple[int, int]]:
        """Weights and literals. The objective is its least value, plus the weights of those
        literals that are false."""
        objective = self._flat.objective
        terms = [] if objective is None else self.terms(objective)
        return [(weight, -literal) for term in terms for weight, literal in steps_of(term)]

    def _literals_for(self, width: int) -> range:
        is_wide = width > _WIDEST_IN_ORDER
        first = self.variable_count + 1
        literals = range(first, first + (width.bit_length() if is_wide else width))
        self.variable_count += len(literals)
        for lower, higher in () if is_wide else pairwise(literals):
            self.add([-higher, lower])
        return literals

    def _at_most_one(self, literals: list[int]) -> None:
        """In pairs, three literals at a time. A helper says that one of the earlier is true."""
        rest = literals[::-1]
        while len(rest) > _MOST_PAIRWISE:
            helper = self.variable()
            self._no_two([rest.pop(), rest.pop(), rest.pop(), -helper])
            rest.append(helper)
        self._no_two(rest)

    def _no_two(self, literals: list[int]) -> None:
        for first, second in combinations(literals, 2):
            self.add([-first, -second])

    def _linear(self, linear: Linear) -> None:
        """A choice of one interval, and for each an upper limit on the sum and on its negative."""
        unless = [-self.literal(literal) for literal in linear.when]
        least, greatest = self._flat.range_of(linear)
        intervals = self._flat.reachable_intervals(linear)
        if len(intervals) == 1:
            escapes = [unless]
        else:
            chosen = [self.variable() for _ in intervals]
            self.add([*unless, *chosen])
            escapes = [[-literal] for literal in chosen]
        for (low, high), escape in zip(intervals, escapes, strict=True):
            if high < greatest:
                self._at_most(self.terms(linear), high - least, escape)
            if low > least:
                self._at_most(self.terms(linear, sign=-1), greatest - low, escape)

    def _at_most(self, terms: list[Ordered], bound: int, unless: list[int]) -> None:
        """The terms add up to at most a bound. The two commonest cases need no helper variables."""
        excess = sum(term[-1][0] for term in terms) - bound  # if every term is at its greatest
        if bound == 0:
            for term in terms:
                self.add([*unless, -term[0][1]])
        elif all(steps_of(term[-2:])[-1][0] >= excess for term in terms):
            # It is enough that any one term is below its greatest value.
            self.add([*unless, *(-term[-1][1] for term in terms)])
        else:
            total_of(self, terms, bound).limit(bound, unless)


def _bits(width: int) -> list[int]:
    """Weights whose subsets add up to every number from 0 to `width`, and to no other.

    >>> _bits(10)
    [1, 2, 4, 3]
    """
    powers = [2**place for place in range(width.bit_length() - 1)]
    return [*powers, width - sum(powers)]
