"""One turn at one measure of a goal: what a search is to minimise, and until when."""

import math
from dataclasses import dataclass

from lef.core.measures import ENVY, ENVY_AND_RANK
from lef.engine.clock import Clock
from lef.engine.ledger import Ledger
from lef.engine.question import Question


@dataclass(eq=False)
class Stage:
    question: Question
    ledger: Ledger
    index: int  # among the question's measures
    clock: Clock  # this turn's share of the time
    first_free: int  # 1 once the number of unplaced agents has become a capacity, and otherwise 0
    patience: float = math.inf  # the seconds without a gain after which the turn ends
    is_cancelled: bool = False  # set by the main thread, to end the searches in the background
    gives_way: bool = False  # set by a search that has stalled, and wants another turn later

    @property
    def measure(self) -> str:
        return self.question.measures[self.index]

    @property
    def label(self) -> str:
        return self.question.priorities.label(self.measure)

    @property
    def is_on_envy(self) -> bool:
        return self.measure in ENVY

    @property
    def weighs_envy(self) -> bool:
        """Whether the measure is envy, alone or added to the total rank."""
        return self.is_on_envy or self.label == ENVY_AND_RANK

    @property
    def is_in_ranks(self) -> bool:
        """Whether the measure is envy that counts the gaps between ranks, and not just the arcs."""
        return self.is_on_envy and ENVY[self.measure].in_ranks

    @property
    def is_deciding(self) -> bool:
        """Whether the stage asks if its measure can be 0, and nothing else will do."""
        return self.question.goal.is_decision and self.index == self.question.main_stage

    @property
    def cost(self) -> int | None:
        """The measure in the best allocation so far."""
        best = self.ledger.best
        return None if best is None else best.costs[self.index]

    @property
    def bound(self) -> int:
        return self.ledger.bounds[self.index]

    @property
    def gap(self) -> int:
        """How far the cost is above the bound. A decision has no use for that, and so has 0."""
        cost = self.cost
        return 0 if cost is None or self.is_deciding else cost - self.bound

    @property
    def earlier_limits(self) -> dict[str, int]:
        """The earlier measures at their best values, which this stage must not make worse."""
        best = self.ledger.best
        if best is None:
            return {}
        return {
            self.question.measures[s]: best.costs[s] for s in range(self.first_free, self.index)
        }

    @property
    def is_open(self) -> bool:
        """Whether anything is left to find or to prove here."""
        return self.ledger.is_open(self.index)

    @property
    def seconds_without_gain(self) -> float:
        return min(self.clock.elapsed, self.ledger.seconds_since_a_gain(self.index))

    def should_stop(self) -> bool:
        """What every search asks, again and again."""
        has_stalled = self.seconds_without_gain > self.patience
        return not self.is_open or self.is_cancelled or self.clock.expired or has_stalled
