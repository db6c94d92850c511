import ctypes
import json
import os
import shutil
import sys
import time
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings
from served import served
from typer.main import get_command
from typer.testing import CliRunner

import lef
from lef.cli import app

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"

os.environ.setdefault("LEF_CACHE", str(ROOT / ".pytest_cache" / "lef"))
settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("repeatable")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="few random cases, and no slow test")


def pytest_configure(config):
    """Under --quick, every `settings(max_examples=...)` is cut down, wherever it stands."""
    if not config.getoption("--quick"):
        return
    plain = settings.__init__

    def with_fewer_examples(self, *arguments, **keywords):
        if "max_examples" in keywords:
            keywords["max_examples"] = max(3, keywords["max_examples"] // 25)
        plain(self, *arguments, **keywords)

    settings.__init__ = with_fewer_examples
    settings.register_profile("quick", settings.get_profile("repeatable"), max_examples=100)
    settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def commands_made_once():
    """Typer would make every command afresh for each call, which takes a tenth of a second."""
    with patch("typer.testing._get_command", cache(get_command)):
        yield


def pytest_runtest_setup(item):
    is_slow = item.get_closest_marker("slow") or "browser" in item.fixturenames
    if is_slow and item.config.getoption("--quick"):
        pytest.skip("slow")


def not_on_windows(reason):
    return pytest.mark.skipif(sys.platform == "win32", reason=reason)


def not_under_wine(reason):
    is_wine = sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version")
    return pytest.mark.skipif(is_wine, reason=reason)


def require(program, remedy):
    """The path of a program. Its absence skips the test, except in CI, where it fails."""
    if not (path := shutil.which(program)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is missing: {remedy}")
    return path


def require_backend(backend):
    if backend.startswith("minizinc"):
        require("minizinc", "apt-get install minizinc, or see https://www.minizinc.org")


def as_if_large():
    """Send small instances down the route that auto takes for large ones."""
    sizes = {"SMALL_INSTANCE_PAIRS": 0, "QUICK_MODEL_LITERALS": 0, "FIRST_SHORTLIST_WIDTH": 2}
    sizes["MOST_PAIRS_WITHOUT_MENDING"] = 0
    return patch.multiple("lef.engine.budgets", **sizes)


@contextmanager
def on_route(route):
    """The backend of a route, which is a backend's name or "auto, large"."""
    backend = route.removesuffix(", large")
    with nullcontext() if backend == route else as_if_large():
        yield backend


@pytest.fixture
def minizinc():
    require_backend("minizinc")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = require("chromium", "apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def page_server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("served")) as server:
        yield server


@pytest.fixture
def page(browser, page_server):
    server = page_server
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda sent: sent.url.startswith(server.address) or trouble.append(sent))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(server.address + "wishes")
    # The server still has an earlier test's job, of which this test's wishes are no correction.
    page.evaluate("document.querySelector('#keeps_the_rest')?.removeAttribute('checked')")
    yield page
    assert not trouble
    page.close()


@pytest.fixture
def outside_data():
    """Published data with known answers, which the project does not redistribute."""
    folder = Path(os.environ.get("LEF_TEST_DATA", ROOT / "data"))
    if not folder.is_dir():
        pytest.skip("set LEF_TEST_DATA to a folder with the PrefLib and student-project files")
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in a scratch folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert "Traceback" not in outcome.stderr, outcome.stderr
        assert outcome.exit_code == status, outcome.output
        return outcome

    return run


@pytest.fixture
def file(tmp_path):
    """Write a scratch file from text, bytes or JSON data."""

    def write(name, content):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


@pytest.fixture
def read(file, request):
    """Reads the test module's SURVEY. An option of several lines is the text of a table."""

    def run(survey=request.module.SURVEY, **options):
        tables = {k: file(f"{k}.csv", v) for k, v in options.items() if "\n" in str(v)}
        return lef.read(file("survey.csv", survey), **{"capacity": 3, **options, **tables})

    return run
