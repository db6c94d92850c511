"""Capacities, fixed and forbidden pairs, and quotas: checked by name, and put by position."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, Names, as_count, as_list, as_mapping, as_name, check_keys
from lef.base.words import quote
from lef.core.indexed import NOBODY, Group


@dataclass(frozen=True)
class Quota:
    """Between `min` and `max` agents, in all, get one of `objects`."""

    objects: tuple[str, ...]
    min: int = 0
    max: int | None = None
    name: str | None = None

    @property
    def limits(self) -> str:
        """The bounds in words."""
        parts = [f"at least {self.min}"] * (self.min > 0 or self.max is None)
        return " and ".join(parts + [f"at most {self.max}"] * (self.max is not None))

    def to_dict(self) -> dict[str, Any]:
        fields = {"name": self.name, "objects": list(self.objects), "min": self.min}
        return {k: v for k, v in {**fields, "max": self.max}.items() if v is not None}


class SideConstraints:
    def __init__(
        self,
        agents: Names,
        objects: Names,
        capacities: Any,
        fixed: Any,
        forbidden: Any,
        quotas: Any,
    ) -> None:
        self._agents, self._objects = agents, objects
        with located("capacities"):
            self.capacities = self._checked_capacities({} if capacities is None else capacities)
        with located("fixed"):
            self.fixed = self._checked_fixed({} if fixed is None else fixed)
        with located("forbidden"):
            self.forbidden = self._checked_forbidden(() if forbidden is None else forbidden)
        with located("quotas"):
            self.quotas = self._checked_quotas(() if quotas is None else quotas)

    def _checked_capacities(self, given: Any) -> FrozenDict[int]:
        return FrozenDict(
            (self._objects.checked(item), as_count(count, f"the capacity of {quote(item)}"))
            for item, count in as_mapping(given, "objects with their capacities").items()
        )

    def _checked_fixed(self, given: Any) -> FrozenDict[str]:
        return FrozenDict(
            (self._agents.checked(agent), self._objects.checked(item))
            for agent, item in as_mapping(given, "agents with their objects").items()
        )

    def _checked_forbidden(self, given: Any) -> tuple[tuple[str, str], ...]:
        pairs: dict[tuple[str, str], None] = {}
        for number, entry in enumerate(as_list(given, "a list of [agent, object] pairs"), 1):
            with located(f"pair {number}"):
                if len(pair := as_list(entry, "[agent, object]")) != 2:
                    raise InputError(f"expected [agent, object], not {quote(entry)}")
                agent, item = self._agents.checked(pair[0]), self._objects.checked(pair[1])
                if self.fixed.get(agent) == item:
                    raise InputError(
                        f"{quote(item)} is both fixed and forbidden for {quote(agent)}; drop one"
                    )
            pairs[agent, item] = None
        return tuple(pairs)

    def _checked_quotas(self, given: Any) -> tuple[Quota, ...]:
        quotas = []
        for number, entry in enumerate(as_list(given, "a list of quotas"), 1):
            with located(f"quota {number}"):
                quotas.append(
                    self._checked_quota(vars(entry) if isinstance(entry, Quota) else entry)
                )
        return tuple(quotas)

    def _checked_quota(self, given: Any) -> Quota:
        fields = as_mapping(given, "a quota with objects, and min or max")
        check_keys(fields, ("name", "objects", "min", "max"))
        members = as_list(fields.get("objects"), '"objects", a list')
        least = as_count(fields.get("min", 0), "min")
        most = None if fields.get("max") is None else as_count(fields["max"], "max")
        if most is not None and least > most:
            raise InputError(f"min is {least}, above its max of {most}; swap or correct them")
        name = None if fields.get("name") is None else as_name(fields["name"])
        return Quota(tuple(dict.fromkeys(map(self._objects.checked, members))), least, most, name)

    def indexed(self) -> tuple[Ints, Ints, Ints, tuple[Group, ...]]:
        """The capacities, fixed objects, forbidden keys and quotas that `IndexedInstance` takes."""
        n, m = len(self._agents), len(self._objects)
        agent_at, object_at = self._agents.positions, self._objects.positions
        capacity, fixed = np.ones(m, dtype=np.int64), np.full(n, NOBODY)
        for item, count in self.capacities.items():
            capacity[object_at[item]] = min(count, n)
        for agent, item in self.fixed.items():
            fixed[agent_at[agent]] = object_at[item]
        keys = sorted(agent_at[agent] * m + object_at[item] for agent, item in self.forbidden)
        groups = tuple(
            Group(
                np.array([object_at[item] for item in quota.objects], dtype=np.int64),
                min(quota.min, n + 1),
                n + 1 if quota.max is None else min(quota.max, n + 1),
            )
            for quota in self.quotas
        )
        return capacity, fixed, np.array(keys, dtype=np.int64), groups
