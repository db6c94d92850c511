"""The two kinds of method. Each is cheap to make, and sets itself up in its first turn."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from lef.backends.auto.situation import Situation
from lef.engine.question import Solution


class Method(ABC):
    def __init__(self, situation: Situation) -> None:
        self.situation, self.state = situation, situation.state

    @abstractmethod
    def applies(self) -> bool:
        """Whether it has a use just now. This is asked before every turn."""


class Search(Method):
    """It looks for a better allocation. Each core has searches of its own."""

    effort = 1.0  # the length of its next turn beside that of its first; the scheduler sets it

    def take_turn(self) -> bool:
        """Whether the stage's cost fell."""
        before = self.state.stage.cost
        self.improve()
        return self.state.stage.cost != before

    def improve(self) -> None:
        """Offer what it finds to the ledger. A search has either this, or a turn of its own."""
        raise NotImplementedError

    @property
    def best(self) -> Solution:
        """For a search that applies only once there is an allocation."""
        assert self.state.ledger.best is not None
        return self.state.ledger.best


class Turn(NamedTuple):
    """What a prover may use."""

    effort: float | None  # in CP-SAT's deterministic seconds; or None, with a core to itself
    workers: int


class Prover(Method):
    """It raises the bound, and may find better allocations on the way."""

    most_cores = 1
    must_finish = False  # whether a turn that is cut short has nothing to show

    def is_due(self) -> bool:
        """Whether it is a better use of a core, just now, than a search."""
        return True

    @abstractmethod
    def take_turn(self, turn: Turn) -> None:
        """Report each bound to the ledger."""
