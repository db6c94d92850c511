"""The compiled searches. Each applies only once it is compiled, and there is time to load it."""

import math
from abc import abstractmethod
from functools import cached_property

from lef.backends.auto.kernels import annealer_if_ready, can_set_up, kernel_if_ready
from lef.backends.auto.method import Search
from lef.base.errors import InputError
from lef.engine import budgets
from lef.heuristics.annealing import loading, reseating
from lef.heuristics.annealing.closing import anneal_open_objects
from lef.heuristics.annealing.market import search as market
from lef.heuristics.annealing.market.layout import has_shared_objects
from lef.heuristics.annealing.search import Annealer
from lef.heuristics.ordering import OrderSearch
from lef.matching.agent_types import sees_only_loads

_FIRST_TRIES_PER_AGENT, _MOST_FIRST_TRIES = 10_000, 2_000_000
_LONGEST_RUN_PER_AGENT = 20_000  # beyond this, several runs do better than one
_FULL_MARKET_RUN_PER_AGENT, _SHORTEST_FULL_MARKET_RUN = 40_000, 12_000_000
_LAST_RUN_SHARE = 0.3  # a run that needs this much of the time left takes it all
_TRIES_TO_AN_OPEN_SET_TRY = 8
_TRIES_TO_A_SWAP, _MOST_SWAPS_PER_AGENT = 10, 50_000
_FIRST_SLIDES = 30_000


class _Compiled(Search):
    def applies(self) -> bool:
        situation = self.situation
        is_wanted = situation.is_hard and situation.suits_annealing
        can_gain = self.state.ledger.best is not None and not situation.is_about_variables
        return is_wanted and can_gain and self._is_ready()

    def take_turn(self) -> bool:
        """A run that beat its own start counts, even if another core has got further."""
        has_gained = self._anneal()
        self.situation.has_annealing_gained |= has_gained
        self.situation.has_annealed = True
        return has_gained

    @abstractmethod
    def _is_ready(self) -> bool:
        """Whether it suits the stage, and its code could be loaded."""

    @abstractmethod
    def _anneal(self) -> bool: ...

    @property
    def _tries(self) -> float:
        return self.effort * min(_FIRST_TRIES_PER_AGENT * self.state.data.n, _MOST_FIRST_TRIES)


class Chains(_Compiled):
    """The general search, which serves every goal and every rule."""

    _annealer: Annealer | None = None
    _has_had_a_turn = False
    _seconds_per_try = 0.0

    def _is_ready(self) -> bool:
        if self._annealer is None:
            looks_ahead = self.situation.is_past_the_flows and not self._has_had_a_turn
            self._annealer = annealer_if_ready(self.state, looks_ahead)
        return self._annealer is not None

    def _anneal(self) -> bool:
        state, annealer, has_gained = self.state, self._annealer, False
        assert annealer is not None
        tries = int(min(self._tries, _LONGEST_RUN_PER_AGENT * state.data.n))
        for _ in range(int(self._tries // tries)):
            if state.stage.should_stop() or not can_set_up(state):
                break
            has_gained |= self._run(annealer, tries)
        if annealer.looks_ahead:  # which only the first turn does
            self._annealer = None
        self._has_had_a_turn = True
        return has_gained

    def _run(self, annealer: Annealer, tries: int) -> bool:
        state, clock, before = self.state, self.state.stage.clock, self.state.stage.cost
        if self._closes_objects:
            anneal_open_objects(state, annealer, tries // _TRIES_TO_AN_OPEN_SET_TRY)
        has_gained, began = state.stage.cost != before, clock.elapsed
        is_last = tries * self._seconds_per_try > _LAST_RUN_SHARE * clock.remaining
        may_be_longer = tries < _LONGEST_RUN_PER_AGENT * state.data.n
        has_gained |= annealer.run(math.inf if is_last and may_be_longer else tries)
        self._seconds_per_try = (clock.elapsed - began) / tries
        return has_gained

    @cached_property
    def _closes_objects(self) -> bool:
        data, stage = self.state.data, self.state.stage
        counts_envious = stage.measure == "envious_agents" and not stage.is_deciding
        may_waste = "passed_over" not in stage.earlier_limits
        is_modest = len(data.rankings) + data.m <= budgets.MOST_PAIRS_WITH_OPEN_OBJECTS
        return counts_envious and may_waste and is_modest and sees_only_loads(data)


class Market(_Compiled):
    """For envy on a network. On a complete one it only stands in, as it is compiled sooner."""

    _search: market.MarketSearch | None = None

    def _is_ready(self) -> bool:
        state, is_complete = self.state, self.state.data.network.is_complete
        if not market.applies(state):
            return False
        if state.stage.is_deciding and (is_complete or not has_shared_objects(state.data)):
            return False
        if self.situation.has_conditions_on_loads and not self.situation.has_annealed:
            return False  # the chains go first
        if is_complete and not self._is_needed_as_a_stand_in():
            return False
        return self._set_up()

    def _set_up(self) -> bool:
        self._search = self._search or self._search_if_ready()
        return self._search is not None

    def _is_needed_as_a_stand_in(self) -> bool:
        if market.needs_a_referee(self.state) or loading.is_compiled("chains"):
            return False
        loading.kernel_if_ready(self.state.stage.clock, part="market")  # to be compiled first
        return kernel_if_ready(self.state, "chains") is None

    def _search_if_ready(self) -> market.MarketSearch | None:
        state = self.state
        if not market.needs_a_referee(state):
            kernel = kernel_if_ready(state, "market")
            return None if kernel is None else market.MarketSearch(state, kernel, None)
        if (kernel := kernel_if_ready(state, "refereed-market")) is None:
            return None
        general = annealer_if_ready(state, looks_ahead=False)
        return None if general is None else market.MarketSearch(state, kernel, general)

    def _anneal(self) -> bool:
        state, has_gained = self.state, False
        assert self._search is not None
        full_run = _FULL_MARKET_RUN_PER_AGENT * state.data.n
        if not market.needs_a_referee(state):  # with one, tries are dear
            full_run = max(full_run, _SHORTEST_FULL_MARKET_RUN)
        if self.situation.is_far_off:  # shorter runs would only be thrown away
            self.effort *= max(1, full_run / self._tries)
        tries = min(self._tries, full_run)
        for _ in range(min(int(self._tries // tries), budgets.MOST_RUNS_IN_A_TURN)):
            if not state.stage.should_stop():
                has_gained |= self._search.run(tries)
        return has_gained


class Orders(_Compiled):
    """For rankings that are alike."""

    _search: OrderSearch | None = None

    def _is_ready(self) -> bool:
        if self._search is None and self.situation.has_alike_rankings:
            kernel = kernel_if_ready(self.state, "arranging")
            self._search = None if kernel is None else OrderSearch(self.state, kernel)
        return self._search is not None

    def _anneal(self) -> bool:
        assert self._search is not None
        return self._search.run(self.effort * _FIRST_SLIDES)


class SeatSwaps(_Compiled):
    """With relocation, for any measure that the seats can change."""

    def _is_ready(self) -> bool:
        return self._suits_the_stage and kernel_if_ready(self.state, "seats") is not None

    @cached_property
    def _suits_the_stage(self) -> bool:
        try:
            return reseating.applies(self.state)
        except InputError:  # a measure is too large to be spelt out
            return False

    def _anneal(self) -> bool:
        kernel, tries = kernel_if_ready(self.state, "seats"), self._tries / _TRIES_TO_A_SWAP
        longest = _MOST_SWAPS_PER_AGENT * self.state.data.n
        return kernel is not None and reseating.anneal_seats(
            self.state, kernel, self.best, min(tries, longest)
        )
