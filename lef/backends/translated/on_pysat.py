"""PySAT's solvers, on the clauses that the `.cnf` and `.wcnf` exports hold.

CPMpy would need a library that has to be compiled to turn weighted sums into clauses, so these
solvers are called directly.
"""

import contextlib
import inspect
import math
import time
from typing import Any

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Solver

from cp_models.cnf import Cnf
from cp_models.flat import FlatModel
from cp_models.sums import Total, total_of
from lef.backends.remote import Bound, Figures, Found, LogLine, Send, WorkerSettings
from lef.base.errors import InputError
from lef.base.words import unknown

_USUAL_SOLVER = "glucose4"  # as in CPMpy
_USUAL_RC2_SETTINGS = {"adapt": True, "exhaust": True, "minz": True}  # likewise
_FIGURES = {
    "conflicts": "conflicts",
    "decisions": "nodes",
    "propagations": "propagations",
    "restarts": "restarts",
}


def descend(flat: FlatModel, settings: WorkerSettings, send: Send) -> None:
    """Demand a better solution again and again, until there is none."""
    for name in settings.parameters:
        raise InputError(unknown("PySAT parameter", name, ()))
    cnf, objective = _clauses(flat, send), flat.objective
    search = _Search(settings.solver, cnf, flat.hint, send)
    total: Total | None = None
    cost: float = math.inf
    while (values := search.next_solution()) is not None:
        send(Found(values))
        if objective is None:
            return
        cost = flat.cost_of(values)
        send(LogLine(f"{settings.solver} found a solution of cost {cost}"))
        bound = cost - 1 - flat.range_of(objective)[0]
        if bound < 0:
            break
        total = total or total_of(cnf, cnf.terms(objective), bound)
        total.limit(bound)
    send(LogLine(f"{settings.solver} proved that there is no further solution"))
    send(Bound(cost))


class _Search:
    """A SAT solver that keeps up with a growing list of clauses."""

    def __init__(self, name: str, cnf: Cnf, hint: list[int], send: Send) -> None:
        self._name = name.partition(":")[2] or _USUAL_SOLVER
        self._cnf, self._send = cnf, send
        self._phases = list(map(cnf.literal, hint))
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._solver = Solver(name=self._name)
        self._loaded = 0
        self._reported: dict[str, int] = {}

    def next_solution(self) -> list[int] | None:
        if self._loaded and self._name.startswith("kissat"):  # it cannot solve twice
            self._start_afresh()
        for clause in self._cnf.clauses[self._loaded :]:
            self._solver.add_clause(clause)
        if self._phases and not self._loaded:
            with contextlib.suppress(NotImplementedError):
                self._solver.set_phases(self._phases)
        self._loaded = len(self._cnf.clauses)
        is_satisfiable = self._solver.solve()
        with contextlib.suppress(NotImplementedError):
            self._report(_effort(self._solver))
        return self._cnf.values(set(self._solver.get_model())) if is_satisfiable else None

    def _report(self, totals: dict[str, int]) -> None:
        self._send(Figures({name: totals[name] - self._reported.get(name, 0) for name in totals}))
        self._reported = totals


def solve_as_maxsat(flat: FlatModel, settings: WorkerSettings, send: Send) -> None:
    """RC2 is core-guided, so it has no solution before the optimum."""
    known = [name for name in inspect.signature(RC2).parameters if name != "formula"]
    for name in settings.parameters:
        if name not in known:
            raise InputError(unknown("RC2 parameter", name, known))
    cnf, formula = _clauses(flat, send), WCNF()
    formula.hard, formula.nv = cnf.clauses, cnf.variable_count
    for weight, literal in cnf.soft_clauses():
        formula.append([literal], weight)
    keywords = {"verbose": 2 * settings.logs, **_USUAL_RC2_SETTINGS, **settings.parameters}
    has_weights = len(set(formula.wght)) > 1
    with (RC2Stratified if has_weights else RC2)(formula, **keywords) as solver:
        solution = solver.compute()
        send(Figures(_effort(solver.oracle)))
    if solution is None:
        send(Bound(math.inf))
        return
    values = cnf.values(set(solution))
    send(Found(values))
    send(Bound(flat.cost_of(values)))


def _clauses(flat: FlatModel, send: Send) -> Cnf:
    began = time.perf_counter()
    cnf = Cnf(flat)
    sizes = {"variables": cnf.variable_count, "constraints": len(cnf.clauses)}
    send(Figures(sizes, time.perf_counter() - began))
    send(LogLine(f"the formula has {cnf.variable_count} variables and {len(cnf.clauses)} clauses"))
    return cnf


def _effort(solver: Any) -> dict[str, int]:
    totals = solver.accum_stats()
    return {ours: totals[theirs] for theirs, ours in _FIGURES.items() if theirs in totals}
