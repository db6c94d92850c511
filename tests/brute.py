"""The definitions, written out plainly and sharing no code with the package."""

from collections import Counter
from functools import cache
from itertools import permutations, product

MEASURES = {
    "dec-lef": "envious_agents",
    "dec-location-lef": "envious_agents",
    "max-lef": "envious_agents",
    "max-ne": "total_envy",
    "min-max-envy": "max_envy",
    "min-max-envied": "max_envied",
}
ALL_MEASURES = [
    *("envious_agents", "total_envy", "max_envy", "max_envied", "total_rank"),
    *("unplaced", "unlisted", "worst_rank", "passed_over"),
    *("envious_pairs", "outside_top_1", "outside_top_2", "load_spread"),
]
# Each backend meets the same random instances, so the slow parts are worked out once for each.
_KNOWN = {}


def tiers_of(ranking):
    if isinstance(ranking, dict):
        scores = sorted(set(ranking.values()), reverse=True)
        return [[item for item in ranking if ranking[item] == score] for score in scores]
    return [[entry] if isinstance(entry, str) else entry for entry in ranking]


def ranks_on(scale, ranking):
    """The rank of each listed object, and that of anything else."""
    tiers = tiers_of(ranking)
    if scale == "scores":
        highest, lowest = max(ranking.values(), default=0), min(ranking.values(), default=1)
        unlisted = highest - (0 if lowest > 0 else lowest - 1)
        return {item: highest - score for item, score in ranking.items()}, unlisted
    if scale == "places":
        scale = [sum(map(len, tiers[:count])) for count in range(len(tiers) + 1)]
    if scale == "choices":
        scale = range(len(tiers) + 1)
    return {item: scale[at] for at, tier in enumerate(tiers) for item in tier}, scale[-1]


class Brute:
    """Takes an instance in the JSON format's structure, with its objects spelled out."""

    def __init__(self, data):
        self.data = data
        self.agents, self.objects = list(data["preferences"]), data["objects"]
        self.outcomes = self.objects + [None] * (data.get("unplaced") == "allowed")
        self.listed, self.rank, self.tiers = {}, {}, {}
        for agent, ranking in data["preferences"].items():
            self.tiers[agent] = tiers_of(ranking)
            ranks, unlisted = ranks_on(data.get("scale", "places"), ranking)
            self.listed[agent] = set(ranks)
            self.rank[agent] = {item: ranks.get(item, unlisted) for item in self.outcomes}
        graph = data.get("graph", {"edges": list(permutations(self.agents, 2))})
        self.seats = graph.get("vertices", self.agents)
        self.arcs = {tuple(edge) for edge in graph["edges"]}
        if not graph.get("directed"):
            self.arcs |= {(j, i) for i, j in self.arcs}
        self.sizes = {agent: data.get("sizes", {}).get(agent, 1) for agent in self.agents}
        levels = data.get("priority", [])
        level = {a: next((n for n, x in enumerate(levels) if a in x), 99) for a in self.agents}
        if levels:
            self.arcs = {(i, j) for i, j in self.arcs if level[i] <= level[j]}
        self.options = cache(self._options)
        self._known = _KNOWN.setdefault(repr(data), {})

    def _options(self, agent):
        data = self.data
        return [
            item
            for item in self.outcomes
            if data.get("fixed", {}).get(agent, item) == item
            and [agent, item] not in data.get("forbidden", [])
            and (data.get("unranked") != "forbidden" or item in (None, *self.listed[agent]))
        ]

    def places(self, allocation, agents=None):
        """How many places of each object are taken, by everyone or by some."""
        load = Counter()
        for agent in self.agents if agents is None else agents:
            load[allocation[agent]] += self.sizes[agent] * bool(allocation[agent])
        return load

    def are_mixed(self, allocation, agent):
        """Whether an agent shares its object with someone whom `separate` keeps from it."""
        for column in self.data.get("separate", {}).values():
            value = {member: value for value, members in column.items() for member in members}
            there = [a for a in value if allocation[agent] and allocation[a] == allocation[agent]]
            if agent in value and any(value[other] != value[agent] for other in there):
                return True
        return False

    def counted(self, quota, allocation):
        load = self.places(allocation, quota.get("agents"))
        return sum(load[item] for item in quota["objects"])

    def fits(self, allocation):
        load = self.places(allocation)
        capacities = self.data.get("capacities", {})
        return (
            all(count <= capacities.get(item, 1) for item, count in load.items())
            and all(item in self.options(agent) for agent, item in allocation.items())
            and all(
                quota.get("min", 0) <= self.counted(quota, allocation) <= quota.get("max", 999)
                for quota in self.data.get("quotas", []) + self.data.get("people_quotas", [])
            )
            and not any(self.are_mixed(allocation, agent) for agent in self.agents)
            and self.keeps_rules(allocation, load)
            and not (self.data.get("pareto_optimal") and any(self._improvements(allocation)))
        )

    def improvements(self, allocation):
        """Every allocation that is better for someone and worse for nobody, rules aside."""
        return list(self._improvements(allocation))

    def _improvements(self, allocation):
        own = [self.rank[agent][allocation[agent]] for agent in self.agents]
        no_worse = (
            [item for item in self.options(agent) if self.rank[agent][item] <= rank]
            for agent, rank in zip(self.agents, own, strict=True)
        )
        capacities = self.data.get("capacities", {})
        for choice in product(*no_worse):
            if all(not item or choice.count(item) <= capacities.get(item, 1) for item in choice):
                other = dict(zip(self.agents, choice, strict=True))
                if sum(self.rank[agent][item] for agent, item in other.items()) < sum(own):
                    yield other

    def keeps_rules(self, allocation, load):
        data = self.data
        for item, size in data.get("min_sizes", {}).items():
            if 0 < load[item] < size:
                return False
        for group in data.get("together", []):
            if len({allocation[agent] for agent in group}) > 1:
                return False
        for group in data.get("apart", []):
            held = [allocation[agent] for agent in group if allocation[agent]]
            if len(set(held)) < len(held):
                return False
        for rule in data.get("rules", []):
            total = sum(weight for weight, a, item in rule["terms"] if allocation[a] == item)
            if not rule.get("min", total) <= total <= rule.get("max", total):
                return False
        return True

    def has_room(self, allocation, agent, item):
        def wants(who):
            prefers = self.rank[who][item] < self.rank[who][allocation[who]]
            return prefers and item in self.options(who)

        data, moved = self.data, allocation | {agent: item}
        if not wants(agent) or self.are_mixed(moved, agent):
            return False
        for quota in data.get("quotas", []) + data.get("people_quotas", []):
            counted = self.counted(quota, moved)
            if counted > max(quota.get("max", 999), self.counted(quota, allocation)):
                return False
        wanting = sum(self.sizes[other] for other in self.agents if wants(other))
        if not self.places(allocation)[item] and wanting < data.get("min_sizes", {}).get(item, 0):
            return False
        return self.places(moved)[item] <= data.get("capacities", {}).get(item, 1)

    def value(self, measure, allocation, arcs=None):
        """Of a measure by name, or of terms (weight, agent, object or None for the rank)."""
        ranks, gets = {a: self.rank[a][o] for a, o in allocation.items()}, allocation.items()
        if not isinstance(measure, str):
            return sum(w * (allocation[a] == o if o else ranks[a]) for w, a, o in measure)
        if measure == "unplaced":
            return sum(item is None for _, item in gets)
        if measure == "unlisted":
            return sum(
                len(self.listed[a]) >= max(1, self.data.get("min_choices", 0))
                and item not in self.listed[a]
                for a, item in gets
            )
        if measure == "worst_rank":
            return max(ranks.values())
        if measure == "passed_over":
            return self.passed_over(allocation)
        if measure == "envious_pairs":
            return len(self.envy(allocation, arcs))
        if measure.startswith("outside_top_"):
            top = {a: sum(self.tiers[a][: int(measure[12:])], []) for a in self.agents}  # noqa: RUF017
            return sum(bool(top[agent]) and item not in top[agent] for agent, item in gets)
        if measure == "load_spread":
            return self.load_spread(allocation)
        return self.metrics(allocation, arcs)[measure]

    def passed_over(self, allocation):
        if (key := tuple(map(allocation.get, self.agents))) not in self._known:
            self._known[key] = sum(
                any(self.has_room(allocation, a, o) for o in self.objects) for a in self.agents
            )
        return self._known[key]

    def load_spread(self, allocation):
        load = Counter(allocation.values())
        loads = [
            load[item]
            for item in self.objects
            if self.data.get("capacities", {}).get(item, 1)
            and (load[item] or not self.data.get("min_sizes", {}).get(item))
        ]
        return max(loads, default=0) - min(loads, default=0)

    def _all_that_fit(self):
        if self.data.get("capacities") or None in self.outcomes:
            choices = product(*map(self.options, self.agents))
        else:
            choices = permutations(self.objects, len(self.agents))
        everything = (dict(zip(self.agents, choice, strict=True)) for choice in choices)
        return list(filter(self.fits, everything))

    def allocations(self, accept=lambda allocation: True, place_the_most=True):
        if "fitting" not in self._known:
            self._known["fitting"] = self._all_that_fit()
        fitting = list(filter(accept, self._known["fitting"]))
        fewest = min((self.value("unplaced", a) for a in fitting), default=0)
        return [a for a in fitting if not place_the_most or self.value("unplaced", a) == fewest]

    def seated_arcs(self, placement):
        if placement is None:
            return frozenset(self.arcs)
        occupant = {seat: agent for agent, seat in placement.items()}
        return frozenset((occupant[u], occupant[v]) for u, v in self.arcs)

    def envy(self, allocation, arcs=None):
        gaps = {
            (i, j): self.rank[i][allocation[i]] - self.rank[i][allocation[j]]
            for i, j in (self.arcs if arcs is None else arcs)
        }
        return {arc: gap for arc, gap in gaps.items() if gap > 0}

    def metrics(self, allocation, arcs=None):
        envy = self.envy(allocation, arcs)
        envied = Counter(i for i, _ in envy)
        highest = max(max(ranks.values(), default=0) for ranks in self.rank.values())
        divisor = (highest if "scale" in self.data else len(self.outcomes) - 1) * len(self.arcs)
        return {
            "envious_agents": len(envied),
            "total_envy": sum(envy.values()),
            "non_envy": 1 - sum(envy.values()) / divisor if divisor > 0 else 1,
            "max_envy": max(envy.values(), default=0),
            "max_envied": max(envied.values(), default=0),
            "total_rank": sum(self.rank[agent][item] for agent, item in allocation.items()),
        }

    def envy_free(self):
        return [allocation for allocation in self.allocations() if not self.envy(allocation)]

    def networks(self, relocate):
        if not relocate:
            return {frozenset(self.arcs)}
        seatings = (dict(zip(self.agents, s, strict=True)) for s in permutations(self.seats))
        return set(map(self.seated_arcs, seatings))

    def check_priorities(self, result, measures, relocate=False):
        allocations = self.allocations(place_the_most="unplaced" not in measures)
        cases = product(allocations, self.networks(relocate))
        best = min(([self.value(m, *case) for m in measures] for case in cases), default=None)
        assert (result.problem, result.objective, result.bound) == ("priorities", None, None)
        if best is None:
            assert (result.status, result.allocation) == ("infeasible", None)
            return
        assert result.status == "optimal"
        assert result.allocation in allocations
        arcs = self.seated_arcs(result.placement)
        assert [self.value(m, result.allocation, arcs) for m in measures] == best
        assert [(p.value, p.bound) for p in result.priorities] == list(zip(best, best, strict=True))

    def best(self, problem, relocate=False, accept=lambda allocation: True):
        """The least (cost, total rank), or None where the problem has no solution."""
        networks = self.networks(relocate or problem == "dec-location-lef")
        scores = (self.metrics(*pair) for pair in product(self.allocations(accept), networks))
        best = min(((m[MEASURES[problem]], m["total_rank"]) for m in scores), default=None)
        return None if best and problem.startswith("dec-") and best[0] else best

    def check(self, result, problem, relocate=False, then=None, accept=lambda allocation: True):
        """Assert that a result is right in every field."""
        best = self.best(problem, relocate, accept)
        if best is None:
            assert (result.status, result.allocation, result.metrics) == ("infeasible", None, None)
            assert result.reason
            return
        decision = problem.startswith("dec-")
        assert result.status == ("feasible" if decision and not then else "optimal")
        assert result.allocation in self.allocations(accept)
        assert (result.placement is not None) == (relocate or problem == "dec-location-lef")
        metrics = self.metrics(result.allocation, self.seated_arcs(result.placement))
        assert dict(result.metrics) == metrics
        assert metrics[MEASURES[problem]] == best[0]
        if then:
            assert metrics["total_rank"] == best[1]
        shown = {"max-lef": len(self.agents) - best[0], "max-ne": metrics["non_envy"]}
        assert (
            result.objective == result.bound == (None if decision else shown.get(problem, best[0]))
        )
