"""`lef serve` from drop to download, in a real browser."""

import random
import re
import zipfile

import pytest
from browsing import allocate, download, drop, press, settled
from conftest import CASES, EXAMPLES
from playwright.sync_api import expect

import lef
from lef.formats.allocations import read_allocation

EVIL = "<img src=x onerror=window.hacked=1>{{7*7}}"


def take_away(page, folder, cli):
    """Download everything, check it on the command line, and return the job and the allocation."""
    press(page, "Take it away")
    for title in ("job", "workbook", "public page"):
        download(page, f"Download the {title}", folder)
    zipfile.ZipFile(folder / "job.zip").extractall(folder / "job")
    checked = cli("check", "job/job.toml", "allocation.xlsx")
    assert checked.stdout.startswith("The allocation keeps every constraint.")
    assert "Who gets what" in (folder / "public.html").read_text()
    instance = lef.read(folder / "job" / "job.toml")
    return instance, read_allocation(folder / "allocation.xlsx", instance)[0]


def project_week(page, folder):
    drop(page, "people", folder / "pupils.csv")
    page.get_by_label("Places in each").fill("7")
    page.get_by_label("Minimum size of each").fill("3")
    page.get_by_label("Choices that each must list").fill("3")
    page.get_by_role("group", name="Spread evenly").get_by_label("Class").check()
    page.get_by_label("Teams from a column").select_option("Class")
    drop(page, "quotas", folder / "limits.csv")


def dormitories(page, folder):
    drop(page, "objects", folder / "rooms.csv")
    page.get_by_role("group", name="Never mix").get_by_label("Sex").check()
    page.get_by_role("group", name="Friends").get_by_label("Room-mate").check()


def theses(page, folder):
    drop(page, "objects", folder / "topics.csv")
    drop(page, "quotas", folder / "supervisors.csv")
    page.get_by_label("Who has the better claim").select_option("Grade")


@pytest.mark.parametrize("fill_in", [project_week, dormitories, theses])
def test_an_example_from_drop_to_download(page, fill_in, tmp_path, cli):
    folder = EXAMPLES / fill_in.__name__
    drop(page, "wishes", folder / "wishes.csv")
    expect(page.locator("#rankings")).to_contain_text(", then ")
    press(page, "Next: places")
    expect(page.locator("#supply")).to_contain_text("too few")
    fill_in(page, folder)
    allocate(page, seconds=4)
    instance, allocation = take_away(page, tmp_path, cli)
    assert instance.to_dict() == lef.read(folder / "job.toml", unplaced="allowed").to_dict()
    assert None not in allocation.values()


def test_a_doubtful_file_offers_its_readings(page, file):
    drop(page, "wishes", file("marks.csv", "Name,a,b,c\nP,5,3,2\nQ,2,2,5\n"))
    offers = page.locator("#error li")
    expect(offers.get_by_role("button")).to_have_count(2)
    with page.expect_navigation():
        offers.filter(has_text="highest is best").get_by_role("button").click()
    expect(page.locator("#rankings li").first).to_have_text("P wants a, then b, then c.")


def test_an_error_points_at_its_cell_and_a_broken_file_is_named(page, file):
    rows = [f"P{number},1,2,3" for number in range(30)]
    rows[25] = "P25,1,#REF!,3"
    drop(page, "wishes", file("ranks.csv", "\n".join(["Name,Attic,Barn,Cellar", *rows])))
    expect(page.locator("#error")).to_contain_text("ranks.csv: row 27, column C")
    expect(page.locator("td.marked")).to_have_text(["#REF!"])
    drop(page, "wishes", file("torn.xlsx", b"PK\x03\x04 and no more"))
    expect(page.locator("#error")).to_contain_text("torn.xlsx: ")
    press(page, "Places and rules")
    expect(page.locator("main")).to_contain_text("The wishes have to be read first")


def test_pasted_cells_roles_teams_and_capacities(page, tmp_path, cli):
    rows = ["Name,Team,1st,2nd,3rd", f"{EVIL},x,a,b,c", "Bo,x,a,c,b", "Cy,y,a,b,c", "Di,y,b,a,c"]
    cells = "\n".join(rows).replace(",", "\t")
    page.evaluate("document.querySelector('#other-wishes')?.setAttribute('open', '')")
    page.get_by_label("paste cells").fill(cells)
    press(page, "Read these cells")
    page.get_by_label("Column E: 3rd choice").click()
    press(page, "Ignored")
    expect(page.locator("#rankings li").first).to_have_text(f"{EVIL} wants a, then b.")
    press(page, "Undo the change of role")
    page.get_by_label("Column D: 2nd choice").click()
    press(page, "An earlier choice")
    expect(page.locator("#rankings li").first).to_have_text(f"{EVIL} wants b, then a, then c.")
    press(page, "Next: places")
    expect(page.locator("#supply")).to_contain_text("That is 1 too few.")
    page.get_by_label("Places in a", exact=True).fill("2")
    expect(page.locator("#supply")).to_have_text("4 places are needed, and there are 4.")
    page.get_by_label("Teams from a column").select_option("Team")
    allocate(page)
    instance, allocation = take_away(page, tmp_path, cli)
    assert instance.capacities["a"] == 2
    assert set(instance.arcs()) == {(EVIL, "Bo"), ("Bo", EVIL), ("Cy", "Di"), ("Di", "Cy")}
    assert allocation["Bo"] == "c"


def test_why_not_a_move_a_rerun_and_a_comparison(page, file, tmp_path, cli):
    drop(page, "wishes", file("w.csv", "Name,1st,2nd,3rd\nAnn,a,b,c\nBo,b,a,c\nCy,c,a,b\n"))
    allocate(page)
    page.locator("#person").fill("ann")
    page.locator("#object").select_option("b")
    page.get_by_role("button", name="Why not?").click()
    expect(page.locator(".answer")).to_contain_text("Bo would get a instead of b.")
    press(page, "Move there")
    expect(page.locator("#outcome")).to_contain_text('"b" goes to 2 people, but its capacity is 1')
    press(page, "Take it away")
    expect(page.get_by_role("button", name="Download the workbook")).to_be_disabled()
    press(page, "Look and adjust")
    page.get_by_role("button", name="Allocate again around the pins").click()
    expect(page.locator("#outcome")).to_contain_text(
        "1 person gets something else than before: Bo."
    )
    page.get_by_label("Compare", exact=True).last.select_option(index=0)
    press(page, "Show side by side")
    expect(page.locator("#comparison")).to_contain_text("2 people fare differently")
    instance, allocation = take_away(page, tmp_path, cli)
    assert (allocation, instance.fixed) == ({"Ann": "b", "Bo": "a", "Cy": "c"}, {"Ann": "b"})
    press(page, "Look and adjust")
    press(page, "Undo run")
    press(page, "Undo the move of Ann")
    expect(page.locator(".verdict")).to_contain_text("Nobody envies a neighbour.")
    page.locator("#person").fill("Cy")
    page.locator("#object").select_option("a")
    press(page, "Move there")
    expect(page.locator("#outcome")).to_contain_text("Cy now gets a.")
    press(page, "Wishes")
    drop(page, "wishes", tmp_path / "job.zip")
    expect(page.locator(".verdict")).to_contain_text("3 people take part")


def test_a_run_survives_a_reload_and_can_be_stopped(page, file):
    rng = random.Random(1)
    lists = (sorted(range(40), key=lambda item: rng.random() * (item + 5))[:8] for _ in range(300))
    rows = [f"P{at}," + ",".join(f"Room {item}" for item in row) for at, row in enumerate(lists)]
    header = "Name," + ",".join(f"Choice {number}" for number in range(1, 9))
    drop(page, "wishes", file("hard.csv", "\n".join([header, *rows])))
    press(page, "Next: places")
    page.get_by_label("Places in each").fill("9")
    press(page, "Next: allocate")
    with page.expect_navigation():
        page.get_by_label("The least envy").check()
    page.get_by_text("The priorities in detail").click()
    press(page, "Remove: Leave no place free")
    page.get_by_label("Search for at most").select_option("600")
    press(page, "Allocate now")
    page.reload()
    envy = page.get_by_role("row", name="total envy")
    expect(envy).to_contain_text(re.compile(r"[0-9,]+\s*[0-9,]+\s*searching"))
    page.get_by_role("button", name="Stop").click()
    page.wait_for_url("**/adjust", timeout=60_000)
    expect(page.locator("main")).to_contain_text("The search was interrupted.")


def test_the_keyboard_is_enough_and_unsaved_work_is_not_lost(page):
    def tab_to(words):
        for _ in range(80):
            page.keyboard.press("Tab")
            if (
                words
                in page.evaluate("(e => e.ariaLabel ?? e.textContent)(document.activeElement)")[:80]
            ):
                return
        pytest.fail(f"no tab stop for {words}")

    def enter(words):
        tab_to(words)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        settled(page)

    if page.locator("#other-wishes:not([open])").count():
        tab_to("Use other wishes")
        page.keyboard.press("Enter")
    for words in ("Thesis topics", "Next: places", "Next: allocate"):
        enter(words)
    tab_to("The priorities in detail")
    page.keyboard.press("Enter")
    enter("Move up: Give people high")
    expect(page.locator("#priorities li").nth(1)).to_contain_text("Give people high choices")
    expect(page.get_by_label("Move up: Give people high")).to_be_focused()
    tab_to("Allocate now")
    page.keyboard.press("Enter")
    page.wait_for_url("**/adjust")
    with page.expect_event("dialog") as warning:
        page.keyboard.press("Tab")
        page.evaluate("setTimeout(() => location.reload())")
    assert warning.value.type == "beforeunload"


def test_namesakes_and_two_columns_of_priority(page):
    drop(page, "wishes", CASES / "week_namesakes.csv")
    with page.expect_navigation():
        page.locator("li", has_text="280 people").get_by_role("button").click()
    expect(page.get_by_label("Warnings")).to_contain_text('"Anna Klein" (6a and 8c)')
    press(page, "Change this")
    expect(page.locator(".verdict")).to_contain_text("281 people take part")
    drop(page, "wishes", CASES / "two_priorities.csv")
    press(page, "Next: places and rules")
    for label, column in (("Who has the better claim", "Year:high"), ("Among equals", "Absences")):
        page.get_by_label(label).select_option(column)
        press(page, "Apply")
    assert "levels that break ties" in page.content()


def test_the_aims(page):
    drop(page, "wishes", CASES / "filler.csv")
    press(page, "Allocate")
    expect(page.get_by_label("The best choices")).to_be_checked()  # as there is no network
    expect(page.locator("#priorities")).to_be_hidden()
    with page.expect_navigation():
        page.get_by_label("Some of each").check()
    page.get_by_text("The priorities in detail").click()
    expect(page.locator("#priorities")).to_contain_text("Weigh envy against high choices")
    press(page, "Remove: Weigh envy")
    expect(page.get_by_label("Some of each")).not_to_be_checked()
    with page.expect_navigation():
        page.get_by_label("The least envy").check()
    allocate(page)
    expect(page.locator("#report")).to_contain_text("Avoiding envy cost nothing")
