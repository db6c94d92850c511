"""Name the rules that no allocation keeps together, whatever the envy."""

from dataclasses import replace

from lef.core.instance import Instance, indexed
from lef.engine.clock import Clock
from lef.explanations.conflict import find_conflict
from lef.explanations.demands import Demands, can_explain
from lef.explanations.wording import clauses_of
from lef.matching.fit import RULES_CLASH
from lef.result import Result

_SECONDS = 5
_MOST_NAMED = 12


def with_the_clash_named(result: Result) -> Result:
    """The result, with some rules that cannot all be kept as its reason, if that is lacking. Where
    people may be unplaced, such rules leave some so."""
    instance = result.instance
    if instance is None or not can_explain(instance):
        return result
    if RULES_CLASH in (result.reason or "") and (clash := _clash(instance)):
        return replace(result, reason=(result.reason or "").replace(RULES_CLASH, clash))
    unplaced = next((p for p in (result.priorities or ())[:1] if p.measure == "unplaced"), None)
    has_rules = instance.fixed or instance.forbidden or indexed(instance).rules
    if not (unplaced and unplaced.bound and has_rules and _has_enough_places(instance)):
        return result
    clash = _clash(instance.replace(unplaced="forbidden"))
    reasons = [clash and f"not everyone can be placed, as then {clash}", result.reason]
    return replace(result, reason="; ".join(filter(None, reasons)) or None)


def _has_enough_places(instance: Instance) -> bool:
    places = sum(instance.capacities.get(item, 1) for item in instance.objects)
    return places >= sum(instance.sizes.get(agent, 1) for agent in instance.agents)


def _clash(instance: Instance) -> str | None:
    demands = Demands(instance, allows_envy=True)
    clauses = clauses_of(demands.named(find_conflict(demands, Clock(_SECONDS))[0]))
    if len(clauses) > _MOST_NAMED:
        clauses[_MOST_NAMED:] = [f"and {len(clauses) - _MOST_NAMED:,} more"]
    opening = "these rules cannot all be kept" if len(clauses) > 1 else "this rule cannot be kept"
    return f"{opening}: {'; '.join(clauses)}" if clauses else None
