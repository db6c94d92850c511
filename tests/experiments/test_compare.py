"""Comparisons, and the backend protocol that they are open to."""

import os
import time
from itertools import permutations
from unittest.mock import patch

import pytest
from conftest import EXAMPLES

import lef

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
def test_contradictions_are_flagged(register, cli, lie, message):
    register("liar", lie)
    outcome = cli("compare", EXAMPLES / "offices.json", "--backends", "auto,liar", status=4)
    assert message in outcome.stderr
