import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("repeatable")


def require(program, remedy):
    """The path of a program. Its absence skips the test, except in CI, where it fails."""
    if path := shutil.which(program):
        return path
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is missing: {remedy}")


def require_backend(backend):
    if backend.startswith("minizinc"):
        require("minizinc", "apt-get install minizinc, or see https://www.minizinc.org")


@pytest.fixture
def minizinc():
    require_backend("minizinc")


@pytest.fixture
def outside_data():
    """Published data with known answers, which the project does not redistribute."""
    folder = Path(os.environ.get("LEF_TEST_DATA", ROOT / "data"))
    if not folder.is_dir():
        pytest.skip("set LEF_TEST_DATA to a folder with the PrefLib and student-project files")
    return folder
