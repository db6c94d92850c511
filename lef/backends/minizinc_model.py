"""Render the MiniZinc model and its data file. Users' names only ever enter the data."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import jinja2
import numpy as np
from jinja2.sandbox import SandboxedEnvironment

from cp_models.spec import ModelSpec
from lef.backends.stages import check_dense_size
from lef.base.errors import InputError
from lef.core.indexed import NOBODY
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.formats.text import read_text

_ESCAPES = {code: f"\\x{code:02x}" for code in range(1, 32)} | {
    0: "\ufffd",  # MiniZinc's strings end at a NUL
    ord("\\"): "\\\\",
    ord('"'): '\\"',
    ord("\n"): "\\n",
    ord("\t"): "\\t",
}


def template_folder() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "minizinc_templates"
    return installed if installed.is_dir() else package.parent / "minizinc"


@cache
def _environment(*more_folders: Path) -> jinja2.Environment:
    return SandboxedEnvironment(
        loader=jinja2.FileSystemLoader([template_folder(), *more_folders]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(
    state: SolveState, spec: ModelSpec, candidates: Pairs | None, exported: bool = False
) -> tuple[str, str]:
    """The texts of the model and of the data. An exported model stands alone, and prints names."""
    data, goal, named = state.data, state.goal, exported or bool(state.extension)
    arcs = data.n**2 if goal.relocate else data.network.arc_count
    check_dense_size(state, (data.n + arcs // 4) * max(data.m, data.n), "MiniZinc")
    sides = _side_constraints(state, candidates)
    decision = "dec-location-lef" if goal.relocate else "dec-lef"
    context: dict[str, object] = {
        "problem": goal.problem,
        "measure": goal.measure,
        "envy_model": decision if spec.limit == 0 else goal.problem,
        "minimise": spec.minimise,
        "limited": bool(spec.limit),
        "rank_limited": spec.rank_limit is not None,
        "relocate": goal.relocate,
        "directed": data.network.directed,
        "one_to_one": data.one_to_one,
        "capacities": bool((data.capacity != 1).any()),
        "strict": data.rankings.complete and data.rankings.strict and (data.capacity <= 1).all(),
        "side_constraints": list(sides),
        "named": named,
        "exported": exported,
        "extra": [read_text(file).strip() for file in state.extension.extra if exported],
    }
    values = dict(_core_data(state, spec, named))
    if context["capacities"]:
        values["capacity"] = _array(data.capacity.tolist())
    for part in sides.values():
        values |= part
    return _model_text(state.extension.template, context), "".join(
        f"{name} = {value};\n" for name, value in values.items()
    )


def _model_text(template: Path | None, context: dict[str, object]) -> str:
    if template is None:
        return _environment().get_template("base.mzn.j2").render(context)
    source = read_text(template)
    try:
        return _environment(template.resolve().parent).from_string(source).render(context)
    except jinja2.TemplateSyntaxError as error:
        raise InputError(f"{template}: line {error.lineno}: {error.message}") from None
    except jinja2.TemplateNotFound as error:
        raise InputError(f'{template}: no template "{error}"; extend "base.mzn.j2"') from None
    except Exception as error:  # a template is code, and can fail in any way
        raise InputError(f"{template}: the template failed: {error}") from None


def _core_data(state: SolveState, spec: ModelSpec, named: bool) -> Iterator[tuple[str, object]]:
    data, instance = state.data, state.instance
    yield "n", data.n
    yield "m", data.m
    yield "rank", _matrix(data.rankings.table.tolist()) if data.m else "array2d(AGENT, OBJECT, [])"
    neighbours = (data.network.neighbours(vertex).tolist() for vertex in range(data.n))
    yield "in_view" if state.goal.relocate else "neighbours", _sets(neighbours)
    if spec.limit:
        yield "cost_limit", spec.limit
    if spec.rank_limit is not None:
        yield "rank_limit", spec.rank_limit
    if named:
        yield "agent_name", _strings(instance.agents)
        yield "object_name", _strings(instance.objects)
        if state.goal.relocate:
            yield "seat_name", _strings(instance.vertices)


def _side_constraints(state: SolveState, candidates: Pairs | None) -> dict[str, dict[str, object]]:
    """Each partial that the instance needs, with its data."""
    data = state.data
    parts: dict[str, dict[str, object]] = {}
    if len(fixed := np.flatnonzero(data.fixed != NOBODY)):
        parts["fixed"] = {"fixed": _matrix((np.c_[fixed, data.fixed[fixed]] + 1).tolist())}
    if len(data.forbidden):
        pairs = np.column_stack(np.divmod(data.forbidden, data.m)) + 1
        parts["forbidden"] = {"forbidden": _matrix(pairs.tolist())}
    if not data.may_take_any:
        parts["listed_only"] = {"list_length": _array(data.rankings.sizes.tolist())}
    if data.quotas:
        parts["quotas"] = {
            "quotas": len(data.quotas),
            "quota_objects": _sets(quota.objects.tolist() for quota in data.quotas),
            "quota_min": _array(quota.least for quota in data.quotas),
            "quota_max": _array(quota.most for quota in data.quotas),
        }
    if candidates is not None:
        lists = (candidates.objects[candidates.of(agent)].tolist() for agent in range(data.n))
        parts["candidates"] = {"candidates": _sets(lists)}
    return parts


def _array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values))}]"


def _matrix(rows: list[list[int]]) -> str:
    return "[|\n  " + " |\n  ".join(", ".join(map(str, row)) for row in rows) + " |]"


def _sets(members: Iterable[list[int]]) -> str:
    lines = (", ".join(str(position + 1) for position in sorted(row)) for row in members)
    return "[\n  {" + "},\n  {".join(lines) + "}\n]"


def _strings(names: Iterable[str]) -> str:
    return _array(f'"{name.translate(_ESCAPES)}"' for name in names)
