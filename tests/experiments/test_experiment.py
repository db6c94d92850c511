import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES, not_under_wine, wait_until
from distributed import Client

from lef.experiments.experiment import student, wilson
from lef.experiments.plan import read_plan
from lef.report.chart import draw, solved_against_time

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


@pytest.mark.slow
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


@pytest.mark.slow
@not_under_wine("Dask's scheduler does not start there")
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
    assert read_plan(path).sweep.total > 0


def test_intervals_match_the_textbook():
    assert wilson([True] * 8 + [False] * 2) == pytest.approx((0.8, 0.4902, 0.9433), abs=1e-4)
    assert student(list(range(1, 11))) == pytest.approx((5.5, 3.334, 7.666), abs=1e-3)


@pytest.mark.slow
def test_a_format_1_log_can_be_extended(cli, file):
    log = file("log.jsonl", (STORED / "log-1.jsonl").read_bytes())
    old_runs = log.read_bytes().partition(b"\n")[2]
    larger = file(
        "larger.toml", (STORED / "sweep-1.toml").read_text() + 'backends = ["auto", "milp"]'
    )
    cli("experiment", STORED / "sweep-1.toml", "--log", log, "--runs", 3)
    cli("experiment", larger, "--log", log, "--runs", 3)
    cli("experiment", larger, "--runs", 3)
    header, _, runs = log.read_bytes().partition(b"\n")
    assert runs.startswith(old_runs)
    assert (json.loads(header)["format"], json.loads(header)["sweep"]["runs"]) == (1, 3)
    assert answers(log) == answers("larger.jsonl")
    assert "SCIP in OR-Tools" in runs.decode()


def test_a_sweep_over_files(cli, file, tmp_path):
    (tmp_path / "data").mkdir()
    for name in ("gardeners.json", "offices.json"):
        shutil.copy(EXAMPLES / name, tmp_path / "data")
    text = 'instances = ["*.json"]\nbackends = ["lp=cp-sat"]\ntime_limit = 7\npresolve = false\n'
    sweep = file("data/s.toml", text + "[parameters.lp]\nlinearization_level = 2")
    rows = [line.split() for line in cli("experiment", sweep).stdout.splitlines()]
    assert [(row[0], row[4]) for row in rows[1:]] == [
        ("gardeners.json", "1.0"),
        ("offices.json", "0.0"),
    ]
    assert "runs solved" in Path("s.svg").read_text()
    shutil.copy(EXAMPLES / "hierarchy.json", tmp_path / "data")
    assert len(cli("experiment", sweep).stdout.splitlines()) == 4
    assert len(Path("s.jsonl").read_text().splitlines()) == 4
    shutil.copy(EXAMPLES / "hierarchy.json", tmp_path / "data" / "offices.json")
    assert '"offices.json" has changed' in cli("experiment", sweep, status=2).stderr
    file("data/s.toml", text)
    assert "different parameters" in cli("experiment", sweep, status=2).stderr


def test_the_stored_log_of_files_opens_whole(cli, file):
    content = (STORED / "log-2-files.jsonl").read_bytes()
    log = file("log.jsonl", content)
    cli("experiment", STORED / "sweep-2-files.toml", "--log", log)
    assert log.read_bytes() == content


def test_the_time_axis_stops_at_the_limit():
    svg = draw([solved_against_time("title", {"a": [0.2, 20.4]}, 20)])
    ticks = re.findall(r'translate\(([\d.]+) \d+\)" text-anchor="middle">([^<]+)', svg)
    assert [label for _, label in ticks] == ["0.1", "1", "10", "20"]
    assert float(ticks[-1][0]) == 560
