"""Known answers on PrefLib's Glasgow project bids, and on the `matching` library's students."""

import pytest

import lef


@pytest.mark.parametrize(
    ("name", "envious", "total_envy", "envious_in_teams"),
    [("1", 8, 16, 0), ("1-old-format", 8, 16, 0), ("2", 8, 12, 0), ("3", 4, 6, 1), ("4", 4, 7, 0)],
)
@pytest.mark.parametrize("backend", ["auto", "cp-sat"])
def test_glasgow(outside_data, backend, name, envious, total_envy, envious_in_teams):
    bids = lef.read(outside_data / "preflib" / f"00038-0000000{name}.soi", unranked="forbidden")
    for graph, problem, metric, value in (
        ("complete", "max-lef", "envious_agents", envious),
        ("complete", "max-ne", "total_envy", total_envy),
        ("teams:16", "max-lef", "envious_agents", envious_in_teams),
    ):
        result = lef.solve(bids.replace(graph=graph), problem, backend)
        assert (result.status, result.metrics[metric]) == ("optimal", value)


def test_student_projects(outside_data):
    folder = outside_data / "student-projects"
    with pytest.warns(lef.LefWarning, match="71 people repeated|3 people listed nothing"):
        instance = lef.read(
            folder / "students.csv",
            "teams:5",
            objects=folder / "projects.csv",
            quotas=folder / "supervisors.csv",
        )
    assert (len(instance.agents), len(instance.objects), len(instance.quotas)) == (100, 70, 26)
    assert lef.solve(instance, "dec-lef").status == "feasible"
