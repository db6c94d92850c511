"""Large-neighbourhood search: free a few agents around the envy, and hold the rest in place."""

import numpy as np

from lef.backends.auto.searching import Ending, search
from lef.backends.exact import next_spec
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import local_search
from lef.heuristics.tracker import Tracker

_FEWEST_FREED, _FIRST_FREED, _MOST_FREED = 8, 16, 100
_SIZE_STEP = 2
_FEWEST_TRIES, _MOST_TRIES, _TRIES_GROWTH = 2, 64, 3


class NeighbourhoodSearch:
    """The size follows what CP-SAT can finish, and a round that helped earns more tries."""

    def __init__(self, state: SolveState) -> None:
        self._state = state
        self._size, self._tries = _FIRST_FREED, _FEWEST_TRIES

    def run(self, round_number: int) -> None:
        state, before = self._state, self._state.stage.cost
        # A decision's model would have to clear all the envy at once.
        if state.stage.is_deciding or state.data.n > budgets.MOST_AGENTS_IN_NEIGHBOURHOOD_SEARCH:
            return
        for _ in range(self._tries):
            if state.stage.should_stop() or state.ledger.best is None:
                return
            step = _SIZE_STEP if self._search_one() is Ending.FINISHED else -_SIZE_STEP
            self._size = min(max(self._size + step, _FEWEST_FREED), _MOST_FREED)
        if state.stage.cost != before:
            self._tries = min(_MOST_TRIES, _TRIES_GROWTH * self._tries)
        else:
            self._tries = _FEWEST_TRIES + round_number

    def _search_one(self) -> Ending:
        state, data, best = self._state, self._state.data, self._state.ledger.best
        assert best is not None
        tracker = Tracker(state, best)
        freed = local_search.around_envy(state, tracker, self._size)
        places = np.append(best.objects[freed], local_search.free_places_for(state, tracker, freed))
        agents = np.append(data.everyone, np.repeat(freed, len(places)))
        pairs = data.pairs(agents, np.append(best.objects, np.tile(places, len(freed))))
        effort = budgets.NEIGHBOURHOOD_EFFORT
        return search(state, next_spec(state), pairs, seats=best.seats, effort=effort)
