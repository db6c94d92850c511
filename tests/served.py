"""A `lef serve` of a test's own. `LEF_TEST_SERVER` may name another Python to run it."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Server(NamedTuple):
    address: str
    process: subprocess.Popen
    scratch: Path  # its TMPDIR, and its working folder


@contextmanager
def served(scratch, *arguments, stdin=subprocess.PIPE, **environment):
    python = os.environ.get("LEF_TEST_SERVER", "").split() or [sys.executable]
    command = [*python, "-m", "lef", "serve", *arguments, "--port", "0", "--no-browser"]
    pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"TMPDIR": str(scratch)} | environment
    with subprocess.Popen(command, env=environment, cwd=scratch, **pipes) as process:
        try:
            yield Server(process.stdout.readline().strip(), process, scratch)
        finally:
            process.send_signal(signal.SIGTERM)
            # Under Wine, a compiler that the server began holds these pipes until it is done.
            complaints = process.communicate(timeout=180)[1]
    assert "Traceback" not in complaints, complaints
