"""Scales by hand. `strategies.with_scale` tests them against brute force on every backend."""

import json
import logging

import pytest

import lef

WISHES = {"Ann": [["a", "b"], "c"], "Bo": []}


@pytest.mark.parametrize(
    ("scale", "ranks"),
    [
        ("places", [0, 0, 2, 3, 3]),
        ("choices", [0, 0, 1, 2, 2]),
        ([0, 1, 4, 20], [0, 0, 1, 20, 20]),
        ("1, 5, 9", [1, 1, 5, 9, 9]),
    ],
)
def test_ranks_after_a_tie(scale, ranks):
    instance = lef.Instance(WISHES, objects=list("abcd"), scale=scale)
    assert [instance.rank("Ann", item) for item in [*"abcd", None]] == ranks


@pytest.mark.parametrize(
    ("scores", "ranks"),
    [
        ({"a": 9, "b": 2}, [0, 7, 9]),  # c scores 0
        ({"a": 3, "b": 0}, [0, 3, 4]),  # c scores −1
        ({"a": -2, "b": -5}, [0, 3, 4]),
        ({"a": 0.1 + 0.2, "b": 0.25}, [0, 5, 30]),  # in hundredths
        ({}, [0, 0, 0]),
    ],
)
def test_ranks_from_scores(scores, ranks):
    instance = lef.Instance.from_scores({"Ann": scores}, objects=list("abc"))
    stored = lef.Instance.from_dict(json.loads(json.dumps(instance.to_dict())))
    for each in (instance, stored, instance.replace(objects=list("cbad"))):
        assert [each.rank("Ann", item) for item in "abc"] == ranks


def test_scores_change_the_best_allocation():
    # By ranks, Cy takes a second choice and the others their first. But Cy minds far more.
    scores = {"Ann": {"a": 9, "b": 8}, "Bo": {"b": 9, "c": 8}, "Cy": {"a": 9, "c": 1}}
    scored = lef.Instance.from_scores(scores)
    by_places = lef.solve(scored.replace(scale="places"), minimise="total_rank")
    assert by_places.allocation == {"Ann": "a", "Bo": "b", "Cy": "c"}
    result = lef.solve(scored, minimise="total_rank")
    assert result.allocation == {"Ann": "b", "Bo": "c", "Cy": "a"}
    assert (result.metrics.total_envy, result.metrics.non_envy) == (2, 1 - 2 / (9 * 6))


def test_a_table_of_scores(cli, tmp_path, caplog):
    (tmp_path / "scores.csv").write_text("Name;Score [a];Score [b]\nAnn;9;8,5\nBo;9;1\n")
    with caplog.at_level(logging.INFO, "lef"):
        assert lef.read("scores.csv", scale="scores").rank("Bo", "b") == 80
    assert "multiplied by 10" in caplog.text
    result = json.loads(cli("allocate", "scores.csv", "--scale", "scores", "--json").stdout)
    assert result["allocation"] == {"Ann": "b", "Bo": "a"}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: lef.Instance(WISHES, scale=[0, 1]), '"Ann" has 2 choices.*at least 3 entries'),
        (lambda: lef.Instance(WISHES, scale=[0, 2, 2]), "no rising list"),
        (lambda: lef.Instance(WISHES, scale=[0, 1, 10**7]), "past the limit"),
        (lambda: lef.Instance(WISHES, scale="choice"), 'did you mean "choices"'),
        (lambda: lef.Instance(WISHES).replace(scale="scores"), "these are rankings"),
        (lambda: lef.Instance({"Ann": {"a": 1}}), "use Instance.from_scores"),
        (lambda: lef.Instance.from_scores({"Ann": {"a": float("nan")}}), "must be a number"),
        (lambda: lef.Instance.from_scores({"Ann": {"a": 1 / 3, "b": 1}}), "round"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(lef.InputError, match=message):
        mistake()
