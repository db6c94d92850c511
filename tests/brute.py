"""The definitions, written out plainly and sharing no code with the package."""

from collections import Counter
from itertools import permutations, product

MEASURES = {
    "dec-lef": "envious_agents",
    "dec-location-lef": "envious_agents",
    "max-lef": "envious_agents",
    "max-ne": "total_envy",
    "min-max-envy": "max_envy",
    "min-max-envied": "max_envied",
}


class Brute:
    """Takes an instance in the JSON format's structure, with its objects spelled out."""

    def __init__(self, data):
        self.data = data
        self.agents, self.objects = list(data["preferences"]), data["objects"]
        self.listed, self.rank = {}, {}
        for agent, ranking in data["preferences"].items():
            ranks = {}
            for entry in ranking:
                ranks |= dict.fromkeys([entry] if isinstance(entry, str) else entry, len(ranks))
            self.listed[agent] = set(ranks)
            self.rank[agent] = {item: ranks.get(item, len(ranks)) for item in self.objects}
        graph = data.get("graph", {"edges": list(permutations(self.agents, 2))})
        self.seats = graph.get("vertices", self.agents)
        self.arcs = {tuple(edge) for edge in graph["edges"]}
        if not graph.get("directed"):
            self.arcs |= {(j, i) for i, j in self.arcs}

    def options(self, agent):
        data = self.data
        return [
            item
            for item in self.objects
            if data.get("fixed", {}).get(agent, item) == item
            and [agent, item] not in data.get("forbidden", [])
            and (data.get("unranked") != "forbidden" or item in self.listed[agent])
        ]

    def fits(self, allocation):
        load = Counter(allocation.values())
        capacities = self.data.get("capacities", {})
        return (
            all(count <= capacities.get(item, 1) for item, count in load.items())
            and all(item in self.options(agent) for agent, item in allocation.items())
            and all(
                quota.get("min", 0)
                <= sum(load[item] for item in quota["objects"])
                <= quota.get("max", len(self.agents))
                for quota in self.data.get("quotas", [])
            )
        )

    def allocations(self):
        if self.data.get("capacities"):
            choices = product(*map(self.options, self.agents))
        else:
            choices = permutations(self.objects, len(self.agents))
        everything = (dict(zip(self.agents, choice, strict=True)) for choice in choices)
        return list(filter(self.fits, everything))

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
        divisor = (len(self.objects) - 1) * len(self.arcs)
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

    def best(self, problem, relocate=False, accept=lambda allocation: True):
        """The least (cost, total rank), or None where the problem has no solution."""
        networks = {frozenset(self.arcs)}
        if relocate or problem == "dec-location-lef":
            seatings = (dict(zip(self.agents, s, strict=True)) for s in permutations(self.seats))
            networks = set(map(self.seated_arcs, seatings))
        allocations = filter(accept, self.allocations())
        scores = (self.metrics(*pair) for pair in product(allocations, networks))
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
        assert self.fits(result.allocation)
        assert accept(result.allocation)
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
