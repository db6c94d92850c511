"""The models that one writes first: element constraints for CP-SAT, and rank sums for SCIP."""

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model


def cp_sat(ranks, arcs, problem, seconds):
    n, model = len(ranks), cp_model.CpModel()
    gets = [model.new_int_var(0, n - 1, "") for _ in ranks]
    model.add_all_different(gets)

    def rank_in_eyes_of(i, j):
        rank = model.new_int_var(0, n - 1, "")
        model.add_element(gets[j], ranks[i], rank)
        return rank

    own = [rank_in_eyes_of(i, i) for i in range(n)]
    costs = [model.new_bool_var("") for _ in ranks] if problem == "max-lef" else []
    for i, j in arcs:
        gap = own[i] - rank_in_eyes_of(i, j)
        if problem == "max-ne":
            costs.append(model.new_int_var(0, n - 1, ""))
            model.add(costs[-1] >= gap)
        else:
            model.add(gap < 0).only_enforce_if([~costs[i]] if costs else [])
    if costs:
        model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return list(map(solver.value, gets)) if found else None, proved


def scip(ranks, arcs, problem, seconds):
    n, solver = len(ranks), pywraplp.Solver.CreateSolver("SCIP")
    gets = [[solver.BoolVar("") for _ in ranks] for _ in ranks]

    def row(low, high, terms):
        constraint = solver.Constraint(low, high)
        for variable, weight in terms:
            constraint.SetCoefficient(variable, weight)

    for line in (*gets, *zip(*gets, strict=True)):
        row(1, 1, ((variable, 1) for variable in line))
    costs = [solver.BoolVar("") for _ in ranks] if problem == "max-lef" else []
    for i, j in arcs:
        terms = [*zip(gets[i], ranks[i], strict=True)]
        terms += [(variable, -rank) for variable, rank in zip(gets[j], ranks[i], strict=True)]
        if problem == "max-ne":
            costs.append(solver.NumVar(0, n, ""))
            row(-solver.infinity(), 0, [*terms, (costs[-1], -1)])
        else:
            row(-solver.infinity(), -1, [*terms, (costs[i], -n)] if costs else terms)
    solver.Minimize(sum(costs))
    solver.SetTimeLimit(int(1000 * seconds))
    status = solver.Solve()
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return None, status == solver.INFEASIBLE
    objects = [max(range(n), key=lambda o: line[o].solution_value()) for line in gets]
    return objects, status == solver.OPTIMAL
