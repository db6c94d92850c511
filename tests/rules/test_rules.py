import json
from pathlib import Path

import jsonschema
import pytest
from brute import Brute
from conftest import EXAMPLES, ROOT
from hypothesis import given, settings
from strategies import any_instance, randoms, with_extras

import lef
from lef.generators import random_instance

STORED = Path(__file__).parents[1] / "stored"
SCHEMA = json.loads((ROOT / "lef/formats/instance.schema.json").read_text())
OFFICES = lef.read(EXAMPLES / "offices.json")
UPSTAIRS = ["Attic", "Tower", "Studio"]
NEW_KINDS = ("min_sizes", "together", "apart", "rules")


@given(randoms)
def test_rules_are_stored_whole_and_fit_the_schema(rng):
    data = with_extras(rng, any_instance(rng, 4))
    stored = json.loads(json.dumps(lef.Instance.from_dict(data).to_dict()))
    jsonschema.validate(stored, SCHEMA)
    assert lef.Instance.from_dict(stored).to_dict() == stored
    assert Brute(stored).allocations() == Brute(data).allocations()
    earlier_format = 2 if {*NEW_KINDS, "unplaced"} & set(data) else 1
    assert stored["format"] == (3 if "scale" in data else earlier_format)


def test_format_2_files_still_open():
    stored = json.loads((STORED / "instance-2.json").read_text())
    instance = lef.read(STORED / "instance-2.json")
    assert instance.to_dict() == stored
    saved = json.loads((STORED / "result-2.json").read_text())
    assert lef.Result.from_dict(saved).to_dict() == saved
    assert not lef.evaluate(instance, saved["allocation"]).violations


def test_operators_mean_what_they_say():
    rules = {
        "floor": lef.gets("Ada", UPSTAIRS) == lef.gets("Dev", UPSTAIRS),
        "ranks": 2 * lef.rank("Ben") - lef.rank("Cleo") < 3,
        "some": sum(lef.gets(who, "Garden") for who in ("Esme", "Finn")) >= 1,
    }
    brute = Brute(OFFICES.to_dict())

    def accept(given):
        ben, cleo = (brute.rank[who][given[who]] for who in ("Ben", "Cleo"))
        share_a_floor = (given["Ada"] in UPSTAIRS) == (given["Dev"] in UPSTAIRS)
        return share_a_floor and 2 * ben - cleo < 3 and "Garden" in (given["Esme"], given["Finn"])

    ruled = OFFICES.replace(rules=rules)
    assert Brute(ruled.to_dict()).allocations() == brute.allocations(accept)
    brute.check(lef.solve(ruled, then="min-rank"), "max-lef", then="min-rank", accept=accept)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: bool(lef.rank("Ben") <= 2), "not true or false"),
        (lambda: 1 <= lef.rank("Ben") <= 2, "not true or false"),
        (lambda: lef.rank("Ben") * 0.5, "whole number"),
        (lambda: OFFICES.replace(rules={"r": lef.rank("Ben")}), "quantity"),
        (lambda: OFFICES.replace(rules={"r": lef.rank("Benn") <= 1}), 'r".*did you mean "Ben"'),
        (lambda: OFFICES.replace(together=[["Ada"]]), "two different agents"),
        (lambda: OFFICES.replace(min_sizes={"Atic": 2}), 'did you mean "Attic"'),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(lef.InputError, match=message):
        mistake()


def test_a_few_rules_need_no_search():
    plain = random_instance(500, "regular:4", seed=1)
    wish = plain.preferences["a1"][3]
    rules = {"wish": lef.gets("a1", wish) == 1, "near": lef.rank("a2") + lef.rank("a3") <= 4}
    result = lef.solve(plain.replace(rules=rules, apart=[["a4", "a5"]]), time_limit=60)
    assert (result.status, result.objective, result.allocation["a1"]) == ("optimal", 500, wish)


def test_minizinc_states_built_in_kinds_as_a_modeller_would(tmp_path):
    ruled = OFFICES.replace(together=[["Ada", "Ben"]], apart=[["Cleo", "Dev"]])
    text = lef.export(ruled, tmp_path / "m.mzn")[0].read_text()
    assert "all_equal([gets[a] | a in group])" in text
    assert "all_different([gets[a] | a in group])" in text


def demands_of(data):
    """Everything that an explanation may drop, as (kind, entry)."""
    lists = data | {kind: list(data.get(kind, {}).items()) for kind in ("fixed", "min_sizes")}
    kinds = ("arcs", "fixed", "forbidden", "quotas", *NEW_KINDS)
    return [(kind, entry) for kind in kinds for entry in lists.get(kind, [])]


def is_possible(data, demands, unplaced):
    parts = {kind: [] for kind in ("arcs", "fixed", "forbidden", "quotas", *NEW_KINDS)}
    for kind, entry in demands:
        parts[kind].append(entry)
    parts |= {kind: dict(parts[kind]) for kind in ("fixed", "min_sizes")}
    brute = Brute(data | parts | {"graph": {"directed": True, "edges": parts["arcs"]}})
    envy_free = (a for a in brute.allocations(place_the_most=False) if not brute.envy(a))
    return any(brute.value("unplaced", allocation) <= unplaced for allocation in envy_free)


@given(randoms)
@settings(max_examples=150)
def test_explain_count_and_why_not_take_rules_and_unplaced_agents(rng):
    instance = lef.Instance.from_dict(with_extras(rng, any_instance(rng, 4)))
    data = instance.to_dict()
    brute, found = Brute(data), lef.explain(instance, time_limit=100)
    envy_free, fitting = brute.envy_free(), brute.allocations()
    assert lef.count(instance) == len(envy_free)
    assert all(allocation in envy_free for allocation in lef.allocations(instance))
    assert (found.conflict is None) == bool(envy_free)
    assert str(found)
    if not envy_free:
        unplaced = brute.value("unplaced", fitting[0]) if fitting else len(brute.agents)
        conflict = demands_of(found.to_dict()["conflict"])
        assert not is_possible(data, conflict, unplaced)
        for at in range(len(conflict)):
            assert is_possible(data, conflict[:at] + conflict[at + 1 :], unplaced)

    agent, item = rng.choice(brute.agents), rng.choice(brute.objects)
    answer = lef.why_not(instance, agent, item, time_limit=100)
    brute.check(answer.granted, "max-lef", then="min-rank", accept=lambda a: a[agent] == item)
    assert str(answer)


def test_a_conflict_names_the_rule():
    pair = lef.Instance({"a": ["x", "y"], "b": ["y", "x"]})
    found = lef.explain(pair.replace(rules={"a must not": lef.gets("a", "x") == 0}))
    assert list(found.conflict.rules) == ["a must not"]
    assert '"a must not"' in str(found)
