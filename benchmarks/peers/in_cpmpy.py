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


def least_subsidy(ranks, most):
    """The seconds, the subsidy, and whether that is proved. With a Boolean for each pair the model
    is linear."""
    import cpmpy as cp

    began, n = time.perf_counter(), len(ranks)
    gets, pay = cp.boolvar(shape=(n, n)), cp.intvar(0, most, shape=n)
    model = cp.Model([cp.sum(line) == 1 for line in (*gets, *gets.T)], minimize=cp.sum(pay))
    for a, row in enumerate(ranks):
        own = cp.sum(gets[a] * row) - pay[a]
        model += [own <= cp.sum(gets[b] * row) - pay[b] for b in range(n) if b != a]
    model.solve("ortools", time_limit=SECONDS)
    is_proved = model.status().exitstatus.name == "OPTIMAL"
    return time.perf_counter() - began, model.objective_value(), is_proved
