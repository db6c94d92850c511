"""The page, in a real browser."""

from collections import Counter

import networkx as nx
import pytest
from conftest import EXAMPLES, require
from playwright.sync_api import sync_playwright

import lef
from lef.generators import random_instance

EVIL = '</script><script>window.hacked = 1</script><img src=x onerror="window.hacked = 1">'


@pytest.fixture(scope="module")
def browser():
    path = require("chromium", "apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request))

    def open_report(subject=None):
        if subject is not None:
            lef.write_report(subject, tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_report
    assert page.evaluate("window.hacked") is None
    assert not trouble
    page.close()


def centres(page):
    script = "boxes => boxes.map(box => box.transform.baseVal[0].matrix).map(m => [m.e, m.f])"
    return page.locator(".agent").evaluate_all(script)


def test_names_stay_text_and_the_keyboard_selects(show):
    page = show(lef.solve(lef.Instance({EVIL: [EVIL, "y"], "Bo": [EVIL, "y"]}, fixed={"Bo": EVIL})))
    assert "1 of 2 agents envies" in page.inner_text(".verdict")
    assert page.locator(".envy").count() == 1
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.inner_text("#detail h3") == EVIL
    assert page.locator("#detail li").all_inner_texts() == [
        f"{EVIL}\n▲ envies Bo",
        "y\n★ their own",
    ]
    page.get_by_role("button", name="Bo", exact=True).click()
    assert page.inner_text("#detail h3") == "Bo"
    assert page.locator(".bars tr").all_inner_texts() == ["1st\t1", "2nd\t1"]


def test_lines_and_grids_keep_their_shape(show):
    assert len({y for _, y in centres(show(lef.solve(random_instance(6, "line"))))}) == 1
    shuffled = nx.relabel_nodes(
        nx.grid_2d_graph(3, 4), lambda at: f"a{(5 * (4 * at[0] + at[1])) % 12 + 1}"
    )
    xs, ys = zip(
        *centres(show(lef.solve(random_instance(12).replace(graph=shuffled)))), strict=True
    )
    assert sorted(sorted(Counter(values).values()) for values in (xs, ys)) == [[3] * 4, [4] * 3]


@pytest.mark.parametrize("graph", ["regular:4", "teams:7", "complete"])
def test_200_boxes_do_not_overlap(show, graph):
    spots = centres(show(lef.solve(random_instance(200, graph, choices=9), time_limit=0.2)))
    assert len(spots) == 200
    assert all(
        abs(x - u) > 116 or abs(y - v) > 56
        for at, (x, y) in enumerate(spots)
        for u, v in spots[:at]
    )


def test_a_huge_result_is_summarised(show):
    page = show(lef.solve(random_instance(6000, "line", choices=9)))
    assert page.locator("svg").count() == 0
    assert "and 1,000 more" in page.inner_text("main")


def test_seats_are_shown(show):
    page = show(lef.solve(lef.read(EXAMPLES / "shifts.json"), relocate=True))
    assert "seat 06:00" in page.text_content("svg")


def test_a_no_comes_with_its_explanation_and_prints(show, cli):
    cli(
        "solve",
        EXAMPLES / "offices.json",
        "--problem",
        "dec-lef",
        "--report",
        "report.html",
        status=1,
    )
    page = show()
    assert "both put Library first" in page.inner_text("main")
    page.emulate_media(media="print")
    assert page.locator("svg").is_visible()
    assert not page.locator("#detail").is_visible()


def test_a_comparison(show):
    page = show(lef.compare({EVIL: random_instance(5, "line")}, backends=["auto", "cp-sat"]))
    assert page.locator(".series").count() == 3  # with the virtual best
    assert page.locator("#instances tbody th").all_inner_texts() == [EVIL, EVIL]


def test_a_notebook_shows_the_picture():
    html = lef.solve(lef.Instance({EVIL: ["x"]}))._repr_html_()
    assert "<svg" in html
    assert "<script" not in html
