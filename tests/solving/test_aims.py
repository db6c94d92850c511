"""Aims, their allowance, formulas as priorities, and the moves that are made afterwards."""

import json
import tomllib
from functools import cache
from random import Random

import pytest
from conftest import CASES, ROOT, on_route, require_backend
from fuzzing.cases import an_organisers_job, any_case
from fuzzing.checking import Truth, instance_of
from trees import built

import lef

ENDINGS = {
    "envy": ["passed_over", "total_envy", "total_rank"],
    "choices": ["total_rank", "passed_over", "total_envy"],
    "both": ["passed_over", ("add", "total_envy", "total_rank"), "total_rank"],
}
FILLER = [CASES / "filler.csv", "--objects", CASES / "filler_clubs.csv", "--friends", "Friend"]
RELEASED = "unplaced,unlisted,without_friend,passed_over,total_envy,total_rank"


def filler():
    return lef.read(FILLER[0], objects=FILLER[2], friends="Friend")


def mixed_case(seed):
    """Half are an organiser's jobs, whose priorities become the instance's own measures."""
    rng = Random(seed)
    if seed % 2:
        return any_case(rng) | {"by_lot": True}
    job = an_organisers_job(rng)
    own = {f"own {at}": tree for at, tree in enumerate(job["minimise"][2:-3])}
    return {"instance": job["instance"], "measures": own, "relocate": False, "by_lot": True}


def truth_of(case, aim):
    stages = ["unplaced", "unlisted", *case.get("measures", {}), *ENDINGS[aim]]
    trees = [("measure", stage) if isinstance(stage, str) else stage for stage in stages]
    return Truth({key: case[key] for key in case if key != "problem"} | {"minimise": trees})


def could_move(truth, allocation, placement):
    def own_measures(each):
        return [truth.value(name, each, placement) for name in truth.measures]

    def is_harmless(moved):
        rises = map(int.__gt__, map(int, own_measures(moved)), map(int, own_measures(allocation)))
        return (moved, placement) in truth.outcomes and not any(rises)

    return [
        agent
        for agent, ranks in truth.brute.rank.items()
        if any(
            ranks[item] < ranks[allocation[agent]] and is_harmless(allocation | {agent: item})
            for item in truth.brute.objects
        )
    ]


def best_outcomes(case, aim):
    """With the allowance."""
    truth, choices = truth_of(case, aim), truth_of(case, "choices")
    if truth.best is None:
        return [], 0
    best_choices = choices.outcomes[choices.values.index(choices.best)]
    allowance = 0 if aim == "choices" else choices.value("passed_over", *best_choices)
    at = truth.stages.index(("measure", "passed_over"))
    costs = [[*each[:at], max(each[at], allowance), *each[at + 1 :]] for each in truth.values]
    least = min(costs)
    return [o for o, cost in zip(truth.outcomes, costs, strict=True) if cost == least], allowance


@cache
def worked_out(seed):
    case, aim = mixed_case(seed), list(ENDINGS)[seed % 3]
    return case, aim, truth_of(case, aim), *best_outcomes(case, aim)


@pytest.mark.parametrize(
    ("route", "count"),
    [
        ("auto", 150), ("auto, large", 90), ("cp-sat", 45), ("cp-sat:textbook", 18),
        ("milp:scip", 30), ("milp:highs", 30), ("cpmpy:pysat", 18), ("minizinc", 9),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::lef.LefWarning")
@pytest.mark.slow
def test_each_aim_is_exact_and_leaves_nobody_who_could_move(route, count):
    require_backend(route)
    for seed in range(count):
        case, aim, truth, best, allowance = worked_out(seed)
        instance = instance_of(case)
        options = {"unplaced": instance.unplaced, "relocate": case["relocate"], "workers": 1}
        with on_route(route) as backend:
            result = lef.allocate(instance, None, aim=aim, backend=backend, **options)
        if not best:
            assert result.status == "infeasible", seed
            continue
        outcome = dict(result.allocation), result.placement or best[0][1]
        assert (result.allowance, could_move(truth, *outcome)) == (allowance, []), seed
        assert (result.status == "optimal") == (outcome in best), seed
        ranks = truth.brute.rank
        assert any(
            all(ranks[a][outcome[0][a]] <= ranks[a][item] for a, item in allocation.items())
            for allocation, _ in best
        ), seed


def test_could_move_is_what_brute_force_finds():
    movers_seen = 0
    for seed in range(150):
        case = mixed_case(seed)
        truth, instance = truth_of(case, "envy"), instance_of(case)
        for allocation, placement in Random(seed).sample(
            truth.outcomes, min(3, len(truth.outcomes))
        ):
            evaluation = lef.evaluate(instance, allocation, placement if case["relocate"] else None)
            assert evaluation.could_move == could_move(truth, allocation, placement), seed
            movers_seen += bool(evaluation.could_move)
    assert movers_seen > 50


@pytest.mark.parametrize("aim", ENDINGS)
def test_nobody_gets_a_worse_choice_to_fill_a_place(aim):
    result = lef.allocate(filler(), aim=aim)
    assert result.allocation == {"Orla": "Loom", "Noor": "Loom", "Ivo": "Loom", "Tamsin": "Forge"}
    assert (result.status, result.allowance) == ("optimal", 0 if aim == "choices" else 2)
    reason = "cannot move there, as the move would raise the number without a friend"
    assert f"  Orla and Noor {reason}." in result.summary


def test_a_list_means_what_it_meant():
    result = lef.allocate(filler(), minimise=RELEASED)
    assert (result.allocation["Tamsin"], result.aim, result.allowance) == ("Kiln", None, None)
    assert lef.evaluate(filler(), result.allocation).could_move == ["Tamsin"]


def test_the_last_moves_are_made_when_there_is_no_time():
    instance = lef.Instance({"Ann": ["x", "y"], "Bo": ["y", "z"]}, apart=[["Ann", "Bo"]])
    result = lef.allocate(
        instance, 0, backend="cp-sat", presolve=False, start={"Ann": "y", "Bo": "z"}
    )
    assert result.allocation == {"Ann": "x", "Bo": "y"}


def test_the_summary_says_what_the_aim_cost():
    """Without envy, Ann and Bo both do without x, which Cy likes less than they do."""
    wishes = {"Ann": ["x", "y"], "Bo": ["x", "y"], "Cy": ["z", "x"], "Di": ["z", "y"]}
    instance = lef.Instance(wishes, [("Ann", "Bo")], capacities={"y": 3})
    envy, choices = (lef.allocate(instance, aim=aim) for aim in ("envy", "choices"))
    assert (envy.metrics.total_rank, choices.metrics.total_rank) == (3, 2)
    assert (
        "Avoiding envy meant 1 fewer first choice, for 1 fewer envious person. In all, people "
        "moved 1 place down their lists.\n--aim choices puts the choices first"
    ) in envy.headline
    assert "--aim both or --aim envy gives up some, for less envy" in choices.headline


def test_the_weights_that_the_summary_offers_can_be_used(cli):
    summary = cli("allocate", *FILLER).stdout
    assert "friends together meant 1 fewer first choice, for 1 fewer person without a" in summary
    offered = summary.partition("--minimise '")[2].partition("'")[0]
    weighed = cli("allocate", *FILLER, "--minimise", offered, "--json")
    last = {"measure": "total_rank + 2*without_friend", "value": 2, "bound": 2}
    assert json.loads(weighed.stdout)["priorities"][-1] == last
    assert "leaves out" not in weighed.stderr


def test_formulas_as_priorities():
    instance = lef.Instance({"Ann": ["x", "y"], "Bo": ["x", "y"]}, measures={"a-b": lef.rank("Bo")})
    result = lef.solve(instance, minimise="a-b, maximum(total_rank, 3) - rank('Ann')")
    assert [priority.value for priority in result.priorities] == [0, 2]
    for text, message in (
        ("total_rnk + 1", 'did you mean "total_rank"'),
        ("rank(Ann) + 1", "put a name in quotes"),
        ("total_rank +", "not a valid expression"),
    ):
        with pytest.raises(lef.InputError, match=message):
            lef.solve(instance, minimise=text)


def test_a_label_that_looks_like_a_formula_is_not_checked_as_one(cli, file):
    instance = lef.Instance({"Ann": ["x", "y"]})
    result = lef.solve(instance, minimise=[("Ann's rank (twice)", built(("rank", "Ann")) * 2)])
    files = (file(f"{at}.json", json.dumps(x.to_dict())) for at, x in enumerate((instance, result)))
    assert "keeps every constraint" in cli("check", *files).stdout


def test_job_files_and_results_store_the_aim(cli, tmp_path):
    cli("allocate", *FILLER, "--aim", "both", "--save-job", "job.toml", "-o", "result.json")
    job = tomllib.loads((tmp_path / "job.toml").read_text())
    assert (job["format"], job["aim"], "minimise" in job) == (2, "both", False)
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["format"], stored["aim"], stored["allowance"]) == (3, "both", 2)
    assert cli("check", "job.toml", "result.json").stdout.startswith("The allocation keeps")
    cli("allocate", "job.toml", "--minimise", RELEASED, "--save-job", "job.toml")
    kept = cli("allocate", "job.toml")
    assert 'aim = "envy"' in kept.stderr and "Tamsin  Kiln" in kept.stdout
    assert "Tamsin  Forge" in cli("allocate", "job.toml", "--aim", "envy").stdout
    refused = cli("allocate", "job.toml", "--aim", "envy", "--minimise", "unlisted", status=2)
    assert "--aim and --minimise both give the goal" in refused.stderr
    assert 'did you mean "choices"' in cli("allocate", *FILLER, "--aim", "choice", status=2).stderr


def test_a_stored_result_with_an_aim_opens():
    stored = json.loads((ROOT / "tests" / "stored" / "result-3.json").read_text())
    assert lef.Result.from_dict(stored).to_dict() == stored


@pytest.mark.parametrize("handed_out", ["result.json", "table.csv"])
def test_why_not_keeps_the_allowance(cli, handed_out):
    """By the released list, Tamsin's move to Kiln would be a gain."""
    cli("allocate", *FILLER, "-o", handed_out)
    answer = cli("explain", *FILLER, "--allocation", handed_out, "--why-not", "Tamsin=Kiln").stdout
    assert "At best, that raises the total" in answer


def test_the_summary_says_what_avoiding_someone_cost(file):
    wishes = file("w.csv", "Name,1st,2nd,Not with\nAnn,a,b,Bo\nBo,a,b,\n")
    result = lef.allocate(lef.read(wishes, capacity=2, avoid="Not with"), aim="choices")
    cost = "meant 1 fewer first choice, for 1 fewer person with someone they avoid"
    assert cost in " ".join(result.summary)
