"""The page, in a real browser."""

import re
from collections import Counter

import networkx as nx
import pytest
from conftest import EXAMPLES

import lef
from lef.generators import random_instance

EVIL = '</script><script>window.hacked = 1</script><img src=x onerror="window.hacked = 1">'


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
    page.locator(".agent").first.focus()
    page.keyboard.press("Enter")
    assert page.inner_text("#detail h3") == EVIL
    assert page.inner_text("#detail .neighbours") == f"▲ envies Bohas {EVIL} (choice 1)"
    assert page.locator("#detail .ranking li").all_inner_texts() == [EVIL, "y★ their own"]
    page.keyboard.press("Escape")
    assert not page.locator("#detail").is_visible()
    page.get_by_role("button", name="Bo", exact=True).click()
    assert page.inner_text("#detail h3") == "Bo"
    assert page.locator(".bars tr").all_inner_texts() == ["1st\t1", "2nd\t1"]


def test_the_summary_comes_first_and_the_table_searches_and_sorts(show):
    wishes = {f"Zoë {at}": ["x", "y"] for at in range(1, 12)} | {"Al": ["y"]}
    page = show(lef.allocate(lef.Instance(wishes, capacities={"x": 3, "y": 8})))
    assert "1 agent is unplaced" in page.inner_text("#unplaced")
    assert "Do not send this page round" in page.inner_text(".private")
    assert page.locator("#objects tbody tr").all_inner_texts() == [
        "x\t3 of 3\t11\t11",
        "y\t8 of 8\t1\t12",
    ]
    assert (
        page.locator("#objects").bounding_box()["y"] < page.locator("svg").first.bounding_box()["y"]
    )
    names = page.locator("#allocation tbody tr:visible th")
    page.locator("#allocation").get_by_role("button", name="Agent").click()
    assert names.all_inner_texts() == ["Al", *list(wishes)[:-1]]
    page.locator("#allocation").get_by_role("button", name="Agent").click()
    page.get_by_label("Search").fill("zoe 11")
    assert names.all_inner_texts() == ["Zoë 11"]
    names.first.get_by_role("button").click()
    assert page.inner_text("#detail h3") == "Zoë 11"


def test_the_public_page_depends_on_no_ones_ranking_or_envy(show, tmp_path):
    """Two surveys that agree only in the allocation and the totals give the same bytes."""
    fixed, pages = {EVIL: "x", "Bo": "y", "Cy": "z"}, []
    for wishes in (
        {EVIL: ["x", "z"], "Bo": ["x", "y"], "Cy": ["z"]},
        {"Cy": ["y", "z", "x"], "Bo": ["y", "z", "x"], EVIL: ["x", "y"]},
    ):
        result = lef.allocate(lef.Instance(wishes, fixed=fixed))
        lef.write_report(result, tmp_path / "report.html", public=True)
        pages.append((tmp_path / "report.html").read_bytes())
    assert pages[0] == pages[1]
    page = show()
    assert page.inner_text(".verdict") == "3 of 3 people got a place."
    assert page.locator("#allocation tbody tr").all_inner_texts() == [
        f"{EVIL}\tx",
        "Bo\ty",
        "Cy\tz",
    ]


def test_lines_and_grids_keep_their_shape(show):
    assert len({y for _, y in centres(show(lef.solve(random_instance(6, "line"))))}) == 1
    shuffled = nx.relabel_nodes(
        nx.grid_2d_graph(3, 4), lambda at: f"a{(5 * (4 * at[0] + at[1])) % 12 + 1}"
    )
    xs, ys = zip(
        *centres(show(lef.solve(random_instance(12).replace(graph=shuffled)))), strict=True
    )
    assert sorted(sorted(Counter(values).values()) for values in (xs, ys)) == [[3] * 4, [4] * 3]


# For each arrow: the agents at its ends, and whether it touches a box or leaves its figure.
TRACE_ARROWS = """arrows => arrows.map(arrow => {
    const svg = arrow.ownerSVGElement, path = arrow.querySelector("path");
    const boxes = [...svg.querySelectorAll(".agent")].map(box => {
        const at = box.transform.baseVal[0].matrix, size = box.querySelector("rect").getBBox();
        const distance = p => Math.max(
            Math.abs(p.x - at.e) - size.width / 2, Math.abs(p.y - at.f) - size.height / 2);
        return {agent: Number(box.dataset.agent), distance};
    });
    const nearest = p => boxes.reduce((a, b) => a.distance(p) <= b.distance(p) ? a : b).agent;
    const length = path.getTotalLength(), frame = svg.viewBox.baseVal;
    const points = Array.from({length: 101}, (_, k) => path.getPointAtLength(length * k / 100));
    const isHidden = points.some(p => boxes.some(box => box.distance(p) < 0)
        || p.x < 0 || p.y < 0 || p.x > frame.width || p.y > frame.height);
    return [nearest(points[0]), nearest(arrow.querySelector("polygon").points[0]), isHidden];
})"""


@pytest.mark.parametrize(
    ("agents", "graph"),
    [(7, "complete"), (8, "regular:3"), (12, "cycle"), (20, "line"), (35, "grid"),
     (35, "regular:4"), (35, "dag:0.1"), (200, "regular:4"), (200, "teams:7"), (200, "complete")],
)  # fmt: skip
def test_every_arrow_is_true_and_in_plain_view(show, agents, graph):
    instance = random_instance(agents, graph, "mallows:0.9", seed=1)
    result = lef.solve(instance, minimise="total_rank")
    envies, names = lef.evaluate(instance, result.allocation).envies, instance.agents
    page = show(result)
    arrows = page.locator(".envy").evaluate_all(TRACE_ARROWS)
    assert arrows
    for tail, head, is_hidden in arrows:
        assert names[head] in envies[names[tail]]
        assert not is_hidden
    if len(arrows) < sum(map(len, envies.values())):
        assert re.search("arrows are drawn|are not drawn", page.inner_text("main"))
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_teams_are_groups(show):
    page = show(lef.solve(random_instance(30, "teams:5")))
    assert [figure.locator(".agent").count() for figure in page.locator("figure").all()] == [5] * 6


def test_a_huge_result_is_cut_short(show):
    page = show(lef.solve(random_instance(6000, "line", choices=9)))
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
    assert "both rank Library first" in page.inner_text("main")
    assert "At least one of Ben and Esme" in page.inner_text("main")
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


def test_a_notebook_shows_explanations_as_text():
    instance = lef.Instance({EVIL: [EVIL, "y"], "Bo": [EVIL, "y"]})
    for answer in (
        lef.explain(instance),
        lef.why_not(instance, "Bo", "y", {EVIL: "y", "Bo": EVIL}),
    ):
        html = answer._repr_html_()
        assert "Bo" in html
        assert "<script" not in html
        assert "<img" not in html
