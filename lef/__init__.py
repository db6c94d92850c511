"""Locally envy-free allocation: one object each, so that nobody envies a neighbour.

The names in `__all__` are the public interface. They load on first use, which keeps the command
line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lef.errors import BackendError, InputError, LefError, LefWarning
from lef.version import __version__

if TYPE_CHECKING:
    from lef import algorithms, generators
    from lef.analysis.comparison import Comparison, compare
    from lef.analysis.counting import Count, allocations, count
    from lef.analysis.explanation import Explanation, explain
    from lef.analysis.why_not import WhyNot, why_not
    from lef.backends import BackendInfo, list_backends, register_backend
    from lef.backends.protocol import Backend, Task
    from lef.backends.variables import Variables
    from lef.evaluation import Evaluation, Metrics, evaluate
    from lef.exporting import export
    from lef.formats.reading import read
    from lef.formats.writing import write
    from lef.instance import Instance
    from lef.report.page import write_report
    from lef.result import Result
    from lef.side_constraints import Quota
    from lef.solving import solve

_HOMES = {
    "analysis.comparison": ("Comparison", "compare"),
    "analysis.counting": ("Count", "allocations", "count"),
    "analysis.explanation": ("Explanation", "explain"),
    "analysis.why_not": ("WhyNot", "why_not"),
    "backends": ("BackendInfo", "list_backends", "register_backend"),
    "backends.protocol": ("Backend", "Task"),
    "backends.variables": ("Variables",),
    "evaluation": ("Evaluation", "Metrics", "evaluate"),
    "exporting": ("export",),
    "formats.reading": ("read",),
    "formats.writing": ("write",),
    "instance": ("Instance",),
    "report.page": ("write_report",),
    "result": ("Result",),
    "side_constraints": ("Quota",),
    "solving": ("solve",),
}

__all__ = [
    "Backend", "BackendError", "BackendInfo", "Comparison", "Count", "Evaluation", "Explanation",
    "InputError", "Instance", "LefError", "LefWarning", "Metrics", "Quota", "Result", "Task",
    "Variables", "WhyNot", "__version__", "algorithms", "allocations", "compare", "count",
    "evaluate", "explain", "export", "generators", "list_backends", "read", "register_backend",
    "solve", "why_not", "write", "write_report",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # a visible __getattr__ would hide misspelt names from type checkers

    def __getattr__(name: str) -> Any:
        if name in ("algorithms", "generators"):
            return import_module(f"lef.{name}")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"lef.{module}"), name)
        raise AttributeError(f"module 'lef' has no attribute {name!r}")
