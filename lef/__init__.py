"""Locally envy-free allocation: one object each, so that nobody envies a neighbour.

The names in `__all__` are the public interface. They load on first use, which keeps the command
line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lef.base import notebook as _notebook
from lef.base.errors import BackendError, InputError, LefError, LefWarning
from lef.version import __version__

if TYPE_CHECKING:
    from lef import algorithms, generators, instances
    from lef.backends import BackendInfo, list_backends, register_backend
    from lef.backends.protocol import Backend, Task
    from lef.backends.variables import Variables
    from lef.core.evaluation import Evaluation, Metrics, evaluate
    from lef.core.instance import Instance
    from lef.experiments.comparison import Comparison, compare
    from lef.explanations.counting import Count, allocations, count, optima
    from lef.explanations.explanation import Explanation, explain
    from lef.explanations.fronts import Front, front
    from lef.explanations.why_not import why_not
    from lef.explanations.why_not_answer import WhyNot
    from lef.expressions.functions import (
        all_of,
        any_of,
        boolean,
        envy,
        gets,
        integer,
        load,
        maximum,
        measure,
        minimum,
        rank,
        sees,
        shares,
        sits,
    )
    from lef.expressions.language import Condition, Expression
    from lef.formats.writing import write
    from lef.jobs.reading import read
    from lef.report.page import write_report
    from lef.result import Result
    from lef.rules.quotas import Quota
    from lef.solving.allocating import allocate
    from lef.solving.certifying import Certificate, certify
    from lef.solving.exporting import export
    from lef.solving.route import solve

_HOMES = {
    "experiments.comparison": ("Comparison", "compare"),
    "explanations.counting": ("Count", "allocations", "count", "optima"),
    "explanations.fronts": ("Front", "front"),
    "explanations.explanation": ("Explanation", "explain"),
    "explanations.why_not": ("why_not",),
    "explanations.why_not_answer": ("WhyNot",),
    "backends": ("BackendInfo", "list_backends", "register_backend"),
    "backends.protocol": ("Backend", "Task"),
    "backends.variables": ("Variables",),
    "core.evaluation": ("Evaluation", "Metrics", "evaluate"),
    "solving.exporting": ("export",),
    "jobs.reading": ("read",),
    "formats.writing": ("write",),
    "core.instance": ("Instance",),
    "report.page": ("write_report",),
    "result": ("Result",),
    "expressions.language": ("Condition", "Expression"),
    "expressions.functions": (
        "all_of", "any_of", "boolean", "envy", "gets", "integer", "load", "maximum", "measure",
        "minimum", "rank", "sees", "shares", "sits",
    ),
    "rules.quotas": ("Quota",),
    "solving.allocating": ("allocate",),
    "solving.certifying": ("Certificate", "certify"),
    "solving.route": ("solve",),
}  # fmt: skip

__all__ = [
    "Backend", "BackendError", "BackendInfo", "Certificate", "Comparison", "Condition", "Count",
    "Evaluation", "Explanation", "Expression", "Front", "InputError", "Instance", "LefError",
    "LefWarning", "Metrics", "Quota", "Result", "Task", "Variables", "WhyNot", "__version__",
    "algorithms", "all_of", "allocate", "allocations", "any_of", "boolean", "certify", "compare",
    "count", "envy", "evaluate", "explain", "export", "front", "generators", "gets", "instances",
    "integer", "list_backends", "load", "maximum", "measure", "minimum", "optima", "rank", "read",
    "register_backend", "sees", "shares", "sits", "solve", "why_not", "write", "write_report",
]  # fmt: skip


def _render_in_notebook(answer: object) -> str | None:
    from lef.report.page import notebook_view

    return notebook_view(answer)


_notebook.set_renderer(_render_in_notebook)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # a visible __getattr__ would hide misspelt names from type checkers

    def __getattr__(name: str) -> Any:
        if name in ("algorithms", "generators", "instances"):
            return import_module(f"lef.{name}")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"lef.{module}"), name)
        raise AttributeError(f"module 'lef' has no attribute {name!r}")
