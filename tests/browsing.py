"""Steps on the page of `lef serve`, as a user takes them."""

import re

from playwright.sync_api import expect

JARGON = re.compile(r"\b(agents?|objects?|total rank|presolve)\b|--[a-z]+", re.IGNORECASE)
UNLABELLED = """[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
    .filter((each) => !each.labels.length && !each.ariaLabel).map((each) => each.outerHTML)"""
expect.set_options(timeout=30_000)


def settled(page):
    page.wait_for_load_state()
    assert page.evaluate(UNLABELLED) == []
    assert page.evaluate("window.hacked") is None
    assert "lef-page-" not in page.content()  # the private folder
    assert not JARGON.search(page.inner_text("main"))


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).first.click()
    settled(page)


def drop(page, field, *paths):
    """As the browser does it, and not through the file chooser."""
    files = [[path.name, list(path.read_bytes())] for path in paths]
    script = """([field, files]) => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.getElementById(field).dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""  # noqa: E501
    with page.expect_navigation():
        page.evaluate(script, [field, files])
    settled(page)


def allocate(page, seconds=10):
    press(page, "Allocate")
    limit = page.get_by_label("Search for at most")
    limit.select_option("10")
    limit.evaluate("(list, seconds) => list.selectedOptions[0].value = seconds", seconds)
    page.get_by_role("button", name="Allocate now").click()
    page.wait_for_url("**/adjust", timeout=60_000)
    settled(page)


def download(page, words, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=words).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path
