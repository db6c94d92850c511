"""Every column of a side table is applied, or is named as ignored."""

import openpyxl
import pytest
from test_workbooks import ods

import lef

SURVEY = (
    "Name,Sex,1st,2nd,Given,Notes,Barred\nAnn,F,Kiln,Loom,,,\nBo,M,Loom,Forge,,,\n"
    "Cy,M,Forge,Kiln,,,\n"
)
PROJECTS = "Project,Capacity,Supervisor\nKiln,1,Adair\nLoom,1,Adair\nForge,1,Brandt\n"


@pytest.fixture
def read(file):
    def with_tables(survey=SURVEY, **options):
        is_table = {key: "\n" in str(value) for key, value in options.items()}
        given = {k: file(f"{k}.csv", v) if is_table[k] else v for k, v in options.items()}
        return lef.read(file("survey.csv", survey), **given)

    return with_tables


def test_the_first_line_of_a_plain_list(read):
    assert read(objects="Workshops offered\nKiln\nLoom\nForge").objects[0] == "Kiln"
    with pytest.warns(lef.LefWarning, match='"Angebote" is taken as the header'):
        assert read(objects="Angebote\nKiln\nLoom\nForge").objects[0] == "Kiln"
    with pytest.warns(lef.LefWarning, match='"Easel" is taken as an object'):
        assert read(objects="Easel\nForge\nKiln\nLoom\nPress").objects[0] == "Easel"
    rooms = read("Name,1st\nAnn,Room 2", objects="Room 1\nRoom 2")
    assert rooms.objects == ("Room 1", "Room 2")


def test_limits_are_recognised_by_their_values(read):
    table = "Paja,Alaraja,Yläraja\nKiln,2,3\nLoom,1,3\nForge,2,2\n"
    with pytest.raises(lef.InputError, match="--capacity-column 'Yläraja' --min-column Alaraja"):
        read(objects=table)
    with pytest.warns(lef.LefWarning, match="add --min-column Alaraja"):
        assert not read(objects=table, capacity_column="C").min_sizes
    instance = read(objects=table, min_column="Alaraja")
    assert (instance.min_sizes, instance.capacities["Kiln"]) == ({"Kiln": 2, "Forge": 2}, 3)


@pytest.mark.parametrize(
    "tables",
    [
        {"objects": "Room,Capacity,Floor\nKiln,1,1\nLoom,1,2\nForge,1,2\n"},
        {"quotas": "Room,Max,Floor\nKiln,1,1\n"},
        {"fix": "Name,Room,Floor\nAnn,Kiln,1\n"},
        {"apart": "Name,Partner,Floor\nAnn,Bo,1\n"},
        {"graph": "Name,Team,Floor\nAnn,Red,1\nBo,Red,2\n"},
    ],
)
def test_an_ignored_column_of_numbers_is_a_warning(read, tables):
    with pytest.warns(lef.LefWarning, match='"Floor" holds numbers, but is not applied'):
        read(**tables)


def test_numbers_that_serve_as_groups_are_applied(read):
    objects = "Room,Capacity,Floor\nKiln,1,1\nLoom,1,2\nForge,1,2\n"
    assert read(objects=objects, quotas="Floor,Max\n2,1\n").quotas[0].objects == ("Loom", "Forge")
    assert read(objects=objects, forbid="Name,Floor\nAnn,1\n").forbidden == (("Ann", "Kiln"),)


def test_a_supervisor_without_a_project(read):
    with pytest.warns(lef.LefWarning, match='no object belongs to "Corvin"'):
        assert len(read(objects=PROJECTS, quotas="Supervisor,Max\nAdair,1\nCorvin,2").quotas) == 1
    with pytest.raises(lef.InputError, match='did you mean "Brandt"'):
        read(objects=PROJECTS, quotas="Supervisor,Max\nAdair,1\nBrand,2")
    with pytest.raises(lef.InputError, match="cannot be reached"):
        read(objects=PROJECTS, quotas="Supervisor,Min\nAdair,1\nCorvin,2")


def test_a_limit_on_some_people_is_not_applied_to_all(read):
    assert not read(quotas="Project,Sex,Max\nKiln,F,1\n").quotas
    with pytest.raises(lef.InputError, match='"Year" splits the limits'):
        read(quotas="Project,Year,Max\nKiln,7a,1\nKiln,7b,1\n")


def test_withdrawn_objects_are_all_named_at_once(read):
    with pytest.raises(
        lef.InputError, match=r'(?s)--drop-unknown.*"Loom".*row 3, column D.*"Forge"'
    ):
        read(objects="Room\nKiln\nEasel")
    with pytest.warns(lef.LefWarning) as caught:
        instance = read(objects="Room\nKiln\nLoom", drop_unknown=True)
    assert instance.preferences == {"Ann": ("Kiln", "Loom"), "Bo": ("Loom",), "Cy": ("Kiln",)}
    assert "listed by Bo and Cy" in str(caught[0].message)


def test_columns_of_fixed_and_forbidden_objects(read):
    survey = SURVEY.replace("Loom,,,\nBo", 'Loom,Forge,,"Kiln, Loom"\nBo').replace(
        "Kiln,,,", "Kiln,-,,Brandt"
    )
    instance = read(survey, objects=PROJECTS, fix_column="Given", forbid_column="Barred")
    assert instance.fixed == {"Ann": "Forge"}
    assert instance.forbidden == (("Ann", "Kiln"), ("Ann", "Loom"), ("Cy", "Forge"))
    with pytest.raises(lef.InputError, match='row 4, column G: unknown object "Brandt"'):
        read(survey, fix_column="Given", forbid_column="Barred")


@pytest.mark.filterwarnings("ignore::lef.LefWarning")
@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".json"])
@pytest.mark.parametrize("names", [["Ann", "Bo", "Cy"], ["1", "2", "3"], ["=1", "#2", "Total"]])
def test_what_lef_writes_it_reads(cli, file, tmp_path, suffix, names):
    wishes = dict(zip(names, [["1", "2"], ["2"], ["1"]], strict=True))
    source, saved = file("i.json", {"preferences": wishes}), tmp_path / f"out{suffix}"
    result = lef.allocate(lef.read(source))
    lef.write(result, saved)
    placed = {agent: item for agent, item in result.allocation.items() if item}
    assert len(placed) == 2
    assert lef.read(source, fix=saved).fixed == placed
    assert dict(lef.read(source, forbid=saved).forbidden) == placed
    assert lef.read(source, fix=result.allocation).fixed == placed
    cli("allocate", source, "--start", saved)


def test_the_workbook_has_everyones_reason(tmp_path):
    crowd = lef.Instance({f"p{number}": ["Kiln"] for number in range(20)})
    lef.write(lef.allocate(crowd), tmp_path / "a.xlsx")
    lines = [
        line or "" for (line,) in openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values
    ]
    assert sum(line.endswith("Of their choices, Kiln was full.") for line in lines) == 19


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ('office:value-type="time" office:time-value="PT09H30M00S">', "09:30"),
        ('office:value-type="boolean" office:boolean-value="true">', "TRUE"),
        ("><text:h>Kiln</text:h>", "Kiln"),
        ("><text:p>Ki<office:annotation><text:p>late</text:p></office:annotation>ln</text:p>",
         "Kiln"),
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>', None),
        ('xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" '
         'c:value-type="error" office:value-type="string" office:string-value="">', None),
    ],
)  # fmt: skip
def test_cells_of_ods_files(tmp_path, cell, expected):
    def text(value):
        return f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"

    rows = [text("Name") + text("1st"), f"{text('Ann')}<table:table-cell {cell}</table:table-cell>"]
    ods(
        path := tmp_path / "s.ods", "".join(f"<table:table-row>{r}</table:table-row>" for r in rows)
    )
    if expected is None:
        with pytest.raises(lef.InputError, match="row 2, column B: the cell shows"):
            lef.read(path)
    else:
        assert lef.read(path).preferences == {"Ann": (expected,)}
