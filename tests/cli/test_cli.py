import json
import subprocess
import sys

import pytest
from conftest import EXAMPLES

import lef

OFFICES = EXAMPLES / "offices.json"


def test_solve_gives_a_verdict_and_a_table(cli):
    lines = cli("solve", EXAMPLES / "gardeners.json").stdout.splitlines()
    assert lines[0] == "Nobody envies a neighbour."
    assert lines[-1].split() == ["Gardener", "3", "trim", "2nd"]


def test_json_is_alone_on_standard_output(cli):
    outcome = cli("solve", EXAMPLES / "hierarchy.json", "--json", "--verbose")
    assert list(json.loads(outcome.stdout)) == [
        *("format", "problem", "status", "objective", "bound", "allocation", "placement"),
        *("metrics", "method", "reason", "seconds"),
    ]
    assert "something that they did not list (Trainee)" in outcome.stderr
    assert "dag: found an LEF allocation" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--problem", "dec-lef"], 1, "No locally envy-free allocation exists."),
        (["--fix", "Ada=Attic", "--fix", "Ben=Attic"], 1, "Ada and Ben can only have Attic"),
        (["--fix", "Ada=Atic"], 2, 'did you mean "Attic"'),
        (["--fix", "Ada=Attic", "--forbid", "Ada=Attic"], 2, "both fixed and forbidden"),
        (["--graph", "grid:2x2"], 2, "multiply to 6"),
        (["--graph", "lime"], 2, 'did you mean "line"'),
        (["--layout", "ranks"], 2, "for tables only"),
        (["-o", "out.txt"], 2, "unknown extension"),
        (["-o", "nowhere/out.csv"], 2, "folder does not exist"),
        (["--problem", "dec-lef", "--time-limit", "0"], 3, "The search stopped without an answer"),
        (["--backend", "minizinc:nonesuch"], 4, "MiniZinc"),
    ],
)
def test_exit_statuses(cli, arguments, status, words):
    assert words in cli("solve", OFFICES, *arguments, status=status).output


def test_output_never_replaces_an_input(cli, file):
    survey, graph = file("s.csv", "Name,1st\nP,a\nQ,b"), file("g.csv", "P,Q")
    link = graph.with_name("link.csv")
    (link.hardlink_to if sys.platform == "win32" else link.symlink_to)(graph)
    for target in (survey, link):
        assert (
            "already uses" in cli("solve", "s.csv", "--graph", graph, "-o", target, status=2).stderr
        )
    assert graph.read_text() == "P,Q"


def test_it_says_how_a_file_was_read(cli):
    stderr = cli("solve", EXAMPLES / "survey" / "responses.csv", "--keep-last", status=1).stderr
    for words in (
        "choices layout",
        'names from "Name"',
        'ignored "Timestamp"',
        "everyone sees everyone",
    ):
        assert words in stderr


def test_names_cannot_drive_the_terminal(cli, file):
    path = file("i.json", {"preferences": {"\x1b[2J[bold]\x9b": ["x", "y"], "b\n": ["x"]}})
    for arguments, status in ((["solve"], 0), (["solve", "--json"], 0), (["explain"], 1)):
        output = cli(*arguments, path, status=status).output
        assert "[bold]" in output
        assert not {"\x1b", "\x9b"} & set(output)


def test_check(cli, file):
    saved = json.loads(cli("solve", OFFICES, "--json").stdout)
    assert "1 of 6 agents envies" in cli("check", OFFICES, file("r.json", saved)).stdout
    cli("check", OFFICES, "r.json", "--envy-free", status=1)
    forged = file("r.json", saved | {"objective": 6})
    assert "gives objective as 6, but it is 5" in cli("check", OFFICES, forged, status=1).stdout
    crowded = file("a.json", dict.fromkeys(saved["allocation"], "Attic"))
    audit = json.loads(cli("check", OFFICES, crowded, "--json", status=1).stdout)
    assert (audit["valid"], len(audit["violations"])) == (False, 2)
    assert "no object for Ben" in cli("check", OFFICES, file("a.csv", "Ada,Attic"), status=2).stderr


def test_explain_and_count(cli):
    assert (
        len(json.loads(cli("explain", OFFICES, "--json", status=1).stdout)["conflict"]["arcs"]) == 6
    )
    assert "Who pays" in cli("explain", OFFICES, "--why-not", "Ben=Attic").stdout
    assert "forbidden to Dev" in cli("explain", OFFICES, "--why-not", "Dev=Attic", status=1).stdout
    assert "exactly 0" in cli("count", OFFICES, status=1).stdout
    assert "only a lower bound" in cli("count", OFFICES, "--graph", "teams:1", "--limit", 5).stdout
    assert len(cli("count", OFFICES, "--graph", "teams:1", "--list").stdout.splitlines()) == 600


def test_compare_formats(cli):
    header, row = cli("compare", OFFICES, "--backend", "cp-sat", "--csv").stdout.splitlines()
    assert dict(zip(header.split(","), row.split(","), strict=True))["objective"] == "5"
    assert json.loads(cli("compare", OFFICES, "--backend", "auto", "--json").stdout)["rows"][0][
        "solved"
    ]


def test_generate(cli, file):
    made = cli("generate", "-n", 6, "--graph", "cycle", "--seed", 2).stdout
    assert json.loads(made) == lef.generators.random_instance(6, "cycle", seed=2).to_dict()
    cli("generate", "3sat", file("f.cnf", "p cnf 1 2\n1 0\n-1 0\n"), "-o", "no.json")
    cli("solve", "no.json", "--problem", "dec-lef", status=1)
    path = file("g.edges", "u v\nv w\n")
    cli("generate", "independent-set", path, "--size", 2, "-o", "yes.json")
    cli("solve", "yes.json", "--problem", "dec-location-lef")
    classes = file("c.csv", "vertex,group\nu,1\nv,2\nw,1\n")
    cli("generate", "multicoloured-independent-set", path, "--classes", classes, "-o", "no.json")
    cli("solve", "no.json", "--problem", "dec-lef", status=1)
    assert "needs --agents" in cli("generate", status=2).stderr


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "lef", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert not loaded & {"numpy", "ortools", "networkx", "minizinc", "jinja2"}


def test_help_starts_with_an_example_and_the_common_options(cli):
    text = cli("allocate", "--help").stdout
    landmarks = ["lef allocate survey.xlsx", "--objects FILE", "Rules:", "--keep-last", "--seed"]
    assert sorted(landmarks, key=text.index) == landmarks
