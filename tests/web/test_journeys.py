"""From the allocation to the noticeboard, and back again next week, in a real browser."""

import json
import zipfile

import openpyxl
from axe_playwright_python.sync_playwright import Axe
from browsing import allocate, download, drop, press, settled
from conftest import CASES, ROOT
from playwright.sync_api import expect

STORED = ROOT / "tests" / "stored"
TRIO = "Name,1st,2nd,3rd\nAnn,a,b,c\nBo,b,a,c\nCy,c,a,b\n"


def accessible(page):
    found = Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found] == []


def choose(page, words):
    with page.expect_navigation():
        page.locator("li", has_text=words).get_by_role("button").first.click()
    settled(page)


def search(page, words, until):
    page.get_by_role("button", name=words).first.click()
    expect(page.locator("main")).to_contain_text(until)
    expect(page.locator("#progress")).to_have_count(0)
    settled(page)


def saved_allocation(page, folder):
    press(page, "Take it away")
    with zipfile.ZipFile(download(page, "Download the job", folder)) as archive:
        return json.loads(archive.read("allocation.json"))["allocation"]


def test_a_project_week_is_handed_out_and_then_changed(page, tmp_path):
    drop(page, "wishes", CASES / "week.csv")
    accessible(page)
    press(page, "Choose this")
    accessible(page)
    press(page, "Next: places")
    drop(page, "objects", CASES / "week_projects.xlsx")
    drop(page, "people", CASES / "week_pupils.xlsx")
    choose(page, '"Class" is in range')
    accessible(page)
    allocate(page)
    expect(page.locator(".verdict")).to_contain_text("300 of 300 pupils got a place.")
    accessible(page)
    before = saved_allocation(page, tmp_path)
    for column in ("Class", "Room"):
        with page.expect_navigation():
            page.get_by_label(column, exact=True).check()
    expect(page.locator("#preview")).to_contain_text("Project: Bike repair")
    accessible(page)
    book = openpyxl.load_workbook(download(page, "As a spreadsheet", tmp_path))
    heading, room, header, *pupils = book["Football"].values
    assert (heading[0], room[0], header[1]) == ("Project: Football", "Room: Field", "Class")
    assert len(pupils) == 28

    press(page, "Places and rules")
    page.get_by_label("Places in Football").fill("27")
    press(page, "Take it away")
    expect(page.get_by_role("button", name="Download the lists")).to_be_disabled()
    press(page, "Allocate")
    accessible(page)
    search(page, "Allocate now", "something else than before")
    after = saved_allocation(page, tmp_path)
    assert sum(after[name] != before[name] for name in before) == 1
    expect(page.locator("#preview")).to_contain_text("Room: ")  # the edit kept the other columns
    press(page, "Allocate")
    search(page, "start afresh", "If you start afresh")
    press(page, "Keep what I have")
    assert saved_allocation(page, tmp_path) == after


def test_only_the_saved_job_ends_the_warning_and_it_restores_everything(page, file, tmp_path):
    drop(page, "wishes", file("trio.csv", TRIO))
    allocate(page)
    page.fill("#person", "Ann")
    page.select_option("#object", "b")
    search(page, "Why not?", "A reply that you could send")
    assert "Bo" not in page.inner_text("#reply")
    accessible(page)
    press(page, "Make these 2 moves")
    press(page, "Take it away")
    download(page, "Download the lists", tmp_path)
    page.reload()
    expect(page.locator("#saved")).to_have_text("Not saved yet.")
    moved = saved_allocation(page, tmp_path)
    assert moved == {"Ann": "b", "Bo": "a", "Cy": "c"}
    page.reload()
    expect(page.locator("#saved")).to_be_empty()

    press(page, "Wishes")
    drop(page, "wishes", CASES / "filler.csv")
    drop(page, "wishes", tmp_path / "job.zip")
    assert saved_allocation(page, tmp_path) == moved
    summary = openpyxl.load_workbook(download(page, "the workbook", tmp_path))["Summary"]
    assert "by hand" in " ".join(row[0] or "" for row in summary.values)
    press(page, "Look and adjust")
    press(page, "Unpin Ann")
    expect(page.locator("#pins li")).to_have_text(["Bo: a Unpin"])


def test_stored_jobs_still_open(page, tmp_path):
    drop(page, "wishes", STORED / "job-1.zip")
    allocate(page)
    assert saved_allocation(page, tmp_path) == {"Ann": "b", "Bo": "a", "Cy": "c"}
    press(page, "Wishes")
    drop(page, "wishes", STORED / "job-2.zip")
    expect(page.locator("#corrections")).to_contain_text("Di wants c; a")
    assert saved_allocation(page, tmp_path) == {"Ann": "b", "Bo": "a", "Di": "c"}
    expect(page.get_by_label("Title")).to_have_value("Spring")
    press(page, "Look and adjust")
    expect(page.locator("#pins li")).to_have_count(2)


def test_mending(page, file):
    drop(page, "wishes", CASES / "week_typos.csv")
    choose(page, 'reads "Footbal" as "Football"')
    choose(page, 'reads "Foot ball" as "Football"')
    page.evaluate("document.querySelector('#mending').open = true")
    for name, wish in (("Gus", "Chess"), ("ann", "Art")):
        page.fill("#who", name)
        page.select_option("#wish-1", wish)
        press(page, "Add or change")
    page.fill("#who", "Flo")
    press(page, "Withdraw")
    expect(page.locator(".verdict")).to_contain_text("6 people take part, and there are 3 options")
    expect(page.locator("#rankings li").first).to_have_text("Ann wants Art.")
    accessible(page)
    press(page, "Take back: Flo")
    expect(page.locator(".verdict")).to_contain_text("7 people take part")

    press(page, "Next: places")
    drop(page, "people", file("roster.csv", "Name\nAnn\nBo\nCy\nDi\nEd\nFloh\n"))
    choose(page, 'reads "Flo" as "Floh"')
    expect(page.locator("#supply")).to_contain_text("7 places are needed")
    press(page, "Wishes")
    corrected = (CASES / "week_typos.csv").read_text().replace("Bo,Footbal,Art", "Bo,Footbal,Chess")
    drop(page, "wishes", file("corrected.csv", corrected))
    expect(page.locator("#rankings")).to_contain_text("Bo wants Football, then Chess.")


def test_offices_in_a_plan_of_seats(page):
    drop(page, "wishes", CASES / "staff.xlsx")
    press(page, "Next: places")
    drop(page, "objects", CASES / "staff_offices.xlsx")
    choose(page, 'gives 31 places from "Desks"')
    page.select_option("#shape", "rows")
    page.fill("#row_length", "6")
    page.get_by_label("Also choose who sits where").check()
    allocate(page)
    expect(page.locator("#report svg").last).to_contain_text("E6")
    expect(page.get_by_label("Office", exact=True)).to_be_visible()
    accessible(page)
