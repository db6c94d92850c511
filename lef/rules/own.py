"""Users' own linear rules, each with a name."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, as_list, as_mapping, as_name, as_whole, check_keys
from lef.base.words import quote
from lef.rules.expressions import Block, Condition, Expression
from lef.rules.kind import Rule, Scope, check_term_count
from lef.rules.linear import UNBOUNDED, Counts


class OwnRule(Rule):
    key = "rules"
    value: tuple[str, Condition]

    def __init__(self, name: str, condition: Condition, scope: Scope) -> None:
        self.value, self._scope = (name, condition), scope
        agents, objects, weights, constant = condition.expression.terms(scope)
        self._min = None if condition.min is None else condition.min - constant
        self._max = None if condition.max is None else condition.max - constant
        beyond = int(np.abs(weights).sum()) + 1  # any larger limit means the same
        low = -UNBOUNDED if self._min is None else max(-beyond, min(self._min, beyond))
        high = UNBOUNDED if self._max is None else max(-beyond, min(self._max, beyond))
        self.counts = Counts(1, np.zeros_like(agents), agents, objects, weights, ((low, high),))

    @classmethod
    def parse(cls, given: Any, scope: Scope) -> list[Self]:
        if isinstance(given, Mapping):
            entries = list(given.items())
        else:
            entries = [(None, entry) for entry in as_list(given, "names with rules, or a list")]
        rules: dict[str, Self] = {}
        check_term_count(sum(e.expression.size for _, e in entries if isinstance(e, Condition)))
        for number, (name, entry) in enumerate(entries, 1):
            if name is None and isinstance(entry, Mapping):
                name = entry.get("name")
            with located(f"rule {number}" if name is None else quote(name)):
                name = f"rule {number}" if name is None else as_name(name)
                if name in rules:
                    raise InputError("two rules have this name; rename one")
                rules[name] = cls(name, _as_condition(entry), scope)
        return list(rules.values())

    @classmethod
    def collect(cls, rules: Sequence[Self]) -> Any:
        return FrozenDict(rule.value for rule in rules)

    @classmethod
    def to_json(cls, rules: Sequence[Self]) -> Any:
        return [rule._as_json() for rule in rules]

    def _as_json(self) -> dict[str, Any]:
        agents, objects, counts = self._scope.agents.names, self._scope.objects.names, self.counts
        columns = (column.tolist() for column in (counts.weights, counts.agents, counts.objects))
        terms = [[weight, agents[a], objects[o]] for weight, a, o in zip(*columns, strict=True)]
        fields = {"name": self.value[0], "terms": terms, "min": self._min, "max": self._max}
        return {key: value for key, value in fields.items() if value is not None}

    @property
    def sentence(self) -> str:
        return f"the rule {quote(self.value[0])} holds"

    def complaint(self, values: Any) -> str:
        return f"the rule {quote(self.value[0])} is broken"


def _as_condition(entry: Any) -> Condition:
    if isinstance(entry, Condition):
        return entry
    if isinstance(entry, Expression):
        raise InputError("this is a quantity and not a rule; compare it with ==, <= or >=")
    fields = as_mapping(entry, "a comparison of lef.gets or lef.rank, or an object with terms")
    check_keys(fields, ("name", "terms", "min", "max"))
    blocks = []
    for number, term in enumerate(as_list(fields.get("terms"), '"terms", a list'), 1):
        with located(f"term {number}"):
            if len(parts := as_list(term, "[weight, agent, object]")) != 3:
                raise InputError(f"expected [weight, agent, object], not {quote(term)}")
            weight, agent, item = as_whole(parts[0], "the weight"), *map(as_name, parts[1:])
        blocks.append(Block(weight, (agent,), (item,)))
    least, most = (
        None if fields.get(key) is None else as_whole(fields[key], key) for key in ("min", "max")
    )
    if least is not None and most is not None and least > most:
        raise InputError(f"min is {least}, above its max of {most}; swap or correct them")
    return Condition(Expression(tuple(blocks)), least, most)
