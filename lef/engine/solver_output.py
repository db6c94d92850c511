"""Catch what a solver prints. This changes the whole process's output, so it is for workers."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2


@contextmanager
def output_sent_to(take_line: Callable[[str], object]) -> Iterator[None]:
    """Hand over each line that is printed meanwhile, from Python or from compiled code."""
    reading, writing = os.pipe()
    originals = {stream: os.dup(stream) for stream in (_STANDARD_OUTPUT, _STANDARD_ERROR)}

    def forward() -> None:
        with os.fdopen(reading, errors="replace") as lines:
            for line in lines:
                take_line(line)

    forwarder = threading.Thread(target=forward, daemon=True)
    forwarder.start()
    for stream in originals:
        os.dup2(writing, stream)
    os.close(writing)
    try:
        yield
    finally:
        sys.stdout.flush()
        for stream, original in originals.items():
            os.dup2(original, stream)
            os.close(original)
        forwarder.join()
