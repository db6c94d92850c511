import pytest
from brute import MEASURES, Brute
from hypothesis import given, settings
from ortools.linear_solver.python import model_builder
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model
from strategies import any_question, randoms

import lef


def solve_cp_sat(path):
    binary = path.suffix == ".pb"
    text = (
        str(cp_model_pb2.CpModelProto.FromString(path.read_bytes())) if binary else path.read_text()
    )
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(text)
    if solver.solve(model) == cp_model.INFEASIBLE:
        return None
    values = zip(model.proto.variables, solver.response_proto.solution, strict=True)
    return [variable.name for variable, value in values if value]


def solve_milp(path):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    if solver.solve(model) == model_builder.SolveStatus.INFEASIBLE:
        return None
    return [variable.name for variable in model.get_variables() if solver.value(variable) > 0.5]


@pytest.mark.parametrize("suffix", [".pb", ".pbtxt", ".mps"])
def test_exported_models_have_the_right_optimum(suffix, tmp_path):
    @given(randoms)
    @settings(max_examples=80)
    def check(rng):
        data, asked = any_question(rng, extras=rng.random() < 0.5)
        brute = Brute(data)
        (path,) = lef.export(lef.Instance.from_dict(data), tmp_path / f"m{suffix}", **asked)
        chosen = (solve_milp if suffix == ".mps" else solve_cp_sat)(path)
        best = brute.best(asked["problem"], asked["relocate"])
        assert (chosen is None) == (best is None)

        def decode(letter, names):
            pairs = (name.split("_")[1:] for name in chosen if name.startswith(letter + "_"))
            return {brute.agents[int(i) - 1]: names[int(o) - 1] for i, o in pairs}

        if best:
            seats = decode("y", brute.seats) or None
            metrics = brute.metrics(decode("x", brute.outcomes), brute.seated_arcs(seats))
            assert metrics[MEASURES[asked["problem"]]] == best[0]
            assert metrics["total_rank"] == best[1] or not asked["then"]

    check()


def test_lp_format(tmp_path):
    (path,) = lef.export(lef.Instance({"a": ["x", "y"], "b": ["x"]}), tmp_path / "m.lp")
    for part in ("Minimize", "envious_1", "Subject to", "x_2_1", "Binaries"):
        assert part in path.read_text()
