"""Graph files as yEd and Gephi write them."""

import pytest

import lef

BOTH = [("Ann", "Bo"), ("Bo", "Ann")]


@pytest.fixture
def arcs(file):
    survey = file("s.json", {"preferences": {"Ann": ["x"], "Bo": ["y"], "Cy Cox": ["z"]}})
    return lambda name, text, **options: sorted(
        lef.read(survey, file(name, text), **options).arcs()
    )


def yed_graphml(source, target):
    def node(number, label):
        return (
            f'<node id="n{number}"><data key="d"><y:NodeLabel>{label}</y:NodeLabel></data></node>'
        )

    return (
        '<graphml xmlns:y="http://www.yworks.com/xml/graphml"><graph edgedefault="directed">'
        f'<node id="g" yfiles.foldertype="group"><graph>{node(0, "Ann")}</graph></node>'
        f'{node(1, "Bo")}<edge source="n0" target="n1"><data key="e">'
        f'<y:Arrows source="{source}" target="{target}"/></data></edge></graph></graphml>'
    )


def yed_gml(source, target):
    ends = (("sourceArrow", source), ("targetArrow", target))
    arrows = " ".join(f'{key} "{kind}"' for key, kind in ends if kind != "none")
    return (
        'Creator "yFiles"\ngraph [ directed 1 node [ id 0 label "Ann" gid 2 ] '
        'node [ id 1 label "Bo" ] node [ id 2 label "Floor" isGroup 1 ] '
        f'edge [ source 0 target 1 graphics [ fill "#000000" {arrows} ] ] ]'
    )


@pytest.mark.parametrize(("name", "write"), [("g.graphml", yed_graphml), ("g.gml", yed_gml)])
def test_arrowheads_give_the_direction(arcs, name, write):
    assert arcs(name, write("none", "standard")) == [("Ann", "Bo")]
    assert arcs(name, write("standard", "none")) == [("Bo", "Ann")]
    assert arcs(name, write("standard", "standard")) == arcs(name, write("none", "none")) == BOTH
    assert arcs(name, write("none", "none"), directed=True) == [("Ann", "Bo")]
    assert arcs(name, write("none", "standard"), undirected=True) == BOTH


def test_gephi_gives_the_direction_edge_by_edge(arcs):
    text = "Source,Target,Type,Weight\nAnn,Bo,Undirected,1\nBo,Cy Cox,Directed,1"
    with pytest.warns(lef.LefWarning, match='"Weight" holds numbers'):
        assert arcs("g.csv", text) == [*BOTH, ("Bo", "Cy Cox")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.tgf", "1 Ann\n2 Bo\n3 Cy Cox\n#\n1 2 friends\n"),
        ("g.csv", "Team 1,Team 2\nAnn,Cy Cox\nBo,"),
        ("g.csv", "Team,Member,Member\nRed,Ann,Bo\nBlue,Cy Cox,"),
        ("g.csv", 'Name,Team\nAnn,a\nBo,a\n"Cox, Cy",b'),
        ("g.csv", "From,To,\nAnn,Bo,\n,,ask Cy"),
    ],
)
def test_other_layouts(arcs, name, text):
    assert arcs(name, text) == BOTH


def test_a_team_table_may_split_names_as_the_survey_does(file):
    rows = "Class,Surname,First name,1st\n9a,Ash,Ann,x\n9a,Bay,Bo,y\n9b,Cox,Cy,z"
    path = file("s.csv", rows)
    assert sorted(lef.read(path, path).arcs()) == [("Ash Ann", "Bay Bo"), ("Bay Bo", "Ash Ann")]


def test_it_says_how_a_graph_was_read(arcs, caplog):
    caplog.set_level("INFO", "lef")
    arcs("g.graphml", yed_graphml("none", "standard"))
    assert "read as GraphML: directed, 1 edge, vertices by label" in caplog.text
    assert arcs("g.txt", "Ann Bo\nBo Zed\nZed Yan", drop_strangers=True) == BOTH
    assert "left out 2 vertices that are no agents" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.tgf", "1 Ann\n#\n1 2", "line 3: expected the ids"),
        ("g.tgf", "1 Ann\n2 Ann\n#\n1 2", '2 nodes have the label "Ann"'),
        ("g.gml", "graph [ edge [ source 1 ] ]", "one edge has no target"),
        ("g.graphml", "<graphml><graph><node/></graph></graphml>", "one node has no id"),
        ("g.csv", "Ann,Bo\nBo,Zed", "--drop-strangers leaves out 1 of the 3"),
    ],
)
def test_bad_graphs(arcs, name, text, message):
    with pytest.raises(lef.InputError, match=f"{name}.*{message}"):
        arcs(name, text)
