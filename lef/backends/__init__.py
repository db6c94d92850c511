"""Backends by name: the built-in ones, those that users register, and installed plug-ins."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

from lef.backends.protocol import Adapter, Backend
from lef.backends.solver import Solver
from lef.base.errors import BackendError, InputError
from lef.base.words import quote, unknown

ENTRY_POINTS = "lef.backends"


class _Family(NamedTuple):
    module: str
    class_name: str
    variants: tuple[str, ...]  # what may follow a colon; the first is the default
    finds_more: bool = False  # whether its module's `installed_solvers()` knows of others


_BUILT_IN = {
    "auto": _Family("auto", "Auto", ("",)),
    "cp-sat": _Family("cp_sat", "CpSat", ("", "textbook")),
    "minizinc": _Family("minizinc", "MiniZinc", ("gecode",), finds_more=True),
    "milp": _Family("milp", "Milp", ("scip", "highs")),
    "cpmpy": _Family("translated", "Cpmpy", ("ortools", "pysat", "pumpkin"), finds_more=True),
    "approx": _Family(
        "approximate",
        "Approximate",
        ("greedy", "bipartite", "colouring", "vertex-cover", "expectation"),
    ),
}
_VARIANT_CLASSES = {"cp-sat:textbook": ("cp_sat.textbook", "Textbook")}
# Programs may already have a "cpmpy" backend of their own, which then takes the place of ours.
_RESERVED = {*_BUILT_IN, "presolve"} - {"cpmpy"}
registered: dict[str, Backend] = {}


@dataclass(frozen=True)
class BackendInfo:
    """A backend's name, with its version if it is usable here, or else what is missing."""

    name: str
    version: str | None
    missing: str | None

    @property
    def usable(self) -> bool:
        return self.version is not None


def register_backend(name: str, backend: Backend) -> None:
    """Make `backend=name` work in `solve` and `compare`.

    Args:
        name: A name that no built-in backend has.
        backend: An object with the methods `version()` and `solve(task)`.
    """
    if not isinstance(name, str) or not name or name.partition(":")[0] in _RESERVED:
        raise InputError(f"{quote(name)} cannot name a new backend; choose a name of your own")
    methods = (getattr(backend, method, None) for method in ("version", "solve"))
    if isinstance(backend, type) or not all(map(callable, methods)):
        raise InputError("a backend is an object with the methods version() and solve(task)")
    registered[name] = backend


def find(name: str) -> Solver:
    """A backend, ready for one solve. Solvers are imported only now."""
    family, colon, solver = str(name).partition(":")
    if name in registered:
        return Adapter(name, registered[name])
    if family in _BUILT_IN:
        module, class_name, variants, finds_more = _BUILT_IN[family]
        if not colon or (solver and (solver in variants or finds_more)):
            module, class_name = _VARIANT_CLASSES.get(name, (module, class_name))
            make: type[Solver] = getattr(import_module(f"lef.backends.{module}"), class_name)
            return make(_full_name(family, solver or variants[0]))
    elif name in (plug_ins := _plug_ins()):
        try:
            return Adapter(name, plug_ins[name]()())
        except Exception as error:
            raise BackendError(f"the plug-in {quote(name)} failed to load: {error}") from error
    raise InputError(unknown("backend", name, _names()))


def list_backends() -> list[BackendInfo]:
    """Every backend known here, usable or not."""
    return list(map(describe, dict.fromkeys(_names(with_installed=True))))


def describe(name: str) -> BackendInfo:
    try:
        return BackendInfo(name, find(name).version(), None)
    except BackendError as error:
        return BackendInfo(name, None, str(error))


def _full_name(family: str, variant: str) -> str:
    return f"{family}:{variant}" if variant else family


def _names(with_installed: bool = False) -> list[str]:
    names = []
    for family, (module, _, variants, finds_more) in _BUILT_IN.items():
        if finds_more and with_installed:
            variants += tuple(import_module(f"lef.backends.{module}").installed_solvers())
        names += [_full_name(family, variant) for variant in variants]
    return [*names, *registered, *_plug_ins()]


def _plug_ins() -> dict[str, Callable[[], Callable[[], Backend]]]:
    from importlib.metadata import entry_points

    return {point.name: point.load for point in entry_points(group=ENTRY_POINTS)}


def is_built_in(name: str) -> bool:
    return name.partition(":")[0] in _BUILT_IN
