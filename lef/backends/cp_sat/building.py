"""Build the ladder model for a solve: on every pair, or on some."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from cp_models.builder import SIZE_LIMIT, VARIABLE_SIZE, TooLarge
from cp_models.candidates import Barrier, Candidates, Wishes
from cp_models.model import Model
from cp_models.spec import ModelSpec
from lef.backends import exact
from lef.backends.cp_sat.targets import LadderTarget
from lef.backends.encoding import Terms
from lef.backends.model_expressions import ModelExpressions
from lef.backends.variables import apply_hook
from lef.base.arrays import Ints
from lef.base.errors import InputError
from lef.core.indexed import IndexedInstance
from lef.core.network import Network
from lef.core.rankings import Pairs
from lef.engine.state import SolveState

_SMALL_TEAM = 6  # up to this degree, plain arcs make the smaller model


class Ladder(Model):
    """The model, with the expressions that were added to it."""

    expressions: ModelExpressions

    def answer(self, solution: Ints) -> exact.Answer:
        return exact.Answer(*self.read(solution), self.expressions.read(solution))


@contextmanager
def refusing_large_models() -> Iterator[None]:
    try:
        yield
    except TooLarge as limit:
        raise InputError(
            f"the model would pass the limit of {limit}; "
            "solve with the auto backend, or use shorter lists and forbid unranked objects"
        ) from None


def candidates_of(
    data: IndexedInstance, pairs: Pairs, network: Network, as_arcs: bool = False
) -> Candidates:
    by_team = network.degrees.max() > _SMALL_TEAM and not as_arcs and network.cliques is not None
    no_arcs = np.zeros(0, dtype=np.int64)
    tails, heads = (no_arcs, no_arcs) if by_team else network.arcs

    def preferred(agent: int, rank: int) -> Ints:
        objects, places = data.rankings.listed_by(agent)
        return objects[: np.searchsorted(data.scaled(np.array(agent), places), rank)]

    return Candidates(
        starts=pairs.starts,
        agents=pairs.agents,
        objects=pairs.objects,
        ranks=data.scaled(pairs.agents, pairs.ranks),
        rank_of=data.scaled_rank_of,
        preferred=preferred,
        highest_rank=max(0, data.highest_rank),
        longest_list=int(data.list_lengths.max()),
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
    wishes = None
    if spec.may_need("passed_over"):
        listed = data.wishes
        ranks = data.scaled(listed.agents, listed.ranks)
        barriers = [Barrier(*barrier) for barrier in data.barriers]
        wishes = Wishes(
            listed.agents, listed.objects, ranks, barriers, data.min_sizes, data.scope.sizes
        )
    return replace(candidates, pair_costs=costs, wishes=wishes)


def build(
    state: SolveState,
    spec: ModelSpec,
    pairs: Pairs | None = None,
    seats: Ints | None = None,
    should_stop: Callable[[], bool] = bool,
) -> Ladder:
    """The model on some pairs, or on all; with `seats`, the agents are held in them."""
    data, hook = state.data, state.settings.extension.hook
    expressions = ModelExpressions(state, spec, Model.OWN_FORMS)
    may_move = state.question.goal.relocate and seats is None
    relocate = may_move and (expressions.need_seats or hook is not None)
    if pairs is None:
        if data.option_count * (VARIABLE_SIZE + 2) > SIZE_LIMIT:
            raise TooLarge
        pairs = exact.all_candidates(state, spec)
    if relocate and data.n**3 > SIZE_LIMIT:
        raise TooLarge
    # A user's constraint or expression may tell twins apart.
    breaks_symmetry = hook is None and not (expressions.flats or spec.is_for_counting)
    spec = replace(expressions.spec, relocate=relocate, break_symmetry=breaks_symmetry)

    def add_expressions(model: Model) -> dict[str, Terms]:
        return expressions.add_to(LadderTarget(model.allocation, model), pairs, seats)

    with state.log.building():
        candidates = candidates_of(data, pairs, data.network.seated(seats), relocate)
        model = Ladder(with_measures(state, spec, candidates), spec, should_stop, add_expressions)
        model.expressions = expressions
        if hook is not None:
            apply_hook(hook, state.question.instance, model)
    return model
