"""What goes wrong on Windows or macOS, or with files that have come from there."""

import json
import os
import subprocess
import sys
import unicodedata
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from conftest import EXAMPLES, not_on_windows, wait_until

import lef
from lef.base.system import try_to_lock
from lef.formats import output
from lef.heuristics.annealing.cache import open_folder
from lef.heuristics.annealing.loading import _is_locked
from lef.web.storage import Storage

IS_WINDOWS = sys.platform == "win32"
only_on_windows = pytest.mark.skipif(not IS_WINDOWS, reason="only Windows does this")
LEF = [sys.executable, "-m", "lef"]
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
WISHES = "Name,1st,2nd\nŁucja,a,b\nBo,b,a\n"
DECOMPOSED = unicodedata.normalize("NFD", "Wünsche.csv")

# Runs lef, and presses Ctrl-C or closes the terminal once the file `press` appears. Wine cannot
# close a console, so this does what Windows would: it calls the handler, and ends the process.
PRESSING_A_KEY = """
import ctypes, os, signal, sys, threading, time
from pathlib import Path
from lef.base import system
from lef.cli import main

def press(key):
    while not Path("press").exists():
        time.sleep(0.05)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGINT if key == "interrupt" else signal.SIGHUP)
    elif key == "interrupt":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        os.kill(0, signal.CTRL_C_EVENT)
    else:
        system._console_handler()(2)
        os._exit(1)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
threading.Thread(target=press, args=[sys.argv.pop(1)], daemon=True).start()
main()
"""


def in_a_console_of_its_own(folder, key, *arguments):
    own = {"creationflags": subprocess.CREATE_NO_WINDOW} if IS_WINDOWS else {"process_group": 0}
    environment = os.environ | {"TMPDIR": str(folder), "LEF_CACHE": str(folder / "cache")}
    command = [sys.executable, "-c", PRESSING_A_KEY, key, *map(str, arguments)]
    return subprocess.Popen(command, cwd=folder, env=environment, text=True, **PIPES, **own)


@pytest.mark.slow
def test_ctrl_c_keeps_the_answer_and_spares_the_compiler(tmp_path):
    import psutil

    lef.write(lef.generators.random_instance(40, "regular:20", "mallows:0.7"), tmp_path / "i.json")
    solving = ["solve", "i.json", "--problem", "max-ne", "--time-limit", 120]
    with in_a_console_of_its_own(tmp_path, "interrupt", *solving) as process:
        (lock,) = wait_until(lambda: list(tmp_path.glob("cache/*/lock")))
        wait_until(lambda: _is_locked(lock.parent))
        family = psutil.Process(process.pid).children(recursive=True)
        (tmp_path / "press").touch()
        process.wait(60)
        is_still_compiling = _is_locked(lock.parent)
        for child in family:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        answer, complaints = process.communicate(timeout=30)
    assert is_still_compiling
    assert process.returncode == 0
    assert "interrupted" in answer
    assert "Traceback" not in complaints
    assert "numba" not in complaints


@pytest.mark.slow
def test_closing_the_terminal_removes_the_uploads(tmp_path):
    job = EXAMPLES / "theses" / "job.toml"
    with in_a_console_of_its_own(tmp_path, "close", "serve", job, "--no-browser") as process:
        process.stdout.readline()
        assert list(tmp_path.glob("lef-page-*"))
        (tmp_path / "press").touch()
        process.communicate(timeout=30)
    assert not list(tmp_path.glob("lef-page-*"))


def test_a_log_takes_one_sweep_at_a_time(cli, file):
    sweep = file("sweep.toml", 'sizes = [3]\ngraphs = ["line"]\nruns = 1')
    with file("sweep.jsonl", "").open("a+b") as log:
        assert try_to_lock(log)
        assert "another sweep is writing" in cli("experiment", sweep, status=2).stderr


def test_a_pipe_gets_utf_8_and_may_be_closed(file):
    command = [*LEF, "solve", str(file("w.csv", WISHES))]
    assert "Łucja".encode() in subprocess.run(command, input=b"", capture_output=True).stdout
    with subprocess.Popen(command, **PIPES) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 0


@only_on_windows
def test_an_open_output_is_noticed_before_the_search(cli, file):
    with lock_as_excel_does(file("out.csv", "old")):
        refusal = cli("allocate", file("w.csv", WISHES), "-o", "out.csv", status=2)
    assert "close the file" in refusal.stderr
    assert not refusal.stdout


def lock_as_excel_does(path):
    import _winapi
    import msvcrt

    others_may_only_read = 1
    handle = _winapi.CreateFile(
        str(path), _winapi.GENERIC_WRITE, others_may_only_read, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    return os.fdopen(msvcrt.open_osfhandle(handle, 0))


def test_a_write_that_fails_late_costs_no_output(cli, file, tmp_path, monkeypatch):
    def replace(draft, target):
        if target.name == "out.csv":
            raise PermissionError(13, "Access is denied")
        os.replace(draft, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)
    outputs = ["-o", "out.csv", "--report", "report.html"]
    outcome = cli("allocate", file("w.csv", WISHES), *outputs, status=2)
    (rescued,) = tmp_path.glob("out-*.csv")
    assert f"It was saved as {rescued.name} instead" in outcome.stderr
    assert "Łucja,a" in rescued.read_text("utf-8")
    assert (tmp_path / "report.html").exists()


@only_on_windows
def test_a_job_can_be_saved_on_another_drive(cli, tmp_path):
    if tmp_path.drive == EXAMPLES.drive:
        pytest.skip("there is only one drive")
    cli("solve", EXAMPLES / "offices.json", "--save-job", "job.toml")
    assert len(lef.read("job.toml").agents) == 6


@pytest.mark.parametrize("name", ["nul.csv", "AUX", "com1.tar.gz", "Prn .csv", "LPT¹.csv"])
def test_a_name_of_a_device_is_changed(name):
    assert output.plain_file_name(name) == f"_{name}"
    assert output.plain_file_name(f"_{name}") == f"_{name}"
    assert output.plain_file_name("null.csv") == "null.csv"


def test_backslashes_in_a_job_file(cli, file, tmp_path):
    (tmp_path / "tables").mkdir()
    file("tables/new.csv", WISHES)
    for path in (r"C:\Users\ann\new.csv", r"tables\new.csv"):
        refusal = cli("solve", file("job.toml", f'file = "{path}"'), status=2).stderr
        assert "'single quotes'" in refusal
    assert lef.read(file("job.toml", r"file = 'tables\new.csv'")).agents == ("Łucja", "Bo")


def test_a_job_finds_a_name_that_macos_has_decomposed(file):
    file(DECOMPOSED, WISHES)
    assert lef.read(file("job.toml", 'file = "Wünsche.csv"')).agents == ("Łucja", "Bo")


@pytest.mark.parametrize("name", ["Wünsche.csv", DECOMPOSED])
def test_a_job_that_finder_has_zipped(tmp_path, name):
    stand_in = "#" * len(name.encode())  # zipfile would mark the real name as UTF-8
    with zipfile.ZipFile(path := tmp_path / "job.zip", "w") as archive:
        archive.writestr("week/job.toml", 'file = "Wünsche.csv"')
        archive.writestr(f"week/{stand_in}", WISHES)
        for litter in ("__MACOSX/week/._job.toml", "week/.DS_Store", "week/desktop.ini"):
            archive.writestr(litter, "")
    path.write_bytes(path.read_bytes().replace(stand_in.encode(), name.encode()))
    assert lef.read(Storage(tmp_path).job_of([path], ())["file"]).agents == ("Łucja", "Bo")


def test_each_named_processor_has_its_own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("LEF_CACHE", str(tmp_path))
    usual = open_folder(print)
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert open_folder(print) != usual


@not_on_windows("the stand-in for MiniZinc is a shell script")
@pytest.mark.parametrize("says", ["hello", "version 2.0.1"])
def test_a_broken_minizinc_is_only_unusable(file, tmp_path, says):
    file("minizinc", f"#!/bin/sh\necho {says}\n").chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    listed = subprocess.run([*LEF, "backends", "--json"], env=environment, capture_output=True)
    usable = {each["name"]: each["usable"] for each in json.loads(listed.stdout)["backends"]}
    assert (usable["minizinc:gecode"], usable["cp-sat"]) == (False, True)


@pytest.mark.slow
def test_a_solver_that_crashes_as_it_loads_hides_no_other(file, tmp_path):
    file("z3.py", "import os; os._exit(127)")
    command = [*LEF, "backends", "--json"]
    listed = subprocess.run(command, cwd=tmp_path, input=b"", capture_output=True)
    usable = {each["name"]: each["usable"] for each in json.loads(listed.stdout)["backends"]}
    assert usable["cpmpy:pysat"]
