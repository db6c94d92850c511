"""The interface between the route of a solve and a backend.

Built-in backends work by position, on one stage at a time. `lef.Backend` is the same job by name,
and `protocol.Adapter` puts one behind this interface.
"""

from abc import ABC, abstractmethod

from lef.base.errors import InputError
from lef.base.words import quote
from lef.engine.control import Parameters
from lef.engine.state import SolveState


class Solver(ABC):
    """One backend, made afresh for each solve."""

    is_exact = True  # whether it can minimise any measure, stage by stage
    narrows_by_itself = False  # whether it calls presolve's reductions when it needs them

    def __init__(self, name: str) -> None:
        self.name = name  # in full, such as "milp:scip"
        self.variant = name.partition(":")[2]

    @property
    def takes_priorities(self) -> bool:
        return self.is_exact

    @abstractmethod
    def version(self) -> str:
        """Raises `BackendError`, with the remedy, if the solver cannot run here."""

    def check_parameters(self, parameters: Parameters) -> None:
        """Raises `InputError` for a parameter, or a value, that the solver does not know."""
        for name in parameters:
            raise InputError(
                f"the backend {self.name} takes no parameters, so {quote(name)} is unknown to it; "
                "choose a solver that does, such as cp-sat"
            )

    @abstractmethod
    def solve_stage(self, state: SolveState) -> None:
        """Improve and bound the current stage's measure, until `state.stage.should_stop()`."""

    def finish(self, state: SolveState) -> None:  # noqa: B027
        """A last step, after all the stages."""
