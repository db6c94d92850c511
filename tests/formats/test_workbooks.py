"""Workbooks are read as people see them, whichever program saved them."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import lef

SURVEY = [["Name", "1st", "2nd"], ["Ann", "a", "b"], ["Bo", "b", "c"], ["Cy", "c", "a"]]
TEAMS = [["Team", "Name"], ["Red", "Ann"], [None, "Bo"], [None, "Cy"]]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def merged_xlsx(path):
    book = xlsx(path, Teams=TEAMS)
    book["Teams"].merge_cells("A2:A3")
    book["Teams"].row_dimensions[3].hidden = True
    book.save(path)


def merged_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Teams")
    sheet.write(0, 0, "Team")
    sheet.write_merge(1, 2, 0, 0, "Red")
    for number, row in enumerate(TEAMS):
        sheet.write(number, 1, row[1])
    sheet.row(2).hidden = True
    book.save(path)


def ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Teams">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def cell(text, attributes=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def merged_ods(path):
    rows = [
        row(cell("Team"), cell("Name")),
        row(cell("Red", 'table:number-rows-spanned="2"'), cell("<text:span>Ann</text:span>")),
        row("<table:covered-table-cell/>", cell("Bo"), attributes='table:visibility="collapse"'),
        row("<table:table-cell/>", cell("Cy")),
        row(cell("", 'table:number-columns-repeated="16384"'),
            attributes='table:number-rows-repeated="1048000"'),
    ]  # fmt: skip
    ods(path, "".join(rows))


@pytest.mark.parametrize(
    ("name", "write"), [("t.xlsx", merged_xlsx), ("t.xls", merged_xls), ("t.ods", merged_ods)]
)
def test_merged_cells_hidden_rows_and_blank_teams(tmp_path, caplog, name, write):
    xlsx(tmp_path / "s.xlsx", A=SURVEY)
    write(tmp_path / name)
    caplog.set_level("INFO", "lef")
    instance = lef.read(tmp_path / "s.xlsx", f"{tmp_path / name}#teams")
    assert sorted(instance.arcs()) == [("Ann", "Bo"), ("Bo", "Ann")]
    assert "hidden in the workbook, but read all the same: row 3" in caplog.text
    assert "blank team, and so without neighbours: Cy" in caplog.text


def test_an_ods_file_that_repeats_without_end_is_refused(tmp_path):
    wide = cell("x", 'table:number-columns-repeated="9000"')
    ods(tmp_path / "s.ods", row(wide, attributes='table:number-rows-repeated="9000000"'))
    with pytest.raises(lef.InputError, match="limit of 30,000,000 cells"):
        lef.read(tmp_path / "s.ods")


def test_a_merged_title_stays_a_title(tmp_path):
    book = xlsx(path := tmp_path / "s.xlsx", A=[["Wishes"], *SURVEY])
    book["A"].merge_cells("A1:C1")
    book.save(path)
    assert lef.read(path).agents == ("Ann", "Bo", "Cy")


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (datetime.datetime(2031, 1, 6), "yyyy-mm-dd h:mm:ss", "2031-01-06"),
        (datetime.datetime(2031, 1, 6, 9, 30), "yyyy-mm-dd h:mm:ss", "2031-01-06 09:30"),
        (datetime.date(2031, 1, 6), "dd/mm/yyyy", "06/01/2031"),
        (datetime.date(2031, 1, 6), "ddd\\ d\\ mmm", "Mon 6 Jan"),
        (datetime.date(2031, 1, 6), "mm-dd-yy", "2031-01-06"),
        (datetime.time(9), "h:mm", "09:00"),
    ],
)
def test_dates_and_times_as_names(tmp_path, value, number_format, shown):
    book = xlsx(path := tmp_path / "s.xlsx", A=[["Name", "1st"], ["Ann", value]])
    book["A"]["B2"].number_format = number_format
    book.save(path)
    assert lef.read(path).objects == (shown,)


def test_an_error_matters_only_in_a_cell_that_is_used(tmp_path):
    xlsx(path := tmp_path / "s.xlsx", A=[*SURVEY, ["Di", "#REF!", "a"]])
    with pytest.raises(lef.InputError, match="row 5, column B: the cell shows #REF!"):
        lef.read(path)
    assert len(lef.read(path, choice_columns="2nd").agents) == 4


@pytest.mark.parametrize("result", [0, 2])
def test_a_formula_counts_only_if_it_was_calculated(tmp_path, file, result):
    with xlsxwriter.Workbook(path := tmp_path / "o.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Room", "Capacity"])
        sheet.write(1, 0, "a")
        sheet.write_formula(1, 1, "=1+1", value=result)
    survey = file("s.csv", "Name,1st\nP,a")
    if result:
        assert lef.read(survey, objects=path).capacities == {"a": 2}
    else:
        with pytest.raises(lef.InputError, match="B2 holds a formula that was never calculated"):
            lef.read(survey, objects=path)


def test_one_workbook_holds_everything(tmp_path, cli):
    rooms = [["Room", "Max", "Floor"], ["a", 2, "Up"], ["b", 1, "Up"], ["c", 1, "Down"]]
    teams = [["Name", "Team"], ["Ann", "x"], ["Bo", "x"], ["Cy", "y"]]
    floors = [["Floor", "Max"], ["Up", 2]]
    xlsx(path := tmp_path / "all.xlsx", Floors=floors, Teams=teams, Wishes=SURVEY, Rooms=rooms)
    instance = lef.read(path, path, objects=path, quotas=f"{path}#Floors")
    assert (len(instance.agents), instance.capacities["a"], instance.quotas[0].max) == (3, 2, 2)
    assert len(list(instance.arcs())) == 2
    assert 'limits on "Floors" and "Rooms" are not applied' in cli("inspect", path).stderr
    assert "already uses" in cli("solve", f"{path}#Wishes", "-o", path, status=2).stderr


def test_two_sheets_of_preferences_need_a_choice(tmp_path):
    xlsx(path := tmp_path / "s.xlsx", Old=SURVEY[:3], New=SURVEY)
    with pytest.raises(lef.InputError, match=r"(?s)--sheet New gives.*--sheet Old gives"):
        lef.read(path)


def test_a_limit_that_is_not_applied_is_pointed_out(file):
    objects = file("o.csv", "Room,Max people,Max hours\na,2,5")
    with pytest.warns(lef.LefWarning, match='"Max hours" looks like a limit'):
        lef.read(file("s.csv", "Name,1st\nP,a"), objects=objects, capacity_column="B")


def test_a_written_workbook_reopens_whatever_the_names(tmp_path):
    result = lef.solve(lef.Instance({"a\uffff\x01": ["b\ufffe"]}))
    lef.write(result, path := tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(io.BytesIO(path.read_bytes()))["Allocation"]
    assert (sheet["A2"].value, sheet["B2"].value) == ("a\\uffff\\x01", "b\\ufffe")
