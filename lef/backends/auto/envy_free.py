"""Look for an allocation without envy on shortlists, and widen them while they hold none."""

import math

from lef import presolve
from lef.backends.auto.method import Search
from lef.backends.auto.searching import Ending, search
from lef.backends.auto.situation import Situation
from lef.backends.exact import zero_spec
from lef.engine import budgets
from lef.heuristics import shortlists


class FirstShortlists(Search):
    """Nearly every yes lies within a few objects an agent. So narrow shortlists come before
    presolve's reductions, and are widened while the full model is still far larger."""

    def applies(self) -> bool:
        return self.state.stage.is_on_envy and self.situation.suits_shortlists

    def improve(self) -> None:
        state, situation = self.state, self.situation
        effort = budgets.FIRST_SHORTLIST_EFFORT + state.data.n * budgets.EFFORT_PER_AGENT
        is_exhausted = not situation.is_small and _search(situation, effort)
        if state.settings.presolve:
            presolve.narrow(state)
        while is_exhausted and self._are_far_smaller_than_the_full_model():
            is_exhausted = _search(situation, effort)

    def _are_far_smaller_than_the_full_model(self) -> bool:
        state, table = self.state, self.state.cache.envy_free_table
        pairs = state.data.option_count if table is None else int(table.sum())
        widest = math.inf if state.stage.is_deciding else budgets.WIDEST_EARLY_SHORTLIST
        widest = min(widest, pairs / (budgets.SHORTLIST_TO_FULL_MODEL * state.data.n))
        return self.situation.shortlist_width <= widest


class EnvyFreeShortlists(Search):
    """It goes on from `FirstShortlists`, unless annealing works well and still ends far from 0."""

    def applies(self) -> bool:
        situation = self.situation
        is_out_of_reach = situation.has_a_wide_gap and situation.has_annealing_gained
        return situation.suits_shortlists and _may_hold_one(situation) and not is_out_of_reach

    def improve(self) -> None:
        _search(self.situation, self.situation.model_effort)


def _may_hold_one(situation: Situation) -> bool:
    """Whether there may still be such an allocation, and the shortlists are still short."""
    stage = situation.state.stage
    is_open = stage.is_on_envy and not (stage.should_stop() or stage.bound)
    return is_open and situation.shortlist_width < situation.state.data.m


def _search(situation: Situation, effort: float) -> bool:
    """True if the lists were searched to the end. They are then widened for the next time."""
    if not _may_hold_one(situation):
        return False
    state, (lists, seats) = situation.state, situation.likely_lists
    if lists is None:
        return False
    pairs = shortlists.with_room_for_rules(state, lists(situation.shortlist_width))
    ending = search(state, zero_spec(state), pairs, seats=seats, effort=effort)
    if ending is Ending.FINISHED:
        situation.shortlist_width += situation.shortlist_width // 2
    return ending is Ending.FINISHED
