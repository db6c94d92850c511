"""Files with the structure of real exports. Their content is invented."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from lef.cli import app

FOLDER = Path(__file__).parent / "exports"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def rankings(preferences):
    """A name's words may come in any order."""
    return {
        " ".join(sorted(name.split())): [sorted(t) if isinstance(t, list) else t for t in ranking]
        for name, ranking in preferences.items()
    }


def arcs(graph):
    edges = graph["edges"]
    return sorted(edges if graph["directed"] else edges + [edge[::-1] for edge in edges])


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["args"]))
def test_export(case, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    output, arguments = tmp_path / "read.json", case["args"]

    def run(command, *more):
        return CliRunner().invoke(app, [command, *arguments, *more], catch_exceptions=False)

    outcome = run("export", "-o", str(output))
    if case.get("refused"):
        assert outcome.exit_code == 2
        return
    if outcome.exit_code:
        assert any(word in outcome.stderr for word in case["may_need"] if word.startswith("--"))
        arguments = arguments + case["may_need"]
        outcome = run("export", "-o", str(output))
    assert outcome.exit_code == 0, outcome.stderr
    assert case.get("says", "") in outcome.stderr.lower().replace(arguments[-1], "")
    data = json.loads(output.read_text(encoding="utf-8"))
    if "preferences" in case:
        assert rankings(data["preferences"]) == rankings(case["preferences"])
    if "capacities" in case:
        assert data["capacities"] == case["capacities"]
    if "arcs" in case:
        assert arcs(data["graph"]) == case["arcs"]
    if "quotas" in case:
        assert sorted(sorted(quota["objects"]) for quota in data["quotas"]) == sorted(
            case["quotas"]
        )
    assert run("solve").exit_code in (0, 1)
    assert run("inspect").exit_code == 0
