"""A user's parameters for SCIP and HiGHS. These functions run in the worker process.

OR-Tools wants each parameter in a table for its type, and cannot say which that is. So each table
is tried on a model of one variable, until the solver accepts the parameter.
"""

from functools import lru_cache
from typing import Any

from lef.base.errors import InputError
from lef.base.words import quote
from lef.engine.control import Parameters, Setting
from lef.engine.solver_output import output_sent_to

NAMES = {"scip": "SCIP", "highs": "HiGHS"}
_TABLES: dict[str, dict[type, tuple[str, ...]]] = {
    "scip": {
        bool: ("bool_params",),
        int: ("int_params", "long_params", "real_params"),
        float: ("real_params",),
        str: ("char_params", "string_params"),
    },
    "highs": {
        bool: ("bool_options",),
        int: ("int_options", "double_options"),
        float: ("double_options",),
        str: ("string_options",),
    },
}
_CUT_OFF_SOLUTIONS = ("objective_bound", "solve_relaxation")


def check(solver: str, parameters: Parameters) -> None:
    for name, value in parameters.items():
        if name in _CUT_OFF_SOLUTIONS:
            raise InputError(f"{name} would make the solver's answers false; leave it out")
        _table_for(solver, name, value)


def apply(solver: str, parameters: Parameters, settings: Any) -> None:
    for name, value in parameters.items():
        _set(solver, settings, _table_for(solver, name, value), name, value)


def solver_type(solver: str) -> Any:
    from ortools.math_opt.python import mathopt

    return mathopt.SolverType.GSCIP if solver == "scip" else mathopt.SolverType.HIGHS


def _set(solver: str, settings: Any, table: str, name: str, value: Setting) -> None:
    getattr(settings.gscip if solver == "scip" else settings.highs, table)[name] = value


@lru_cache(typed=True)
def _table_for(solver: str, name: str, value: Setting) -> str:
    from ortools.math_opt.python import mathopt

    model = mathopt.Model()
    model.minimize(model.add_binary_variable())
    for table in _TABLES[solver].get(type(value), ()):
        settings = mathopt.SolveParameters()
        try:
            _set(solver, settings, table, name, value)
            with output_sent_to(lambda _: None):  # a wrong table gets a complaint
                mathopt.solve(model, solver_type(solver), params=settings)
        except Exception:  # OR-Tools has no one type for a refused parameter
            continue
        return table
    raise InputError(
        f"{NAMES[solver]} has no parameter {quote(name)} that can be {quote(value)}; "
        "check the name and the value in its manual"
    )
