"""How the search's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
# Nothing here allocates, and counting references to every array would take most of the time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inlined(function: Function) -> Function:
    """For a function that only compiled code calls."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return register_jitable(**options)(function)


def called(function: Function) -> Function:
    """The same for a long function that most instances never reach."""
    return register_jitable(**_OPTIONS, no_cpython_wrapper=True)(function)


def entry_point(function: Function) -> Function:
    """For a function that Python calls. It is cached, and runs without the interpreter lock."""
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
