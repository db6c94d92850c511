"""Quotas: a set of objects takes between a least and a most number of agents, in all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError, located
from lef.base.names import as_count, as_list, as_mapping, as_name, check_keys
from lef.base.words import listing, plural, printable, quote
from lef.expressions.language import Condition
from lef.expressions.pairs import Scope
from lef.rules.kind import Barrier, FlowQuota, Rule
from lef.rules.linear import Counts
from lef.rules.sizes import barriers_at, places_taken


@dataclass(frozen=True)
class Quota:
    """Between `min` and `max` agents, in all, get one of `objects`.

    Args:
        objects: The objects that share the quota.
        min: How many agents they must take at least.
        max: How many they may take at most, or None for no limit.
        name: What messages call the quota.
    """

    objects: tuple[str, ...]
    min: int = 0
    max: int | None = None
    name: str | None = None

    @property
    def limits(self) -> str:
        """The bounds in words."""
        parts = []
        if self.min > 0 or self.max is None:
            parts.append(f"at least {self.min}")
        if self.max is not None:
            parts.append(f"at most {self.max}")
        return " and ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """The quota as the instance format has it."""
        fields = {
            "name": self.name,
            "objects": list(self.objects),
            "min": self.min,
            "max": self.max,
        }
        return {key: value for key, value in fields.items() if value is not None}


class QuotaRule(Rule):
    key = "quotas"
    file_format = 1
    public_sentence = "some sets of objects have a quota"
    value: Quota
    flow_quota: FlowQuota

    def __init__(self, quota: Quota, number: int, scope: Scope) -> None:
        self.value = quota
        self.label = f"quota {number if quota.name is None else quote(quota.name)}"
        members = np.array([scope.objects.position(item) for item in quota.objects], dtype=np.int64)
        beyond = int(scope.sizes.sum()) + 1  # any larger limit means the same
        most = beyond if quota.max is None else min(quota.max, beyond)
        self.flow_quota = FlowQuota(members, min(quota.min, beyond), most)
        self.counts = Counts.of_takers(members, (self.flow_quota.least, most))
        self.barriers = [Barrier(members, scope.sizes, most, scope.everyone)]
        if scope.has_sizes:  # a flow counts heads, which are at most the places
            self.flow_quota = FlowQuota(members, 0, min(most, len(scope.agents) + 1))
            self.holds_if(within_limits(quota, scope.sizes, scope))
            self.barriers = barriers_at(most, members, scope.sizes)

    @classmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        rules = []
        for number, entry in enumerate(as_list(given, "a list of quotas"), 1):
            with located(f"quota {number}"):
                fields = vars(entry) if isinstance(entry, Quota) else entry
                rules.append(cls(checked_quota(fields, scope), number, scope))
        return rules

    @classmethod
    def to_json(cls, rules: Sequence[Self]) -> Any:
        return [rule.value.to_dict() for rule in rules]

    @property
    def sentence(self) -> str:
        quota = self.value
        name = f" {printable(quota.name)}" if quota.name else ""
        return f"the quota{name} on {listing(quota.objects)} is {quota.limits}"

    def complaint(self, values: Ints) -> str:
        if self.condition is not None:
            return super().complaint(values)
        taken, quota = int(values[0]), self.value
        limit = f"min is {quota.min}" if taken < quota.min else f"max is {quota.max}"
        return f"{self.label} takes {plural(taken, 'agent')}; its {limit}"


def within_limits(quota: Quota, weights: Ints, scope: Scope) -> Condition:
    """The quota as a condition, in which each agent counts with its weight."""
    taken, beyond = places_taken(weights, quota.objects, scope), int(weights.sum()) + 1
    most = beyond if quota.max is None else min(quota.max, beyond)
    return (taken >= min(quota.min, beyond)) & (taken <= most)


def checked_quota(given: Any, scope: Scope) -> Quota:
    fields = as_mapping(given, "a quota with objects, and min or max")
    check_keys(fields, ("name", "objects", "min", "max"))
    members = as_list(fields.get("objects"), '"objects", a list')
    least = as_count(fields.get("min", 0), "min")
    most = None if fields.get("max") is None else as_count(fields["max"], "max")
    if most is not None and least > most:
        raise InputError(f"min is {least}, above its max of {most}; swap or correct them")
    name = None if fields.get("name") is None else as_name(fields["name"])
    return Quota(tuple(dict.fromkeys(map(scope.objects.checked, members))), least, most, name)
