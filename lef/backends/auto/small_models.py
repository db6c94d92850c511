"""Searches that each pick a few pairs, and have CP-SAT find the best allocation on just those."""

import numpy as np

from lef.backends.auto.method import Search
from lef.backends.auto.searching import Ending, search
from lef.backends.exact import next_spec
from lef.engine import budgets
from lef.engine.question import Solution
from lef.heuristics import local_search
from lef.heuristics.tracker import Tracker

_FEWEST_FREED, _FIRST_FREED, _MOST_FREED, _SIZE_STEP = 8, 16, 100, 2  # agents in a neighbourhood
_FEWEST_TRIES, _MOST_TRIES, _TRIES_GROWTH = 2, 64, 3  # neighbourhoods in a turn


class Counting(Search):
    """The full model once more, led by its linear relaxation, which is what can count places."""

    def applies(self) -> bool:
        state, situation = self.state, self.situation
        is_close = state.stage.is_on_envy and not situation.has_a_wide_gap
        is_affordable = situation.suits_shortlists and situation.can_build_the_full_model
        is_about_counts = state.data.rests_on_counting and state.data.network.is_complete
        return is_close and is_about_counts and is_affordable

    def improve(self) -> None:
        effort = 2 * self.situation.model_effort
        search(self.state, next_spec(self.state), effort=effort, strategy="lp")


class Neighbourhoods(Search):
    """Free a few agents around the envy, or around the rules that hold a variable up, and keep the
    rest in place. Annealing does better, where it can run, but never changes a variable."""

    _size = _FIRST_FREED  # it follows what CP-SAT can finish
    _tries = _FEWEST_TRIES  # a turn that gained earns more

    def applies(self) -> bool:
        state = self.state
        # In a decision, all envy would have to go at once.
        if state.ledger.best is None or state.stage.is_deciding:
            return False
        is_modest = state.data.n <= budgets.MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH
        is_needed = bool(state.question.variables) or not self.situation.has_annealed
        return is_modest and is_needed and self.situation.suits_shortlists

    def improve(self) -> None:
        stage, before = self.state.stage, self.state.stage.cost
        for _ in range(self._tries):
            if stage.should_stop():
                return
            step = _SIZE_STEP if self._search_around(self.best) is Ending.FINISHED else -_SIZE_STEP
            self._size = min(max(self._size + step, _FEWEST_FREED), _MOST_FREED)
        if stage.cost != before:
            self._tries = min(_MOST_TRIES, _TRIES_GROWTH * self._tries)
        else:
            self._tries = min(_MOST_TRIES, _FEWEST_TRIES + self.situation.rounds)

    def _search_around(self, best: Solution) -> Ending:
        state, data = self.state, self.state.data
        tracker = Tracker(state, best)
        if self.situation.is_about_variables:
            freed = local_search.around(state, tracker, data.ruled_agents, self._size)
        else:
            freed = local_search.around_envy(state, tracker, self._size)
        places = np.append(best.objects[freed], local_search.free_places_for(state, tracker, freed))
        agents = np.append(data.everyone, np.repeat(freed, len(places)))
        pairs = data.pairs(agents, np.append(best.objects, np.tile(places, len(freed))))
        effort = budgets.NEIGHBOURHOOD_EFFORT
        return search(state, next_spec(state), pairs, seats=best.seats, effort=effort)
