"""Numbers that the solver chooses, against brute force over every allocation and every value."""

import json
from itertools import product

import jsonschema
import pytest
from conftest import ROOT, on_route, require_backend
from hypothesis import assume, given, settings
from strategies import randoms
from trees import Question, built

import lef

STORED, FORMATS = ROOT / "tests" / "stored", ROOT / "lef" / "formats"
ROUTES = {"auto": 60, "auto, large": 60, "cp-sat": 60, "cp-sat:textbook": 25, "milp:scip": 25}
ROUTES |= {"milp:highs": 15, "minizinc": 20, "cpmpy:pysat": 25}
X, FLAG = ("integer", "x", -1, 1), ("boolean", "flag")


class WithVariables(Question):
    """An outcome also has values, which ride along in its placement."""

    def outcomes_of_the_data(self, relocate):
        plain = super().outcomes_of_the_data(relocate)
        return [(a, p | {X: x, FLAG: f}) for (a, p), x, f in product(plain, (-1, 0, 1), (0, 1))]

    def value(self, tree, allocation, placement):
        if tree in (X, FLAG):
            return placement[tree]
        if isinstance(tree, tuple) and tree[0] == "rank" and len(tree) == 3:
            return self.brute.rank[tree[1]][allocation[tree[2]]]
        if isinstance(tree, str) or (isinstance(tree, tuple) and tree[0] == "measure"):
            name = tree if isinstance(tree, str) else tree[1]
            if name not in self.measures:
                placement = {agent: placement[agent] for agent in self.brute.agents}
        return super().value(tree, allocation, placement)

    def number(self, depth):
        if depth == 0 and self.rng.random() < 0.6:
            return self.rng.choice([X, X, ("rank", self._agent(), self._agent())])
        return super().number(depth)

    def condition(self, depth):
        return FLAG if depth == 0 and self.rng.random() < 0.4 else super().condition(depth)

    def outcome_of(self, result):
        values = {X: result.values.get("x", -1), FLAG: result.values.get("flag", 0)}
        seats = result.placement or dict(zip(self.brute.agents, self.brute.seats, strict=True))
        return result.allocation, {**seats, **values}


def flat_share():
    """Both want the attic, Ann by 3 ranks and Bo by 1. So Ann gets it, and Bo is paid 1."""
    scores = {"Ann": {"attic": 4, "cellar": 1}, "Bo": {"attic": 2, "cellar": 1}}
    flat = lef.Instance(scores, scale="scores")
    pay = {a: lef.integer(f"pay {a}", 0, 500) for a in flat.agents}
    fair = lef.all_of(lef.rank(a) - pay[a] <= lef.rank(a, of=b) - pay[b] for a, b in flat.arcs())
    return flat.replace(rules={"fair": fair}, measures={"subsidy": sum(pay.values())})


@pytest.mark.parametrize("route", ROUTES)
def test_every_backend(route):
    require_backend(route)

    @given(randoms)
    @settings(max_examples=ROUTES[route])
    def check(rng):
        question = WithVariables(rng, relocate=rng.random() < 0.15, rule_count=rng.randint(1, 2))
        widest = max(max(ranks.values()) for ranks in question.brute.rank.values())
        assume(widest < 1_000 or route != "cpmpy:pysat")  # its proofs on such sums take minutes
        priorities = question.priorities()
        minimise = [
            p if isinstance(p, str) else (f"p{k}", built(p)) for k, p in enumerate(priorities)
        ]
        options = {"relocate": question.relocate, "presolve": rng.random() < 0.5}
        with on_route(route) as backend:
            result = lef.solve(question.instance, backend=backend, minimise=minimise, **options)
        assert result.status == ("optimal" if question.outcomes else "infeasible")
        if question.outcomes:
            best = min(question.costs(priorities, *outcome) for outcome in question.outcomes)
            assert question.outcome_of(result) in question.outcomes
            assert question.costs(priorities, *question.outcome_of(result)) == best

    check()


@given(randoms)
@settings(max_examples=40)
def test_an_allocation_counts_once_and_explanations_hold(rng):
    question = WithVariables(rng, rule_count=2)
    wanted = {tuple(allocation.items()) for allocation, _ in question.envy_free()}
    assert sorted(map(str, wanted)) == sorted(
        str(tuple(each.items())) for each in lef.allocations(question.instance)
    )
    assert lef.count(question.instance) == len(wanted)
    if not wanted:
        assert lef.explain(question.instance).conflict is not None


def test_least_subsidy_is_stored_checked_and_explained(cli, tmp_path):
    flat = flat_share()
    result = lef.allocate(flat, minimise="subsidy")
    assert result.allocation == {"Ann": "attic", "Bo": "cellar"}
    assert result.values == {"pay Ann": 0, "pay Bo": 1}
    assert str(result).endswith("The variables are pay Ann = 0 and pay Bo = 1.")
    assert lef.solve(flat, minimise="subsidy", start=result).values == result.values
    assert lef.why_not(flat, "Bo", "attic", result).granted.status == "infeasible"
    lef.write_report(result, tmp_path / "report.html")

    assert lef.read(STORED / "instance-4.json") == flat
    stored = json.loads((STORED / "result-3-values.json").read_text())
    assert lef.Result.from_dict(stored).values == result.values
    assert (flat.to_dict()["format"], result.to_dict()["format"]) == (4, 3)
    jsonschema.validate(flat.to_dict(), json.loads((FORMATS / "instance.schema.json").read_text()))
    cli("check", STORED / "instance-4.json", STORED / "result-3-values.json")
    stored["values"]["pay Bo"] = 0
    (tmp_path / "unpaid.json").write_text(json.dumps(stored))
    assert "fair" in cli("check", STORED / "instance-4.json", "unpaid.json", status=1).stdout


@pytest.mark.parametrize("path", sorted(STORED.glob("result-*.json")), ids=lambda path: path.name)
def test_stored_results_fit_their_schema(path):
    schema = json.loads((FORMATS / "result.schema.json").read_text())
    jsonschema.validate(json.loads(path.read_text()), schema)


def test_exports_and_certificates_hold_the_variables(tmp_path):
    certificate = lef.certify(flat_share(), tmp_path, minimise="subsidy")
    assert certificate.claim == "no allocation is better than subsidy 1"
    for name, mention in [("m.lp", "variable_2"), ("m.pbtxt", "pay Bo"), ("m.wcnf", "pay Bo")]:
        lef.export(flat_share(), tmp_path / name, minimise="subsidy")
        assert mention in (tmp_path / name).read_text()


def test_a_wide_range_is_kept_by_the_milp():
    plain = lef.Instance({"Ann": ["x"]})
    result = lef.solve(plain, backend="milp", minimise=-lef.integer("n", -5, 1_234_567))
    assert (result.status, result.values) == ("optimal", {"n": 1_234_567})


def test_mistakes_are_named():
    flat, allocation = flat_share(), {"Ann": "attic", "Bo": "cellar"}
    with pytest.raises(lef.InputError, match='"pay Bo" runs from 0 to 9 in one place'):
        lef.solve(flat, minimise=lef.integer("pay Bo", 0, 9))
    with pytest.raises(lef.InputError, match="give it one range"):
        flat.replace(measures={"more": lef.boolean("pay Ann")})
    with pytest.raises(lef.InputError, match="no number lies from 3 up to 2"):
        lef.integer("n", 3, 2)
    with pytest.raises(lef.InputError, match="passes the limit of 1,000,000,000"):
        lef.integer("n", 0, 10**12)
    with pytest.raises(lef.InputError, match='"pay Bo" has no value, though "pay B0" has'):
        lef.evaluate(flat, allocation, values={"pay Ann": 0, "pay B0": 1})
    too_much = lef.evaluate(flat, allocation, values={"pay Ann": 499, "pay Bo": 501})
    assert too_much.violations == ('the variable "pay Bo" is 501, but runs from 0 to 500',)
