"""JSON, PrefLib, graph and DIMACS files."""

import json

import networkx as nx
import pytest

import lef
from lef.formats.dimacs import read_dimacs

WISHES = {"Zoé": ["x", "y", "z"], "Bo": ["y"], "Cy": ["z"]}
EDGES = [["Zoé", "Bo"], ["Bo", "Cy"]]
HEADER = "# NUMBER ALTERNATIVES: 3\n" + "".join(
    f"# ALTERNATIVE NAME {number}: {name}\n" for number, name in enumerate(["é", "b: c", "d"], 1)
)
GML = """graph [ node [ id 0 label "Zoé" ] node [ id 1 label "Bo" ] node [ id 2 label "Cy" ]
edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]"""


@pytest.fixture
def survey(file):
    return file("survey.json", {"preferences": WISHES})


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_reader_takes_every_encoding(file, encoding, line_end):
    def saved(name, text):
        return file(name, text.replace("\n", line_end).encode(encoding))

    survey = saved("a.json", json.dumps({"preferences": WISHES}, ensure_ascii=False, indent=1))
    graphml = "\n".join(nx.generate_graphml(nx.Graph(EDGES))).replace("&#233;", "é")
    for name, text in (("g.gml", GML), ("g.graphml", graphml), ("g.txt", "Zoé Bo\nBo Cy\n")):
        assert lef.read(survey, saved(name, text)) == lef.Instance(WISHES, EDGES)
    assert lef.read(saved("a.soi", HEADER + "1: 1\n")).preferences == {"1": ("é",)}


def test_another_code_page_is_announced_and_can_be_named(file):
    path = file("a.json", '{"preferences": {"Dvořák": []}}'.encode("cp1250"))
    with pytest.warns(lef.LefWarning, match="--encoding"):
        lef.read(path)
    assert lef.read(path, encoding="cp1250").agents == ("Dvořák",)


def test_a_count_may_end_in_point_zero(file):
    text = '{"format": 1.0, "preferences": {"a": [2.0]}, "capacities": {"2.0": 2.0}}'
    assert lef.read(file("a.json", text)).capacities == {"2.0": 2}


def test_bare_numbers_in_json_stay_as_typed(file):
    assert lef.read(file("a.json", '{"preferences": {"a": [1.10, 1.1, 7]}}')).objects == (
        "1.10",
        "1.1",
        "7",
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toi", HEADER + "# NUMBER VOTERS: 3\n2: 3,{1, 2}\n1: 2\n"),
        ("a.cat", HEADER + "2: 3,{},{1,2}\n1: {},{2},{}\n"),
        ("old.toi", "3\n0,é\n1,b: c \n2,d\n3,3,2\n2,2,{0,1}\n1,1\n"),
    ],
)
def test_preflib(file, name, text):
    twice = ("d", ("é", "b: c"))
    assert lef.read(file(name, text)).preferences == {"1": twice, "2": twice, "3": ("b: c",)}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{"preferences": {"a": [],\n"a": []}}', r'"a" is repeated \(see line 1 and 2\)'),
        ("a.json", '{"preferences":\n {"a": [,]}}', "line 2, column 9"),
        ("a.json", "[" * 100_000, "nest past"),
        ("a.json", '{"preferences": ' + "[" * 30 + "]" * 30 + "}", "nest past"),
        ("a.json", '{"format": ' + "9" * 5000 + "}", "thousands of digits"),
        ("a.json", "[1]", "expected an object"),
        ("a.json", b'{"\xff":\n' + '"Zoé Bü"}'.encode(), "line 1 cannot be decoded"),
        ("a.json", " ", "empty"),
        ("a.json", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, "not a text file"),
        ("a.soi", HEADER + "999999999999: 1\n", "line 5: the multiplicities pass the limit"),
        ("a.soi", HEADER + "1: 1,4\n", "line 5: alternative 4 is not in the header"),
        ("a.toi", HEADER + "1: 1,{2\n", "commas and braces"),
        ("a.soi", HEADER + "# NUMBER VOTERS: 2\n1: 1\n", "promises 2 voters"),
        ("a.soi", "# NUMBER ALTERNATIVES: 99999999999\n1: 1\n", "from 1 to 1,000,000"),
        ("a.xls", "x", "save it as xlsx or CSV"),
        ("a.xlsx", "not a zip", "not a readable xlsx"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_files_are_refused_with_their_place(file, name, content, message):
    with pytest.raises(lef.InputError, match=f"{name}.*{message}"):
        lef.read(file(name, content))


def test_missing_and_oversized_files(survey):
    with pytest.raises(lef.InputError, match=r'did you mean "survey\.json"'):
        lef.read(survey.with_name("survy.json"))
    with survey.open("wb") as sparse:
        sparse.truncate(2**30)
    with pytest.raises(lef.InputError, match="limit of 512 MB"):
        lef.read(survey)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.csv", "Zoé,Bo\nbo , CY\n"),
        ("g.csv", "Neighbours, autumn\n\nFrom;To;Kind\nZoé;Bo;desk\nBo;Cy;door\n"),
        ("g.csv", "Name,Neighbour 1,Neighbour 2\nBo,Zoé,Cy\nCy,,\n"),
        ("g.csv", ",Zoé,Bo,Cy\nZoé,0,1,0\nBo,1,0,1\nCy,0,1,0\n"),
        ("g.csv", "Who,Cy,Bo,Zoé\nZoé,,x,\nBo,x,,x\nCy,,x,\n"),
        ("g.csv", "Name,Team\nZoé,Red\nBo,red\nBo,Blue\nCy,Blue\n"),
        ("g.edges", "# a comment\nZoé Bo {'weight': 1}\nBo  Cy {}\n"),
        ("g.json", json.dumps({"edges": EDGES})),
    ],
)
def test_graph_layouts(survey, file, name, text):
    assert lef.read(survey, file(name, text)) == lef.Instance(WISHES, EDGES)


def test_teams_and_direction(survey, file):
    teams = lef.read(survey, file("t.csv", "Zoé,1\nBo,2\nCy,1\n"))
    assert sorted(teams.arcs()) == [("Cy", "Zoé"), ("Zoé", "Cy")]
    arrows = lef.read(survey, file("g.csv", "target,source\nZoé,Bo\n"), directed=True)
    assert list(arrows.arcs()) == [("Bo", "Zoé")]


def test_a_weighted_edge_list_of_numbers_is_no_matrix(file):
    voters = file("a.soi", HEADER + "3: 1\n")
    with pytest.warns(lef.LefWarning, match="column C holds numbers, but is not applied"):
        assert len(list(lef.read(voters, file("g.txt", "1 2 1\n2 3 1\n1 3 1\n")).arcs())) == 6


def test_seats(survey, file):
    assert lef.read(survey, file("g.csv", "from,to\ns1,s2\ns3,\n")).vertices == ("s1", "s2", "s3")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "g.csv",
            "From,To\nZoé,Bo\nBo,Cyy\n",
            'row 3, column B: unknown agent "Cyy"; did you mean "Cy"',
        ),
        ("g.csv", "Boo,Cyy\nZoé,Bo\n", 'row 1, column A: unknown agent "Boo"'),
        ("g.csv", "Name,Team\nZoé,A\nBob,A\n", 'did you mean "Bo"'),
        ("g.csv", "Name,Team\nXavier,A\nBo,A\nCy,B\n", 'row 2, column A: unknown agent "Xavier"'),
        ("g.csv", "From,To\nXavier,Yann\nBo,Cy\n", 'row 2, column A: unknown agent "Xavier"'),
        ("g.csv", "Xavier,A\nBo,A\nCy,B\n", 'row 1, column A: unknown agent "Xavier"'),
        ("g.csv", "Xavier,Bo\nBo,Cy\n", 'row 1, column A: unknown agent "Xavier"'),
        ("g.csv", "s1,s2\n", "there must be 3"),
        ("g.gml", "graph [ node [", "not valid GML"),
        ("g.graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
    ],
)
def test_bad_graphs(survey, file, name, text, message):
    with pytest.raises(lef.InputError, match=f"{name}.*{message}"):
        lef.read(survey, file(name, text))


def test_dimacs(file):
    assert read_dimacs(file("f.cnf", "c hi\np cnf 2 2\n1 -2\n0 2 0\n%\n0\n")) == [[1, -2], [2]]
    for text, message in (
        ("p cnf 1 1\n2 0", "line 2"),
        ("p cnf 1 2\n1 0", "whole"),
        ("1 0", "p cnf"),
    ):
        with pytest.raises(lef.InputError, match=message):
            read_dimacs(file("f.cnf", text))


def test_a_repeated_alternative_keeps_its_first_place(file):
    with pytest.warns(lef.LefWarning, match="line 5: a ranking repeats"):
        instance = lef.read(file("a.toi", HEADER + "1: 3,{1,3},1,2\n"))
    assert instance.preferences == {"1": ("d", "é", "b: c")}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Борис", "cp1251"), ("Wałęsa", "cp1250"), ("山田太郎", "cp932"), ("Amélie", "mac_roman")],
)
def test_text_that_is_plainly_not_western_stops(file, name, encoding):
    path = file("a.csv", f"Name,1st\n{name},a".encode(encoding))
    with pytest.raises(lef.InputError, match=f'(?s)line 2.*--encoding {encoding} reads "{name}"'):
        lef.read(path)
