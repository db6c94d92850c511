import csv
import io
import unicodedata
import zipfile

import openpyxl
import pandas as pd
import pytest

import lef

EXPECTED = {
    "Zoé": ("Café", "101", "Loft"),
    "Li, Bo": ("101", "Café"),
    "Cy": ("Loft", "Café", "101"),
}
CHOICES = [
    ["Zoé", "Café", "101", "Loft"],
    ["Li, Bo", "101", "Café", ""],
    ["Cy", "Loft", "Café", "101"],
]
LONG = [[name, item, at] for name, *items in CHOICES for at, item in enumerate(items, 1) if item]
LAYOUTS = {
    "choices": [["Name", "Choice 1", "Choice 2", "Choice 3"], *CHOICES],
    "shuffled choices": [["3rd", "Student", "Your first choice", "Second preference"]]
    + [[third, name, first, second] for name, first, second, third in CHOICES],
    "ranks": [
        ["Name", "Café", "101", "Loft"],
        ["Zoé", 1, 2, 3],
        ["Li, Bo", 2, 1, ""],
        ["Cy", 2, 3, 1],
    ],
    "grid": [
        ["Name", "Pick [Café]", "Pick [101]", "Pick [Loft]"],
        ["Zoé", "1st choice", "2nd choice", "3rd choice"],
        ["Li, Bo", "2nd choice", "1st choice", ""],
        ["Cy", "2nd choice", "3rd choice", "1st choice"],
    ],
    "scores": [
        ["Who", "Café", "101", "Loft"],
        ["Zoé", "9,5", 7, 0],
        ["Li, Bo", -1, 8, ""],
        ["Cy", "2,5", 2, 10],
    ],
    "long ranks": [["Person", "Room", "Rank"], *LONG],
    "long scores": [["Person", "Room", "Score"], *([a, o, 4 - rank] for a, o, rank in LONG)],
}


def text_of(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def workbook_of(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def with_form_columns(rows):
    header, *body = rows
    return [["Timestamp", "Email", *header, "Any comments?"]] + [
        ["2026/09/01 10:02", f"p{at}@example.org", *row, "a, b;\nc" * (at == 1)]
        for at, row in enumerate(body)
    ]


def each_cell(change):
    return lambda rows: text_of([[change(str(cell)) for cell in row] for row in rows])


SAVINGS = {
    "plain": text_of,
    "semicolons": lambda rows: text_of(rows, ";"),
    "excel hint": lambda rows: "sep=;\r\n" + text_of(rows, ";"),
    "utf-16 tabs": lambda rows: text_of(rows, "\t").encode("utf-16"),
    "title": lambda rows: text_of([["Wishes, autumn"], [], *rows]),
    "gaps": lambda rows: text_of([["", row[0], "", *row[1:], ""] for row in rows] + [[""] * 7]),
    "form columns": lambda rows: text_of(with_form_columns(rows)),
    "spaces": each_cell(lambda cell: f" {cell}\u00a0 "),
    "decomposed": each_cell(lambda cell: unicodedata.normalize("NFD", cell)),
    "floats": each_cell(lambda cell: f"{cell}.0" if cell.isdigit() else cell),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_however_it_was_saved(file, layout, saving):
    instance = lef.read(file("survey.csv", SAVINGS[saving](LAYOUTS[layout])))
    assert (instance.preferences, instance.objects) == (EXPECTED, ("101", "Café", "Loft"))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_workbooks_and_data_frames(file, layout):
    rows = [[{"101": 101.0, "": None}.get(cell, cell) for cell in row] for row in LAYOUTS[layout]]
    path = file("survey.xlsx", workbook_of(Notes=[["see next"]], Answers=rows))
    assert lef.read(path, sheet="answers").preferences == lef.read(path).preferences == EXPECTED
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    assert lef.read(frame).preferences == EXPECTED
    assert lef.read(frame.set_index(rows[0][0])).preferences == EXPECTED


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Name,a,b,c\nP,1,1,3\nQ,2,,1", {}, {"P": (("a", "b"), "c"), "Q": ("c", "a")}),
        ("Name,a,b\nP,5,2\nQ,3,3", {"layout": "scores"}, {"P": ("a", "b"), "Q": (("a", "b"),)}),
        ("Name,a,b\nP,5,2", {"layout": "ranks"}, {"P": ("b", "a")}),
        ("Name,Rate [a],Rate [b]\nP,1,2", {}, {"P": ("b", "a")}),
        ("Name,Age,a,b\nP,31,2,1", {}, {"P": ("b", "a")}),
        ("Name,Room,N\nP,a,5\nP,b,2", {"values": "ranks"}, {"P": ("b", "a")}),
        ("name,rank,0,1\n7,3,a,b\n8,1,b,a", {}, {"7": ("a", "b"), "8": ("b", "a")}),
        ("Name,1,2\nP,102,101", {"layout": "choices"}, {"P": ("102", "101")}),
        ("P,a,b\nQ,b,a", {}, {"P": ("a", "b"), "Q": ("b", "a")}),
        ("Name,Best,Next\nP,a,b", {"choice_columns": ["C", "best"]}, {"P": ("b", "a")}),
        ("First name,Last name,1st\nP,Q,a", {"name_column": ["A", "B"]}, {"P Q": ("a",)}),
        ("First name,Last name,1st\nP,Q,a", {}, {"P Q": ("a",)}),
        ("Name,1st,2nd\nP,a,-", {}, {"P": ("a",)}),
        ("Email,1st,2nd\np@x.org,a,b", {}, {"p@x.org": ("a", "b")}),
        ("Name,1st\nP,a\np,b", {"keep_last": True}, {"P": ("b",)}),
        (
            "Name,1st,2nd\nP,Loft,b\nQ,b,LOFT\nR,Loft,",
            {},
            {"P": ("Loft", "b"), "Q": ("b", "Loft"), "R": ("Loft",)},
        ),
        (
            "Name,1st,2nd,3rd\nNA,007,7,1.10\nTRUE,1.1,NA,TRUE",
            {},
            {"NA": ("007", "7", "1.10"), "TRUE": ("1.1", "NA", "TRUE")},
        ),
    ],
)
def test_readings(file, text, options, expected):
    assert lef.read(file("survey.csv", text), **options).preferences == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Name,a,b,c\nP,5,3,1\nQ,2,4,4",
            "could be ranks or scores.*--layout ranks gives.*--layout scores gives",
        ),
        ("Name,a,b,c\nP,0,1,2\nQ,2,1,0", "could be ranks or scores"),
        ("Name,a,b\nP,1,2\nQ,2,1\nR,1,22", "could be ranks or scores"),
        ("Name,Room,N\nP,a,5\nP,b,2", "--values ranks"),
        ("Name,1,2,3\nP,2,3,1", "--layout choices"),
        ("P,2,3,1\nQ,1,3,2", "--layout ranks gives.*--layout choices gives"),
        ("Name,Best,Other\nP,a,b", "--choice-column"),
        ("Name,1st\nP,a\nQ,b\np ,b", 'rows 2 and 4 are both for "P".*--keep-last'),
        ("Name,1st\n,a\nQ,b", "row 2, column A: the name is blank"),
        ("Name,a,b\nP,1,2\nQ,2,1\nR,one,2", 'row 4, column B: "one" is not a rank'),
        ("Name,a,A\nP,1,2", "also heads column B"),
        ("Name,1st,2nd\nP,a,b\nLi, Bo,a,b", "row 3, column D.*under no header"),
        ('Name,1st\n"P,a\nQ,b', "row 2.*never closed"),
        ("Name;a;b\nP;1,250;900", "decimal or thousands"),
    ],
)
def test_it_stops_rather_than_guess(file, text, message):
    with pytest.raises(lef.InputError, match=f"(?s)survey.csv.*{message}"):
        lef.read(file("survey.csv", text))


def test_repeats_and_silence_are_warned_of_once(file):
    with pytest.warns(lef.LefWarning) as caught:
        instance = lef.read(file("s.csv", "Name,1st,2nd,3rd\nP,a,b,a\nQ,b,B,c\nR,,,"))
    assert instance.preferences == {"P": ("a", "b"), "Q": ("b", "c"), "R": ()}
    assert len(caught) == 2
    assert "2 people repeated" in str(caught[0].message)
    assert "1 person listed nothing" in str(caught[1].message)


@pytest.mark.parametrize("slip", ["Library.", "Libary", "Librray"])
def test_a_likely_misspelling_is_pointed_out(file, slip):
    with pytest.warns(lef.LefWarning, match=f'"{slip}" and "Library"'):
        lef.read(file("s.csv", f"Name,1st,2nd\nP,Library,Room A\nQ,Library,Room B\nR,{slip},"))


def test_a_row_of_totals_is_neither_a_person_nor_an_object(file):
    objects = file("o.csv", "Rooms of,2026\nRoom,Capacity\na,1\nb,2\nTotal,3")
    instance = lef.read(file("s.csv", "Name,a,b\nP,1,2\nQ,1,2\nTotal,2,4"), objects=objects)
    assert (instance.agents, instance.capacities) == (("P", "Q"), {"a": 1, "b": 2})


@pytest.mark.parametrize(
    ("text", "capacities"),
    [
        ("Room,Capacity,Floor\na,2,Upper\nb,1,Lower\nc,,Lower", {"a": 2, "b": 1}),
        ("a,2\nb,1\nc,1", {"a": 2, "b": 1, "c": 1}),
        ("Rooms\na\nb\nc", {}),
        ("a\nb\nc", {}),
    ],
)
def test_object_tables(file, text, capacities):
    instance = lef.read(file("s.csv", "Name,1st\nP,a"), objects=file("o.csv", text))
    assert (instance.objects, instance.capacities) == (("a", "b", "c"), capacities)


def test_side_tables(file):
    instance = lef.read(
        file("s.csv", text_of(LAYOUTS["choices"])),
        objects=file(
            "o.csv", "Room;Places;Floor;Wing\nCAFÉ;2;0;E\n101.0;;1;E\nLoft;1;1;W\nShed;0;;W"
        ),
        quotas=file("q.csv", "Limits\nfloor,min,max\n1,1,2.0\n0,,1"),
        fix=file("f.csv", "Room,Name\nloft,cy"),
        forbid=[file("b.csv", '"li, bo",101'), "Zoé=Loft"],
    )
    assert instance.objects == ("CAFÉ", "101", "Loft", "Shed")
    assert instance.capacities == {"CAFÉ": 2, "Loft": 1, "Shed": 0}
    assert instance.quotas == (
        lef.Quota(("101", "Loft"), 1, 2, "1"),
        lef.Quota(("CAFÉ",), 0, 1, "0"),
    )
    assert (instance.fixed, instance.forbidden) == (
        {"Cy": "Loft"},
        (("Li, Bo", "101"), ("Zoé", "Loft")),
    )


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"objects": "Room,Capacity\nCafé,1\n101,1\nLofts,1"},
            'row 2, column D.*did you mean "Lofts"',
        ),
        ({"objects": "Room,Capacity\nCafé,two"}, "objects.csv: row 2, column B"),
        ({"objects": "Room,N\nCafé,2"}, 'is "N" the capacity'),
        ({"quotas": "Group,Max\nx,1"}, "need a group column"),
        ({"fix": "Cy,Loft\nCy,101"}, "fix.csv: row 2.*already fixed"),
        ({"forbid": "Cy,Loft\nCyy,101"}, 'did you mean "Cy"'),
    ],
)
def test_bad_side_tables(file, texts, message):
    files = {option: file(f"{option}.csv", text) for option, text in texts.items()}
    with pytest.raises(lef.InputError, match=message):
        lef.read(file("s.csv", text_of(LAYOUTS["choices"])), **files)


def test_cells_are_read_as_their_author_sees_them(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "1st", "2nd", "3rd"], [7, 1.1, 1.1, True]):
        book.active.append(row)
    book.active["A2"].number_format, book.active["B2"].number_format = "000", "0.00"
    book.save(tmp_path / "s.xlsx")
    assert lef.read(tmp_path / "s.xlsx").preferences == {"007": ("1.10", "1.1", "TRUE")}


def test_an_uncalculated_formula_is_not_taken_for_a_blank(file):
    with pytest.raises(lef.InputError, match="cell B2 holds a formula"):
        lef.read(file("s.xlsx", workbook_of(A=[["Name", "1st"], ["P", "=C9"]])))


def test_a_workbook_that_unpacks_too_far(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "s.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(130 * 2**20))
    with pytest.raises(lef.InputError, match="limit of 128 MB"):
        lef.read(path)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".json"])
def test_names_stay_text_and_read_back(cli, file, tmp_path, suffix):
    names = ["=1+1", "@x", "-2", "007", "#N/A", 'a,"b"']
    path = file("i.json", {"preferences": {name: [name] for name in names}})
    cli("solve", path, "--relocate", "-o", output := tmp_path / f"out{suffix}")
    assert "keeps every constraint" in cli("check", path, output).stdout
    if suffix == ".xlsx":
        cells = openpyxl.load_workbook(output)["Allocation"]["A"][1:]
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    if suffix == ".csv":
        assert output.read_text("utf-8-sig").splitlines()[1].startswith("'=1+1,'=1+1,1st")


def test_a_failed_write_leaves_the_old_file(file, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = file("out.json", "precious")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(lef.InputError, match="No space left"):
        lef.write(lef.Instance({"a": []}), path)
    assert [(each.name, each.read_text()) for each in path.parent.iterdir()] == [
        ("out.json", "precious")
    ]
