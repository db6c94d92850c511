"""The CP-SAT backend, and the single searches that the auto backend is made of."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from cp_models.builder import SIZE_LIMIT, VARIABLE_SIZE, Stopped, TooLarge
from cp_models.candidates import Candidates, Room
from cp_models.model import Model
from cp_models.search import Strategy, run, tuned_solver
from cp_models.spec import ModelSpec
from lef.backends import cp_sat_parameters, exact
from lef.backends.solver import Solver
from lef.backends.variables import apply_hook
from lef.base.arrays import Ints
from lef.base.errors import BackendError, InputError
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.core.rankings import Pairs
from lef.engine import budgets
from lef.engine.control import Parameters
from lef.engine.state import SolveState

METHOD = "cp-sat"
_SMALL_TEAM = 6  # up to this degree, plain arcs make the smaller model
_FIRST_EFFORT, _EFFORT_GROWTH = 0.5, 3


class CpSat(Solver):
    def version(self) -> str:
        return exact.OR_TOOLS

    def check_parameters(self, parameters: Parameters) -> None:
        cp_sat_parameters.check(parameters)

    def solve_stage(self, state: SolveState) -> None:
        with refusing_large_models():
            _solve_exactly(state)


@contextmanager
def refusing_large_models() -> Iterator[None]:
    try:
        yield
    except TooLarge as limit:
        raise InputError(
            f"the model would pass the limit of {limit}; "
            "solve with the auto backend, or use shorter lists and forbid unranked objects"
        ) from None


def _solve_exactly(state: SolveState) -> None:
    if state.stage.is_on_envy and not state.stage.is_deciding and state.ledger.best is None:
        # Core-guided search finds no allocation until it has the best one, so start with any.
        search(state, ModelSpec())
    effort = _FIRST_EFFORT
    while not state.stage.should_stop():
        spec = exact.next_spec(state)
        if cp_sat_parameters.limits_the_search(state.settings.control.parameters):
            search(state, spec)
            return
        if not (state.stage.is_on_envy and spec.minimise and state.settings.workers == 1):
            search(state, spec)
            continue
        # One worker has to take turns at the bound and at the allocation.
        if not search(state, spec, effort=2 * effort) and not state.stage.should_stop():
            other: Strategy = "lp" if state.data.rests_on_counting else "plain"
            search(state, exact.next_spec(state), effort=effort, strategy=other)
        effort *= _EFFORT_GROWTH


def candidates_of(
    data: IndexedInstance, pairs: Pairs, network: Network, as_arcs: bool = False
) -> Candidates:
    by_team = network.degrees.max() > _SMALL_TEAM and not as_arcs and network.cliques is not None
    no_arcs = np.zeros(0, dtype=np.int64)
    tails, heads = (no_arcs, no_arcs) if by_team else network.arcs
    return Candidates(
        starts=pairs.starts,
        agents=pairs.agents,
        objects=pairs.objects,
        ranks=pairs.ranks,
        rank_of=data.rank_of,
        preferred=lambda agent, rank: data.rankings.listed_by(agent)[0][:rank],
        capacity=data.capacity,
        rules=list(exact.rule_sums(data, pairs)),
        tails=tails,
        heads=heads,
        teams=network.cliques if by_team else None,
        tells_agents_apart=any(len(rule.counts.named_agents) for rule in data.rules),
    )


def with_measures(state: SolveState, spec: ModelSpec, candidates: Candidates) -> Candidates:
    data, priorities = state.data, state.question.priorities
    costs = {
        name: priorities.pair_costs(name, data, candidates.agents, candidates.objects)
        for name in filter(priorities.is_sum_over_pairs, spec.measures)
    }
    room = None
    if "passed_over" in spec.measures:
        wishes = data.allowed_among(data.rankings)
        room = Room(wishes.agents, wishes.objects, wishes.ranks, data.quotas, data.min_sizes)
    return replace(candidates, pair_costs=costs, room=room)


def build(
    state: SolveState,
    spec: ModelSpec,
    pairs: Pairs | None = None,
    seats: Ints | None = None,
    should_stop: Callable[[], bool] = bool,
) -> Model:
    """The model on some pairs, or on all; with `seats`, the agents are held in them."""
    data, hook, began = state.data, state.settings.extension.hook, time.perf_counter()
    relocate = (
        state.question.goal.relocate and seats is None and (spec.has_envy or hook is not None)
    )
    if pairs is None:
        if data.option_count * (VARIABLE_SIZE + 2) > SIZE_LIMIT:
            raise TooLarge
        pairs = exact.all_candidates(state, spec)
    if relocate and data.n**3 > SIZE_LIMIT:
        raise TooLarge
    # A user's constraint may tell twin seats apart.
    spec = replace(spec, relocate=relocate, break_symmetry=hook is None)
    try:
        candidates = candidates_of(data, pairs, data.network.seated(seats), relocate)
        model = Model(with_measures(state, spec, candidates), spec, should_stop)
        if hook is not None:
            apply_hook(hook, state.question.instance, model)
    finally:
        state.log.build_seconds += time.perf_counter() - began
    return model


def search(
    state: SolveState,
    spec: ModelSpec,
    pairs: Pairs | None = None,
    *,
    seats: Ints | None = None,
    lossless: bool = False,
    effort: float | None = None,
    strategy: Strategy | None = None,
    workers: int | None = None,
) -> bool:
    """Build one model and solve it; true if the search ran to its end.

    Only the full model reports proofs: the seats free, and every pair or a `lossless` selection.
    """
    should_stop = partial(exact.is_moot, state, spec)
    try:
        model = build(state, spec, pairs, seats, should_stop)
    except Stopped:
        return False
    if should_stop() or not state.stage.clock.affords(
        model.builder.size * budgets.LOADING_PER_LITERAL
    ):
        while not should_stop():  # nothing else can be done in the time that is left
            time.sleep(0.01)
        return False

    def read(values: Ints) -> tuple[Ints, Ints | None]:
        objects, chosen = model.read(values)
        return objects, seats if chosen is None else chosen

    if state.hint is not None:
        model.allocation.hint(state.hint)
    is_full = (pairs is None or lossless) and seats is None
    built = BuiltModel(METHOD, spec, model.native, read, is_full)
    strategy = strategy or _usual_strategy(state, spec)
    return solve_built(state, built, strategy, workers or state.settings.workers, effort)


class BuiltModel(NamedTuple):
    method: str
    spec: ModelSpec
    native: cp_model.CpModel
    read: Callable[[Ints], tuple[Ints, Ints | None]]  # the objects and seats in a solution
    is_full: bool  # whether it has every solution of the spec, and so can prove something


def solve_built(
    state: SolveState, built: BuiltModel, strategy: Strategy, workers: int, effort: float | None
) -> bool:
    """Solve a model, and report its solutions and proofs; true if the search ran to its end."""
    spec = built.spec
    prove = partial(exact.report_bound, state, spec, built.method)

    def offer(values: Callable[[], Ints]) -> None:
        exact.report_solution(state, spec, built.method, *built.read(values()))

    seed = int(state.rng.integers(2**31))  # so that a second try is not the first over again
    control = state.settings.control
    workers = cp_sat_parameters.workers(control.parameters) or workers
    solver = tuned_solver(strategy, workers, seed, state.stage.clock.remaining, effort)
    cp_sat_parameters.apply(control.parameters, solver)
    reports_bounds = built.is_full and spec.minimise and state.stage.measure in spec.limits
    should_stop = partial(exact.is_moot, state, spec)
    on_bound, on_log = prove if reports_bounds else None, control.write if control.log else None
    status = run(solver, built.native, should_stop, offer, on_bound, on_log)
    if status == cp_model.MODEL_INVALID:
        raise BackendError(f"CP-SAT refused the model: {solver.solution_info()}")
    state.log.statistics.record(statistics_of(built.native, solver))
    if built.is_full and status == cp_model.INFEASIBLE:
        prove(math.inf)
    elif built.is_full and status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and spec.minimise:
        prove(solver.best_objective_bound)  # with a gap limit, "optimal" is not the optimum
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def statistics_of(model: cp_model.CpModel, solver: cp_model.CpSolver) -> dict[str, int]:
    response = solver.response_proto
    return {
        "variables": len(model.proto.variables),
        "constraints": len(model.proto.constraints),
        "conflicts": response.num_conflicts,
        "nodes": response.num_branches,
        "propagations": response.num_binary_propagations + response.num_integer_propagations,
        "restarts": response.num_restarts,
    }


def _usual_strategy(state: SolveState, spec: ModelSpec) -> Strategy:
    if not spec.minimise:
        return "plain"
    if not state.stage.is_on_envy:
        return "lp"
    return "core and lp" if state.data.rests_on_counting else "core"
