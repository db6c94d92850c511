"""A built CP-SAT model as plain data, from which it is translated for other solvers.

The models use few kinds of constraint, and three are left here. As in the proto, a variable is its
index and `~literal` is a negation.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cp_models.builder import Stopped
from cp_models.candidates import Interval

_CHECK_EVERY = 5_000


class Linear(NamedTuple):
    """A weighted sum lies in one of the intervals, if all the literals in `when` hold."""

    variables: list[int]
    weights: list[int]
    intervals: list[Interval]
    when: list[int]


@dataclass
class FlatModel:
    domains: list[Interval]
    clauses: list[list[int]] = field(default_factory=list)
    at_most_ones: list[list[int]] = field(default_factory=list)
    linears: list[Linear] = field(default_factory=list)
    objective: Linear | None = None  # minimised; its intervals hold the values that are allowed
    hint: list[int] = field(default_factory=list)  # Booleans to try as true first

    def cost_of(self, values: Sequence[int]) -> int:
        """The objective's value in a solution."""
        if self.objective is None:
            return 0
        terms = zip(self.objective.variables, self.objective.weights, strict=True)
        return sum(weight * values[variable] for variable, weight in terms)

    def range_of(self, linear: Linear) -> Interval:
        """The least and the greatest value that a sum can take."""
        least = greatest = 0
        for variable, weight in zip(linear.variables, linear.weights, strict=True):
            low, high = self.domains[variable]
            least += min(weight * low, weight * high)
            greatest += max(weight * low, weight * high)
        return least, greatest

    def reachable_intervals(self, linear: Linear) -> list[Interval]:
        """The intervals cut to the sum's range, so that no end of one stands for infinity."""
        least, greatest = self.range_of(linear)
        cut = ((max(low, least), min(high, greatest)) for low, high in linear.intervals)
        return [(low, high) for low, high in cut if low <= high]


def flatten(proto: Any, should_stop: Callable[[], bool] = bool) -> FlatModel:
    """Read a proto that `Builder` wrote."""
    flat = FlatModel([_intervals(variable.domain)[0] for variable in proto.variables])
    for number, constraint in enumerate(proto.constraints):
        if number % _CHECK_EVERY == 0 and should_stop():
            raise Stopped
        _add(flat, constraint)
    if proto.has_objective():
        objective = proto.objective
        flat.objective = Linear(list(objective.vars), list(objective.coeffs), [], [])
        allowed = _intervals(objective.domain) or [flat.range_of(flat.objective)]
        flat.objective.intervals.extend(allowed)
    return flat


def _add(flat: FlatModel, constraint: Any) -> None:
    if constraint.has_bool_or():
        flat.clauses.append(list(constraint.bool_or.literals))
    elif constraint.has_at_most_one():
        flat.at_most_ones.append(list(constraint.at_most_one.literals))
    elif constraint.has_exactly_one():
        literals = list(constraint.exactly_one.literals)
        flat.clauses.append(literals)
        flat.at_most_ones.append(literals)
    elif constraint.has_bool_and():
        unless = [~literal for literal in constraint.enforcement_literal]
        flat.clauses += [[*unless, literal] for literal in constraint.bool_and.literals]
    elif constraint.has_linear():
        linear, when = constraint.linear, list(constraint.enforcement_literal)
        intervals = _intervals(linear.domain)
        flat.linears.append(Linear(list(linear.vars), list(linear.coeffs), intervals, when))
    else:
        raise NotImplementedError(f"no translation for the constraint {constraint}")


def _intervals(domain: Any) -> list[Interval]:
    ends = list(domain)
    return list(zip(ends[::2], ends[1::2], strict=True))
