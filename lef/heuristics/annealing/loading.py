"""Get the compiled search without ever breaking a time limit.

Compiling takes seconds and cannot be stopped, so another process does it, into a cache. This one
only loads from there. That process is left to finish, so that the next run has the cache.
"""

import atexit
import hashlib
import importlib
import importlib.metadata
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from lef.base.errors import warn
from lef.engine import budgets
from lef.engine.clock import Clock

_PACKAGE = "lef.heuristics.annealing"
_COMPILE = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    f"from {_PACKAGE}.loading import fill_cache; fill_cache(sys.argv[1])"
)
_READY, _BEGUN = "ready", "begun"
_LONGEST_COMPILE = 120  # seconds, after which another process's attempt counts as dead
_lock = threading.Lock()
_compiler: "subprocess.Popen[bytes] | None" = None
_kernel: ModuleType | None = None


def kernel_if_ready(clock: Clock, waits: bool = False) -> ModuleType | None:
    """The module `kernel`, or None while it is being compiled or there is no time to load it."""
    while _kernel is None and clock.affords(budgets.LOADING_THE_ANNEALER):
        with _lock:
            if (_cache_folder() / _READY).exists():
                return _load(_cache_folder())
            if not _is_being_compiled() or not waits:
                return None
        time.sleep(0.05)
    return _kernel


def _is_being_compiled() -> bool:
    global _compiler
    begun = _cache_folder() / _BEGUN
    if _compiler is None:
        if begun.exists() and time.time() - begun.stat().st_mtime < _LONGEST_COMPILE:
            return True
        begun.touch()
        arguments = [str(_cache_folder()), *(path or "." for path in sys.path)]
        silent = subprocess.DEVNULL
        _compiler = subprocess.Popen(
            [sys.executable, "-c", _COMPILE, *arguments],
            stdin=silent,
            stdout=silent,
            stderr=silent,
            start_new_session=True,
        )
    if _compiler.poll():
        _warn_of_failure()
    return not _compiler.returncode


@cache
def _warn_of_failure() -> None:
    (_cache_folder() / _BEGUN).unlink(missing_ok=True)
    warn("the local search could not be compiled, so a slower one is used; reinstall numba")


def _load(folder: Path) -> ModuleType:
    global _kernel
    import numba

    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)  # others' code keeps its own cache
    try:
        _kernel = importlib.import_module(f"{_PACKAGE}.kernel")
    finally:
        config.CACHE_DIR = usual
    return _kernel


def fill_cache(folder: str) -> None:
    """The other process's part: run the search once, on the smallest instance."""
    _load(Path(folder))
    importlib.import_module(f"{_PACKAGE}.rehearsal").rehearse(_kernel)
    Path(folder, _READY).touch()


@cache
def _cache_folder() -> Path:
    """A folder for this code on this machine; or if none can be written, one for this process."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    stamps = [(str(path), path.stat().st_mtime, path.stat().st_size) for path in sources]
    versions = [importlib.metadata.version(name) for name in ("numba", "numpy")]
    key = hashlib.sha256(repr([stamps, versions, sys.version, platform.node()]).encode())
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    root = os.environ.get("LEF_CACHE") or Path(home, "lef")
    folder = Path(root, key.hexdigest()[:16])
    try:
        folder = folder.expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # the latter if there is no home folder
        folder = Path(tempfile.mkdtemp(prefix="lef-"))
        atexit.register(_discard, folder)
    return folder


def _discard(folder: Path) -> None:
    if _compiler is not None:
        _compiler.kill()
        _compiler.wait()
    shutil.rmtree(folder, ignore_errors=True)
