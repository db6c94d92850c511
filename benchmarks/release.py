"""This checkout beside a release, case by case in turns, so that both meet the same machine.

`LEF_RELEASE` names the commit. Each side is a process that runs `release_cases.py` on its own code.
"""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.measure import figure, row, table

ROOT = Path(__file__).parent.parent
RELEASE = os.environ.get("LEF_RELEASE", "ac04ffd")
REPEATS = {"decision": 3, "small": 3, "scale": 1, "real": 1, "networks": 1, "orderings": 1}


@contextmanager
def side(folder):
    """A function that sends a request to the cases on one tree's code, and returns the reply."""
    command = [sys.executable, str(ROOT / "benchmarks" / "release_cases.py")]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:

        def ask(*request):
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def run(*groups):
    with ExitStack() as stack:
        released = stack.enter_context(tempfile.TemporaryDirectory())
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", released], input=archive.stdout, check=True)
        theirs, ours = stack.enter_context(side(released)), stack.enter_context(side(ROOT))
        for group in groups:
            table(group, RELEASE, "now", "ratio")
            ratios = []
            for case in ours(group):
                runs = [(theirs(group, case), ours(group, case)) for _ in range(REPEATS[group])]
                before, now = map(median, zip(*runs, strict=True))
                ratios.append(now / before if before else 1 + now)
                row(case, figure(before), figure(now), f"{ratios[-1]:.2f}")
            if ratios:
                print(f"\nGeometric mean {geometric_mean(ratios):.2f}; lower is better.")
