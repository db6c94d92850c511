"""Python processes that can be ended at any moment, for work that may crash or hang.

`multiprocessing` will not do: its pools cannot end one task, forking is unsafe beside solver
threads, and spawning runs a caller's script a second time.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import cloudpickle

from lef.base import system
from lef.base.errors import BackendError

_GRACE_SECONDS = 2
_idle: list["_Worker"] = []
_NEWS, _VALUE, _ERROR = range(3)  # what a worker's message holds


class GaveUp(Exception):
    """The caller stopped waiting."""


class Crash(BackendError):
    """A worker process died."""


def call(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    give_up: Callable[[], bool],
    on_news: Callable[[Any], object] | None = None,
) -> Any:
    """Call a function in a worker. Once `give_up()` is true, end it and raise `GaveUp`.

    With `on_news`, the function gets one more argument. Whatever it passes to that while it works
    is handed to `on_news` here.
    """
    worker = _take_idle() or _Worker()
    try:
        worker.submit(function, arguments, sends_news=on_news is not None)
        while not give_up():
            try:
                kind, content = worker.replies.get(timeout=0.02)
            except queue.Empty:
                continue
            if kind != _NEWS or on_news is None:
                break
            on_news(content)
        else:
            raise GaveUp
    except BaseException:
        worker.end()
        raise
    _idle.append(worker)
    if kind == _ERROR:
        raise content
    return content


def ended_count() -> int:
    """How many workers this process has ended so far."""
    return _Worker.ended


def cpu_seconds() -> float:
    """Of this process, of the children that have ended, and of the workers between their calls."""
    times = os.times()
    ended = times.children_user + times.children_system
    return time.process_time() + ended + sum(worker.cpu_seconds for worker in _idle)


def end_idle() -> None:
    while worker := _take_idle():
        worker.end()


def _take_idle() -> "_Worker | None":
    with contextlib.suppress(IndexError):
        while not (worker := _idle.pop()).alive:
            worker.end()
        return worker
    return None


class _Worker:
    ended = 0

    def __init__(self) -> None:
        self.replies: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        self.cpu_seconds = 0.0  # as of its last reply
        self._process, self._lifeline = system.start_dependent_python(
            "from lef.engine.workers import serve; serve()",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # One thread for linear algebra, as workers already share out the cores.
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )
        threading.Thread(target=self._listen, daemon=True).start()
        atexit.register(self.end)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def submit(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], sends_news: bool
    ) -> None:
        """Start a call. Its outcome arrives in `replies`."""
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):  # the listener reports the death
            _send(self._process.stdin, cloudpickle.dumps((function, arguments, sends_news)))

    def end(self) -> None:
        """End the process and whatever it started."""
        atexit.unregister(self.end)
        _Worker.ended += 1
        system.end_with_its_children(self._process.pid)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        self._lifeline.close()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            while (message := _receive(pipe)) is not None:
                try:
                    kind, content, self.cpu_seconds = pickle.loads(message)
                    self.replies.put((kind, content))
                except Exception as unreadable:
                    self.replies.put((_ERROR, unreadable))
        code = self._process.wait()
        cause = f"signal {-code}" if code < 0 else f"exit status {code}"
        self.replies.put((_ERROR, Crash(f"its process died with {cause}")))


def _send(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    try:
        message: bytes = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        return None
    return message


def serve() -> None:
    """The worker's side: answer calls until the parent goes."""
    calls_pipe, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a solver prints must not enter the pipe
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        while (message := _receive(calls_pipe)) is not None:
            calls.put(message)
        system.end_with_its_children(os.getpid())
        os._exit(0)

    sending = threading.Lock()  # a solver may call back from threads of its own

    def reply(kind: int, content: object) -> None:
        message = cloudpickle.dumps((kind, content, time.process_time()))
        with sending:
            _send(replies, message)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, arguments, sends_news = pickle.loads(calls.get())
            if sends_news:
                arguments = (*arguments, partial(reply, _NEWS))
            reply(_VALUE, function(*arguments))
        except Exception as error:
            reply(_ERROR, error)
