import runpy

import pytest
from brute import Brute
from conftest import EXAMPLES
from hypothesis import given
from strategies import any_question, randoms

import lef

FOLDER = EXAMPLES / "same_floor"
EXAMPLE = runpy.run_path(str(FOLDER / "same_floor.py"))
OFFICES = lef.read(EXAMPLES / "offices.json")
HOOK = {"constraint": EXAMPLE["same_floor"]}
EXTRA = {"extra": FOLDER / "same_floor.mzn"}


@pytest.mark.parametrize(
    "way",
    [
        HOOK,
        HOOK | {"backend": "cp-sat:textbook"},
        EXTRA,
        {"template": FOLDER / "same_floor.mzn.j2"},
    ],
)
@pytest.mark.parametrize("problem", ["max-lef", "max-ne"])
@pytest.mark.slow
def test_the_example_agrees_every_way(minizinc, way, problem):
    def same_floor(allocation):
        return len({allocation[agent] in EXAMPLE["UPSTAIRS"] for agent in ("Ada", "Dev")}) == 1

    result = lef.solve(OFFICES, problem, then="min-rank", **way)
    Brute(OFFICES.to_dict()).check(result, problem, then="min-rank", accept=same_floor)


@given(randoms)
def test_no_shortcut_ignores_a_hook(rng):
    data, asked = any_question(rng)
    brute = Brute(data)
    agent, other, item = (
        rng.choice(brute.agents),
        rng.choice(brute.agents),
        rng.choice(brute.objects),
    )

    def hook(model, variables):
        model.add(variables.rank(agent) >= 1)
        model.add_bool_or([~variables.gets(other, item)])

    def accept(allocation):
        return brute.rank[agent][allocation[agent]] >= 1 and allocation[other] != item

    result = lef.solve(lef.Instance.from_dict(data), constraint=hook, **asked)
    brute.check(result, **asked, accept=accept)


def test_a_hook_can_tell_twin_seats_apart():
    instance = lef.Instance({"a": ["x"], "b": ["y"]})
    result = lef.solve(
        instance, relocate=True, constraint=lambda m, v: m.add(v.sits("a", "b") == 1)
    )
    assert result.placement == {"a": "b", "b": "a"}


@pytest.mark.parametrize(
    "options",
    [
        HOOK | {"backend": "milp"},
        HOOK | {"backend": "minizinc"},
        HOOK | {"backend": "approx"},
        EXTRA | {"backend": "cp-sat"},
        HOOK | EXTRA,
    ],
)
def test_a_backend_that_cannot_honour_it_refuses(options):
    with pytest.raises(lef.InputError, match=r"cannot honour|no backend takes both"):
        lef.solve(OFFICES, **options)


def test_mistakes_in_a_hook_are_reported():
    with pytest.raises(lef.InputError, match='did you mean "Ada"'):
        lef.solve(OFFICES, constraint=lambda model, variables: variables.gets("Adda", "Attic"))
    with pytest.raises(lef.InputError, match="must not set the objective"):
        lef.solve(
            OFFICES, constraint=lambda model, variables: model.minimize(variables.rank("Ada"))
        )


@pytest.mark.parametrize(
    ("option", "name", "text", "message"),
    [
        ("extra", "my.mzn", "\nconstraint gets[1] = = 2;", "my.mzn: line 2"),
        ("extra", "my.mzn", 'constraint gets[agent("Nobody")] = 1;', "unknown name: Nobody"),
        ("template", "my.j2", "{% extends %}", "my.j2: line 1"),
        ("template", "my.j2", '{% extends "bass.mzn.j2" %}', "no template"),
    ],
)
def test_mistakes_in_minizinc_code_name_the_file(minizinc, file, option, name, text, message):
    with pytest.raises(lef.InputError, match=message):
        lef.solve(OFFICES, **{option: file(name, text)})


def test_exports_keep_the_constraint_or_refuse(tmp_path):
    assert "upstairs" in lef.export(OFFICES, tmp_path / "m.mzn", **EXTRA)[0].read_text()
    with pytest.raises(lef.InputError, match="cannot hold"):
        lef.export(OFFICES, tmp_path / "m.mps", **EXTRA)


@pytest.mark.parametrize("wrap", [lambda constraint: constraint, lambda constraint: [constraint]])
def test_a_constraint_that_a_hook_returns_holds(wrap):
    result = lef.solve(OFFICES, constraint=lambda _, v: wrap(v.gets("Ben", "Library") == 1))
    assert result.allocation["Ben"] == "Library"


@pytest.mark.parametrize(
    "hook", [lambda _, v: v.gets("Ben", "Library"), lambda *_: lef.gets("Ben", "Library") == 1]
)
def test_what_a_hook_returns_is_never_dropped(hook):
    with pytest.raises(lef.InputError, match="hook"):
        lef.solve(OFFICES, constraint=hook)


def template(text):
    return '{% extends "base.mzn.j2" %}\n' + text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{% block constraint %}constraint false;{% endblock %}", 'did you mean "constraints"'),
        ("constraint gets[1] = 1;", "outside any block"),
        ("{% if true %}constraint gets[1] = 1;{% endif %}", "outside any block"),
        ("{% block solve %}solve minimize own_rank[1];{% endblock %}", "my.j2.*objective"),
        ("{% block solve %}solve maximize own_rank[1];{% endblock %}", "my.j2.*objective"),
        ("{% block solve %}solve satisfy;{% endblock %}", "my.j2.*objective"),
    ],
)
def test_a_template_is_honoured_or_refused(minizinc, file, text, message):
    with pytest.raises(lef.InputError, match=message):
        lef.solve(OFFICES, template=file("my.j2", template(text)))


def test_minizincs_warnings_about_own_code_are_shown(minizinc, file):
    with pytest.warns(lef.LefWarning, match=r"my\.mzn: MiniZinc warns.*(bounds|undefined)"):
        lef.solve(OFFICES, extra=file("my.mzn", "constraint gets[0] = 1 \\/ gets[1] = 1;"))


def test_own_constraints_are_blamed_only_when_they_are_at_fault():
    assert "even without" in lef.solve(OFFICES, "dec-lef", **HOOK).reason
    never = lef.solve(OFFICES, constraint=lambda model, _: model.add_bool_or([]))
    assert never.reason == "your own constraints rule out every allocation"


def test_envy_stays_in_sight_and_in_force_in_the_second_stage(minizinc, file):
    brute = Brute(OFFICES.to_dict())
    extra = file("my.mzn", 'constraint not envious[agent("Ben")] /\\ not envious[agent("Esme")];')
    result = lef.solve(OFFICES, then="min-rank", extra=extra)

    def contents_both(allocation):
        return not {"Ben", "Esme"} & {agent for agent, _ in brute.envy(allocation)}

    brute.check(result, "max-lef", then="min-rank", accept=contents_both)
    search = "{% block solve %}solve {{ 'minimize ' ~ objective if minimise else 'satisfy' }};"
    own = file("my.j2", template(search + "{% endblock %}"))
    brute.check(lef.solve(OFFICES, then="min-rank", template=own), "max-lef", then="min-rank")


def test_results_and_reports_mention_own_constraints(tmp_path):
    result = lef.solve(OFFICES, **HOOK)
    assert result.to_dict()["reason"] == "your own constraints (the hook same_floor) applied"
    lef.write_report(result, tmp_path / "page.html")
    assert "the hook same_floor" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("error", [SystemExit, KeyboardInterrupt, ValueError])
@pytest.mark.parametrize("backend", ["auto", "cp-sat", "milp", "minizinc"])
@pytest.mark.slow
def test_whatever_progress_raises_ends_the_solve(minizinc, backend, error):
    def progress(*_):
        raise error

    with pytest.raises(error):
        lef.solve(OFFICES, backend=backend, presolve=False, workers=2, progress=progress)


def test_a_backend_that_takes_priorities_is_given_them(monkeypatch):
    class Exhaustive:
        takes_priorities = True

        def version(self):
            return "1"

        def solve(self, task):
            for winner, loser in (task.instance.agents, task.instance.agents[::-1]):
                task.offer({winner: "x", loser: None})
            assert list(task.priorities) == ["unplaced", "Bo waits"]
            task.prove_bound(-7, "Bo waits")

    monkeypatch.setitem(lef.backends.registered, "exhaustive", Exhaustive())
    rivals = lef.Instance({"Ann": ["x"], "Bo": ["x"]}, unplaced="allowed")
    result = lef.solve(
        rivals, backend="exhaustive", minimise=[("Bo waits", -7 * lef.gets("Bo", "x"))]
    )
    assert (result.status, result.allocation) == ("optimal", {"Ann": None, "Bo": "x"})


@pytest.mark.parametrize(("more", "is_reported"), [("", False), ("constraint gets[1] = 1;", True)])
def test_a_template_that_changes_only_the_search_adds_no_constraints(
    more, is_reported, file, minizinc
):
    solve = f"{{% block solve %}}\n% no constraint\n{more} solve minimize cost;{{% endblock %}}"
    template = file("search.mzn.j2", '{% extends "base.mzn.j2" %}' + solve)
    result = lef.solve(lef.Instance({"Ann": ["x", "y"], "Bo": ["x", "y"]}), template=template)
    assert ("own constraints" in f"{result.reason} {result.steps}") == is_reported
