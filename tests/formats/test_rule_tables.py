"""Rules that are given without programming."""

import pytest

import lef

SURVEY = """Name,E-mail,Class,Choice 1,Choice 2
"Quill, Orla",orla@example.org,7a,Kiln,Loom
Tamsin Varga,tamsin@example.org,7a,Loom,Kiln
Ivo Lindt,ivo@example.org,7b,Forge,Kiln
Noor Marsh,noor@example.org,7B,Kiln,Forge
"""
ORLA, TAMSIN, IVO, NOOR = "Quill, Orla", "Tamsin Varga", "Ivo Lindt", "Noor Marsh"
OBJECTS = "Workshop,Min,Max,Kind\nKiln,2,3,Hot\nLoom,,2,Cold\nForge,2,2,Hot\n"


@pytest.fixture
def read(file):
    def with_tables(**options):
        is_table = {key: "\n" in value for key, value in options.items()}
        given = {k: file(f"{k}.csv", v) if is_table[k] else v for k, v in options.items()}
        return lef.read(file("survey.csv", SURVEY), **given)

    return with_tables


@pytest.mark.parametrize("kind", ["together", "apart"])
@pytest.mark.parametrize(
    "table",
    [
        "Orla Quill,Tamsin Varga\nIvo Lindt,noor marsh\n",
        "Person 1,Person 2,Reason\nOrla Quill,Tamsin Varga,twins\nIvo Lindt,Noor Marsh,\n",
        'Who\n"Quill, Orla; Tamsin Varga"\nIvo Lindt and Noor Marsh\n',
        "Name,Group\nOrla Quill,A\nIvo Lindt,B\nTamsin Varga,a\nNoor Marsh,B\n",
        "Car,Name,Note\nRed,Orla Quill,\nRed,Tamsin Varga,\nBlue,Ivo Lindt,\nBlue,Noor Marsh,\n",
        "Name,Partner\nOrla Quill,Tamsin Varga\nTamsin Varga,none\nIvo Lindt,Noor Marsh\n",
    ],
)
def test_groups_from_a_table(read, kind, table):
    assert getattr(read(**{kind: table}), kind) == ((ORLA, TAMSIN), (IVO, NOOR))


@pytest.mark.parametrize("text", ["Quill, Orla,Ivo Lindt", "orla quill; Ivo Lindt"])
def test_groups_from_names(read, text):
    assert read(together=text).together == ((ORLA, IVO),)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("Ivo Lindt", "two different people"),
        ("Ivo Lindt,Noor Marhs", 'did you mean "Noor Marsh"'),
        ("Ivo Lindt,Noor Marsh,Tamsin Vagra\n", r'apart\.csv: .*did you mean "Tamsin Varga"'),
        ("Name,Partner\nIvo Lindt,Noor Marhs\n", 'did you mean "Noor Marsh"'),
        ("Name,Car,Bus\nIvo Lindt,a,b\nNoor Marsh,a,c\n", 'head one "Group"'),
        ("missing.csv", "missing.csv"),
    ],
)
def test_no_name_in_a_group_is_lost(read, given, message):
    with pytest.raises(lef.InputError, match=message):
        read(apart=given)


@pytest.mark.parametrize("header", ["Min", "Minimum size", "Min. students", "min_size"])
def test_minimum_sizes(read, caplog, header):
    with caplog.at_level("INFO", "lef"):
        instance = read(objects=OBJECTS.replace("Min", header))
    assert instance.min_sizes == {"Kiln": 2, "Forge": 2}
    assert instance.capacities == {"Kiln": 3, "Loom": 2, "Forge": 2}
    assert "stays empty" in caplog.text


def test_other_minima_are_not_sizes(read):
    with pytest.warns(lef.LefWarning, match="not applied"):
        assert not read(objects=OBJECTS.replace("Min", "Min age")).min_sizes
    with pytest.raises(lef.InputError, match="above the capacity"):
        read(objects=OBJECTS.replace("Kiln,2", "Kiln,4"))


def test_quotas_on_single_objects(read):
    assert read(quotas="Workshop,Min\nloom,1\n").quotas == (lef.Quota(("Loom",), 1, None, "Loom"),)
    mixed = read(objects=OBJECTS, quotas="What,Max\nHot,3\nLoom,1\n")
    assert [(q.objects, q.max) for q in mixed.quotas] == [(("Kiln", "Forge"), 3), (("Loom",), 1)]


@pytest.mark.parametrize("forbid", ["Class,Kind\n7b,Hot\n", "7b,hot\n", "7b=Hot"])
def test_forbidding_a_group_of_objects_to_a_class(read, forbid):
    pairs = {(agent, item) for agent in (IVO, NOOR) for item in ("Kiln", "Forge")}
    assert set(read(objects=OBJECTS, forbid=forbid).forbidden) == pairs


def test_a_column_of_names_comes_before_one_of_classes(read):
    assert read(forbid="Class,Kid,What\n7b,Ivo Lindt,Kiln\n").forbidden == ((IVO, "Kiln"),)
