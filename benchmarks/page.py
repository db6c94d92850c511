"""Each step of `lef serve` with 2,000 people, from the click until Chromium has the next page."""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import figure, row, table
from benchmarks.release_cases import compile_the_searches

PEOPLE, OBJECTS, CHOICES = 2_000, 100, 5


def survey():
    rng = random.Random(1)
    lines = ["Name,Class,Friend," + ",".join(f"Choice {k + 1}" for k in range(CHOICES))]
    for person in range(PEOPLE):
        wishes = sorted(range(OBJECTS), key=lambda item: rng.random() * (item + 20))[:CHOICES]
        about = f"Person {person},7{'abcdef'[person % 6]},Person {rng.randrange(PEOPLE)}"
        lines.append(",".join([about, *(f"Project {item}" for item in wishes)]))
    return "\n".join(lines)


def walk(page, wishes):
    def timed(title, act, wait=page.expect_navigation):
        began = time.perf_counter()
        with wait():
            act()
        row(title, figure(time.perf_counter() - began))

    def press(value):
        return lambda: page.click(f'[value="{value}"]:visible')

    timed("reading the wishes", lambda: page.set_input_files("#wishes", wishes))
    timed("opening the places", press("go:places"))
    page.fill("#capacity", "22")
    page.check('[name="balance"][value="Class"]')
    page.check('[name="friends"][value="Friend"]')
    timed("applying capacities, balance and friends", press("go:allocate"))
    page.click('[value="allocate"]')
    time.sleep(5)
    timed("reloading during the search", page.reload)
    timed(
        "stopping, up to the report", press("stop"), lambda: page.expect_navigation(url="**/adjust")
    )
    page.fill("#person", "Person 7")
    timed("moving someone by hand", press("move"))
    timed("comparing two runs", lambda: page.click("#compare"))
    timed("undoing", press("undo"))
    timed("opening the lists", press("go:take"))
    timed("showing lists by class", lambda: page.select_option("#by", "Class"))
    for name in ("lists.html", "lists.xlsx", "allocation.xlsx", "job.zip"):
        with page.expect_download() as download:
            click = page.locator(f'[data-download="{name}"]').click
            timed(f"downloading {name}", click, page.expect_download)
    download.value.save_as(job := wishes.with_name("job.zip"))
    page.click('[value="go:wishes"]')
    page.click("#mending summary")
    page.fill("#who", "Person 8")
    timed("withdrawing someone", press("withdraw"))
    timed("opening the saved job", lambda: page.set_input_files("#wishes", job))


def run():
    from playwright.sync_api import sync_playwright

    compile_the_searches()
    table("step", "seconds")
    command = [sys.executable, "-m", "lef", "serve", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, **pipes) as server,
        sync_playwright() as playwright,
    ):
        try:
            (wishes := Path(folder, "wishes.csv")).write_text(survey())
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.on("dialog", lambda dialog: dialog.accept())
            page.goto(server.stdout.readline().strip())
            walk(page, wishes)
        finally:
            server.terminate()
