"""The CP-SAT backend, and the single searches that the auto backend is made of."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

from cp_models.builder import SIZE_LIMIT, VARIABLE_SIZE, Stopped, TooLarge
from cp_models.candidates import Candidates
from cp_models.model import Model
from cp_models.search import Strategy, run, tuned_solver
from cp_models.spec import ModelSpec
from lef.backends.protocol import Task
from lef.backends.stages import OR_TOOLS, is_moot, next_spec, report_bound, report_solution
from lef.backends.variables import apply_hook
from lef.base.arrays import Ints
from lef.base.errors import BackendError, InputError
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.core.rankings import Pairs
from lef.engine.state import SolveState

METHOD = "cp-sat"
_STRATEGIES: dict[str | None, Strategy] = {"envy": "core", "rank": "lp"}
_SMALL_TEAM = 6  # up to this degree, plain arcs make the smaller model
_LOADING_SECONDS_PER_LITERAL = 1.5e-7  # CP-SAT cannot be stopped while it loads a model


class CpSat:
    def version(self) -> str:
        return OR_TOOLS

    def solve(self, task: Task) -> None:
        with refusing_large_models():
            solve_exactly(task._state)


@contextmanager
def refusing_large_models() -> Iterator[None]:
    try:
        yield
    except TooLarge:
        raise InputError(
            f"the CP-SAT model would pass the limit of {SIZE_LIMIT:,} literals; "
            "solve with the auto backend, or use shorter lists and forbid unranked objects"
        ) from None


def solve_exactly(state: SolveState) -> None:
    if not state.goal.is_decision and state.best is None:
        # Core-guided search finds no allocation until it has the best one, so start with any.
        search(state, ModelSpec(None))
    effort = 0.5
    while not state.over():
        spec = next_spec(state)
        if spec.minimise == "envy" and state.workers == 1:
            # One worker has to take turns at the bound and at the allocation.
            if not search(state, spec, effort=2 * effort) and not state.over():
                other: Strategy = "lp" if state.data.rests_on_counting else "plain"
                search(state, next_spec(state), effort=effort, strategy=other)
            effort *= 3
        else:
            search(state, spec)


def model_data(
    data: IndexedInstance, pairs: Pairs, network: Network, as_arcs: bool = False
) -> Candidates:
    by_team = network.teams is not None and network.degrees.max() > _SMALL_TEAM and not as_arcs
    no_arcs = np.zeros(0, dtype=np.int64)
    tails, heads = (no_arcs, no_arcs) if by_team else network.arcs
    rankings = data.rankings
    return Candidates(
        starts=pairs.starts,
        agents=pairs.agents,
        objects=pairs.objects,
        ranks=pairs.ranks,
        rank_of=data.rank_of,
        preferred=lambda agent, rank: rankings.objects[rankings.of(agent)][:rank],
        capacity=data.capacity,
        quotas=data.quotas,
        tails=tails,
        heads=heads,
        teams=network.teams if by_team else None,
    )


def build(
    state: SolveState,
    spec: ModelSpec,
    pairs: Pairs | None = None,
    seats: Ints | None = None,
    should_stop: Callable[[], bool] = bool,
) -> Model:
    """The model on some pairs, or on all; with `seats`, the agents are held in them."""
    data, began = state.data, time.perf_counter()
    relocate = state.goal.relocate and seats is None
    if pairs is None:
        if data.option_count * (VARIABLE_SIZE + 2) > SIZE_LIMIT:
            raise TooLarge
        pairs = state.envy_free_options() if spec.limit == 0 else data.options
    if relocate and data.n**3 > SIZE_LIMIT:
        raise TooLarge
    # A user's constraint may tell twin seats apart.
    spec = replace(spec, relocate=relocate, break_symmetry=state.extension.hook is None)
    try:
        model = Model(
            model_data(data, pairs, data.network.seated(seats), relocate), spec, should_stop
        )
        if state.extension.hook is not None:
            apply_hook(state.extension.hook, state.instance, model)
    finally:
        state.build_seconds += time.perf_counter() - began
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
    is_full = (pairs is None or lossless) and seats is None

    should_stop, prove = partial(is_moot, state, spec), partial(report_bound, state, spec, METHOD)

    def offer(values: Callable[[], Ints]) -> None:
        objects, chosen = model.read(values())
        report_solution(state, spec, METHOD, objects, seats if chosen is None else chosen)

    try:
        model = build(state, spec, pairs, seats, should_stop)
    except Stopped:
        return False
    loading = model.builder.size * _LOADING_SECONDS_PER_LITERAL
    if should_stop() or not state.clock.affords(loading - 0.5):
        while not should_stop():  # nothing else can be done in the time that is left
            time.sleep(0.01)
        return False
    strategy = strategy or _STRATEGIES.get(spec.minimise, "plain")
    if strategy == "core" and state.data.rests_on_counting:
        strategy = "core and lp"
    seed = int(state.rng.integers(2**31))  # so that a second try is not the first over again
    solver = tuned_solver(strategy, workers or state.workers, seed, state.clock.remaining, effort)
    if is_full and spec.minimise and spec.limit is not None:
        solver.best_bound_callback = prove
    status = run(solver, model.builder.model, should_stop, offer)
    if status == cp_model.MODEL_INVALID:
        raise BackendError(f"CP-SAT refused the model: {model.builder.model.validate()}")
    if is_full and status == cp_model.INFEASIBLE:
        prove(math.inf)
    elif is_full and status == cp_model.OPTIMAL and spec.minimise:
        prove(solver.objective_value)
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
