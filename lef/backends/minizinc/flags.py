"""A user's parameters as flags for MiniZinc. Each solver declares the flags that it takes."""

from typing import Any

from lef.base.errors import InputError
from lef.base.words import quote, unknown
from lef.engine.control import Parameters, Setting

_FREE_SEARCH = "--free-search"
_TYPES: dict[str, tuple[type, ...]] = {"bool": (bool,), "int": (int,), "float": (int, float)}


def is_gecode(solver: Any) -> bool:
    return "gecode" in solver.id


def search_options(solver: Any, model: str, workers: int, parameters: Parameters) -> dict[str, Any]:
    """The keywords for the library's `solutions` that say how to search."""
    flags, has = flags_for(solver, parameters), solver.stdFlags
    # One of Gecode's threads can reach a restart's cutoff just as another ends the search. Gecode
    # then takes the search for stopped, and withholds its proof.
    restarts = "restart_" in model or flags.get("-restart", "none") != "none"
    is_parallel = "-p" in has and workers > 1 and not (is_gecode(solver) and restarts)
    # Learning solvers do best when they are free to mix their own search with the model's.
    is_free = flags.pop(_FREE_SEARCH, "-f" in has and not is_gecode(solver))
    options: dict[str, Any] = {
        "processes": workers if is_parallel else None,
        "free_search": is_free,
    }
    # MiniZinc itself would read a flag such as -restart as its own -r, so these go past it.
    passed_on = []
    for flag, value in flags.items():
        if value is not False:
            passed_on += [flag] if value is True else [flag, value]
    if passed_on and solver.executable:
        return options | {"--fzn-flags": " ".join(map(_one_word, passed_on))}
    return options | flags


def _one_word(text: str) -> str:
    return f'"{text}"' if " " in text else text


def flags_for(solver: Any, parameters: Parameters) -> dict[str, str | bool]:
    """The flags, as the `minizinc` library takes them. A name may come without its dashes."""
    kinds = {flag: kind for flag, _, kind, *_ in solver.extraFlags}
    if "-f" in solver.stdFlags:
        kinds[_FREE_SEARCH] = "bool"
    by_name = {flag.lstrip("-"): flag for flag in kinds}
    flags: dict[str, str | bool] = {}
    for given, value in parameters.items():
        name = given.lstrip("-")
        flag = by_name.get(name) or by_name.get(name.replace("_", "-"))
        if flag is None:
            raise InputError(unknown(f"{solver.name} parameter", given, by_name))
        _check_value(name, kinds[flag], value)
        flags[flag] = value if isinstance(value, bool) else str(value)
    return flags


def _check_value(name: str, declared: str, value: Setting) -> None:
    kind, *choices = declared.split(":")
    if kind == "opt" and str(value) not in choices:
        raise InputError(unknown(f"value for {name}", value, choices))
    if kind in _TYPES and type(value) not in _TYPES[kind]:
        raise InputError(f"the parameter {name} takes a value of type {kind}, not {quote(value)}")
