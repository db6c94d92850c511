"""Whatever a user gave is applied, or is named as ignored; and a surprise is explained."""

import tomllib

import pytest
from conftest import CASES, ROOT

import lef
from lef.formats.notes import keeping_remarks

TELLS_APART = "--tell-apart 'Your class'"


def read_with_warnings(*arguments, **options):
    with keeping_remarks() as remarks:
        return lef.read(*arguments, **options), "\n".join(remarks.warnings)


def test_a_later_priority_breaks_ties(cli, tmp_path):
    both = ["--priority", "Year:high", "--priority", "Absences", "--strict-priority"]
    printed = cli("allocate", CASES / "two_priorities.csv", *both, "--save-job", "two.toml").stdout
    assert "Old    Kiln" in printed
    cli("inspect", CASES / "two_priorities.csv", *both[:2], "--save-job", "one.toml")
    one, two = (tomllib.loads((tmp_path / f"{name}.toml").read_text()) for name in ("one", "two"))
    assert (one["format"], one["priority"]) == (1, "Year:high")
    assert (two["format"], two["priority"]) == (2, ["Year:high", "Absences"])
    stored = lef.read(ROOT / "tests" / "stored" / "job-2.toml")
    assert [" ".join(level) for level in stored.priority] == ["Cy", "Ann", "Di", "Bo", "Ed", "Flo"]


def test_an_option_that_is_given_twice_names_the_value_that_lost(cli):
    twice = ["--capacity", "1", "--capacity=2", "--seed", "3", "--seed", "3", "--presolve"]
    stderr = cli("solve", CASES / "moves.csv", *twice, "--no-presolve").stderr
    assert sorted(line for line in stderr.splitlines() if "replaces" in line) == [
        'warning: --capacity "1" is ignored, as --capacity "2" replaces it',
        "warning: --presolve is ignored, as --no-presolve replaces it",
    ]


@pytest.mark.parametrize(
    ("table", "options"),
    [("years_projects.csv", {"capacity": 7}), ("years_projects_with_capacity.csv", {})],
)
def test_a_range_of_years_is_no_capacity(table, options):
    instance, warnings = read_with_warnings(CASES / "years.csv", objects=CASES / table, **options)
    assert set(instance.capacities.values()) == {7}
    assert '"Max year" looks like a limit, but is not applied' in warnings


@pytest.mark.parametrize(
    ("header", "alone", "beside_the_option"),
    [
        *((header, 9, 9) for header in (
            "Max", "Max. students", "Max class size", "Max students per year", "Places this year",
            "Effectif maximal", "Max. Teilnehmerzahl", "MaxParticipants", "Max year group size",
        )),
        *((header, 1, 2) for header in (
            "Max age", "Age limit", "Maximum grade", "Max. Klasse", "Max class", "Size (m²)",
            "Max cost", "Time limit", "MaxYear", "Max student age",
        )),
        ("Max noise", 9, 2),
    ],
)  # fmt: skip
def test_only_a_limit_on_places_is_a_capacity(file, header, alone, beside_the_option):
    table = file("rooms.csv", f"Room,{header}\nLoft,9\nAttic,9\nPorch,9\n")
    for capacity, expected in ((None, alone), (2, beside_the_option)):
        instance, warnings = read_with_warnings(
            CASES / "moves.csv", objects=table, capacity=capacity
        )
        assert instance.capacities.get("Loft", 1) == expected
        assert (header in warnings) == (beside_the_option == 2)


def test_a_limit_on_something_else_is_no_quota(file):
    quotas = file("quotas.csv", "Room,Max year,Max\nLoft,9,1\n")
    instance, warnings = read_with_warnings(CASES / "moves.csv", quotas=quotas, capacity=3)
    assert [quota.max for quota in instance.quotas] == [1]
    assert '"Max year"' in warnings


def test_namesakes_are_named_with_the_column_that_tells_them_apart(cli):
    survey, named = CASES / "week_namesakes.csv", '"Anna Klein" (6a and 8c) may be different people'
    refusal = cli("inspect", survey, status=2).stderr
    assert named in refusal
    assert f"{TELLS_APART} --keep-last keeps each one's last answer, and tells" in refusal
    warned = cli("inspect", survey, "--keep-last").stderr
    assert named in warned
    assert f"{TELLS_APART} tells them apart: 281 people" in warned
    columns = ["Your full name", "Your class"]
    instance, warnings = read_with_warnings(survey, keep_last=True, name_column=columns)
    assert {"Anna Klein 6a", "Anna Klein 8c"} <= set(instance.agents)
    assert "different people" not in warnings


@pytest.mark.parametrize(
    ("header", "cells", "may_be_two"),
    [
        ("Contact", "a@x.org b@x.org c@x.org", True),
        ("Student number", "701 702 703", True),
        ("Klasse", "5a 5b 6a", True),
        ("Class", "5a 5b 5A", False),
        ("ID", "1 2 3", False),
        ("Response ID", "R_x R_q R_b", False),
        ("Comments", "yes no sorry", False),
    ],
)
def test_which_columns_tell_namesakes_apart(file, header, cells, may_be_two):
    rows = "Ann,{},Kiln,Maps\nBo,{},Maps,Kiln\nAnn,{},Maps,Kiln\n".format(*cells.split())
    survey = file("survey.csv", f"Name,{header},First choice,Second choice\n{rows}")
    _, warnings = read_with_warnings(survey, keep_last=True, name_column="Name")
    assert ("different people" in warnings) == may_be_two


def test_the_summary_says_who_gained_from_placing_everyone():
    vetoes = lef.read(CASES / "veto.csv", values="scores", veto=0, min_choices=3)
    line = "  Sly got Kiln ahead of Ann and Bo, and could have had no other free place."
    assert line in lef.allocate(vetoes).summary
    assert "--min-choices" not in lef.allocate(vetoes.replace(min_choices=0)).headline
    draw = lef.read(CASES / "draw.csv", priority="Draw", strict_priority=True)
    line = "  Bo got Loft ahead of Ann, and could have had no other free place."
    assert line in lef.allocate(draw.replace(unranked="forbidden")).summary
    assert "ahead of" not in lef.allocate(draw).headline


def test_a_trade_names_each_priority_that_it_harms():
    instance = lef.Instance({"Ann": ["x", "y"], "Bo": ["x", "y"]}, capacities={"x": 2, "y": 2})
    crowding = ("the crowding", lef.load("x"))
    for priority, harm in (
        ("load_spread", "the difference between the largest and the smallest group from 0 to 2"),
        (crowding, "the crowding from 0 to 1"),
    ):
        assert f"raise {harm}" in lef.allocate(instance, minimise=[priority, "total_rank"]).headline
