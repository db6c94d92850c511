"""A job as an organiser's own script would state it: a Boolean for each pair, and one weighted
objective for CP-SAT. It leaves envy out, as such scripts do."""

import time

from ortools.sat.python import cp_model

_WEIGHT = 1_000  # of each priority, beside the next


def solve(instance, groups, friends, seconds):
    """`groups` are the people to balance. Returns an allocation, or None."""
    deadline, model = time.perf_counter() + seconds, cp_model.CpModel()
    agents, objects, size = instance.agents, instance.objects, instance.sizes
    x = {(a, o): model.new_bool_var("") for a in agents for o in objects}
    for agent in agents:
        model.add_at_most_one(x[agent, o] for o in objects)
    for pair in instance.forbidden:
        model.add(x[pair] == 0)
    for o in objects:
        taken = sum(size.get(a, 1) * x[a, o] for a in agents)
        least, most = instance.min_sizes.get(o, 0), instance.capacities[o]
        model.add_linear_expression_in_domain(
            taken, cp_model.Domain.from_intervals([[0, 0], [least, most]])
        )
        for column in instance.separate.values():
            is_theirs = [model.new_bool_var("") for _ in column]
            model.add_at_most_one(is_theirs)
            for literal, group in zip(is_theirs, column.values(), strict=True):
                model.add(sum(x[a, o] for a in group) <= most * literal)
    for quota in instance.people_quotas:
        model.add(sum(x[a, o] for a in quota["agents"] for o in quota["objects"]) <= quota["max"])
    listed = {
        a: [o for o in objects if instance.rank(a, o) < instance.rank(a, None)] for a in agents
    }
    counted = [a for a in agents if len(listed[a]) >= max(1, instance.min_choices)]
    savings = (
        (instance.rank(a, o) - instance.rank(a, None)) * x[a, o] for a in agents for o in listed[a]
    )
    model.minimize(
        -(_WEIGHT**3) * sum(x.values())
        - _WEIGHT**2 * sum(x[a, o] for a in counted for o in listed[a])
        + _WEIGHT * _own_measure(model, x, instance, groups, friends)
        + sum(savings)
    )
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = deadline - time.perf_counter()
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return dict.fromkeys(agents) | dict(pair for pair in x if solver.value(x[pair]))


def _own_measure(model, x, instance, groups, friends):
    terms, n = [], len(instance.agents)
    for group in groups:
        for o in instance.objects:
            share, excess = model.new_int_var(0, n, ""), model.new_int_var(0, n, "")
            model.add(n * share <= len(group) * sum(x[a, o] for a in instance.agents) + n - 1)
            model.add(excess >= sum(x[a, o] for a in group) - share)
            terms.append(excess)
    for agent, friend in friends.items():
        terms.append(is_alone := model.new_bool_var(""))
        model.add_bool_or([is_alone, *(x[agent, o] for o in instance.objects)])
        for o in instance.objects:
            model.add_bool_or([is_alone, ~x[agent, o], x[friend, o]])
    return sum(terms)
