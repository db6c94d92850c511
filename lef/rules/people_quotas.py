"""Quotas that count only some people, such as at most three from one class in a workshop."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from lef.base.errors import located
from lef.base.names import FrozenDict, as_list, as_mapping
from lef.base.words import listing, plural, printable
from lef.expressions.pairs import Scope, check_term_count
from lef.rules.kind import Rule
from lef.rules.quotas import Quota, checked_quota, within_limits
from lef.rules.sizes import barriers_at


class PeopleQuota(Rule):
    """It is given as a quota with the further key `agents`. Its `name` says who those are."""

    key = "people_quotas"
    value: Mapping[str, Any]
    public_sentence = "there are limits on how many people of a group an object takes"

    def __init__(self, quota: Quota, agents: tuple[str, ...], scope: Scope) -> None:
        self._quota = quota
        self.value = FrozenDict(quota.to_dict() | {"objects": quota.objects, "agents": agents})
        positions, weights = list(map(scope.agents.position, agents)), np.zeros_like(scope.sizes)
        weights[positions] = scope.sizes[positions]
        self.holds_if(within_limits(quota, weights, scope))
        if quota.max is not None:
            members = np.array(list(map(scope.objects.position, quota.objects)), dtype=np.int64)
            self.barriers = barriers_at(min(quota.max, int(weights.sum())), members, weights)

    @classmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        rules, terms = [], 0
        for number, entry in enumerate(as_list(given, "a list of quotas"), 1):
            with located(f"quota {number}"):
                fields = dict(as_mapping(entry, "a quota with agents, objects, and min or max"))
                names = as_list(fields.pop("agents", None), '"agents", a list')
                agents = tuple(dict.fromkeys(map(scope.agents.checked, names)))
                quota = checked_quota(fields, scope)
            check_term_count(terms := terms + len(agents) * len(quota.objects))
            rules.append(cls(quota, agents, scope))
        return rules

    @classmethod
    def to_json(cls, rules: Sequence[Self]) -> Any:
        return [
            {key: list(v) if isinstance(v, tuple) else v for key, v in rule.value.items()}
            for rule in rules
        ]

    @property
    def sentence(self) -> str:
        quota = self._quota
        who = quota.name or f"the {plural(len(self.value['agents']), 'agent')} in it"
        return f"the quota on {listing(quota.objects)} for {printable(who)} is {quota.limits}"
