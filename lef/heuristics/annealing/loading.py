"""Get the compiled searches without ever breaking a time limit.

Compiling takes seconds and cannot be stopped, so another process does it, into a cache. This one
only loads from there. That process makes the part that is wanted first, and is then left to finish
the others for later runs. It holds a lock, which the system releases even if it is killed.
"""

import importlib
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from lef.base.errors import warn
from lef.base.system import start_python
from lef.engine import budgets
from lef.engine.clock import Clock
from lef.heuristics.annealing.cache import clean_beside, open_folder

_PACKAGE = "lef.heuristics.annealing"
# Each part with its module, the quickest to compile first.
PARTS = {
    "arranging": "arranging",
    "market": "market.kernel",
    "seats": "seats",
    "chains": "kernel",
    "refereed-market": "market.kernel",
}
_lock = threading.Lock()
_compiler: "subprocess.Popen[bytes] | None" = None
_kernels: dict[str, ModuleType] = {}


def kernel_if_ready(clock: Clock, waits: bool = False, part: str = "chains") -> ModuleType | None:
    """A part's module, or None while it is being compiled or there is no time to load it."""
    while part not in _kernels and clock.affords(budgets.LOADING_THE_ANNEALER):
        with _lock:
            if is_compiled(part):
                _kernels[part] = _modules(_cache_folder())[part]
                break
            if not _have_compiled(part) or not waits:
                return None
        time.sleep(0.05)
    return _kernels.get(part)


def is_compiled(part: str) -> bool:
    return (_cache_folder() / f"{part}.ready").exists()


def is_compiling() -> bool:
    """Whether a process of ours is keeping a core busy with it."""
    return _compiler is not None and _compiler.poll() is None


def _have_compiled(part: str) -> bool:
    """Start the compiler, unless one is at work on this cache. False if ours has failed."""
    global _compiler
    if _compiler is None and not _is_locked(_cache_folder()):
        call = f"fill_cache({str(_cache_folder())!a}, {part!a})"
        silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        _compiler = start_python(f"from {_PACKAGE}.loading import fill_cache; {call}", **silent)
    if _compiler is None or _compiler.poll() is None:
        return True
    if _compiler.returncode > 0:
        _warn_of_failure()
        return False
    _compiler = None  # it was killed, or the cache has been removed since; so begin again
    return True


def _is_locked(folder: Path) -> bool:
    from filelock import FileLock, Timeout

    try:
        with FileLock(folder / "lock", timeout=0):
            return False
    except Timeout:
        return True
    except (OSError, NotImplementedError):  # a file system without locks
        return False


@cache
def _warn_of_failure() -> None:
    warn("the local search could not be compiled, so a slower one is used; reinstall numba")


@cache
def _modules(folder: Path) -> dict[str, ModuleType]:
    import numba

    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)  # others' code keeps its own cache
    try:
        return {part: importlib.import_module(f"{_PACKAGE}.{name}") for part, name in PARTS.items()}
    finally:
        config.CACHE_DIR = usual


def fill_cache(folder_name: str, wanted: str) -> None:
    """The other process's part: run each search once, on the smallest instance."""
    from filelock import FileLock

    folder = Path(folder_name)
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(folder / "lock"))
        modules = _modules(folder)
        rehearse = importlib.import_module(f"{_PACKAGE}.rehearsal").rehearse
        first = ["chains", wanted] if wanted == "refereed-market" else [wanted]
        for part in dict.fromkeys([*first, *PARTS]):
            if not (folder / f"{part}.ready").exists():
                rehearse(part, modules)
                (folder / f"{part}.ready").touch()
    clean_beside(folder)


@cache
def _cache_folder() -> Path:
    return open_folder(stop_compiler)


def stop_compiler() -> None:
    """For a program that must leave no process behind. The parts that are finished are kept."""
    if _compiler is not None:
        _compiler.kill()
        _compiler.wait()
