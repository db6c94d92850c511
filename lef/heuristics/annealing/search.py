"""Steer the compiled search by its temperature.

Nothing here depends on the scale of a measure. The temperature follows a falling share of uphill
moves that are taken.
"""

import math
from types import ModuleType

import numpy as np

from lef.base.arrays import Ints
from lef.core.indexed import IndexedInstance
from lef.core.measures import ENVY
from lef.engine.question import Solution
from lef.engine.state import SolveState
from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing.circuit import CircuitBuilder
from lef.heuristics.annealing.layout import Problem, Tally, Walk
from lef.heuristics.annealing.targets import MAXIMA, TALLIED, Prices, targets_of

METHOD = "local-search"
# Shares of the uphill moves that are taken. Runs take turns at mending, and at starting afresh.
_HOT, _COLD = (0.004, 0.1, 0.02), 0.00005
_SWEEPS_TO_WARM_UP, _SWEEPS_FOR_FULL_HEAT = 300, 8_000  # a short run could not cool down again
_FIRST_HEAT, _HEAT_RESPONSE = 0.3, 0.12
_STEPS = 300  # in which a run is steered
_FEWEST_TRIES, _WORK_PER_STEP = 500, 400_000
_SHARE_OF_THE_TIME = 0.98  # that a run may take
_FOCUS_SHARE = 0.1  # with more envious agents than this, they need no special attention
_WORK_BETWEEN_OFFERS = 15_000_000  # about half a second; the clock would keep a run from repeating


def work_per_move(data: IndexedInstance) -> float:
    """About how many arcs or list entries the move of one agent looks at."""
    entries = len(data.rankings) / data.n + len(data.rankings) / data.m
    arcs = 0 if data.network.is_complete else data.network.arc_count / data.n
    return 1 + arcs + entries * (data.network.is_complete or bool(data.barriers))


class Annealer:
    """Runs of annealing from the best allocation, for one stage of a solve."""

    def __init__(self, state: SolveState, kernel: ModuleType, looks_ahead: bool = False) -> None:
        """`targets_of` says what `looks_ahead` does."""
        self._state, self.kernel, self.looks_ahead = state, kernel, looks_ahead
        self._targets = targets_of(state, looks_ahead)
        self.prices = Prices(self._targets, state.stage.index)
        self._heat, self._runs = _FIRST_HEAT * self._targets.unit, 0
        self._seats: Ints | None = None
        self.values = state.ledger.best.values if state.ledger.best else {}  # which a walk holds
        self.problem = self._problem_for(None)

    def hold(self, start: Solution) -> None:
        """Keep the seats and the variables as they are in an allocation."""
        if start.seats is not self._seats or start.values != self.values:
            self._seats, self.values = start.seats, start.values
            self.problem = self._problem_for(start.seats)

    def _problem_for(self, seats: Ints | None) -> Problem:
        """The instance as flat arrays, with the agents held in some seats."""
        state, network = self._state, self._state.data.network.seated(seats)
        data, own = state.data, state.question.priorities.own.values()
        circuit = CircuitBuilder(
            data, data.everyone if seats is None else seats, self.values, TALLIED
        )
        for requirement in (part for flat in data.flat_conditions for part in flat.parts):
            circuit.add(requirement.total, role=at.BROKEN)
        for role, measure in enumerate(own, at.FIRST_OWN):
            circuit.add(measure.flat.total, role)
        flats = [*data.flat_conditions, *(measure.flat for measure in own)]
        mentioned = [name for flat in flats for name in flat.model_measures]
        return Problem(
            at.ranks_of(data),
            at.places_of(data),
            at.sight_of(network),
            at.sight_of(network.reverse),
            at.terms_of(data, circuit.leaves),
            circuit.finished(),
            all_see_all=network.is_complete,
            tracks_envy=any(name in ENVY for name in (*state.question.measures, *mentioned)),
            tracks_waste="passed_over" in state.question.measures,
        )

    def run(self, tries: float, start: Solution | None = None) -> bool:
        """Cool down over some tries, or faster if the time is up sooner. While there is no
        allocation yet, the run needs a `start`, which may break rules. True if it gained."""
        state, start, goal = self._state, self._state.ledger.best or start, self._targets.goal
        assert start is not None
        self.hold(start)
        tally, walk = self._begin(start, start.objects)
        clock, work = state.stage.clock.share(_SHARE_OF_THE_TIME), work_per_move(state.data)
        step = math.ceil(min(max(_FEWEST_TRIES, tries / _STEPS), _WORK_PER_STEP / work))
        budget, offered = clock.remaining, walk.best_sums.copy()
        done, offered_at, has_gained = 0, 0, False
        while done < tries and not (clock.expired or state.stage.should_stop()):
            self.kernel.advance(self.problem, tally, self._focused(tally, walk), step, self._heat)
            done += step
            progress = max(done / tries, clock.elapsed / budget, 1e-9)
            self._steer(walk, min(1.0, progress), done / progress / state.data.n)
            has_met_goal = walk.best_sums[goal] <= walk.allowances[goal]
            is_due = has_met_goal or (done - offered_at) * work > _WORK_BETWEEN_OFFERS
            if is_due and (walk.best_sums != offered).any():
                has_gained |= self._offer(walk, start)
                if has_met_goal and goal in MAXIMA and state.ledger.best is not None:
                    # Go on from here, under a lower ceiling.
                    tally, walk = self._begin(state.ledger.best, tally.objects)
                offered, offered_at = walk.best_sums.copy(), done
        if (walk.best_sums != offered).any():
            has_gained |= self._offer(walk, start)
        self._runs += 1
        return has_gained

    def _offer(self, walk: Walk, start: Solution) -> bool:
        """Whether the walk's best keeps the rules, and beats the start."""
        if walk.best_sums[at.BROKEN]:
            return False
        found = self._state.ledger.offer(walk.best_objects, self._seats, METHOD, self.values)
        return found.costs[self._state.stage.index] < start.costs[self._state.stage.index]

    def tally_of(self, best: Solution, objects: Ints) -> Tally:
        """A maximum's ceiling is its value in the best allocation; for the goal, one less."""
        tally = at.empty_tally(self.problem, objects, len(self._state.question.priorities.own))
        for which, cost in zip(self._targets.of_stages, best.costs, strict=True):
            tally.ceilings[which] = max(0, cost - (which == self._targets.goal))
        self.kernel.count_all(self.problem, tally)
        return tally

    def _begin(self, best: Solution, objects: Ints) -> tuple[Tally, Walk]:
        """A tally of `objects`, and a walk that has `best` to beat. The earlier measures are
        allowed what they have in `best`, the others their bounds, and the rules nothing."""
        state, targets = self._state, self._targets
        order = [at.BROKEN, *targets.of_stages, at.TOTAL_RANK]
        of_best = self.tally_of(best, best.objects)
        seed = int(state.rng.integers(2**62))
        walk = at.new_walk(of_best, targets.priced, list(dict.fromkeys(order)), seed)
        for stage, which in enumerate(targets.of_stages):
            walk.allowances[which] = of_best.sums[which]
            if stage >= state.stage.index:
                gap = best.costs[stage] - state.ledger.bounds[stage]
                is_the_cost = which not in (*MAXIMA, at.WASTE)
                walk.allowances[which] = of_best.sums[which] - gap if is_the_cost else 0
        walk.weights[targets.minimised] = 1
        needs_a_guide = targets.minimised in (at.ENVIOUS, at.ENVIED_EXCESS)
        if needs_a_guide and at.ENVIOUS_ARCS not in targets.of_stages:
            walk.weights[at.ENVIOUS_ARCS] = at.guide_for(state.data.network)
        self.prices.charge(walk)
        if objects is best.objects:
            return of_best, walk
        walk.unsaved[0], walk.unsaved[1:], walk.is_unsaved[:] = len(objects), state.data.everyone, 1
        return self.tally_of(best, objects), walk

    def begin_pricing(self, best: Solution, objects: Ints, known: set[str]) -> tuple[Tally, Walk]:
        """For another search to consult. The walk's energy is the price of the rules, and of the
        earlier measures that are not `known` to that search."""
        self.hold(best)
        tally, walk = self._begin(best, objects)
        walk.weights[:] = 0
        self.prices.waive(known)
        self.prices.charge(walk)
        return tally, walk

    def _focused(self, tally: Tally, walk: Walk) -> Walk:
        """Where few agents are envious, try more moves near them."""
        are_few = tally.sums[at.ENVIOUS] < _FOCUS_SHARE * len(tally.objects)
        if self._state.stage.is_on_envy and are_few:
            return walk._replace(focus=at.wide(np.flatnonzero(tally.envied)))
        return walk

    def _steer(self, walk: Walk, progress: float, sweeps: float) -> None:
        """Set the temperature so that the share of uphill moves taken falls from hot to cold."""
        _, uphill, taken = walk.totals.tolist()
        hot = _HOT[self._runs % len(_HOT)] if sweeps > _SWEEPS_FOR_FULL_HEAT else _HOT[0]
        hot = max(_COLD, hot * min(1.0, sweeps / _SWEEPS_TO_WARM_UP))
        wanted = uphill * hot * (_COLD / hot) ** progress
        self._heat *= min(max((wanted + 0.5) / (taken + 0.5), 0.1), 10) ** _HEAT_RESPONSE
        self.prices.adapt(walk, self._heat)
