"""Why there is no LEF allocation, and what would change that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from lef.base.names import FrozenDict, as_count
from lef.base.words import listing, plural, printable
from lef.core.goals import Goal
from lef.core.instance import Instance, as_instance, indexed
from lef.core.result import Result
from lef.engine.clock import Clock
from lef.engine.state import SolveState, available_cores
from lef.explanations import repairs
from lef.explanations.conflict import find_conflict
from lef.explanations.demands import Demands, RuleSet, check_size
from lef.explanations.repairs import Repair
from lef.explanations.story import tell
from lef.solving.route import run

FORMAT = 1
USUAL_SECONDS = 8
_TELLING_SECONDS = 0.5
Section = tuple[str, list[str]]  # a heading, and its lines


@dataclass(frozen=True)
class Explanation:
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
            return "Stopped before finding out whether a locally envy-free allocation exists."
        if self.conflict is None:
            return "A locally envy-free allocation exists, so there is nothing to explain."
        return "No locally envy-free allocation exists."

    def __str__(self) -> str:
        return as_text(self.verdict, sections(self))


def explain(
    instance: Instance, time_limit: float | None = None, workers: int | None = None
) -> Explanation:
    """Find a conflict that rules out every LEF allocation, tell it, and find the cheapest repairs.

    Args:
        instance: The instance.
        time_limit: In seconds. Without one, the yes or no takes as long as it needs, and the rest
            up to 8 seconds.
        workers: How many threads to use; by default, one for each core.

    >>> print(explain(Instance({"Ann": ["Library", "Attic"], "Bo": ["Library", "Attic"]})).steps[0])
    Ann and Bo see each other and both put Library first, so neither can have it.
    """
    clock = Clock(time_limit)
    check_size(as_instance(instance))
    workers = available_cores() if workers is None else as_count(workers, "workers", least=1)
    with clock.catching_interrupt():
        state = SolveState(instance, Goal("dec-lef"), clock, workers)
        result = run(state, "auto")
        if result.status != "infeasible":
            return Explanation(result)
        demands = Demands(instance, unplaced=state.unplaced)
        if time_limit is None:
            clock = clock.within(max(USUAL_SECONDS - clock.elapsed, USUAL_SECONDS / 2))
        conflict, minimal, steps = told_conflict(demands, clock.share(0.9))
        found = {
            "relocation": repairs.relocate(state, clock.share(0.25)),
            "drop": repairs.drop_side_constraints(state, demands, clock.share(0.4)),
            "cut": repairs.cut_edges(state, demands, clock),
        }
    return Explanation(result, conflict, minimal, steps, FrozenDict(reversed(found.items())))


def told_conflict(demands: Demands, clock: Clock) -> tuple[RuleSet, bool, tuple[str, ...]]:
    kept, minimal = find_conflict(demands, clock.share(0.97))
    return (
        demands.named(kept),
        minimal,
        tell(demands, kept, Clock(max(clock.remaining, _TELLING_SECONDS))),
    )


def as_text(verdict: str, parts: list[Section]) -> str:
    blocks = ["\n".join([heading, *(f"  {line}" for line in lines)]) for heading, lines in parts]
    return "\n\n".join([verdict, *blocks])


def sections(explanation: Explanation) -> list[Section]:
    if explanation.conflict is None:
        return []
    found = conflict_sections(explanation.conflict, explanation.minimal, explanation.steps)
    return [*found, ("What would help:", list(_repair_lines(explanation)))]


def conflict_sections(
    conflict: RuleSet, minimal: bool | None, steps: tuple[str, ...]
) -> list[Section]:
    why = ("Why:", [f"{number}. {step}" for number, step in enumerate(steps, 1)])
    if not conflict:
        return [why]
    heading = f"The conflict, {plural(len(conflict), 'rule')} that cannot hold together"
    if minimal:
        heading += " (without any one, the rest can):"
    else:
        heading += " (time ran out before it was minimal; a longer time limit may shrink it):"
    return [(heading, list(_rule_lines(conflict))), why]


def _rule_lines(demands: RuleSet) -> Iterator[str]:
    seen = defaultdict(list)
    for tail, head in demands.arcs:
        seen[tail].append(head)
    for tail, heads in seen.items():
        yield f"{printable(tail)} must not envy {listing(heads, 12, 'or')}"
    yield from (printable(f"{agent} is fixed to {item}") for agent, item in demands.fixed)
    yield from (printable(f"{item} is forbidden to {agent}") for agent, item in demands.forbidden)
    yield from (rule.sentence for rule in demands.of_all_kinds)


def _repair_lines(explanation: Explanation) -> Iterator[str]:
    found, instance = explanation.repairs, explanation.result.instance
    cut, drop, moved = found["cut"], found["drop"], found["relocation"]
    fewest = {"optimal": "the fewest possible", "feasible": "fewer might do"}
    if cut.allocation:
        edges = listing([f"{tail} – {head}" for tail, head in cut.edges], 20)
        yield f"Cut {plural(len(cut.edges), 'edge')} ({fewest[cut.status]}): {edges}."
    elif cut.status == "infeasible":
        yield "Cutting edges alone would not do."
    else:
        yield "Time ran out before any edges to cut were found."
    if drop.dropped:
        lines = "; ".join(_rule_lines(drop.dropped))
        count = plural(len(drop.dropped), "side constraint")
        yield f"Drop {count} ({fewest[drop.status]}): {lines}."
    elif drop.status == "unknown":
        yield "Time ran out before any side constraints to drop were found."
    elif instance and (instance.fixed or instance.forbidden or indexed(instance).rules):
        yield "Dropping side constraints alone would not do."
    yield {
        "feasible": "Relocation alone would do: solve with --relocate.",
        "infeasible": "Relocation alone would not do.",
        "unknown": "Time ran out before it was known whether relocation would do.",
    }[moved.status]
