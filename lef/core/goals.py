"""The six problems, each a way of scoring the same allocations."""

from dataclasses import dataclass
from typing import Literal

from lef.base.errors import InputError
from lef.base.words import unknown
from lef.core.indexed import IndexedInstance

Measure = Literal["envious_agents", "total_envy", "max_envy", "max_envied"]

_MEASURES: dict[str, Measure] = {
    "dec-lef": "envious_agents",
    "max-lef": "envious_agents",
    "max-ne": "total_envy",
    "min-max-envy": "max_envy",
    "min-max-envied": "max_envied",
    "dec-location-lef": "envious_agents",
}
PROBLEMS = tuple(_MEASURES)


def non_envy(data: IndexedInstance, total_envy: int) -> float:
    divisor = (data.m - 1) * data.network.arc_count
    return 1 - total_envy / divisor if divisor > 0 else 1.0


@dataclass(frozen=True)
class Goal:
    """A problem with its variants. Inside the package, every problem minimises a whole-number
    *cost*, the value of `measure`; a decision asks whether the cost can be 0."""

    problem: str = "max-lef"
    relocate: bool = False
    then: str | None = None

    def __post_init__(self) -> None:
        if self.problem not in PROBLEMS:
            raise InputError(unknown("problem", self.problem, PROBLEMS))
        if self.then not in (None, "min-rank"):
            raise InputError(unknown("value for then", self.then, ["min-rank"]))
        if self.problem == "dec-location-lef":
            object.__setattr__(self, "relocate", True)

    @property
    def measure(self) -> Measure:
        return _MEASURES[self.problem]

    @property
    def is_decision(self) -> bool:
        return self.problem.startswith("dec-")

    @property
    def min_rank(self) -> bool:
        return self.then is not None

    @property
    def maximises(self) -> bool:
        return self.problem.startswith("max-")

    def is_settled_by(self, status: str) -> bool:
        """Whether a result of this status leaves nothing open."""
        plain_decision = self.is_decision and not self.min_rank
        return status in ("optimal", "infeasible") or (status == "feasible" and plain_decision)

    def objective(self, data: IndexedInstance, cost: int) -> int | float | None:
        """The figure that users see for a cost."""
        if self.is_decision:
            return None
        if self.problem == "max-ne":
            return non_envy(data, cost)
        return data.n - cost if self.maximises else cost
