"""Why there is no LEF allocation, and what would change that."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lef.base.names import FrozenDict
from lef.base.notebook import ShownInNotebooks
from lef.base.words import sentence
from lef.core.goals import Goal
from lef.core.instance import Instance, as_instance, indexed
from lef.engine.clock import Clock
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.explanations import repairs
from lef.explanations.argument import ALWAYS_TOLD_UP_TO, tell
from lef.explanations.conflict import find_conflict
from lef.explanations.demands import Demands, RuleSet, check_size
from lef.explanations.repairs import Repair
from lef.explanations.wording import Section, as_text, cause_of, conflict_sections, repair_section
from lef.result import Result
from lef.solving.route import run

FORMAT = 1
USUAL_SECONDS = 8
_SHARE_FOR_REPAIRS = 0.35  # at most; the conflict gets all that is left
_LEAST_TELLING_SECONDS, _MOST_TELLING_SECONDS = 0.5, 3


@dataclass(frozen=True)
class Explanation(ShownInNotebooks):
    """`result` says whether an LEF allocation exists. If none does, `conflict` is impossible by
    itself, and if it is `minimal`, possible once any one of its rules is dropped."""

    result: Result
    conflict: RuleSet | None = None
    minimal: bool | None = None
    steps: tuple[str, ...] = ()
    repairs: Mapping[str, Repair] = field(default_factory=FrozenDict)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "status": self.result.status,
            "allocation": self.result.allocation and dict(self.result.allocation),
            "conflict": None if self.conflict is None else self.conflict.to_dict(),
            "minimal": self.minimal,
            "steps": list(self.steps),
            "repairs": {kind: repair.to_dict() for kind, repair in self.repairs.items()},
        }

    @property
    def verdict(self) -> str:
        if self.result.status == "unknown":
            return "The search stopped before it was known whether an envy-free allocation exists."
        if self.conflict is None:
            return "A locally envy-free allocation exists, so there is nothing to explain."
        return "No locally envy-free allocation exists."

    @property
    def headline(self) -> str:
        """The verdict, and on a second line the gist of the conflict."""
        if self.conflict is None:
            return self.verdict
        return f"{self.verdict}\n{sentence(cause_of(self.conflict))}"

    def __str__(self) -> str:
        return as_text(self.headline, sections(self))


def sections(explanation: Explanation) -> list[Section]:
    if explanation.conflict is None:
        return []
    found = conflict_sections(explanation.conflict, explanation.minimal, explanation.steps)
    if not explanation.repairs or (instance := explanation.result.instance) is None:
        return found
    has_side_constraints = bool(instance.fixed or instance.forbidden or indexed(instance).rules)
    return [repair_section(explanation.repairs, has_side_constraints), *found]


def explain(
    instance: Instance, time_limit: float | None = None, workers: int | None = None
) -> Explanation:
    """Find a conflict that rules out every LEF allocation, tell it, and find the cheapest repairs.

    Args:
        instance: The instance.
        time_limit: In seconds. Without one, the yes or no takes as long as it needs, and the rest
            up to 8 seconds.
        workers: How many threads to use; by default, one for each core.

    >>> print(explain(Instance({"Ann": ["Loft", "Attic"], "Bo": ["Loft", "Attic"]})).headline)
    No locally envy-free allocation exists.
    At least one of Ann and Bo will envy a neighbour.
    """
    clock = Clock(time_limit)
    check_size(as_instance(instance))
    settings = Settings.of(workers=workers)
    with clock.catching_interrupt():
        state = SolveState(instance, Goal("dec-lef"), clock, settings)
        result = run(state)
        if result.status != "infeasible":
            return Explanation(result)
        demands = Demands(instance, unplaced=state.ledger.fewest_unplaced)
        if time_limit is None:
            clock = clock.within(max(USUAL_SECONDS - clock.elapsed, USUAL_SECONDS / 2))
        for_repairs = clock.share(_SHARE_FOR_REPAIRS)
        found = {
            "relocation": repairs.relocate(state, for_repairs.share(0.2)),
            "drop": repairs.drop_side_constraints(state, demands, for_repairs.share(0.3)),
            "cut": repairs.cut_edges(state, demands, for_repairs),
        }
        conflict, minimal, steps = told_conflict(demands, clock)
    if conflict:  # the solve may have had another reason, which would not match the steps
        result = replace(result, reason=cause_of(conflict))
    return Explanation(result, conflict, minimal, steps, FrozenDict(reversed(found.items())))


def told_conflict(demands: Demands, clock: Clock) -> tuple[RuleSet, bool, tuple[str, ...]]:
    kept, minimal = find_conflict(demands, clock.share(0.94))
    seconds = max(clock.remaining, _LEAST_TELLING_SECONDS)
    if demands.data.n > ALWAYS_TOLD_UP_TO:  # an argument that is slow to find is long, too
        seconds = min(seconds, _MOST_TELLING_SECONDS)
    return demands.named(kept), minimal, tell(demands, kept, Clock(seconds))
