"""Writes constraints straight into the model's proto, with no Python object per variable.

A variable is its index, and `~literal` is the negation, exactly as the proto encodes it.
"""

from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model, cp_model_helper

SIZE_LIMIT = 60_000_000  # in literals; a model of this size takes several GB to solve
VARIABLE_SIZE = 10  # the memory of a variable and of a constraint, in literals
CONSTRAINT_SIZE = 4
UNBOUNDED = 2**60
_CHECK_EVERY = 20_000


class Stopped(Exception):
    """The caller's time ran out while the model was being built."""


class TooLarge(Exception):
    """The model would pass a limit on its size."""

    def __init__(self, limit: str = f"{SIZE_LIMIT:,} literals") -> None:
        super().__init__(limit)


class Builder:
    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.model = cp_model.CpModel()
        self.proto = self.model.proto
        self._variables = self.proto.variables
        self._add = self.proto.constraints.add
        self._should_stop = should_stop
        self._next_check = 0
        self.size = 0

    def grow(self, size: int) -> None:
        """Count what is added, and now and then check the limits on size and on time."""
        self.size += size
        if self.size >= self._next_check:
            self._next_check = self.size + _CHECK_EVERY
            if self.size > SIZE_LIMIT:
                raise TooLarge
            self.check_time()

    def check_time(self) -> None:
        if self._should_stop():
            raise Stopped

    def integer(self, low: int, high: int) -> int:
        self.grow(VARIABLE_SIZE)
        self._variables.add().domain.extend((low, high))
        return len(self._variables) - 1

    def boolean(self) -> int:
        return self.integer(0, 1)

    def booleans(self, count: int) -> range:
        """Many at once: doubling a block in C++ is ten times faster than a Python loop."""
        self.grow(VARIABLE_SIZE * count)
        first = len(self._variables)
        block = cp_model_helper.CpModelProto()
        block.variables.add().domain.extend((0, 1))
        for bit in range(count.bit_length()):  # the block has 2^bit variables
            if bit:
                twin = cp_model_helper.CpModelProto()
                twin.copy_from(block)
                block.merge_from(twin)
            if count >> bit & 1:
                self.proto.merge_from(block)
        return range(first, first + count)

    def clause(self, literals: Sequence[int]) -> None:
        """At least one of the literals is true. So `[~a, ~b, c]` says that a ∧ b ⇒ c."""
        self.grow(CONSTRAINT_SIZE + len(literals))
        self._add().bool_or.literals.extend(literals)

    def at_most_one(self, literals: Sequence[int]) -> None:
        self.grow(CONSTRAINT_SIZE + len(literals))
        self._add().at_most_one.literals.extend(literals)

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.grow(CONSTRAINT_SIZE + len(literals))
        self._add().exactly_one.literals.extend(literals)

    def none_of(self, literals: Sequence[int], when: Sequence[int]) -> None:
        """All the literals are false, if those in `when` hold."""
        self.grow(CONSTRAINT_SIZE + 2 * len(literals))
        constraint = self._add()
        constraint.enforcement_literal.extend(when)
        constraint.bool_and.literals.extend([~literal for literal in literals])

    def linear(
        self,
        variables: Sequence[int],
        weights: Sequence[int] | None = None,
        low: int = -UNBOUNDED,
        high: int = UNBOUNDED,
        when: Sequence[int] = (),
    ) -> None:
        """Bound a weighted sum of distinct variables, if the literals in `when` hold."""
        weights = [1] * len(variables) if weights is None else weights
        self.within(variables, weights, [(low, high)], when)

    def within(
        self,
        variables: Sequence[int],
        weights: Sequence[int],
        intervals: Sequence[tuple[int, int]],
        when: Sequence[int] = (),
    ) -> None:
        """As `linear`, with a choice of intervals in rising order."""
        self.grow(3 * CONSTRAINT_SIZE + 2 * len(variables))
        constraint = self._add()
        constraint.enforcement_literal.extend(when)
        constraint.linear.vars.extend(variables)
        constraint.linear.coeffs.extend(weights)
        constraint.linear.domain.extend([end for interval in intervals for end in interval])

    def equals_sum(self, total: int, variables: Sequence[int]) -> None:
        self.linear([*variables, total], [1] * len(variables) + [-1], low=0, high=0)

    def at_least_sum(self, total: int, variables: Sequence[int], when: Sequence[int] = ()) -> None:
        self.linear([*variables, total], [1] * len(variables) + [-1], high=0, when=when)

    def minimise(self, variables: Sequence[int], weights: Sequence[int], high: int | None) -> None:
        """Minimise a weighted sum, which must then be at most `high`."""
        if not variables:
            variables, weights = [self.integer(0, 0)], [1]
        objective = self.proto.objective
        objective.vars.extend(variables)
        objective.coeffs.extend(weights)
        if high is not None:
            objective.domain.extend((0, high))
