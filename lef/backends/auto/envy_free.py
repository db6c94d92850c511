"""Look for an allocation without envy on shortlists, and widen them while they hold none."""

import math
from functools import cached_property

from lef.backends.auto.opening import Opening
from lef.backends.auto.searching import Ending, search
from lef.backends.exact import zero_spec
from lef.base.arrays import Ints
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.heuristics import shortlists


class EnvyFreeSearch:
    def __init__(self, state: SolveState, opening: Opening) -> None:
        self._state, self._opening = state, opening
        self._width = budgets.FIRST_SHORTLIST_WIDTH

    @property
    def is_open(self) -> bool:
        """Whether there may still be such an allocation, and shortlists are still short."""
        state = self._state
        return (
            state.stage.is_on_envy
            and not (state.stage.should_stop() or state.stage.bound)
            and self._width < state.data.m
        )

    @property
    def is_far_smaller_than_the_full_model(self) -> bool:
        state, table = self._state, self._state.cache.envy_free_table
        pairs = state.data.option_count if table is None else int(table.sum())
        widest = math.inf if state.stage.is_deciding else budgets.WIDEST_EARLY_SHORTLIST
        return self._width <= min(widest, pairs / (budgets.SHORTLIST_TO_FULL_MODEL * state.data.n))

    def search(self, effort: float) -> bool:
        """True if the lists were searched to the end. They are then widened for the next time."""
        if not self.is_open or self._lists is None:
            return False
        state = self._state
        pairs = shortlists.with_room_for_rules(state, self._lists(self._width))
        ending = search(state, zero_spec(state), pairs, seats=self._seats, effort=effort)
        if ending is Ending.FINISHED:
            self._width += self._width // 2
        return ending is Ending.FINISHED

    @cached_property
    def _seats(self) -> Ints | None:
        """With relocation, the seats for which the lists are made and searched."""
        return self._state.ledger.best.seats if self._state.ledger.best else None

    @cached_property
    def _lists(self) -> shortlists.Shortlists | None:
        lists = shortlists.by_likelihood(self._state, self._seats, self._opening.fixed_for_rules)
        return lists or self._opening.cheap_lists
