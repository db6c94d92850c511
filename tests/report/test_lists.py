"""Lists to hand out."""

import re

import openpyxl
import pytest
from conftest import CASES

WISHES = "Name,Klasse,1. Wahl,2. Wahl\nZoe,5a,Ton,Holz\nÖmer,5b,Ton,Holz\n=Ben,5a,Holz,Ton\n"
PROJECTS = "Projekt,Raum,Max\nTon,<b>K1,2\nHolz,K2,2\nLeer,K3,2\n"
JOB = ["w.csv", "--objects", "p.csv"]


@pytest.fixture(autouse=True)
def tables(file):
    file("w.csv", WISHES)
    file("p.csv", PROJECTS)
    file("a.csv", "Agent,Object\nZoe,Ton\nÖmer,Ton\n=Ben,Holz\n")


def sheets(path):
    return {
        sheet.title: [[cell for cell in row if cell] for row in sheet.values]
        for sheet in openpyxl.load_workbook(path)
    }


def test_a_list_for_each_object_has_only_the_owners_words(cli):
    asked = ["--carry", "Klasse", "--carry", "Raum", "--title", "Woche"]
    cli("lists", *JOB, "a.csv", "-o", "l.xlsx", *asked)
    header, potters = ["Name", "Klasse"], [["Ömer", "5b"], ["Zoe", "5a"]]
    assert sheets("l.xlsx") == {
        "Holz": [["Woche"], ["Projekt: Holz"], ["Raum: K2"], header, ["=Ben", "5a"]],
        "Ton": [["Woche"], ["Projekt: Ton"], ["Raum: <b>K1"], header, *potters],
    }
    assert openpyxl.load_workbook("l.xlsx")["Holz"]["A5"].data_type == "s"
    cli("allocate", *JOB, "--lists", "same.xlsx", *asked)
    assert sheets("same.xlsx") == sheets("l.xlsx")


def test_by_a_column_of_either_table_or_by_none(cli, tmp_path):
    cli("lists", *JOB, "a.csv", "-o", "l.xlsx", "--by", "Klasse")
    assert sheets("l.xlsx")["5a"][1:] == [["Name", "Projekt"], ["=Ben", "Holz"], ["Zoe", "Ton"]]
    cli("lists", *JOB, "a.csv", "-o", "l.xlsx", "--by", "Raum")
    assert sheets("l.xlsx")["K2"] == [["Raum: K2"], ["Name", "Projekt"], ["=Ben", "Holz"]]
    cli("lists", *JOB, "a.csv", "-o", "l.csv", "--by", "none", "--title", "Woche")
    lines = (tmp_path / "l.csv").read_text("utf-8-sig").splitlines()
    assert (lines[0], lines[-2:]) == ("Name,Projekt", ["Ömer,Ton", "Zoe,Ton"])


def test_what_cannot_be_handed_out_is_refused(cli, file, tmp_path):
    def refusal(*arguments):
        return cli("lists", *JOB, "a.csv", *arguments, status=2).stderr

    assert 'did you mean "Raum"' in refusal("-o", "l.html", "--carry", "Raumm")
    assert "add --by none" in refusal("-o", "l.csv")
    file("p.csv", PROJECTS.replace("K1,2", "K1,0"))
    assert "no longer fits the job" in refusal("-o", "l.html")
    assert not list(tmp_path.glob("l.*"))


def test_each_list_prints_on_one_page(browser, cli, tmp_path):
    tables = ["--objects", CASES / "week_projects.xlsx", "--people", CASES / "week_pupils.xlsx"]
    asked = ["--aim", "choices", "--lists", "l.html", "--by", "Class", "--carry", "Room"]
    cli("allocate", CASES / "week.csv", "--keep-last", *tables, *asked, "--time-limit", 2)
    page = browser.new_page()
    page.goto((tmp_path / "l.html").as_uri())
    assert (page.locator("h1").count(), page.locator("tbody tr").count()) == (12, 300)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 12
    cli("lists", *JOB, "a.csv", "-o", "l.html", "--carry", "Raum")
    page.reload()
    assert "Raum: <b>K1" in page.inner_text("main")
