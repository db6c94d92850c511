"""What was read, for a person to check before anything is solved."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lef.base.words import aligned, listing, plural
from lef.core.instance import Instance, indexed
from lef.core.scales import describe_scale
from lef.formats.survey.description import layout_of, ranking_text, roles_of
from lef.formats.survey.preferences import Survey
from lef.report.totals import Popularity, popularity
from lef.rules import sentences

_PEOPLE_SHOWN, _PLACES_SHOWN, _OBJECTS_SHOWN, _COLUMNS_SHOWN = 5, 8, 3, 60
_RULES_SHOWN = 20
_LONGEST_HEADER = 60


@dataclass(frozen=True)
class Inspection:
    instance: Instance
    survey: Survey | None
    shows_evidence: bool = False

    @cached_property
    def demands(self) -> list[Popularity]:
        """The objects, from the most wanted to the least."""
        demands = popularity(self.instance)
        return sorted(demands, key=lambda demand: (-demand.first_choices, -demand.listed_by))

    @property
    def _places(self) -> int:
        return sum(demand.places for demand in self.demands)

    @cached_property
    def usable_places(self) -> int:
        """Those that the maxima of the quotas leave. It is exact for quotas that nest."""
        instance, usable = self.instance, 0
        room = {quota: quota.max for quota in instance.quotas if quota.max is not None}
        quotas_of = defaultdict(list)
        for quota in room:
            for item in quota.objects:
                quotas_of[item].append(quota)
        for item in sorted(instance.objects, key=lambda item: len(quotas_of[item])):
            places = min([self._open_places(item), *(room[quota] for quota in quotas_of[item])])
            room |= {quota: room[quota] - places for quota in quotas_of[item]}
            usable += places
        return usable

    def _open_places(self, item: str) -> int:
        """Limits on each class, say, may add up to less than an object's capacity."""
        instance, limited, most = self.instance, set[str](), 0
        for quota in instance.people_quotas:
            is_a_limit = item in quota["objects"] and quota.get("max") is not None
            if is_a_limit and limited.isdisjoint(quota["agents"]):
                limited.update(quota["agents"])
                most += quota["max"]
        capacity = instance.capacities.get(item, 1)
        return min(capacity, most) if len(limited) == len(instance.agents) else capacity

    @property
    def examples(self) -> list[str]:
        """The first people and the last, since a misreading shows at the ends."""
        agents = self.instance.agents
        return list(dict.fromkeys((*agents[: _PEOPLE_SHOWN - 1], agents[-1])))

    @property
    def _extremes(self) -> tuple[list[Popularity], list[Popularity]]:
        shown = min(_OBJECTS_SHOWN, max(1, len(self.demands) // 2))
        return self.demands[:shown], self.demands[::-1][:shown]

    @cached_property
    def _network(self) -> dict[str, Any]:
        instance, network = self.instance, indexed(self.instance).network
        alone = np.flatnonzero(network.degrees + network.reverse.degrees == 0).tolist()
        return {
            "given": indexed(instance).has_graph,
            "directed": network.directed,
            "edges": network.arc_count // (1 if network.directed else 2),
            "most_neighbours": int(network.degrees.max()),
            "without_neighbours": [instance.vertices[at] for at in alone],
        }

    def to_dict(self) -> dict[str, Any]:
        instance, reading = self.instance, self.survey and self.survey.reading
        most, least = self._extremes
        return {
            "format": 1,
            "layout": layout_of(reading) if reading else None,
            "columns": [role._asdict() for role in roles_of(self.survey)] if self.survey else [],
            "people": len(instance.agents),
            "objects": len(instance.objects),
            "places": self._places,
            "examples": {agent: instance.preferences[agent] for agent in self.examples},
            "most_wanted": [demand._asdict() for demand in most],
            "least_wanted": [demand._asdict() for demand in least],
            "network": self._network,
        }

    def __str__(self) -> str:
        sections = [
            self._columns(),
            self._evidence(),
            self._rankings(),
            self._counts(),
            self._wanted(),
        ]
        return "\n\n".join("\n".join(lines) for lines in (*sections, self.neighbours()) if lines)

    def _columns(self) -> list[str]:
        if self.survey is None:
            return []
        reading = self.survey.reading
        roles = roles_of(self.survey)
        rows = [[r.column, r.header[:_LONGEST_HEADER], r.role] for r in roles[:_COLUMNS_SHOWN]]
        noun = "Row" if reading.frame.table.is_transposed else "Column"
        lines = [f"The table is read as {layout_of(reading)}.", ""]
        lines += aligned([[noun, "Header", "Role"], *rows])
        if len(roles) > _COLUMNS_SHOWN:
            lines.append(f"… and {len(roles) - _COLUMNS_SHOWN:,} more; --json gives them all.")
        return lines

    def _evidence(self) -> list[str]:
        """Why this reading won."""
        if self.survey is None or not self.shows_evidence:
            return []
        evidence = self.survey.reading.evidence
        rows = [[f"{points:+.1f}", reason] for points, reason in evidence.findings]
        return aligned([["Points", "Evidence"], *rows, [f"{evidence.points:+.1f}", "in all"]])

    def _rankings(self) -> list[str]:
        preferences = self.instance.preferences
        rows = [[name, ranking_text(preferences[name], _PLACES_SHOWN)] for name in self.examples]
        return aligned([["Person", "Ranking"], *rows])

    def _counts(self) -> list[str]:
        instance, people = self.instance, len(self.instance.agents)
        counts = [
            plural(people, "person", "people"),
            plural(len(instance.objects), "object"),
            plural(self._places, "place"),
        ]
        lines = [f"The input has {listing(counts)}."]
        if self.usable_places < self._places:
            lines.append(f"The quotas let {self.usable_places:,} of those places be used.")
        if self._places < people:
            lines.append("That is too few places; the --objects table sets capacities.")
        constraints = {
            "fixed pair": instance.fixed,
            "forbidden pair": instance.forbidden,
            "rule": indexed(instance).rules,
        }
        if found := [plural(len(each), noun) for noun, each in constraints.items() if each]:
            lines.append(f"It also has {listing(found)}.")
        lines += [f"  {line}" for line in sentences(indexed(instance).rules, _RULES_SHOWN)]
        if instance.measures:
            lines.append(f"Its own measures are {listing(list(instance.measures))}.")
        return lines + describe_scale(instance.scale)

    def _wanted(self) -> list[str]:
        rows = [["", "Object", "Places", "First choice of", "Listed by"]]
        for title, demands in zip(("Most wanted", "Least wanted"), self._extremes, strict=True):
            rows += [[title * (at == 0), *map(str, demand)] for at, demand in enumerate(demands)]
        return aligned(rows)

    def neighbours(self) -> list[str]:
        network = self._network
        if not network["given"]:
            return ["There is no network, so everyone sees everyone."]
        way = "directed" if network["directed"] else "undirected"
        lines = [
            f"The network is {way}, with {plural(network['edges'], 'edge')}. "
            f"Nobody sees more than {plural(network['most_neighbours'], 'neighbour')}."
        ]
        if alone := network["without_neighbours"]:
            lines.append(f"These have no neighbours: {listing(alone)}.")
        return lines
