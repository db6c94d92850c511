"""A stand-alone MiniZinc model on Gecode, run as a single process."""

import json
import subprocess
import tempfile
from pathlib import Path


def solve(ranks, arcs, problem, seconds):
    neighbours = [{"set": []} for _ in ranks]
    for i, j in arcs:
        neighbours[i]["set"].append(j + 1)
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data.json")
        data.write_text(json.dumps({"n": len(ranks), "rank": ranks, "neighbours": neighbours}))
        command = ["minizinc", "--solver", "gecode", "--time-limit", str(int(1000 * seconds))]
        model = Path(__file__).with_suffix(".mzn")
        output = subprocess.run([*command, model, data], capture_output=True, check=True).stdout
    if output.startswith(b"["):
        return [item - 1 for item in json.loads(output.splitlines()[0])], True
    return None, b"UNSATISFIABLE" in output
