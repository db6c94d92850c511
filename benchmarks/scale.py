"""The whole `lef solve` process on large JSON files: wall time and peak memory."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import million
from benchmarks.measure import figure, row, table
from lef.engine import workers

CASES = [(n, n, 20, "last") for n in (10_000, 25_000, 50_000, 100_000)]
CASES += [(100_000, 100_000, 20, "forbidden"), (100_000, 110_000, 20, "last")]
CASES += [(5_000, 5_000, 5_000, "last")]
# A child starts with its parent's peak memory on the books, so a small parent does the measuring.
METER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""
LEF = [sys.executable, "-m", "lef"]


def run():
    table(
        "agents", "objects", "choices each", "file, MB", "seconds", "peak, MB", "unranked", "status"
    )
    for agents, objects, choices, unranked in CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "instance.json")
            sizes = [f"--agents={agents}", f"--objects={objects}", f"--choices={choices}"]
            subprocess.run([*LEF, "generate", *sizes, "--graph=regular:10", "-o", path], check=True)
            command = [
                sys.executable,
                "-c",
                METER,
                *LEF,
                "solve",
                path,
                "--problem=dec-lef",
                f"--unranked={unranked}",
                "--json",
            ]
            began = time.perf_counter()
            done = subprocess.run(command, capture_output=True, check=True)
            seconds, peak = time.perf_counter() - began, int(done.stderr.split()[-1]) / 1024
            figures = map(
                figure, (agents, objects, choices, path.stat().st_size / 2**20, seconds, peak)
            )
            row(*figures, unranked, json.loads(done.stdout)["status"])


def run_million():
    table("agents", "building, s", "solving, s", "peak, MB", "status")
    *figures, status = workers.call(million.measure, (), bool)  # in a process of its own
    row(f"{million.AGENTS:,}", *map(figure, figures), status)
