"""What is exported for MiniZinc: data in the data file, a checker, and the backend's own search."""

import json
import re
import shlex
import subprocess

import pytest
from brute import Brute
from conftest import EXAMPLES
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras, with_people

import lef

pytestmark = pytest.mark.usefixtures("minizinc")


def run(*arguments):
    command = ["minizinc", "--solver", "gecode", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def verdict(model, **solution):
    """The checker's, for a solution that no solver has found."""
    alone = model.with_name("alone.mzn")
    alone.write_text(model.with_suffix(".mzc.mzn").read_text())
    given = "".join(f"{name} = {json.dumps(value)};" for name, value in solution.items())
    return run(alone, model.with_suffix(".dzn"), "-D", given).removesuffix("----------\n")


def test_the_checker_accepts_just_the_right_solutions(tmp_path):
    @given(randoms)
    @settings(max_examples=25)
    def check(rng):
        data = any_instance(rng, 4)
        if rng.random() < 0.2:
            data = {key: data[key] for key in data if key != "quotas"} | {"pareto_optimal": True}
        else:
            data = rng.choice([with_extras, with_people])(rng, data)
        data.pop("unplaced", None)
        brute, model = Brute(data), tmp_path / "model.mzn"
        if not brute.objects:
            return
        lef.export(lef.Instance.from_dict(data), model, "max-ne")
        anyhow = {agent: rng.choice(brute.objects) for agent in brute.agents}
        for allocation in (anyhow, *brute.allocations()[:1]):
            gets = [brute.objects.index(item) + 1 for item in allocation.values()]
            said = verdict(model, gets=gets, _objective=brute.value("total_envy", allocation))
            assert said.startswith("CORRECT" if brute.fits(allocation) else "INCORRECT")

    check()


def test_the_checker_names_each_fault_of_a_broken_model(tmp_path):
    rivals = lef.Instance(
        {"Ann": ["x", "y"], "Bo": ["x", "y"]}, capacities={"x": 2}, apart=[["Ann", "Bo"]]
    )
    model, data = lef.export(rivals, tmp_path / "m.mzn", "max-ne")
    assert "% CORRECT" in run(model, data, tmp_path / "m.mzc.mzn")
    assert verdict(model, gets=[1, 2], _objective=0) == "INCORRECT: the objective is misstated\n"
    model.write_text(re.sub(r"constraint forall\(group.*", "", model.read_text()))
    said = run(model, data, tmp_path / "m.mzc.mzn")
    assert "INCORRECT: agents who must be apart share an object" in said


def test_rules_from_tables_are_said_once_over_data(tmp_path):
    stored = tmp_path / "dormitories.json"
    options = {"separate": "Sex", "balance": "Class", "friends": "Friend", "capacity": 4}
    rows = [
        f"P{k},r{k % 3},r{(k + 1) % 3},{'FM'[k % 3 % 2]},{'ab'[k % 2]},P{(k + 3) % 9}"
        for k in range(9)
    ]
    (tmp_path / "s.csv").write_text("\n".join(["Name,Choice 1,Choice 2,Sex,Class,Friend", *rows]))
    lef.write(lef.read(tmp_path / "s.csv", **options), stored)
    minimise = ["without_friend", "imbalance", "total_rank"]
    model, data = lef.export(lef.read(stored), tmp_path / "m.mzn", minimise=minimise)
    assert "P3" not in model.read_text()
    assert all(f"{name} = " in data.read_text() for name in ("friends_named", "balanced_groups"))
    ours, theirs = (
        lef.solve(lef.read(stored), backend=b, minimise=minimise) for b in ("auto", "minizinc")
    )
    assert ours.priorities == theirs.priorities


def test_no_line_of_an_example_is_long(tmp_path):
    instance = lef.read(EXAMPLES / "dormitories" / "job.toml")
    anyone = lef.any_of(lef.rank(agent) == 0 for agent in instance.agents)
    model, _ = lef.export(instance.replace(rules={"one is happy": anyone}), tmp_path / "m.mzn")
    assert max(map(len, model.read_text().splitlines())) < 130


def test_twin_seats_are_ordered_unless_a_rule_names_a_seat(tmp_path):
    star = lef.Instance({name: ["x", "y", "z"] for name in "abc"}, "star")
    for rules, seatings in [({}, 3), ({"a stays": lef.sits("a", ["b", "c"])}, 4)]:
        fixed = star.replace(rules=rules, fixed=dict(zip("abc", "xyz", strict=True)))
        files = lef.export(fixed, tmp_path / "m.mzn", relocate=True, minimise="unplaced")
        files[0].write_text(re.sub(r"minimize \w+", "satisfy", files[0].read_text()))
        assert run(*files, "--all-solutions").count("----------") == seatings


def test_an_export_repeats_the_backends_search(tmp_path):
    instance = lef.instances.get("quick-max-ne").instance
    settings = {"backend": "minizinc:gecode", "seed": 4}
    result = lef.solve(instance, "max-ne", presolve=False, workers=1, **settings)
    model, data = lef.export(instance, tmp_path / "m.mzn", "max-ne", **settings)
    words = shlex.split(re.search(r"backend: minizinc (.*) THIS", model.read_text())[1])
    assert f"nodes={result.statistics['nodes']}\n" in run(*words, model, data)


def test_the_search_in_neighbourhoods_proves_nothing(tmp_path):
    entry = lef.instances.get("open-regular-100")
    result = lef.solve(entry.instance, backend="minizinc", presolve=False, time_limit=6)
    assert (result.status, result.bound) == ("feasible", 100)
    files = lef.export(entry.instance, tmp_path / "m.mzn", backend="minizinc", time_limit=6)
    assert ["relax_and" in file.read_text() for file in files] == [False, False, True]
