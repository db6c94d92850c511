"""What each term means, by hand; and what becomes of large input and of mistakes."""

import json
import pickle
from functools import reduce
from operator import and_

import jsonschema
import pytest
from conftest import ROOT, require_backend

import lef
from lef import (
    all_of,
    any_of,
    envy,
    gets,
    load,
    maximum,
    measure,
    minimum,
    rank,
    sees,
    shares,
    sits,
)

SCHEMA = json.loads((ROOT / "lef/formats/instance.schema.json").read_text())
# Ann – Bo – Cy – Di, in a line.
LINE = lef.Instance(
    {"Ann": ["a", "b", "c"], "Bo": ["a", "c"], "Cy": [["a", "b"], "c"], "Di": ["b"]},
    "line",
    capacities={"c": 2},
    unplaced="allowed",
    measures={"in c": load("c")},
)
GIVEN = {"Ann": "c", "Bo": "a", "Cy": "c", "Di": None}


@pytest.mark.parametrize(
    ("quantity", "value"),
    [
        (load(["a", "c"]), 3),
        (envy("Ann", "Bo"), 2),  # a is her first choice, and c her third
        (envy("Bo", "Ann"), 0),
        (envy("Di", "Bo"), 0),  # nothing is as good as what she did not list
        (shares("Ann", "Cy"), True),
        (shares("Di", "Di"), False),  # nothing is not an object
        (sees("Ann", "Bo") & ~sees("Ann", "Cy"), True),
        (sits("Bo", ["Bo", "Cy"]), True),
        ((rank("Bo") - 3) // 2, -2),  # −1.5 is rounded down
        (abs(rank("Bo") - rank("Cy")), 2),  # c comes after a tie of two
        (shares("Ann", "Cy") * (rank("Bo") - 5), -5),
        (maximum(rank(agent) for agent in LINE.agents) - minimum(1, rank("Di")), 1),
        (sum([shares("Ann", "Cy"), rank("Bo") == 0, rank("Cy") == 0]), 2),
        (shares("Ann", "Bo").implies(rank("Ann") == 0), True),
        (shares("Ann", "Bo").iff(rank("Ann") != 2), True),
        (all_of([]) & ~any_of([]), True),
        ("in c", 2),
        ("envious_pairs", 2),  # Ann and Cy envy Bo
        ("outside_top_1", 3),
        ("outside_top_2", 2),  # c is Cy's second choice, and Ann's third
        ("load_spread", 2),  # c has two, and b none
    ],
    ids=str,
)
def test_a_value(quantity, value):
    found = lef.evaluate(LINE, GIVEN).value(quantity)
    assert (found, type(found)) == (value, type(value))


def test_load_spread_leaves_out_what_is_closed():
    closed = LINE.replace(min_sizes={"b": 1})
    assert lef.evaluate(closed, GIVEN).value("load_spread") == 1


def test_a_broken_rule_is_reported_with_its_sides():
    rule = shares("Ann", "Cy").implies(envy("Ann", "Bo") <= rank("Di"))
    assert lef.evaluate(LINE.replace(rules={"fair": rule}), GIVEN).violations == (
        """the rule "fair" is broken: shares('Ann', 'Cy') is true; """
        "envy('Ann', 'Bo') <= rank('Di') is false, as its sides are 2 and 1",
    )


@pytest.mark.parametrize(
    "backend", ["auto", "cp-sat", "cp-sat:textbook", "minizinc", "milp", "cpmpy:pysat"]
)
def test_envy_that_is_demanded_is_real(backend):
    # With their first choices there is no envy. A model that may overstate it would stop there.
    require_backend(backend)
    pair = lef.Instance({"Ann": ["a", "b"], "Bo": ["b", "a"]})
    pair = pair.replace(rules={"strife": measure("total_envy") >= 2})
    result = lef.solve(pair, minimise="total_rank", backend=backend)
    assert result.allocation == {"Ann": "b", "Bo": "a"}


def test_a_conflict_names_the_rule():
    pair = lef.Instance({"Ann": ["a", "b"], "Bo": ["b", "a"]})
    explanation = lef.explain(pair.replace(rules={"modest": (rank("Ann") > 0) | (rank("Bo") > 0)}))
    assert list(explanation.conflict.rules) == ["modest"]
    assert """The rule "modest" says that (rank('Ann') > 0) | (rank('Bo') > 0).""" in str(
        explanation
    )


def test_allocate_puts_the_own_measures_after_unlisted():
    names = [priority.measure for priority in lef.allocate(LINE).priorities]
    assert names == ["unplaced", "unlisted", "in c", "passed_over", "total_envy", "total_rank"]


def test_format_3_files_still_open():
    path = ROOT / "tests" / "stored" / "instance-3.json"
    stored, instance = json.loads(path.read_text()), lef.read(path)
    jsonschema.validate(stored, SCHEMA)
    assert instance.to_dict() == stored
    assert [p.value for p in lef.allocate(instance).priorities] == [0, 0, 0, 24, 2, 70, 110]


def test_a_linear_rule_on_pairs_stays_in_format_2():
    plain = LINE.replace(measures={})
    assert plain.replace(rules=[gets("Ann", "a") + rank("Bo") <= 1]).to_dict()["format"] == 2
    assert plain.replace(rules=[gets("Ann", "a") != 1]).to_dict()["format"] == 3


def test_conditions_are_equal_if_they_say_the_same():
    assert (rank("Ann") <= 1) == (rank("Ann") - 1 <= 0)
    assert (rank("Ann") <= 1) != (rank("Bo") <= 1)
    assert len({~shares("Ann", "Bo"), ~shares("Ann", "Bo")}) == 1


def test_exported_minizinc_reads_like_the_rule_and_keeps_names_as_text(minizinc, tmp_path):
    odd = 'Bo "\\(1)\n'
    instance = lef.Instance({"Ann": ["a", "b"], odd: ["a", "b"]})
    instance = instance.replace(rules={"no\nenvy": envy(odd, "Ann") == 0})
    model, _ = lef.export(instance, tmp_path / "model.mzn")
    expected = (
        r'% The rule "no\nenvy".'
        + "\n"
        + r'constraint (envy_of(agent("Bo \"\\(1)\n"), agent("Ann")) = 0);'
    )
    assert expected in model.read_text()


@pytest.mark.slow
def test_a_long_sum_survives_a_file(tmp_path):
    terms = [gets(agent, item) for agent in LINE.agents for item in "ab"] * 12_500
    total = sum(terms) + envy("Ann", "Bo")
    lef.write(LINE.replace(measures={"total": total}), tmp_path / "long.json")
    assert lef.evaluate(lef.read(tmp_path / "long.json"), GIVEN).value("total") == 12_502


def test_long_chains_are_flat():
    chain = reduce(and_, (rank("Bo") <= limit for limit in range(3_000)))
    largest = reduce(maximum, (rank("Bo") + limit for limit in range(3_000)))
    evaluation = lef.evaluate(LINE, GIVEN)
    assert evaluation.value(pickle.loads(pickle.dumps(chain))) is True
    assert evaluation.value(largest) == 2_999


def nested(depth, step=lambda inner: abs(inner - 1)):
    return reduce(lambda inner, _: step(inner), range(depth), rank("Ann"))


def test_the_deepest_expression_is_stored_and_solved():
    deep = LINE.replace(measures={"deep": nested(31)})
    assert lef.Instance.from_dict(deep.to_dict()) == deep
    assert lef.solve(deep, minimise="deep").priorities[0].value == 0


def with_rule(rule):
    return lambda: LINE.replace(rules={"r": rule})


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (with_rule(envy("Ann", "Bob") == 0), 'rules: "r": unknown agent "Bob"; did you mean "Bo"'),
        (with_rule(sits("Ann", "desk")), 'the seats: unknown .* "desk"'),
        (with_rule(measure("total envy") <= 1), 'did you mean "total_envy"'),
        (lambda: lef.solve(LINE, minimise="inc"), 'unknown measure "inc"; did you mean "in c"'),
        (lambda: lef.evaluate(LINE, GIVEN).value(load("d")), 'unknown object "d"'),
        (lambda: rank("Ann") * rank("Bo"), "make one a whole number or a condition"),
        (lambda: rank("Ann") / 2, "with //"),
        (lambda: rank("Ann") // 0, "above 0"),
        (lambda: shares("Ann", "Bo") and sees("Ann", "Bo"), r"`\(c\) & \(d\)` for `and`"),
        (lambda: 0 <= rank("Ann") <= 1, r"`\(a <= x\) & \(x <= b\)`"),
        (lambda: rank("Ann") == 1 & shares("Ann", "Bo"), "each comparison in brackets"),
        (lambda: ~rank("Ann"), "a quantity and not a rule"),
        (lambda: maximum([]), "add a 0"),
        (with_rule(True), "a plain True is no rule.*c.iff"),
        (with_rule(shares("Ann", "Bo") == sees("Ann", "Bo")), "a plain False is no rule"),
        (with_rule(abs(10**13 * load("a")) >= 1), "scale its numbers down"),
        (lambda: LINE.replace(measures={"x": measure("y"), "y": measure("x") + 1}), "in a circle"),
        (lambda: LINE.replace(measures={"load_spread": load("a")}), "a built-in measure"),
        (lambda: nested(10_000), "limit of 64 levels"),
        (lambda: nested(100, lambda inner: inner + inner), "limit of 1,000,000 parts"),
        (with_rule("rank('Ann') <= "), "not a valid expression"),
        (with_rule("rank(Ann) <= 1"), "put a name in quotes"),
        (with_rule("rank('Ann', 'Bo', 'Cy') <= 1"), "wrong number or kind of arguments"),
        (with_rule("rank('Ann') <= 1 or rank('Bo') <= 1"), "for `or`"),
        (with_rule("open('rules.txt')"), 'unknown function "open"'),
        (with_rule("rank('Ann').__class__"), "not part of the language"),
        (with_rule("rank('Ann') <= 9 ** 9 ** 9"), "not part of the language"),
        (with_rule("[0] * 10000000000"), "not part of the language"),
        (with_rule("abs(" * 5_000 + "1" + ")" * 5_000), "not a valid expression|nests past"),
        (with_rule("~" * 100_000 + "sees('Ann', 'Bo')"), "nests past"),
    ],
)
def test_a_mistake_says_what_to_write(mistake, message):
    with pytest.raises(lef.InputError, match=message):
        mistake()
