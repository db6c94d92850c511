"""A user's parameters for CP-SAT: the fields of its `SatParameters`."""

import json
import re

from ortools.sat.python import cp_model

from cp_models.search import MOST_WORKERS
from lef.base.errors import InputError
from lef.base.words import quote, unknown
from lef.engine.control import Parameters, Setting

_WORKER_COUNTS = ("num_workers", "num_search_workers")
_ENDS_A_SEARCH = re.compile(
    "^(max_(time|deterministic_time|number_of_conflicts|num_deterministic|memory)|stop_after)"
    "|gap_limit$"
)
_CUTS_OFF_SOLUTIONS = "fix_variables_to_their_hinted_value"


def check(parameters: Parameters) -> None:
    if not parameters:
        return
    _as_text(parameters)
    if parameters.get(_CUTS_OFF_SOLUTIONS):
        raise InputError(f"{_CUTS_OFF_SOLUTIONS} would make CP-SAT's proofs false; leave it out")
    if workers(parameters) > MOST_WORKERS and not parameters.get("cp_model_presolve"):
        raise InputError(
            f"with more than {MOST_WORKERS} workers and no presolve, CP-SAT is reported to call "
            "feasible models infeasible; use fewer, or add cp_model_presolve=true"
        )
    trial = cp_model.CpSolver()
    apply(parameters, trial)
    trial.parameters.log_search_progress = False
    if trial.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses these parameters: {trial.solution_info()}")


def apply(parameters: Parameters, solver: cp_model.CpSolver) -> None:
    """The user's values replace ours."""
    if not parameters:
        return
    if "subsolvers" in parameters:
        solver.parameters.subsolvers.clear()
    if "num_search_workers" in parameters:  # CP-SAT refuses to be given both counts
        solver.parameters.num_workers = 0
    solver.parameters.merge_text_format(_as_text(parameters))
    solver.parameters.log_to_stdout = False  # which may be carrying JSON


def workers(parameters: Parameters) -> int:
    """The number of workers that the parameters ask for, or 0 if they are silent."""
    return max(int(parameters.get(name, 0)) for name in _WORKER_COUNTS)


def limits_the_search(parameters: Parameters) -> bool:
    """Whether the user wants a search to end early, so that it must not be started again."""
    return any(map(_ENDS_A_SEARCH.search, parameters))


def _as_text(parameters: Parameters) -> str:
    from google.protobuf import text_format
    from ortools.sat.sat_parameters_pb2 import SatParameters

    fields, lines = SatParameters.DESCRIPTOR.fields_by_name, []
    for name, value in parameters.items():
        if name not in fields:
            raise InputError(unknown("CP-SAT parameter", name, fields))
        field = fields[name]
        if field.type == field.TYPE_STRING:
            items = str(value).split(",") if field.is_repeated else [str(value)]
            line = " ".join(f"{name}: {json.dumps(item.strip())}" for item in items)
        else:
            line = f"{name}: {_token(value)}"
        try:
            text_format.Parse(line, SatParameters())
        except text_format.ParseError:
            complaint = f"the CP-SAT parameter {name} cannot be {quote(value)}"
            if field.enum_type is not None:
                complaint = unknown(f"value for {name}", value, field.enum_type.values_by_name)
            raise InputError(complaint) from None
        if name in _WORKER_COUNTS and not (isinstance(value, int) and value >= 1):
            raise InputError(f"the CP-SAT parameter {name} must be a whole number, 1 or more")
        lines.append(line)
    return "\n".join(lines)


def _token(value: Setting) -> str:
    """One word of the text format. Anything else is quoted, and so cannot set a second field."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if re.fullmatch(r"[\w.+-]+", str(value)) else json.dumps(value)
