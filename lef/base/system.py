"""All that differs between Linux, macOS and Windows."""

import contextlib
import errno
import io
import os
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from typing import IO, Any

IS_WINDOWS = sys.platform == "win32"
_SECONDS_TO_END, _SECONDS_TO_CLEAN_UP = 2, 5  # Windows allows the latter once a console is closed
_CTRL_C_EVENT = 0
_LOCKED_BYTE = 2**31 - 2  # far into the file, as Windows keeps even readers from a locked byte


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cache_home() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache")


def start_python(statement: str, **options: Any) -> "subprocess.Popen[bytes]":
    """A Python process with our import path. Ctrl-C is ours to act on, so it gets none."""
    code = f"import sys; sys.path[:] = sys.argv[1:]; {statement}"
    command = [sys.executable, "-c", code, *(path or "." for path in sys.path)]
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(command, start_new_session=not IS_WINDOWS, **options)


def start_dependent_python(
    statement: str, **options: Any
) -> "tuple[subprocess.Popen[bytes], IO[bytes]]":
    """Likewise, with a lifeline. Linux ends the process once that closes, even if we are killed
    while a solver keeps it from noticing."""
    theirs, ours = os.pipe()
    passed = [theirs] if sys.platform == "linux" else []
    process = start_python(statement, pass_fds=passed, **options)
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(theirs, fcntl.F_SETOWN, -process.pid)
        fcntl.fcntl(theirs, fcntl.F_SETSIG, signal.SIGTERM)
        fcntl.fcntl(theirs, fcntl.F_SETFL, os.O_ASYNC)
    os.close(theirs)
    return process, os.fdopen(ours, "wb")


def end_with_its_children(pid: int) -> None:
    """For a process from `start_python`. The signal is a polite one, which MiniZinc needs."""
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        if sys.platform == "win32":
            command = ["taskkill", "/f", "/t", "/pid", str(pid)]
            subprocess.run(command, capture_output=True, timeout=_SECONDS_TO_END)
        else:
            os.killpg(pid, signal.SIGTERM)


def interrupt_when_the_terminal_closes() -> None:
    """With a KeyboardInterrupt, so that the program can clean up."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(_console_handler(), True)
    else:
        signal.signal(signal.SIGHUP, signal.default_int_handler)


if sys.platform == "win32":

    @cache  # which also keeps it alive
    def _console_handler() -> Any:
        import ctypes

        def handle(event: int) -> bool:
            if event != _CTRL_C_EVENT:
                signal.raise_signal(signal.SIGTERM)
                time.sleep(_SECONDS_TO_CLEAN_UP)  # the process ends as soon as this returns
            return False

        return ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle)


def prepare_output() -> None:
    """No name may crash a terminal, or be spoilt by the legacy code page of a pipe on Windows."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ours_to_set = IS_WINDOWS and "PYTHONIOENCODING" not in os.environ
            encoding = "utf-8" if is_ours_to_set else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def is_a_closed_pipe(error: BaseException) -> bool:
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and is_invalid)


def can_be_replaced(path: Path) -> bool:
    """Windows refuses that for a file that Excel, say, has open."""
    try:
        if IS_WINDOWS and path.is_file():
            path.open("r+b").close()
    except OSError:
        return False
    return True


def try_to_lock(file: IO[bytes]) -> bool:
    """Until the file is closed. False if another process has the lock."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
