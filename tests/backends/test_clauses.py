"""The translation into clauses, on sums that the models themselves seldom have."""

from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from pysat.solvers import Solver
from strategies import randoms

from cp_models.cnf import Cnf
from cp_models.flat import FlatModel, Linear


def any_model(rng):
    booleans = rng.randint(2, 7)
    integers = [(low, low + rng.randint(0, 3)) for low in rng.sample([-2, 0, 0, 1], 2)]
    model = FlatModel([(0, 1)] * booleans + integers)

    def literals(count):
        return [rng.choice([at, ~at]) for at in rng.sample(range(booleans), count)]

    for _ in range(rng.randint(1, 2)):
        variables = rng.sample(range(len(model.domains)), rng.randint(0, len(model.domains)))
        weights = [rng.choice([-7, -2, -1, 0, 1, 1, 1, 3, 12]) for _ in variables]
        ends = sorted(rng.sample([-(2**60), *range(-8, 16), 2**60], rng.choice([2, 2, 4])))
        intervals = list(zip(ends[::2], ends[1::2], strict=True))
        model.linears.append(Linear(variables, weights, intervals, literals(rng.randint(0, 2))))
    if rng.random() < 0.3:
        model.at_most_ones.append(literals(booleans))
    return model


def holds(model, values):
    def is_true(literal):
        return values[literal] if literal >= 0 else not values[~literal]

    for variables, weights, intervals, when in model.linears:
        total = sum(weight * values[at] for at, weight in zip(variables, weights, strict=True))
        if all(map(is_true, when)) and not any(low <= total <= high for low, high in intervals):
            return False
    return all(sum(map(is_true, group)) <= 1 for group in model.at_most_ones)


@pytest.mark.parametrize("largest_totalizer", [10**6, 0], ids=["totalizer", "adder"])
def test_the_clauses_have_the_solutions_of_the_model(largest_totalizer):
    @given(randoms)
    @settings(max_examples=300)
    def check(rng):
        model = any_model(rng)
        with patch("cp_models.sums._MOST_TOTALIZER_CLAUSES", largest_totalizer):
            cnf = Cnf(model)
        own_variables = sum(high - low for low, high in model.domains)
        found = []
        with Solver(name="minisat22", bootstrap_with=cnf.clauses) as solver:
            solver.add_clause([own_variables, -own_variables])
            while solver.solve():
                solution = solver.get_model()
                found.append(tuple(cnf.values(set(solution))))
                solver.add_clause([-literal for literal in solution[:own_variables]])
        everything = product(*(range(low, high + 1) for low, high in model.domains))
        assert sorted(found) == [values for values in everything if holds(model, values)]

    check()
