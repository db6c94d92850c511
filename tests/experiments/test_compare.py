"""Comparisons, and the backend protocol that they are open to."""

import json
import os
import time
from itertools import permutations
from pathlib import Path
from unittest.mock import patch

import pytest
from conftest import EXAMPLES, not_on_windows

import lef
from lef.experiments.scores import Run, Score, relative_gap, scores, with_primal_integrals
from lef.result import Milestone

OFFICES = lef.read(EXAMPLES / "offices.json")
GARDENERS = lef.read(EXAMPLES / "gardeners.json")


class Scripted:
    def __init__(self, solve):
        self.solve = solve

    def version(self):
        return "1"


@pytest.fixture
def register():
    with patch.dict("lef.backends.registered"):
        yield lambda name, solve: lef.register_backend(name, Scripted(solve))


def offer_in_order(task):
    task.offer(dict(zip(task.instance.agents, task.instance.objects[::-1], strict=True)))


def exhaustive(task):
    for objects in permutations(task.instance.objects):
        allocation = dict(zip(task.instance.agents, objects, strict=True))
        if all(item in task.options(agent) for agent, item in allocation.items()):
            task.offer(allocation)
    task.prove_optimal()


def test_a_users_backend(register):
    register("mine", exhaustive)
    result = lef.solve(OFFICES, backend="mine", presolve=False)
    assert (result.status, result.objective, result.method) == ("optimal", 5, "mine")
    assert lef.BackendInfo("mine", "1", None) in lef.list_backends()


@pytest.mark.parametrize(
    ("problem", "solve", "message"),
    [
        (
            "max-lef",
            lambda task: task.offer(dict.fromkeys(task.instance.agents, "Attic")),
            "breaks a rule",
        ),
        ("max-lef", lambda task: task.offer({"Ada": "Attic"}), "malformed"),
        ("max-lef", lambda task: task.prove_optimal(), "without giving an allocation"),
        ("max-lef", lambda task: (offer_in_order(task), task.prove_infeasible()), "contradicts"),
        ("dec-lef", offer_in_order, "has envy"),
    ],
)
def test_wrong_answers_never_reach_the_caller(register, problem, solve, message):
    register("wrong", solve)
    with pytest.raises(lef.BackendError, match=message):
        lef.solve(OFFICES, problem, "wrong", presolve=False)


@pytest.mark.slow
def test_rows_for_many_instances(minizinc):
    backends = ["cp-sat", "minizinc", "milp", "approx:greedy"]
    comparison = lef.compare({"o": OFFICES, "g": GARDENERS}, backends=backends, repeats=2, jobs=2)
    assert not comparison.contradictions
    exact = [row for row in comparison.rows if not row.backend.startswith("approx")]
    assert [(row.instance, row.objective, row.bound) for row in exact] == [("o", 5, 5)] * 3 + [
        ("g", 3, 3)
    ] * 3
    assert all(row.build_seconds > 0 for row in exact)  # so presolve did not answer for them
    assert "guarantees" in comparison.rows[-1].note


@pytest.mark.slow
def test_crashes_and_hangs_are_rows(register):
    register("raises", lambda task: 1 / 0)
    register("dies", lambda task: os._exit(7))
    register("hangs", lambda task: time.sleep(1000))
    comparison = lef.compare(
        OFFICES, backends=["hangs", "raises", "dies", "auto"], time_limit=1, jobs=2
    )
    assert [row.status for row in comparison.rows] == ["error", "error", "error", "optimal"]
    for row, words in zip(comparison.rows, ["hung", "ZeroDivision", "exit status 7"], strict=False):
        assert words in row.note


@pytest.mark.parametrize(
    ("lie", "message"),
    [
        (lambda task: task.prove_infeasible(), "liar says infeasible"),
        (lambda task: task.prove_bound(3), "liar claims a bound of 3, but auto reached 5"),
        (lambda task: (offer_in_order(task), task.prove_optimal()), "liar claims an optimum"),
    ],
)
@pytest.mark.slow
def test_contradictions_are_flagged(register, cli, lie, message):
    register("liar", lie)
    outcome = cli("compare", EXAMPLES / "offices.json", "--backends", "auto,liar", status=4)
    assert message in outcome.stderr


def test_the_summary_by_hand():
    def run(instance, backend, seconds, solved, history):
        milestones = tuple(Milestone(at, (cost,), (bound,)) for at, cost, bound in history)
        gap = 0 if solved else relative_gap(*milestones[-1][1:]) if history else 1
        return Run(instance, backend, 0, "", solved, gap=gap, seconds=seconds, history=milestones)

    runs = [
        run("i", "a", 4, True, [(1, 8, 0), (3, 4, 0), (4, 4, 4)]),
        run("i", "b", 10, False, [(2, 5, 3)]),
        run("j", "a", 10, False, []),
        run("j", "b", 6, True, []),  # a no, for which there is no primal integral
    ]
    assert scores(with_primal_integrals(runs, 10), 10) == [
        Score("a", 1, 2, 0, par2=(4 + 20) / 2, mean_gap=0.5, primal_integral=1 + 2 * 0.5),
        Score("b", 1, 2, 0, par2=(20 + 6) / 2, mean_gap=0.2, primal_integral=2 + 8 * 0.2),
        Score("virtual best", 2, 2, 0, par2=5, mean_gap=0, primal_integral=2),
    ]


@pytest.mark.slow
def test_configurations_templates_and_the_record(minizinc, cli, file):
    template = file("plain_50%.mzn.j2", '{% extends "base.mzn.j2" %}')
    outcome = cli(
        *("compare", EXAMPLES / "offices.json", "--backends", "cp-sat,lp=cp-sat,milp"),
        *("--param", "lp:linearization_level=2", "--param", "milp:scip:limits/gap=0"),
        *("--template", template.name, "--repeats", 2, "--seed", 5, "--jobs", 2),
        *("-o", "all.json", "-o", "runs.csv", "-o", "table.tex"),
    )
    lines = outcome.stdout.splitlines()
    assert lines[0].split()[:3] == ["Backend", "Solved", "PAR2"]
    assert lines[5].startswith("virtual best")
    record = json.loads(Path("all.json").read_text())
    assert [score["solved"] for score in record["summary"]] == [2] * 5
    assert [run["seed"] for run in record["runs"]] == [5] * 4 + [6] * 4
    assert all(run["statistics"]["variables"] and run["history"] for run in record["runs"])
    plain, lp, milp, own = record["setup"]["entrants"]
    assert (plain["parameters"], lp["parameters"]) == ({}, {"linearization_level": 2})
    assert (milp["parameters"], own["template"]) == ({"limits/gap": 0}, template.name)
    assert "OR-Tools" in lp["versions"][0]
    assert "cores" in record["setup"]["machines"][0]
    assert len(Path("runs.csv").read_text().splitlines()) == 9
    assert r"plain\_50\%.mzn.j2 & 2/2 & " in Path("table.tex").read_text()


@pytest.mark.parametrize(
    ("backends", "parameters", "message"),
    [
        (["a=cp-sat", "a=milp"], {}, "two entrants"),
        (["fast=cp-sat"], {"fats": {"symmetry_level": 0}}, 'did you mean "fast"'),
        (["fast=cp-sat"], {"fast": {"symmetry": 0}}, "fast: unknown CP-SAT parameter"),
        (["cp-sat", "auto"], {"symmetry_level": 0}, "auto takes no parameters"),
        (["minizinc:gecode+missing.mzn.j2"], {}, "missing.mzn.j2"),
    ],
)
def test_bad_entrants_are_refused_before_any_run(backends, parameters, message):
    with pytest.raises(lef.InputError, match=message):
        lef.compare(OFFICES, backends=backends, parameters=parameters, progress=pytest.fail)


def test_a_file_from_the_library_keeps_its_record(cli):
    lef.write(lef.instances.get("quick-max-lef").instance, "copy.json")
    lef.write(lef.generators.random_instance(5, "line"), "other.json")
    both = cli("compare", "copy.json", "other.json", "--backend", "auto", "--json")
    known, other = json.loads(both.stdout)["rows"]
    assert (known["instance"], known["best_known"], other["best_known"]) == ("copy.json", 3, None)
    assert (known["value"], known["value_is"]) == (3, "envious agents")
    assert (known["objective"], known["objective_is"]) == (6, "content agents")
    assert known["cpu_seconds"] > 0
    assert "content agents" in str(lef.compare(lef.read("other.json"), backends=["auto"]))


@not_on_windows("it does not tell the time of a process's children")
def test_runs_that_were_kept_waiting_are_a_warning():
    class Drowsy:
        def version(self):
            return "1"

        def solve(self, task):
            time.sleep(0.6)

    lef.register_backend("drowsy", Drowsy())
    try:
        with pytest.warns(lef.LefWarning, match="1 run had less than 80% of a core"):
            comparison = lef.compare(lef.Instance({"Ann": ["x"]}), backends=["drowsy"])
    finally:
        del lef.backends.registered["drowsy"]
    assert "too busy" in comparison.to_latex()
