import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES, wait_until
from distributed import Client

from lef.experiments.experiment import student, wilson
from lef.experiments.sweep import read_sweep

STORED = Path(__file__).parents[1] / "stored"
SWEEP = (
    'sizes = [7]\ngraphs = ["cycle", "regular:4"]\nproblems = ["dec-lef", "max-ne"]\nruns = 60\n'
)


def answers(log):
    records = [json.loads(line) for line in Path(log).read_text().splitlines()[1:]]
    keys = ("graph", "problem", "run", "seed", "status", "objective")
    return sorted([record[key] for key in keys] for record in records)


def start(*arguments):
    return subprocess.Popen([sys.executable, "-m", *map(str, arguments)], stdout=subprocess.DEVNULL)


def has_lines(log, count):
    return lambda: log.exists() and log.read_bytes().count(b"\n") >= count


def test_a_killed_sweep_resumes_with_nothing_lost_or_repeated(cli, file, tmp_path):
    sweep, log = file("sweep.toml", SWEEP), tmp_path / "killed.jsonl"
    cli("experiment", sweep, "--jobs", 1)
    process = start("lef", "experiment", sweep, "--log", log)
    wait_until(has_lines(log, 20))
    process.kill()
    process.wait()
    kept = b"".join(log.read_bytes().splitlines(keepends=True)[:-1])
    log.write_bytes(kept + b'{"size": 7, "gra')
    table = cli("experiment", sweep, "--log", log, "--csv").stdout
    assert log.read_bytes().startswith(kept)
    assert answers(log) == answers("sweep.jsonl")
    assert len(answers(log)) == 240
    assert table.startswith("size,graph,preferences,problem,backend,measure,mean,low,high,runs")
    assert "<svg" in log.with_suffix(".svg").read_text()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cli, file, tmp_path):
    sweep, log, meeting = file("sweep.toml", SWEEP), tmp_path / "dask.jsonl", tmp_path / "at.json"
    cli("experiment", sweep)
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [
        start("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", meeting)
    ]
    try:
        wait_until(lambda: meeting.exists() and meeting.read_text().endswith("}"))
        address = json.loads(meeting.read_text())["address"]
        for _ in range(2):
            processes.append(
                start(
                    "distributed.cli.dask_worker", address, *loopback, "--nthreads", 1, "--no-nanny"
                )
            )
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        processes.append(start("lef", "experiment", sweep, "--log", log, "--scheduler", address))
        wait_until(has_lines(log, 30))
        processes[1].kill()
        assert not has_lines(log, 241)()
        assert processes[-1].wait(120) == 0
        compared = cli(
            "compare", EXAMPLES / "offices.json", "--backend", "auto", "--scheduler", address
        )
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert answers(log) == answers("sweep.jsonl")
    assert "optimal" in compared.stdout


def test_a_format_1_log_opens_whole_and_its_seeds_still_hold(cli, tmp_path):
    shutil.copy(STORED / "log-1.jsonl", tmp_path)
    cli("experiment", STORED / "sweep-1.toml", "--log", "log-1.jsonl")
    assert (tmp_path / "log-1.jsonl").read_bytes() == (STORED / "log-1.jsonl").read_bytes()
    cli("experiment", STORED / "sweep-1.toml")
    assert answers("sweep-1.jsonl") == answers("log-1.jsonl")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"runs": 2', b'"runs": 3', "different runs"),
        (b'"format": 1', b'"format": 3', "newer than"),
        (b'{"format"', b"my notes", "not an experiment log"),
        (b'"run": 1', b'"run" 1', "damaged"),
    ],
)
def test_a_log_that_does_not_match_is_refused_untouched(cli, file, old, new, message):
    content = (STORED / "log-1.jsonl").read_bytes().replace(old, new, 1)
    log = file("log.jsonl", content)
    assert message in cli("experiment", STORED / "sweep-1.toml", "--log", log, status=2).stderr
    assert log.read_bytes() == content


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SWEEP + "sed = 1", 'did you mean "seed"'),
        (SWEEP.replace("regular:4", "regular:3"), "7 vertices of degree 3"),
        (SWEEP.replace("[7]", '["7"]'), "whole numbers"),
        ("sizes = [", "not valid TOML"),
    ],
)
def test_a_bad_description_is_refused_before_any_run(cli, file, tmp_path, text, message):
    assert message in cli("experiment", file("s.toml", text), status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]


def test_table2_is_built_in(cli):
    lines = cli("experiment", "table2", "--runs", 2).stdout.splitlines()
    assert (len(lines), lines[0].split()[-1]) == (43, "paper")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("sweeps/*.toml")), ids=lambda path: path.name)
def test_example_sweeps_are_valid(path):
    assert read_sweep(path).total > 0


def test_intervals_match_the_textbook():
    assert wilson([True] * 8 + [False] * 2) == pytest.approx((0.8, 0.4902, 0.9433), abs=1e-4)
    assert student(list(range(1, 11))) == pytest.approx((5.5, 3.334, 7.666), abs=1e-3)
