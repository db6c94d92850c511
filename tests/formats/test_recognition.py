"""A survey is read back exactly or refused, and an error's advice works."""

import json
import random
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from surveys import random_survey

import lef

pytestmark = pytest.mark.filterwarnings("ignore::lef.LefWarning")
GRID = "Ann Ash,1,2,3\nBo Bay,2,1,3\nCy Cox,3,1,2\nDi Dow,1,3,2\n"


@pytest.mark.slow
def test_random_surveys_are_read_exactly_or_refused(file):
    seeds, refused = range(400), 0
    for seed in seeds:
        survey = random_survey(random.Random(seed))
        try:
            instance = lef.read(file("survey.csv", survey.text))
        except lef.InputError:
            refused += 1
        else:
            assert instance.preferences == survey.preferences, (seed, survey.text)
    assert refused < len(seeds) / 4


@pytest.mark.slow
def test_advised_options_give_what_they_promise(file, cli):
    followed = 0
    for seed in range(1000, 1100):
        path = file("survey.csv", random_survey(random.Random(seed)).text)
        try:
            lef.read(path)
        except lef.InputError as error:
            for advice in (line for line in str(error).split("\n")[1:] if " gives " in line):
                options, _, promise = advice.partition(" gives ")
                seen = json.loads(cli("inspect", path, "--json", *shlex.split(options)).stdout)
                assert promise.startswith(f"{seen['layout']}, {seen['people']} people")
                followed += 1
    assert followed > 10


CELLS = st.sampled_from(
    ["", "", "Name", "1", "2", "3", "0", "2,5", "a", "b", "a;b", "b;a", "Ann Ash", "Choice 1",
     "Choice 2", "Rank", "Room", "Q [a]", "1st", "none", "#", "2031-01-01", "x@y", "Total", '"']
)  # fmt: skip
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(["choices", "ranks", "scores", "long"]),
        "transpose": st.booleans(),
        "header_rows": st.integers(0, 3),
        "name_column": st.sampled_from(["A", "B", "Name"]),
        "choice_columns": st.sampled_from([["B"], ["B", "C"], ["B:D"]]),
        "rank_word": st.just(["a", "b"]),
    },
)


@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=5), min_size=1, max_size=6), OPTIONS)
def test_any_table_is_read_or_refused_with_its_name(tmp_path, rows, options):
    (path := tmp_path / "odd.tsv").write_text("\n".join(map("\t".join, rows)))
    try:
        assert lef.read(path, **options).agents
    except lef.InputError as error:
        assert "odd.tsv" in str(error)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Name,Favourite,2nd choice\nP,a,b\nQ,b,c\nR,c,a", ("a", "b")),
        ("Name,1st,2nd,Given\nP,a,b,b\nQ,b,c,b\nR,c,a,c", ("a", "b")),
        ("Name,1st,2nd,3rd\nP,a,none,none\nQ,b,a,None", ("a",)),
        ("Name,1st,2nd,3rd\nP,7,0,0\nQ,8,7,0", ("7",)),
        ('Name,1st,2nd\nP,"a, b",c\nQ,a,b\nR,c,a', (("a", "b"), "c")),
        ("Name,A 1st choice,A 2nd choice,B 1st choice,B 2nd choice\nP,,,c,d\nQ,a,b,,", ("c", "d")),
        ("Name,Mate 1,Mate 2,P1,P2\nP,Q,R,a,b\nQ,R,S,b,c\nR,S,P,c,d\nS,P,Q,d,a", ("a", "b")),
        ("Name,Slots,a,b,c\nP,2,-5,1,2\nQ,1,2,2,-5", ("c", "b", "a")),
        ("Name,a,b,c\nCapacity,2,2,1\nP,2,1,3\nQ,1,2,3\nR,1,3,2\nS,3,2,1\nT,1,2,3",
         ("b", "a", "c")),
        ('Name,Ranking\nP,"Old kiln\nBig loom"\nQ,"Big loom\nOld kiln"', ("Old kiln", "Big loom")),
        ("Name,Ranking\nP,\"['b', 'a']\"\nQ,\"['a', 'b']\"", ("b", "a")),
        ("Room,P,Q,R\na,10,55,70\nb,90,20,35", ("b", "a")),
        ('Name,1st,2nd,Comment\nP,a,b,"see mail\nQ,b,a,ok', ("a", "b")),
        ("Name,1st,2nd,Comment\nP,a,b,quiet, please\nQ,b,a,ok\nR,a,b,", ("a", "b")),
        ("Name,a,b\nP,\uff12,\uff11", ("b", "a")),
        ("P: b > a\nQ: a > b", ("b", "a")),
    ],
)  # fmt: skip
def test_what_the_first_person_wants(file, text, expected):
    assert lef.read(file("survey.csv", text)).preferences["P"] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,Mark\n" + "".join(f"p{n},{n % 7}\n" for n in range(140)), "no columns of choices"),
        ("Name,1st\n" + "".join(f"p{n},a\n" for n in range(140)), "no columns of choices"),
        ("Name,Days\nP,Mon;Tue\nQ,Mon;Tue;Wed\nR,Tue;Wed", "not certain"),
        ("Jina,1,2,3\nAnn,7,8,9\nBo,8,9,7", "--header-rows 1"),
        ('Name,1st,2nd,Note\nP,a,b,"x\nQ,b,a,y"\nR,a,b,z', "takes in the rows below"),
        ("Name,a,b,c\nP,Good,Bad,Good\nQ,Bad,,Good", "--rank-word Good --rank-word Bad"),
    ],
)
def test_what_it_will_not_guess(file, text, message):
    with pytest.raises(lef.InputError, match=f"(?s){message}"):
        lef.read(file("survey.csv", text))


def test_keep_last_is_not_advised_where_it_would_lose_most_people(file):
    rows = "".join(f"9{'ab'[n % 2]},p{n},{'ab'[n % 2]},c\n" for n in range(20))
    with pytest.raises(lef.InputError) as caught:
        lef.read(file("survey.csv", "Class,Pupil,1st,2nd\n" + rows), name_column="Class")
    assert "--keep-last" not in str(caught.value)
    assert "--name-column Class --name-column Pupil" in str(caught.value)


def test_options_that_settle_a_reading(file):
    path = file("survey.csv", "Rooms,for,this,year\nWho,a,b,c\n" + GRID)
    assert lef.read(path, skip_rows=1).preferences["Bo Bay"] == ("b", "a", "c")
    assert lef.read(path, header_rows=2, number_rows=True).preferences["2"] == ("b", "a", "c")
    assert lef.read(path, choice_columns="B:C", layout="ranks").objects == ("a", "b")
    bare = file("bare.csv", GRID)
    assert lef.read(bare, layout="choices").preferences["Cy Cox"] == ("3", "1", "2")
    assert lef.read(bare, layout="ranks").preferences["Cy Cox"] == ("2", "3", "1")


def test_any_blank_parts_a_blank_separated_list(file):
    assert lef.read(file("s.txt", "P\u00a0a\u00a0b\nQ b a\nR a b")).agents == ("P", "Q", "R")


def test_inspect(cli, file):
    survey = file("s.csv", "Name,GPA,P1,P2\nP,3.1,a,b\nQ,2.5,a,c\nR,3.9,b,a\nS,2.2,a,b")
    graph = file("g.csv", "P,Q\nQ,R")
    text = cli("inspect", survey, "--graph", graph).stdout
    for line in ("B GPA ignored", "C P1 1st choice", "S a > b", "Most wanted a 1 3 4",
                 "4 people, 3 objects and 3 places", "too few places", "undirected, with 2 edges",
                 "no neighbours: S"):  # fmt: skip
        assert line in " ".join(text.split())
    seen = json.loads(cli("inspect", survey, "--json").stdout)
    assert [column["role"] for column in seen["columns"]][:2] == ["name", "ignored"]
    assert seen["least_wanted"] == [
        {"object": "c", "places": 1, "first_choices": 0, "listed_by": 1}
    ]
    assert not seen["network"]["given"]
