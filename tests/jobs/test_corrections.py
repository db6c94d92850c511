"""Who may have what, wishes about company, and corrections that need no edit of the export."""

import itertools
import warnings

import pytest
from conftest import CASES
from hypothesis import given, settings
from hypothesis import strategies as st

import lef

SURVEY = (
    "Name,Class,Voice,Post,Not with,First choice,Second choice\n"
    "Ann Lee,5a,Alto,Postdoc,Bo,Kiln,Loom\n"
    "Bo Ray,7b,Bass,Professor,,Kiln,Forge\n"
    "Cy Fox,10c,Tenor,Student,Di Orr,Loom,Kiln\n"
    "Di Orr,,,Postdoc,,Forge,Kiln\n"
)
ROSTER = (
    "Surname,First name,Form,Leads\nLee,Ann,5a,\nRay,Bo,7b,\nFox,Cy,10c,\nOrr,Di,,\nUhl,Ed,6a,Loom"
)


def for_the_kiln(cells, header="Takes"):
    return f"Room,{header}\nKiln,{cells}\nLoom\nForge\n"


@pytest.mark.filterwarnings("ignore:.*keeps some people")
@pytest.mark.parametrize(
    ("eligible", "objects", "refused"),
    [
        ("Class=Takes", for_the_kiln("5-7"), "Cy"),
        ("Class=Takes", for_the_kiln('"5, 9+"'), "Bo"),
        ("Class=Takes", for_the_kiln("1"), "Ann Bo Cy"),
        ("Class=Takes", for_the_kiln("7B; 10"), "Ann"),
        ("Class=Takes", for_the_kiln("all"), ""),
        ("Voice=Takes", for_the_kiln("alto; Tenor"), "Bo"),
        ("Class=From:To", for_the_kiln("6,9", "From,To"), "Ann Cy"),
        ("Class=From:To", for_the_kiln(",7", "From,To"), "Cy"),
    ],
)
def test_eligible(read, eligible, objects, refused):
    forbidden = read(objects=objects, eligible=eligible).forbidden
    assert {(who.split()[0], item) for who, item in forbidden} == {
        (w, "Kiln") for w in refused.split()
    }


def test_ranges_are_applied_or_named_and_so_are_wishes_in_vain(read):
    with pytest.warns(lef.LefWarning, match='"Takes" holds ranges, but is not applied.*--eligible'):
        read(objects=for_the_kiln("5-7"))
    with pytest.warns(lef.LefWarning, match=r"from what they listed: Cy Fox \(Kiln\)"):
        read(objects=for_the_kiln("5-7"), eligible="Class=Takes")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"objects": for_the_kiln("7-5"), "eligible": "Class=Takes"},
            'row 2, column B: "7-5" cannot',
        ),
        (
            {"objects": for_the_kiln("Altoo"), "eligible": "Voice=Takes"},
            'row 2.*did you mean "Alto"',
        ),
        ({"objects": for_the_kiln("5-7"), "eligible": "Voice=Takes"}, "row 2, column C.*no number"),
        ({"objects": for_the_kiln("5-7"), "eligible": "Class=Tkes"}, 'did you mean "Takes"'),
        ({"eligible": "Class=Takes"}, "names a column of the --objects table"),
        ({"rename": "Kilm=Loom"}, 'unknown name "Kilm"; did you mean "Kiln"'),
        ({"rename": ["Kiln=Loom", "Loom=Forge"]}, "give each old name its final one"),
        ({"rename": "Kiln"}, "expected OLD=NEW"),
        ({"without": "Ann Lea"}, 'did you mean "Ann Lee"'),
        ({"priority": "Post=Profesor,Postdoc"}, 'did you mean "Professor"'),
        ({"priority": "Post"}, "(?s)holds words.*--priority Post=Postdoc,Professor,Student"),
        (
            {"survey": SURVEY.replace(",Bo,", ",Bob Roy,"), "avoid": "Not with"},
            '(?s)row 2, column E.*"Bo Ray"',
        ),
    ],
)
def test_mistakes_name_the_cell_and_the_nearest_match(read, options, message):
    with pytest.raises(lef.InputError, match=message):
        read(**options)


def test_a_rename_holds_in_every_table(read):
    slipped = SURVEY.replace("Kiln,Forge", "Kiln,Forrge").replace("Cy Fox,", "Cy Fx,")
    with pytest.warns(lef.LefWarning, match='alike.*--rename Forrge=Forge reads "Forrge" as'):
        read(slipped)
    renames = {"Forrge": "Forge", "Cy Fx": "Cy Fox", "kiln": "Oven"}
    mended = read(slipped, rename=renames, fix="Name,Room\nCy Fx,Kiln\n", people=ROSTER)
    assert mended.objects == ("Forge", "Loom", "Oven")
    assert dict(mended.fixed) == {"Cy Fox": "Oven"}


def test_without_is_the_same_as_deleting_every_mention(read):
    rules = {"avoid": "Not with", "separate": "Voice", "fix": ["Bo Ray=Kiln", "Cy Fox=Loom"]}
    withdrawn = read(
        without="bo ray",
        graph="A,B\nAnn Lee,Bo Ray\nAnn Lee,Cy Fox",
        apart="Ann Lee,Bo Ray,Cy Fox",
        **rules,
    )
    lines = [line for line in SURVEY.replace(",Bo,", ",,").split("\n") if "Bo Ray" not in line]
    rules["fix"] = "Cy Fox=Loom"
    edited = read("\n".join(lines), graph="A,B\nAnn Lee,Cy Fox", apart="Ann Lee,Cy Fox", **rules)
    assert withdrawn.to_dict() == edited.to_dict()


def test_without_also_leaves_an_instance_file(file):
    stored = {"preferences": {"a": ["x"], "b": ["y"], "c": ["z"]}, "fixed": {"b": "y"}}
    stored["graph"] = {"edges": [["a", "b"], ["a", "c"]]}
    instance = lef.read(file("i.json", stored), without="b")
    assert (instance.agents, dict(instance.fixed)) == (("a", "c"), {})
    assert set(instance.arcs()) == {("a", "c"), ("c", "a")}


def test_a_priority_from_words(read):
    instance = read(priority="Post=professor,Postdoc,Student")
    assert list(map(set, instance.priority)) == [{"Bo Ray"}, {"Ann Lee", "Di Orr"}, {"Cy Fox"}]
    with pytest.warns(lef.LefWarning, match="leaves out Student, so those people go last"):
        read(priority="Post=Professor,Postdoc")
    graded = read(
        "Name,Grade (1=best),Choice 1,Choice 2\nA,2,x,y\nB,1,y,x", priority="Grade (1=best)"
    )
    assert list(graded.priority[0]) == ["B"]


def test_someone_who_did_not_answer_keeps_their_columns_and_the_order_of_names(cli, file):
    survey, roster = file("s.csv", SURVEY), file("p.csv", ROSTER)
    columns = "--fix-column", "Leads", "--carry", "Class", "--carry", "Form"
    cli("allocate", survey, "--people", roster, "--capacity", 3, *columns, "-o", "a.csv")
    last = survey.with_name("a.csv").read_text(encoding="utf-8-sig").splitlines()[-1].split(",")
    assert (last[:2], last[-2:]) == (["Ed Uhl", "Loom"], ["6a", "6a"])


def test_namesakes_are_told_apart_in_the_survey_and_in_the_roster(read):
    survey = f"{SURVEY}Ann Lee,8a,Alto,Student,,Loom,Kiln\n"
    instance = read(survey, tell_apart="Class", people=f"{ROSTER}\nLee,Ann,8a,")
    assert instance.agents == (
        "Ann Lee (5a)",
        "Bo Ray",
        "Cy Fox",
        "Di Orr",
        "Ann Lee (8a)",
        "Ed Uhl",
    )


def test_people_who_only_name_each_other(cli):
    survey, rooms = CASES / "only_friends.csv", ("--objects", CASES / "only_friends_rooms.csv")
    for doubt in (cli("inspect", survey), cli("inspect", survey, *rooms, status=2)):
        assert "--layout none --friends Friends takes the names" in doubt.stderr
    answer = cli("allocate", survey, *rooms, "--layout", "none", "--friends", "Friends")
    assert "Nobody is without a friend." in answer.stdout
    assert "warning" not in answer.stderr


@settings(max_examples=60)
@given(rng=st.randoms(use_true_random=True))
def test_the_rules_together_against_brute_force(tmp_path_factory, rng):
    folder, rooms = tmp_path_factory.getbasetemp(), ["X", "Y", "Z"]
    everyone = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"]
    year = {who: rng.randint(5, 8) for who in everyone}
    likes, avoids = (
        {who: rng.sample(everyone, rng.randint(0, 2)) for who in everyone} for _ in "12"
    )
    takes = {room: (low := rng.randint(4, 7), rng.randint(low, 9)) for room in rooms}
    rows = [f"{w},{year[w]}b,{';'.join(likes[w])},{';'.join(avoids[w])}" for w in everyone]
    (folder / "s.csv").write_text("\n".join(["Name,Class,With,Not with", *rows]))
    rows = [f"{room},2,{low}-{high}" for room, (low, high) in takes.items()]
    (folder / "o.csv").write_text("\n".join(["Room,Capacity,Years", *rows]))
    people = everyone[1:]
    options = {
        "objects": folder / "o.csv",
        "friends": "With",
        "avoid": "Not with",
        "without": "Ann",
    }
    with warnings.catch_warnings(action="ignore"):
        instance = lef.read(folder / "s.csv", layout="none", eligible="Class=Years", **options)

    def costs(got):
        def company(who, named):
            return [got[who] and got[who] == got[o] for o in named[who] if o in people and o != who]

        alone = sum(bool(company(who, likes)) and not any(company(who, likes)) for who in people)
        return [list(got.values()).count(None), sum(any(company(w, avoids)) for w in people), alone]

    open_to = [[None, *(r for r in rooms if takes[r][0] <= year[w] <= takes[r][1])] for w in people]
    fitting = [each for each in itertools.product(*open_to) if max(map(each.count, rooms)) <= 2]
    best = min(costs(dict(zip(people, each, strict=True))) for each in fitting)
    assert costs(lef.allocate(instance, workers=1).allocation) == best
