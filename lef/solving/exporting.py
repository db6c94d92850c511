"""Write a problem as a model for another program to solve."""

import json
import math
import re
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from cp_models.spec import ModelSpec
from lef import backends
from lef.backends.variables import Variables
from lef.base.errors import InputError, located
from lef.base.names import as_count
from lef.base.words import listing, unknown
from lef.core.goals import Goal, Minimise
from lef.core.instance import Instance, as_instance
from lef.engine.clock import Clock
from lef.engine.extension import Extension, FilePath
from lef.engine.settings import Settings
from lef.engine.state import SolveState
from lef.formats.output import write_atomically
from lef.solving.route import place_the_most


class _Format(NamedTuple):
    largest_objective: int
    reason: str


_GECODE = _Format(2**31 - 2, "Gecode's 32-bit integers")
_DOUBLE = _Format(2**53, "the whole numbers that a solver's objective holds exactly")
_FORMATS = {".mzn": _GECODE} | dict.fromkeys(
    [".pb", ".pbtxt", ".mps", ".lp", ".cnf", ".wcnf"], _DOUBLE
)
SUFFIXES = tuple(_FORMATS)
CHECKER, NEIGHBOURHOODS = ".mzc.mzn", ".lns.mzn"


def export(
    instance: Instance,
    path: FilePath,
    problem: str = "max-lef",
    *,
    relocate: bool = False,
    then: str | None = None,
    constraint: Callable[[Any, Variables], object] | None = None,
    extra: FilePath | Iterable[FilePath] = (),
    template: FilePath | None = None,
    minimise: Minimise = None,
    header: bool = True,
    backend: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> list[Path]:
    """Write a problem's model, without presolve, and return the files of the model and its data.
    Arguments that are not listed are as for `solve`.

    Args:
        instance: The instance.
        path: The extension gives the format. `.mzn` is MiniZinc, with its data in a `.dzn` and a
            solution checker in a `.mzc.mzn` beside it; `.pb` and `.pbtxt` are CP-SAT's proto;
            `.mps` and `.lp` are the MILP; `.cnf`, for a decision, and `.wcnf` are the CP-SAT model
            as clauses.
        then: As for `solve`. Several measures become one weighted objective.
        constraint: A CP-SAT hook, for `.pb` and `.pbtxt`.
        extra: Files of MiniZinc constraints, for `.mzn`.
        template: A MiniZinc template, for `.mzn`.
        header: False writes `.wcnf` as the MaxSAT Evaluations now have it, without the `p` line.
        backend: A MiniZinc backend, such as `"minizinc:gecode"`, whose very search a `.mzn` file is
            to repeat. Where it has a second search, that goes into a `.lns.mzn` file.
        time_limit: That of the run to repeat.
        seed: That of the run to repeat.
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: {unknown('extension', suffix, SUFFIXES)}")
    if backend is None and (time_limit is not None or seed):
        raise InputError(
            f"{path}: a time limit and a seed go with a backend whose search to repeat"
        )
    extension = Extension.of(constraint, extra, template)
    goal = Goal.of(problem, relocate, then, minimise)
    with located(path):
        _check_the_format(suffix, goal, extension, header)
    settings = Settings(presolve=not extension, extension=extension, seed=as_count(seed, "seed"))
    state = SolveState(as_instance(instance), goal, settings=settings)
    solver = None if backend is None else _solver_to_repeat(state, backend, path)
    spec = _whole_spec(state, _FORMATS[suffix], path)
    if suffix == ".mzn":
        contents = _minizinc(state, spec, path, solver, time_limit)
    elif suffix.startswith(".pb"):
        contents = {path: _cp_sat(state, spec, suffix)}
    elif suffix.endswith("cnf"):
        contents = {path: _dimacs(state, spec, suffix, header)}
    else:
        contents = {path: _milp(state, spec, suffix)}
    for file, content in contents.items():
        write_atomically(file, content)
    return [file for file in contents if file != path.with_suffix(CHECKER)]


def _check_the_format(suffix: str, goal: Goal, extension: Extension, has_a_header: bool) -> None:
    if not has_a_header and suffix != ".wcnf":
        raise InputError("only a .wcnf file can do without its header; drop that option")
    able = (".mzn",) if extension.in_minizinc else (".pb", ".pbtxt")
    if extension and suffix not in able:
        raise InputError(f"this format cannot hold your own constraints; use {able[0]}")
    if suffix == ".cnf" and (goal.then or not goal.is_decision):
        raise InputError(
            "a .cnf file has no objective; write a .wcnf file, or ask for a decision such as "
            "--problem dec-lef"
        )


def _solver_to_repeat(state: SolveState, backend: str, path: Path) -> str:
    family, _, solver = backends.find(backend).name.partition(":")
    if (
        family != "minizinc"
        or path.suffix.lower() != ".mzn"
        or not re.fullmatch(r"[\w.-]+", solver)
    ):
        raise InputError(f"{path}: only a .mzn file can repeat a search, of minizinc:SOLVER")
    if len(state.question.measures) > 1:
        raise InputError(
            f"{path}: the backend runs a search for each measure; export a goal that has only one"
        )
    return solver


def _whole_spec(state: SolveState, form: _Format, path: Path) -> ModelSpec:
    """The goal as one model. A leading number of unplaced agents is worked out here."""
    measures = list(state.question.measures)
    if measures[0] == "unplaced" and len(measures) > 1:
        place_the_most(state)
        measures.pop(0)
    limits = {measures.pop(0): 0} if state.question.goal.is_decision else {}
    highest = {name: state.question.priorities.highest(name, state.data) for name in measures}
    weights, largest = _weights(highest)
    if largest > form.largest_objective and not (limits or state.settings.extension):
        # The first measure's weight multiplies its highest value, and any allocation lowers that.
        limits[measures[0]] = highest[measures[0]] = _some_value(state, measures[0], highest)
        weights, largest = _weights(highest)
    if largest > form.largest_objective:
        labels = listing(list(map(state.question.priorities.label, measures)))
        raise InputError(
            f"{path}: one objective for {labels} could reach {largest:,}, which is past "
            f"{form.reason}; export fewer measures, or let `lef solve` take them one at a time"
        )
    return ModelSpec(limits, weights)


def _weights(highest: dict[str, int]) -> tuple[dict[str, int], int]:
    """Weights by which one unit of a measure outweighs all later ones, and the largest sum."""
    weights, largest = {}, 0
    for name in reversed(highest):
        weights[name] = largest + 1
        largest += weights[name] * highest[name]
    return dict(reversed(weights.items())), max(largest, *weights.values(), 0)


def _some_value(state: SolveState, measure: str, highest: dict[str, int]) -> int:
    from lef.backends.auto.opening import Opening

    Opening(state).make()
    if state.ledger.best is None:
        return highest[measure]
    return state.ledger.best.costs[state.question.measures.index(measure)]


def _minizinc(
    state: SolveState, spec: ModelSpec, path: Path, solver: str | None, time_limit: float | None
) -> dict[Path, bytes]:
    from lef.backends.minizinc.model import Model
    from lef.backends.minizinc.searches import Search, command, searches_for

    model = Model(state, spec, None, exported=True)
    texts = {path: model.text(Search()), path.with_suffix(".dzn"): model.data_text()}
    if solver is not None:
        Clock(time_limit)  # which checks it
        seconds = math.inf if time_limit is None else time_limit
        for search in searches_for(state, "gecode" in solver, seconds):
            file = path.with_suffix(NEIGHBOURHOODS) if search.in_neighbourhoods else path
            texts[file] = model.text(search, command(search, solver, state.settings.seed))
    texts[path.with_suffix(CHECKER)] = model.checker_text()
    return {file: text.encode() for file, text in texts.items()}


def _cp_sat(state: SolveState, spec: ModelSpec, suffix: str) -> bytes:
    from lef.backends.cp_sat.building import build, refusing_large_models

    with refusing_large_models():
        model = build(state, spec)
    data, variables = model.allocation.data, model.builder.proto.variables
    for literal, agent, item in zip(model.allocation.gets, data.agents, data.objects, strict=True):
        variables[literal].name = f"x_{agent + 1}_{item + 1}"
    for agent, row in enumerate(model.seating.sits.tolist() if model.seating else [], 1):
        for seat, literal in enumerate(row, 1):
            variables[literal].name = f"y_{agent}_{seat}"
    for name, value in model.expressions.variables.items():
        (number,) = value.weights
        variables[number].name = f"{name} less {value.constant}" if value.constant else name
    if suffix == ".pbtxt":
        return str(model.builder.proto).encode()
    with tempfile.TemporaryDirectory(prefix="lef-") as folder:
        model.builder.model.export_to_file(f"{folder}/model.pb")
        return Path(folder, "model.pb").read_bytes()


def _dimacs(state: SolveState, spec: ModelSpec, suffix: str, has_a_header: bool) -> bytes:
    from lef.backends.translated.dimacs import DimacsModel

    model = DimacsModel(state, spec)
    if suffix == ".cnf":
        return model.as_cnf("The solutions are the locally envy-free allocations.")
    priorities = state.question.priorities
    terms = [f"{weight} * {json.dumps(priorities.label(m))}" for m, weight in spec.minimise.items()]
    if shift := sum(weight * priorities.shown(m, 0) for m, weight in spec.minimise.items()):
        terms.append(str(-shift))  # a cost cannot be negative, but a user's expression can
    meaning = f"The least cost is the least value of {' + '.join(terms) or 0}."
    return model.as_wcnf(meaning, has_a_header)


def _milp(state: SolveState, spec: ModelSpec, suffix: str) -> bytes:
    from ortools.linear_solver.python.model_builder import Model
    from ortools.math_opt.io.python.mps_converter import model_proto_to_mps

    from lef.backends.milp.model import Formulation

    formulation = Formulation(state, spec, None)
    proto, chosen = formulation.model.proto, formulation.expressions.variables
    for number, name in enumerate(state.question.variables, 1):
        for column, unit in chosen[name].weights.items() if name in chosen else ():
            digit = "" if unit == 1 else f"_{unit}s"
            proto.variables.names[column] = f"variable_{number}{digit}"
    text: str = model_proto_to_mps(proto)
    if suffix == ".lp":
        model = Model()
        model.import_from_mps_string(text)
        text = model.export_to_lp_string()
    return text.encode()
