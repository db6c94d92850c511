"""Each option that reads a people column, from the table to the answer; and job files."""

import inspect
import json
import shutil
import tomllib

import pytest
from conftest import EXAMPLES, ROOT

import lef
from lef.options import ENTRIES
from lef.web import controls

STORED = ROOT / "tests" / "stored"
SURVEY = (
    "Name;Sex;Grade;Party;Friends;First choice;Second choice\n"
    "Ann Lee;F;1,3;;bo;Kiln;Loom\n"
    "Bo Ray;m;2,0;2;Ann L. and Cy Fox;Kiln;Loom\n"
    "Cy Fox; M ;1,0;1;;Kiln;Forge\n"
    "Di Orr;;;;Lee, Ann;Loom;Kiln\n"
)


def test_capacity_and_min_size_are_for_objects_without_their_own(read):
    instance = read(objects="Room,Capacity,Min\nKiln,4,1\nLoom,,3\nForge,,\n", min_size=2)
    assert dict(instance.capacities) == {"Kiln": 4, "Loom": 3, "Forge": 3}
    assert dict(instance.min_sizes) == {"Loom": 3, "Forge": 2}


def test_teams_come_from_a_column(read):
    assert set(read(teams="Sex").arcs()) == {("Bo Ray", "Cy Fox"), ("Cy Fox", "Bo Ray")}
    with pytest.raises(lef.InputError, match="--teams and --graph both say"):
        read(teams="Sex", graph="line")


def test_the_columns_are_read_forgivingly(read):
    instance = read(separate="sex", size="Party", priority="Grade", friends="Friends")
    assert [set(group) for group in instance.separate["Sex"].values()] == [
        {"Ann Lee"},
        {"Bo Ray", "Cy Fox"},
    ]
    assert dict(instance.sizes) == {"Bo Ray": 2}
    assert instance.priority == (("Cy Fox",), ("Ann Lee",), ("Bo Ray",), ("Di Orr",))
    assert read(priority="Grade:high").priority[0] == ("Bo Ray",)
    assert ("Bo Ray", "Cy Fox") not in set(instance.arcs()) and ("Cy Fox", "Bo Ray") in set(
        instance.arcs()
    )
    # Ann cannot be with Bo, so she is alone. Bo is with Cy, and Di with Ann.
    result = lef.allocate(instance)
    assert result.allocation == {
        "Ann Lee": "Loom",
        "Bo Ray": "Kiln",
        "Cy Fox": "Kiln",
        "Di Orr": "Loom",
    }
    assert "1 person is without a friend: Ann Lee." in result.summary


@pytest.mark.parametrize(
    "dates",
    [
        ["2026-03-04 09:00", "2026-03-04T10:00:00Z", "2026-04-03"],
        ["4.3.2026 9:00", "04.03.26 10:00:01", "3.4.2026"],
        ["04/03/2026 09:00", "13/03/2026 08:00", "03/04/2026 07:00"],
        ["3/4/2026 11:59:00 AM", "3/4/2026 12:01:00 PM", "3/13/2026 1:00:00 AM"],
        ["2026/03/04 9:30:00 AM GMT+1", "2026/03/04 9:00:00 AM GMT", "2026/03/04 1:00:00 PM GMT"],
        ["Wednesday, 4 March 2026, 9:00 AM", "March 5, 2026", "3-Apr-26"],
        ["9:05", "10:00", "13:30"],
    ],
)
def test_earlier_times_go_first(read, dates):
    rows = [f"{name};{dates[at]};Kiln;Loom\n" for name, at in (("Cy", 2), ("Ann", 0), ("Bo", 1))]
    survey = "Name;Sent;First choice;Second choice\n" + "".join(rows)
    assert read(survey, priority="Sent").priority == (("Ann",), ("Bo",), ("Cy",))


def test_people_who_did_not_answer_and_their_columns(read):
    people = "Pupil,Class\nEd Poe,7b\nann lee,7a\nBo Ray,7a\nCy Fox,7a\nDi Orr,7b\n"
    instance = read(people=people, quotas="Class,Max\n7A,1\n", fix="Ed Poe=Forge")
    assert instance.preferences["Ed Poe"] == ()
    # Each object takes one of 7a, which leaves Forge to Cy, who alone of them listed it.
    assert lef.allocate(instance).allocation["Cy Fox"] == "Forge"
    assert read(people="Name\nAnn Lee\nEd Poe\n", drop_strangers=True).agents == (
        "Ann Lee",
        "Ed Poe",
    )


def test_a_veto(read):
    scores = "Name,Score [Kiln],Score [Loom]\nAnn,5,0\nBo,9,cannot\nCy,2,1\n"
    assert read(scores, veto=[0, "Cannot"]).forbidden == (("Ann", "Loom"), ("Bo", "Loom"))
    summary = lef.allocate(
        read("Name,Score [Kiln],Score [Loom]\nAnn,5,0\nBo,9,0\n", capacity=1)
    ).summary
    assert any("--veto 0" in line for line in summary)


def test_a_short_list_no_longer_wins(read):
    survey = "Name,First choice,Second choice\nAnn,Kiln,\nBo,Kiln,Loom\nCy,Forge,Loom\n"
    result = lef.allocate(read(survey, capacity=1))
    assert any("helped Ann; --min-choices 2" in line for line in result.summary)
    instance = read(survey, capacity=1, min_choices=2, unranked="forbidden")
    evaluation = lef.evaluate(instance, {"Ann": "Loom", "Bo": "Kiln", "Cy": "Forge"})
    assert (evaluation.unlisted, evaluation.violations) == (0, ())
    assert lef.evaluate(instance, {"Ann": "Loom", "Bo": "Forge", "Cy": "Kiln"}).violations


def test_moves_leave_out_whoever_cannot_stay(read):
    instance = read(
        previous="Name,Room\nAnn Lee,Loom\nBo Ray,Attic\nCy Fox,\nZed,Kiln\nDi Orr,Kiln\n"
    )
    everyone_in_kiln = dict.fromkeys(instance.agents, "Kiln")
    assert lef.evaluate(instance, everyone_in_kiln).value("moves") == 1


def test_a_misspelt_name_in_the_previous_allocation_is_pointed_out(read):
    with pytest.warns(lef.LefWarning, match='"Ann Leee" is taken to be gone.*"Ann Lee"'):
        read(previous="Name,Room\nAnn Leee,Loom\nBo Ray,Kiln\n")


def test_an_unknown_friend_is_named(read):
    with pytest.warns(
        lef.LefWarning, match='row 2, column E: .*"Bo Rey".*closest name is "Bo Ray"'
    ):
        read(SURVEY.replace(";bo;", ";Bo Rey;"), friends="Friends")


@pytest.mark.parametrize(
    ("survey", "options", "message"),
    [
        (SURVEY.replace(";2;", ";0;"), {"size": "Party"}, "row 3, column D: a size must be from 1"),
        (SURVEY, {"balance": "Sexe"}, 'unknown column "Sexe"; did you mean "Sex"'),
        (SURVEY.replace("2,0", "good"), {"priority": "Grade"}, 'row 3, column C: "good" is not a'),
        (
            SURVEY.replace("1,3", "3/4/2026").replace("2,0", "4/3/2026").replace("1,0", ""),
            {"priority": "Grade"},
            "row 2, column C: .* the day or the month first",
        ),
        (SURVEY, {"fix": "Ed Poe=Kiln"}, "list everyone in --people"),
        (
            SURVEY,
            {"people": "Name\nAnn Lee\nBo Ray\nCy Fox\nDi Or\n"},
            '(?s)"Di Orr" answered.*"Di Or"',
        ),
        (SURVEY, {"strict_priority": True}, "add --priority"),
        (SURVEY, {"veto": "0"}, "--forbid-column"),
        (SURVEY, {"min_size": 4}, "above its capacity of 3"),
        (SURVEY, {"quotas": "Sex,Max\nF,1\nMale,1\n"}, 'row 3, column A: unknown value of "Sex"'),
    ],
)
def test_mistakes_name_the_cell_and_the_remedy(read, survey, options, message):
    with pytest.raises(lef.InputError, match=message):
        read(survey, **options)


def test_rules_that_clash_are_named(cli, file):
    options = [
        "--capacity",
        3,
        "--separate",
        "Sex",
        "--apart",
        "Di Orr,Cy Fox",
        "--unplaced",
        "forbidden",
    ]
    said = cli(
        "allocate", file("s.csv", SURVEY), *options, "--together", "Ann Lee,Bo Ray", status=1
    ).stdout
    assert "Ann Lee and Bo Ray" in said and 'differ in "Sex"' in said and "Di Orr" not in said


def test_the_public_page_has_no_people_column(cli, file, tmp_path):
    survey = file("s.csv", SURVEY.replace(";F;", ";Secret;"))
    teams = file("teams.csv", "Name,Team\nAnn Lee,Owls\nBo Ray,Owls\nCy Fox,Larks\nDi Orr,Larks\n")
    options = ["--capacity", 3, "--balance", "Sex", "--separate", "Sex", "--friends", "Friends"]
    options += ["--quotas", file("q.csv", "Sex,Max\nSecret,1\n"), "--graph", teams]
    cli("allocate", survey, *options, "--report", "private.html", "--public-report", "public.html")
    private, public = ((tmp_path / f"{name}.html").read_text() for name in ("private", "public"))
    assert "Secret: 1" in private and "Owls (2 agents)" in private
    assert "without a friend." in public and "never share an object" in public
    assert not any(word in public for word in ("Secret", "Sex", "Friends", "friend:"))


def test_a_saved_job_is_the_same_job_from_anywhere(cli, file, tmp_path):
    (tmp_path / "jobs").mkdir()
    file("s.csv", SURVEY), file("pins.csv", "Name,Room\nDi Orr,Loom\n")
    options = ["--capacity", 2, "--balance", "Sex", "--fix", "pins.csv", "--forbid", "Cy Fox=Loom"]
    first = cli(
        "allocate", "s.csv", *options, "--graph", "line", "--save-job", "jobs/a.toml", "--json"
    )
    saved = tomllib.loads((tmp_path / "jobs/a.toml").read_text())
    assert (saved["file"], saved["fix"], saved["graph"]) == ("../s.csv", ["../pins.csv"], "line")
    priorities = json.loads(first.stdout)["priorities"]
    for command in ("allocate", "solve"):
        assert json.loads(cli(command, "jobs/a.toml", "--json").stdout)["priorities"] == priorities
    overridden = cli("solve", "jobs/a.toml", "--problem", "max-lef", "--json")
    assert json.loads(overridden.stdout)["problem"] == "max-lef"
    assert "leaves out imbalance" in overridden.stderr
    cli("export", "jobs/a.toml", "-o", "all.json")
    assert lef.read("all.json") == lef.read("jobs/a.toml") != lef.read("jobs/a.toml", capacity=3)
    assert "already uses" in cli("allocate", "jobs/a.toml", "-o", "pins.csv", status=2).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('file = "s.csv"\ncapacty = 2', 'did you mean "capacity"'),
        ('file = "s.csv"\ncapacity = "two"', "capacity: expected a whole number"),
        ("capacity = 2", '"file" must name the survey'),
        ("file = s.csv", "not valid TOML"),
        ('format = 3\nfile = "s.csv"', "format 3, newer"),
    ],
)
def test_a_faulty_job_file(file, text, message):
    with pytest.raises(lef.InputError, match=message):
        lef.read(file("job.toml", text))


def test_stored_files_still_open():
    instance = lef.read(STORED / "job-1.toml")
    assert (instance.scale, instance.min_choices, instance.directed) == ("choices", 2, True)
    path = STORED / "instance-3-people.json"
    assert lef.read(path).to_dict() == json.loads(path.read_text())


def test_why_not_asks_the_question_of_the_allocation(cli, tmp_path):
    shutil.copytree(EXAMPLES / "theses", tmp_path, dirs_exist_ok=True)
    asked = [
        "explain",
        "job.toml",
        "--allocation",
        "announced.csv",
        "--why-not",
        "Alma Reed=Vision",
    ]
    answer = json.loads(cli(*asked, "--json").stdout)
    assert [change["measure"] for change in answer["changes"]][:2] == ["unplaced", "unlisted"]
    assert answer["smallest"]["priorities"][1]["value"] == 1  # Vision is empty, so only she moves
    assert "The shortest chain of moves" in cli(*asked).stdout
    answer = json.loads(cli(*asked, "--minimise", "worst_rank", "--json").stdout)
    assert answer["changes"][-1]["measure"] == "worst_rank"


@pytest.mark.filterwarnings("ignore::lef.LefWarning")
@pytest.mark.parametrize(
    "job", ["project_week/job", "dormitories/job", "theses/job", "theses/withdrawal"]
)
@pytest.mark.slow
def test_the_example_jobs(job):
    result = lef.allocate(lef.read(EXAMPLES / f"{job}.toml"))
    assert (result.status, result.unplaced_agents) == ("optimal", [])


def test_the_keywords_of_read_are_the_table_of_options():
    keywords = set(inspect.signature(lef.read).parameters) - {"source", "seats", "choice_columns"}
    inputs = {name for name, entry in ENTRIES.items() if not entry.is_the_goal}
    assert keywords | {"choice_column"} == inputs


def test_a_new_option_finds_its_place_on_the_page(monkeypatch):
    for name in ("sheet", "friends", "fix"):
        monkeypatch.setitem(controls.CONTROLS, f"new {name}", ENTRIES[name])
    last = [controls.panel(title)[-1] for title in ("reading", "columns", "rules-more")]
    assert last == ["new sheet", "new friends", "new fix"]
