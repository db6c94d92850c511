"""The models with which the auto backend proves its bounds."""

import math
from functools import cached_property

from lef.backends.auto import loads, open_objects, patterns
from lef.backends.auto.method import Prover, Turn
from lef.backends.auto.searching import Ending, search
from lef.backends.exact import next_spec
from lef.engine import budgets
from lef.heuristics import shortlists

# Shares of the stage's time. HiGHS tells nothing until it ends, so it must end before the stage.
_MILP_IF_OTHERS_WAIT, _MILP_IF_NONE_WAIT = 0.45, 0.9
_TEAM_EFFORT_GROWTH = 3


class WholeMilp(Prover):
    """It has one turn, or in a tie-break a short one from each better start."""

    must_finish = True
    _wants_a_turn = True

    def applies(self) -> bool:
        return self.situation.programme is not None

    def is_due(self) -> bool:
        situation = self.situation
        has_a_limit = math.isfinite(self.state.stage.clock.remaining)
        is_too_weak = situation.suits_annealing and situation.has_a_wide_gap and has_a_limit
        return self._wants_a_turn and not is_too_weak

    def take_turn(self, turn: Turn) -> None:
        situation, stage = self.situation, self.state.stage
        assert situation.programme is not None
        do_others_wait = situation.may_give_way or turn.effort is not None
        share = _MILP_IF_OTHERS_WAIT if do_others_wait else _MILP_IF_NONE_WAIT
        seconds, patience = share * stage.clock.remaining, _MILP_IF_NONE_WAIT * stage.patience
        self._wants_a_turn = patience < seconds
        has_ended = situation.programme.prove(min(seconds, patience))
        if has_ended and not situation.is_over:  # it lacked some pairs, or HiGHS failed
            situation.programme = None


class FullModel(Prover):
    """The CP-SAT model of every pair, which serves any instance that is not too large."""

    most_cores = budgets.MOST_THREADS
    _is_too_large = False
    _first_bound: int | None = None  # which others had proved

    def applies(self) -> bool:
        return not self._is_too_large

    def is_due(self) -> bool:
        situation = self.situation
        return situation.can_build_the_full_model and not self._is_hopeless(0)

    def take_turn(self, turn: Turn) -> None:
        state, spec, pairs = self.state, next_spec(self.state), None
        clock, began = state.stage.clock, state.stage.clock.elapsed
        if is_the_first := self._first_bound is None:
            self._first_bound = state.stage.bound
        is_rank_limited = "total_rank" in spec.limits and state.cache.optimal_table is None
        if is_rank_limited and (start := self.situation.opening.low_rank) is not None:
            pairs = shortlists.within_rank(state, start.objects, spec.limits["total_rank"])

        def gives_up() -> bool:
            return self._is_hopeless(clock.elapsed - began)

        options = {"lossless": True, "gives_up": gives_up, **turn._asdict()}
        if is_the_first and state.question.variables:  # clause learning alone often settles those
            options |= {"strategy": "plain", "effort": budgets.FIRST_TURN_EFFORT}
        elif is_the_first and self.situation.is_small and self.situation.has_conditions_on_loads:
            options["strategy"] = "default"  # it mostly proves those several times as fast
        ending = search(state, spec, pairs, **options)
        self._is_too_large = ending is Ending.TOO_LARGE

    def _is_hopeless(self, seconds_of_this_turn: float) -> bool:
        """Whether it has had its trial, and its bound would not meet the value even if it kept its
        pace. Without a time limit the user is waiting for a proof, so it never is."""
        situation, stage = self.situation, self.state.stage
        remaining, seconds = stage.clock.remaining, situation.seconds_proving + seconds_of_this_turn
        if not (situation.has_a_wide_gap and math.isfinite(remaining)):
            return False
        if not (situation.is_quick_to_build or seconds):
            return remaining < budgets.TIME_FOR_A_LARGE_MODEL
        if situation.has_annealed and not situation.has_annealing_gained:
            return False
        trial = budgets.SHARE_FOR_A_TRIAL_PROOF * (stage.clock.elapsed + remaining)
        # Once the searches have gone without a gain for as long as the last one took, even a weak
        # bound is a better use of a core.
        have_stalled = stage.seconds_without_gain > max(stage.clock.elapsed / 2, 2 * trial)
        if seconds <= trial or (have_stalled and situation.is_quick_to_build):
            return False
        rise = 0 if self._first_bound is None else stage.bound - self._first_bound
        return rise / seconds * remaining < stage.gap


class OpenObjects(Prover):
    """For the envious, where everyone sees everyone or a large team. Teams can often do with little
    or no envy, which the full model settles soonest, so there the two take ever longer turns."""

    _team_effort = budgets.FIRST_TURN_EFFORT

    def applies(self) -> bool:
        return self._suits_the_stage

    @cached_property
    def _suits_the_stage(self) -> bool:
        return open_objects.applies(self.state)

    def take_turn(self, turn: Turn) -> None:
        state = self.state
        if state.data.network.is_complete:
            open_objects.prove(state, turn.effort)
            return
        effort = turn.effort or self._team_effort
        self._team_effort *= _TEAM_EFFORT_GROWTH
        if self.situation.is_quick_to_build:
            FullModel(self.situation).take_turn(Turn(effort, 1))
        if not state.stage.should_stop():
            open_objects.prove(state, 2 * effort)


class Loads(Prover):
    """For the total envy, where everyone sees everyone and the objects are few."""

    _branching: loads.LoadBranching | None = None

    def applies(self) -> bool:
        if self._branching is None:
            return loads.applies(self.state)
        return not self._branching.is_finished

    def take_turn(self, turn: Turn) -> None:
        self._branching = self._branching or loads.LoadBranching(self.state)
        self._branching.run((turn.effort or math.inf) * budgets.BOXES_PER_EFFORT)


class Patterns(Prover):
    """The same with many objects. It only gives a bound, so a narrow gap is the full model's."""

    _bound: patterns.PatternBound | None = None

    def applies(self) -> bool:
        if self._bound is not None and self._bound.is_finished:
            return False
        has_few_pairs = self.state.cache.optimal_table is not None  # after the earlier measures
        return self.situation.has_a_wide_gap and not has_few_pairs and patterns.applies(self.state)

    def take_turn(self, turn: Turn) -> None:
        self._bound = self._bound or patterns.PatternBound(self.state)
        self._bound.tighten()
