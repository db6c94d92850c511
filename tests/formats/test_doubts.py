"""Nothing in a survey is dropped, invented or reversed in silence."""

import csv
import io
import json
import shlex

import pytest
from hypothesis import given, settings
from strategies import randoms
from test_exports import CASES, FOLDER, differences

import lef

pytestmark = pytest.mark.filterwarnings("ignore::lef.LefWarning")
CHOICES = (
    "Ann,Kiln,Loom,Forge\nBo,Loom,Kiln,Press\nCy,Forge,Press,Kiln\nDi,Press,Forge,Loom\n"
    "Ed,Kiln,Press,Loom\n"
)
RANKS = "Name,Art,Bio,Chem\nAnn,1,2,3\nBo,2,3,1\nCy,3,1,2\nDi,1,3,2\n"
BUILDINGS = "Name,1st choice [North],1st choice [South],2nd choice [North],2nd choice [South]\n"
FORM = "Timestamp,Name,First choice,Second choice\n"
PEOPLE = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo", "Kit", "Lu", "Max"]


def tiers(ranking):
    return [sorted(tier) if isinstance(tier, tuple | list) else [tier] for tier in ranking]


@given(randoms)
@settings(max_examples=500)
def test_small_grids_with_many_ties(tmp_path, rng):
    objects = rng.sample(["Robots", "Maps", "Kiln", "Loom", "Forge", "Press"], rng.randint(2, 6))
    levels, skips, blanks = rng.choice([2, 3, 6]), rng.random() < 0.3, rng.choice([0, 0, 0.3])
    lines, expected = [",".join(["Name", *objects])], {}
    for person in rng.sample(PEOPLE, rng.randint(2, len(PEOPLE))):
        listed = [item for item in objects if rng.random() >= blanks] or objects[:1]
        level = {item: rng.randrange(levels) for item in listed}
        order = sorted(level.values()) if skips else sorted(set(level.values()))
        cells = [str(order.index(level[item]) + 1) if item in level else "" for item in objects]
        lines.append(",".join([person, *cells]))
        expected[person] = [sorted(o for o in level if level[o] == at) for at in sorted(set(order))]
    (path := tmp_path / "grid.csv").write_text("\n".join(lines))

    def read(**options):
        return {a: tiers(r) for a, r in lef.read(path, **options).preferences.items()}

    assert read(layout="ranks") == expected
    try:
        assert read() == expected
    except lef.InputError as error:
        assert "--" in str(error)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Name,Frist choice,Secnd choice,Third choice\n" + CHOICES, {}, ["Kiln", "Loom", "Forge"]),
        ("Name,Choice 1,Choise 2,Choice 3\n" + CHOICES, {}, ["Kiln", "Loom", "Forge"]),
        ("Name,1st choice,2nd choice,Thrid choice\nAnn,1,2,3\nBo,4,1,2\nCy,2,5,1", {}, "123"),
        (FORM + "2031/01/01 10:00,Ann,Kiln,Loom", {}, ["Kiln", "Loom"]),
        ("Muda,Jina,Chaguo 1,Chaguo 2\n2031/01/01 10:00,Ann,Kiln,Loom", {}, ["Kiln", "Loom"]),
        (BUILDINGS + "Ann,N1,,,S2\nBo,,S1,N1,\nCy,N2,,N1,\nDi,,S2,,S1", {}, ["N1", "S2"]),
        (BUILDINGS + "Ann,7,,,7\nBo,,8,7,\nCy,8,,7,\nDi,,7,,8", {}, ["North 7", "South 7"]),
        ("Name,Hall A,Hall B\nAnn,A12,\nBo,,B3\nCy,,B7\nDi,A14,", {}, ["A12"]),
        ("Name,Ranking\nAnn,a > b = c > d\nBo,b > a > c\nCy,d > c", {}, ["a", ["b", "c"], "d"]),
        ('Name,Ranking\nAnn,"a,{b,c},d"\nBo,"b,a,c"\nCy,"d,c,a"', {}, ["a", ["b", "c"], "d"]),
        ('Name,Order\nAnn,"Film - Max, Judo (Mon, Tue)"\nBo,"Judo (Mon, Tue), Film - Max"', {},
         ["Film - Max", "Judo (Mon, Tue)"]),
        ("Name,a,b,c\nAnn,yes,no,yes\nBo,no,yes,no", {"layout": "ticks"}, [["a", "c"]]),
        ("Name,a,b,c\nAnn,TRUE,FALSE,TRUE\nBo,FALSE,TRUE,", {"layout": "ticks"}, [["a", "c"]]),
        ("Name,a,b,c\nAnn,1,0,1\nBo,0,1,0", {"layout": "ticks"}, [["a", "c"]]),
        ("Name,a,b,c\nAnn,Kyllä,Ei,Kyllä\nBo,Ei,Kyllä,Ei", {"layout": "ticks", "blank_word": "ei"},
         [["a", "c"]]),
        ("Name,Q1_1,Q1_2,Q1_3\nAnn,a,,c\nBo,,b,\nCy,a,b,", {"layout": "ticks"}, [["a", "c"]]),
        ("Name,1st,2nd\nAnn,b,a\nBo,a,c", {"layout": "ticks"}, [["a", "b"]]),
        ("Name,Room\nAnn,b\nAnn,a\nBo,a\nBo,c", {"layout": "ticks"}, [["a", "b"]]),
        ("Name,Year,Room\nAnn,7,b\nAnn,7,a\nBo,8,a\nBo,8,c", {"layout": "long"}, "ba"),
        ("Name,a,b,c\nAnn,2,x,1\nBo,x,1,2\nCy,3,1,2", {"blank_word": "X"}, "ca"),
        ("Name,Rank [a],Rank [b],Rank [c]\nAnn,2,-1,1\nBo,3,1,2", {}, "ca"),
    ],
)  # fmt: skip
def test_what_ann_wants(file, text, options, expected):
    wishes = lef.read(file("survey.csv", text), **options).preferences["Ann"]
    assert tiers(wishes) == tiers(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,1st choice,2nd choice,Reserve\n" + CHOICES, "--choice-column B:D gives"),
        ("Name,Choice 1,Choice 2,Least wanted choice\n" + CHOICES, "which columns"),
        ("Name,Last year,Choice 1,Choice 2\n" + CHOICES, "which columns"),
        ("Name,a,b,c,d\nAnn,1,2,3,99\nBo,99,2,3,1\nCy,99,1,2,99", "ranks or scores"),
        ("Name,Choices\nAnn,Mon;Tue\nBo,Mon;Tue;Wed\nCy,Tue;Wed\nDi,Mon;Wed", "--layout ticks"),
        ("Name,1st,2nd\nAnn,egal,egal\nBo,a,b\nCy,b,c\nDi,c,a", "--blank-word egal gives"),
        ("Name,a,b,c\nAnn,2,x,1\nBo,x,1,2\nCy,3,1,2", "add --blank-word x"),
        ("Name,Phone,Mobile\nAnn,5550100,5550111\nBo,5550102,5550133", "no columns of choices"),
        ("Name,Best,Other\nAnn,a,b\nBo,c,d", '--name-column.*column C "Other" holds "b", "d"'),
        (FORM, "nobody has answered"),
        ("Muda,Jina,Chaguo 1,Chaguo 2", "nobody has answered"),
    ],
)  # fmt: skip
def test_it_asks(file, text, message):
    with pytest.raises(lef.InputError, match=f"(?s)survey.csv.*{message}") as caught:
        lef.read(file("survey.csv", text))
    assert "--transpose" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "people"),
    [
        (RANKS + "\nSchnitt,1.75,2.25,2\nErste,2,1,1", 4),
        (RANKS + "Yhteensä,7,9,8", 4),  # the sums, in a language without known words
        (RANKS + "\nEd,1,2,3", 5),  # someone who answered late
        (RANKS + "Max,3,2,1", 5),
        ("Name,1st,2nd,3rd\n" + CHOICES + "\nKiln,2,1,1\nLoom,1,1,2", 5),
        ("Name,1st,2nd,3rd\n" + CHOICES + "\nZed,Easel,,", 6),
    ],
)
def test_figures_below_the_people(file, text, people):
    assert len(lef.read(file("survey.csv", text)).agents) == people


@pytest.mark.parametrize(
    ("text", "objects", "expected"),
    [
        ("id,no1,no2,no3\nAnn,2,3,1\nBo,1,3,2\nCy,3,1,2", "1 2 3", ("2", "3", "1")),
        ("id,no1,no2,no3\nAnn,2,3,1\nBo,1,3,2\nCy,3,1,2", "no1 no2 no3", ("no3", "no1", "no2")),
        ("Name,1st,2nd\nAnn,egal,egal\nBo,a,b\nCy,b,c\nDi,c,a", "a b c", ()),
        ("Name,1st,2nd\nAnn,egal,egal\nBo,a,b\nCy,b,c\nDi,c,a", "a b c egal", ("egal",)),
    ],
)
def test_the_table_of_objects_settles_a_doubt(file, text, objects, expected):
    table = file("objects.csv", "\n".join(["Room", *objects.split()]))
    assert lef.read(file("survey.csv", text), objects=table).preferences["Ann"] == expected


def test_a_title_with_a_comma(file):
    survey = file("s.csv", 'Name,Order\nAnn,"Judo, Bread, Cakes"\nBo,"Bread, Cakes, Judo"')
    objects = file("o.csv", 'Room,Capacity\nJudo,1\n"Bread, Cakes",1')
    assert lef.read(survey, objects=objects).preferences["Ann"] == ("Judo", "Bread, Cakes")


def test_an_option_that_has_no_effect_is_named(file):
    with pytest.warns(lef.LefWarning, match='nobody answered "egal"'):
        lef.read(file("s.csv", "Name,1st,2nd,3rd\n" + CHOICES), blank_word="egal")


def test_inspect_shows_why_a_reading_won(cli, file):
    shown = cli("inspect", file("s.csv", "Name,1st,2nd,3rd\n" + CHOICES), "--verbose").stdout
    assert "+4.0 the headers name places +9.0 in all" in " ".join(shown.split())


def test_a_million_rows_are_refused_before_they_are_parsed(file, monkeypatch):
    rows = "".join(f"p{n},o{n % 7},o{(n + 1) % 7}\n" for n in range(40_001))
    monkeypatch.setattr("lef.base.limits.AGENTS", 40_000)
    monkeypatch.setattr("lef.jobs.loading._read_survey", None)
    with pytest.raises(lef.InputError, match="40,001 agents is past the limit"):
        lef.read(file("s.csv", "Name,Choice 1,Choice 2\n" + rows))


TEXT_CASES = [c for c in CASES[50:] if "preferences" in c and c["args"][0].endswith(".csv")]


@pytest.mark.parametrize("case", TEXT_CASES, ids=lambda case: case["args"][0])
@pytest.mark.parametrize(("encoding", "separator"), [("utf-16", "\t"), ("utf-8-sig", ";")])
@pytest.mark.slow
def test_other_encodings_and_separators(cli, file, tmp_path, case, encoding, separator):
    name, *others = case["args"]
    text, saved = (FOLDER / name).read_text(encoding="utf-8"), io.StringIO()
    lines = [line.removesuffix(";") for line in text.splitlines()]
    rows = csv.reader(lines, delimiter=";" if ";" in lines[0] else ",")
    csv.writer(saved, delimiter=separator).writerows(rows)
    options = [FOLDER / word if word.endswith(".csv") else word for word in others]
    path = file(name, saved.getvalue().encode(encoding))
    cli("export", path, *options, *case.get("may_need", ()), "-o", tmp_path / "read.json")
    assert not differences(case, tmp_path / "read.json")


@pytest.mark.parametrize("case", TEXT_CASES, ids=lambda case: case["args"][0])
def test_one_of_the_offers_is_right(cli, case):
    try:
        lef.read(path := FOLDER / case["args"][0])
    except lef.InputError as error:
        offers = [line for line in str(error).split("\n")[1:] if " gives " in line]
        if not offers:  # it shows the columns, or asks about a name that comes twice
            assert "--name-column" in str(error)
            return
        assert max(map(len, offers)) < 300
        options = [shlex.split(offer.partition(" gives ")[0]) for offer in offers]
        seen = [json.loads(cli("inspect", path, "--json", *each).stdout) for each in options]
        wanted = {name: tiers(ranking) for name, ranking in case["preferences"].items()}
        assert any(all(tiers(r) == wanted[a] for a, r in s["examples"].items()) for s in seen)


@pytest.mark.parametrize("code", ["-1", "−1", "-1.0"])
def test_a_code_for_no_rank_is_the_same_however_it_is_spelt(tmp_path, code):
    text = f"Name,Rank [Art],Rank [Bio],Rank [Chem]\nAnn,1,2,{code}\nBo,2,-1,1\nCy,3,1,2\n"
    (path := tmp_path / "ranks.csv").write_text(text, encoding="utf-8")
    assert lef.read(path).preferences["Ann"] == ("Art", "Bio")


def test_the_fence_around_a_pasted_table_is_no_person(tmp_path):
    (path := tmp_path / "pasted.csv").write_text(f"```csv\n{RANKS}```\n")
    assert lef.read(path).agents == ("Ann", "Bo", "Cy", "Di")


def test_scores_in_full_width_digits(file):
    text = "Name,Art,Bio\nAnn,\uff11\uff0e\uff15,2\nBo,3,\uff0d\uff12\n"
    instance = lef.read(file("scores.csv", text), layout="scores")
    assert dict(instance.preferences) == {"Ann": ("Bio", "Art"), "Bo": ("Art", "Bio")}
