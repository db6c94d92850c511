"""The paper's approximations as backends, so that they can be compared with the exact ones."""

from fractions import Fraction

from lef.backends.solver import Solver
from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.engine.clock import Clock
from lef.engine.state import SolveState
from lef.heuristics import independent_set
from lef.heuristics.expectation import by_conditional_expectation
from lef.version import __version__


def approximate(data: IndexedInstance, method: str, clock: Clock) -> tuple[Ints, float, str] | None:
    """An allocation, with its guarantee as a number and in words. None if time ran out."""
    if method != "expectation":
        objects, content = independent_set.independent_set_first(data, method)
        return objects, content, f"at least {content:,} of {data.n:,} agents are free of envy"
    if (found := by_conditional_expectation(data, clock)) is None:
        return None
    floor = 1 - found[1] * Fraction(1, max(1, data.highest_rank * data.network.arc_count))
    return found[0], float(floor), f"non_envy is at least {float(floor):.6g}"


class Approximate(Solver):
    is_exact = False

    def version(self) -> str:
        return f"lef {__version__}"

    def solve_stage(self, state: SolveState) -> None:
        if state.log.guarantee is None and (
            found := approximate(state.data, self.variant, state.stage.clock)
        ):
            objects, _, statement = found
            state.ledger.offer(objects, None, self.name)
            state.log.guarantee = f"this approximation guarantees that {statement}"
