import json
import subprocess
import sys
from collections import Counter

import openpyxl
import pytest
from conftest import EXAMPLES, ROOT

import lef
from lef.engine.state import SolveState
from lef.generators import random_instance

EXPORTS = ROOT / "tests/formats/exports"


def values(result):
    return [priority.value for priority in result.priorities]


def test_too_few_places(cli):
    path = EXPORTS / "too_few_places.csv"
    assert "--unplaced allowed" in cli("solve", path, status=1).stdout
    text = cli("allocate", path).stdout
    assert text.startswith("4 of 6 people got a place.\n4 got their 1st choice.\n2 people are unpl")
    assert "seed 0" in text
    assert "2 of 6 agents are unplaced" in cli("solve", path, "--unplaced", "allowed").stdout


@pytest.mark.parametrize(("unranked", "is_placed"), [("forbidden", False), ("last", True)])
def test_one_did_not_answer(cli, unranked, is_placed):
    path = EXPORTS / "one_did_not_answer.csv"
    result = json.loads(cli("allocate", path, "--unranked", unranked, "--json").stdout)
    assert (result["allocation"]["Casimir Petrel"] is not None) == is_placed
    assert [p["value"] for p in result["priorities"]][:3] == [1 - is_placed, 0, 0]


def test_spare_objects_and_short_lists():
    result = lef.allocate(lef.read(EXPORTS / "spare_objects_short_lists.csv"))
    assert (result.status, values(result)) == ("optimal", [0, 0, 0, 2, 2])


def test_solve_points_out_waste(cli, file):
    wishes = {"a": ["x", "y", "z"], "b": ["x", "z", "y"]}
    path = file("i.json", {"preferences": wishes})
    assert "passes over 2 agents" in cli("solve", path).stderr
    assert "passes over" not in cli("solve", EXAMPLES / "offices.json").stderr


@pytest.mark.slow
def test_the_lot_gives_equal_chances_whatever_the_row():
    names = ["a", "b", "c", "d"]
    winners = Counter()
    for seed in range(400):
        one, other = (
            lef.allocate(lef.Instance(dict.fromkeys(order, ("x", "y"))), seed=seed)
            for order in (names, names[::-1])
        )
        assert one.allocation == other.allocation
        winners.update(agent for agent, item in one.allocation.items() if item == "x")
    assert all(70 <= winners[name] <= 130 for name in names)


def test_without_a_network_one_flow_proves_it():
    instance = random_instance(600, "complete", "mallows:0.9", objects=40, choices=5)
    result = lef.allocate(instance.replace(capacities=dict.fromkeys(instance.objects, 14)))
    assert (result.status, result.method) == ("optimal", "presolve:flow")
    assert len(result.unplaced_agents) == 40


def test_the_flow_also_proves_it_where_any_allocation_meets_the_first_measures():
    instance = random_instance(300, "complete", "mallows:0.8", objects=20)
    result = lef.allocate(instance.replace(capacities=dict.fromkeys(instance.objects, 20)))
    assert (result.status, result.method) == ("optimal", "presolve:flow")


def test_the_summary_prices_the_avoidance_of_envy():
    for seed in range(50):
        instance = random_instance(8, "cycle", "mallows:0.7", seed=seed)
        result, lowest = lef.allocate(instance), lef.solve(instance, minimise="total_rank")
        extra = result.metrics.total_rank - lowest.metrics.total_rank
        if extra > 1:
            assert f"people moved {extra} places down" in str(result)
            return
    pytest.fail("no instance had a price")


@pytest.mark.slow
def test_a_hard_measure_does_not_starve_the_later_ones():
    instance = random_instance(80, "regular:20", "mallows:0.9", objects=90)
    stages = set()
    original = SolveState.at_stage

    def at_stage(state, stage, *timing):
        stages.add(stage)
        return original(state, stage, *timing)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SolveState, "at_stage", at_stage)
        result = lef.solve(instance, minimise="total_envy,total_rank", time_limit=6)
    assert (result.status, stages) == ("feasible", {0, 1})
    assert all(priority.bound < priority.value for priority in result.priorities)


def test_the_workbook_and_its_audit(cli, file):
    rows = ["Name,E-mail,Choice 1,Choice 2", "Ann,=a@x.org,Kiln,Loom", "Bo,b@x.org,Kiln,Loom"]
    survey = file("survey.csv", "\n".join([*rows, "Cy,c@x.org,Loom,Kiln"]))
    objects = file("objects.csv", "Object,Capacity\nKiln,1\nLoom,1\nForge,0")
    source = [survey, "--objects", objects]
    cli("allocate", *source, "--carry", "e-mail", "-o", "out.xlsx", "--report", "out.html")
    book = openpyxl.load_workbook("out.xlsx")
    assert book.sheetnames == ["By person", "By object", "Summary"]
    by_person, by_object = (list(book[title].values) for title in book.sheetnames[:2])
    assert [row[-1] for row in by_person] == ["E-mail", "=a@x.org", "b@x.org", "c@x.org"]
    assert book["By person"].cell(2, len(by_person[0])).data_type == "s"
    assert [row[0] for row in by_object] == ["Object", "Kiln", "Loom", "Forge", None]
    assert by_object[2] == ("Loom", 1, 1, "Cy", "1st", "c@x.org")
    assert (
        "unplaced 1"
        in cli("check", *source, "--unplaced", "allowed", survey.parent / "out.xlsx").stdout
    )
    cli("allocate", *source, "-o", "out.json")
    audit = cli(
        "check", survey, "out.json", "--objects", objects, "--minimise", "unplaced", "--json"
    )
    assert json.loads(audit.stdout)["priorities"] == [{"measure": "unplaced", "value": 1}]
    assert (
        "did you mean" in cli("allocate", survey, "--carry", "mail", "-o", "o.csv", status=2).stderr
    )


@pytest.mark.slow
def test_priorities_in_compare_and_experiment(cli, file):
    asked = ["--minimise", "worst_rank,total_envy", "--backends", "cp-sat,milp"]
    rows = json.loads(cli("compare", EXAMPLES / "offices.json", *asked, "--json").stdout)["rows"]
    assert rows[0]["status"] == "optimal"
    assert rows[0]["priorities"] == rows[1]["priorities"]
    assert "worst_rank_bound" in cli("compare", EXAMPLES / "offices.json", *asked, "--csv").stdout
    stored = ROOT / "tests/stored"
    log = file("log.jsonl", (stored / "log-2.jsonl").read_text())
    resumed = cli("experiment", stored / "sweep-2.toml", "--log", log, "--csv").stdout
    assert log.read_text() == (stored / "log-2.jsonl").read_text()
    fresh = cli("experiment", stored / "sweep-2.toml", "--csv").stdout
    means = [[line.split(",")[5:7] for line in text.splitlines()] for text in (resumed, fresh)]
    assert means[0] == means[1]
    assert [measure for measure, _ in means[0]] == ["measure", "worst_rank", "total_envy"]


def test_an_export_never_overflows_gecode(tmp_path):
    instance = random_instance(150, "regular:10")
    model = lef.export(instance, tmp_path / "m.mzn", "max-ne", then="min-rank")[0].read_text()
    assert "minimize" in model
    with pytest.raises(lef.InputError, match="32-bit"):
        lef.export(instance, tmp_path / "m.mzn", minimise="total_rank,total_envy,max_envy,unlisted")


def test_sigterm_saves_the_best_answer(tmp_path):
    lef.write(random_instance(80, "regular:20", "mallows:0.9"), tmp_path / "hard.json")
    # The signal comes from within, once there is an allocation to save.
    script = """if True:
        import os, signal, lef.cli, lef.backends.auto.uncompiled as searches
        searches.Sweep.improve = lambda _: os.kill(os.getpid(), signal.SIGTERM)
        lef.cli.main()
    """
    command = [sys.executable, "-c", script, "solve", "hard.json", "-o", "out.json"]
    assert subprocess.run(command, cwd=tmp_path, timeout=120, check=False).returncode == 0
    saved = json.loads((tmp_path / "out.json").read_text())
    assert (saved["status"], saved["reason"]) == ("feasible", "the search was interrupted")
