"""Backends by name: the built-in ones, those that users register, and installed plug-ins."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from lef.backends.protocol import Adapter, Backend
from lef.backends.solver import Solver
from lef.base.errors import BackendError, InputError
from lef.base.words import quote, unknown

ENTRY_POINTS = "lef.backends"
# Family: module, class, and the solvers that may follow a colon, the default first.
_BUILT_IN: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "auto": ("auto", "Auto", ()),
    "cp-sat": ("cp_sat", "CpSat", ()),
    "minizinc": ("minizinc", "MiniZinc", ("gecode",)),
    "milp": ("milp", "Milp", ("scip", "highs")),
    "approx": (
        "approximate",
        "Approximate",
        ("greedy", "bipartite", "colouring", "vertex-cover", "expectation"),
    ),
}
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
    if not isinstance(name, str) or not name or name.partition(":")[0] in (*_BUILT_IN, "presolve"):
        raise InputError(f"{quote(name)} cannot name a new backend; choose a name of your own")
    methods = (getattr(backend, method, None) for method in ("version", "solve"))
    if isinstance(backend, type) or not all(map(callable, methods)):
        raise InputError("a backend is an object with the methods version() and solve(task)")
    registered[name] = backend


def find(name: str) -> Solver:
    """A backend, ready for one solve. Solvers are imported only now."""
    family, colon, solver = str(name).partition(":")
    if family in _BUILT_IN:
        module, class_name, solvers = _BUILT_IN[family]
        if not colon or solver in solvers or (family == "minizinc" and solver):
            make: type[Solver] = getattr(import_module(f"lef.backends.{module}"), class_name)
            return make(f"{family}:{solver or solvers[0]}" if solvers else family)
    elif name in registered:
        return Adapter(name, registered[name])
    elif name in (plug_ins := _plug_ins()):
        try:
            return Adapter(name, plug_ins[name]()())
        except Exception as error:
            raise BackendError(f"the plug-in {quote(name)} failed to load: {error}") from error
    raise InputError(unknown("backend", name, _names()))


def list_backends() -> list[BackendInfo]:
    """Every backend known here, usable or not."""
    from lef.backends.minizinc import installed_solvers

    names = _names()
    after_gecode = names.index("minizinc:gecode") + 1
    names[after_gecode:after_gecode] = [f"minizinc:{solver}" for solver in installed_solvers()]
    found = []
    for name in dict.fromkeys(names):
        try:
            found.append(BackendInfo(name, find(name).version(), None))
        except BackendError as error:
            found.append(BackendInfo(name, None, str(error)))
    return found


def _names() -> list[str]:
    names = []
    for family, (_, _, solvers) in _BUILT_IN.items():
        names += [f"{family}:{solver}" for solver in solvers] or [family]
    return [*names, *registered, *_plug_ins()]


def _plug_ins() -> dict[str, Callable[[], Callable[[], Backend]]]:
    from importlib.metadata import entry_points

    return {point.name: point.load for point in entry_points(group=ENTRY_POINTS)}


def is_built_in(name: str) -> bool:
    return name.partition(":")[0] in _BUILT_IN
