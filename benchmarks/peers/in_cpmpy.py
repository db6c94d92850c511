"""The model of `language.in_lef`, written in CPMpy and solved by the same CP-SAT."""

import time

SECONDS = 30


def in_cpmpy(ranks, arcs, capacity):
    import cpmpy as cp

    n, m, rank = len(ranks), len(ranks[0]), cp.cpm_array(ranks)
    gets = cp.intvar(0, m - 1, shape=n)
    loads = [cp.Count(gets, item) for item in range(m)]

    def envy(agent, other):
        return cp.max([0, rank[agent][gets[agent]] - rank[agent][gets[other]]])

    model = cp.Model([load <= capacity for load in loads])
    model += cp.all([envy(0, other) == 0 for other in range(n)])
    model += (gets[1] < m // 2).implies(gets[2] < m // 2)
    model += gets[3] != gets[4]
    model += cp.max(loads) - cp.min(loads) <= 1
    model.minimize(cp.sum([0 * gets[0], *(envy(agent, other) for agent, other in arcs)]))
    model.solve("ortools", time_limit=SECONDS)
    return model


def timed(*arguments):
    """The seconds, the total envy, and whether that is proved."""
    began = time.perf_counter()
    model = in_cpmpy(*arguments)
    is_proved = model.status().exitstatus.name == "OPTIMAL"
    return time.perf_counter() - began, model.objective_value(), is_proved
