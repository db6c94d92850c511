"""Write a problem as a model for another program to solve."""

import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from lef.backends.stages import whole_spec
from lef.backends.variables import Variables
from lef.base.errors import InputError
from lef.base.words import unknown
from lef.core.goals import Goal
from lef.core.instance import Instance, as_instance
from lef.engine.extension import Extension, FilePath
from lef.engine.state import SolveState
from lef.formats.output import write_atomically

SUFFIXES = (".mzn", ".pb", ".pbtxt", ".mps", ".lp")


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
) -> list[Path]:
    """Write the model that the extension of `path` names, and return the files written.

    `.mzn` is MiniZinc, with its data in a `.dzn` beside it; `.pb` and `.pbtxt` are CP-SAT's
    proto; `.mps` and `.lp` are the MILP. No presolve is applied.
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: {unknown('extension', suffix, SUFFIXES)}")
    extension = Extension.of(constraint, extra, template)
    able = (".mzn",) if extension.in_minizinc else (".pb", ".pbtxt")
    if extension and suffix not in able:
        raise InputError(f"{path}: this format cannot hold your own constraints; use {able[0]}")
    state = SolveState(as_instance(instance), Goal(problem, relocate, then), extension=extension)
    if suffix == ".mzn":
        contents = dict(zip((path, path.with_suffix(".dzn")), _minizinc(state), strict=True))
    else:
        contents = {path: (_cp_sat if suffix.startswith(".pb") else _milp)(state, suffix)}
    for file, content in contents.items():
        write_atomically(file, content)
    return list(contents)


def _minizinc(state: SolveState) -> list[bytes]:
    from lef.backends.minizinc_model import render

    return [text.encode() for text in render(state, whole_spec(state.goal), None, exported=True)]


def _cp_sat(state: SolveState, suffix: str) -> bytes:
    from lef.backends.cp_sat import build, refusing_large_models

    with refusing_large_models():
        model = build(state, whole_spec(state.goal))
    data, variables = model.allocation.data, model.builder.proto.variables
    for literal, agent, item in zip(model.allocation.gets, data.agents, data.objects, strict=True):
        variables[literal].name = f"x_{agent + 1}_{item + 1}"
    for agent, row in enumerate(model.seating.sits.tolist() if model.seating else [], 1):
        for seat, literal in enumerate(row, 1):
            variables[literal].name = f"y_{agent}_{seat}"
    if suffix == ".pbtxt":
        return str(model.builder.proto).encode()
    with tempfile.TemporaryDirectory(prefix="lef-") as folder:
        model.builder.model.export_to_file(f"{folder}/model.pb")
        return Path(folder, "model.pb").read_bytes()


def _milp(state: SolveState, suffix: str) -> bytes:
    from ortools.linear_solver.python.model_builder import Model
    from ortools.math_opt.io.python.mps_converter import model_proto_to_mps

    from lef.backends.milp_model import Formulation

    text: str = model_proto_to_mps(Formulation(state, whole_spec(state.goal), None).model.proto)
    if suffix == ".lp":
        model = Model()
        model.import_from_mps_string(text)
        text = model.export_to_lp_string()
    return text.encode()
