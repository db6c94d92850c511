"""Steer the market: cool the whole network down, and then reheat it region by region.

Heat is measured in what an envious arc costs on average, so nothing depends on the scale.
"""

import math
from itertools import cycle
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from lef.base.arrays import Ints
from lef.core.measures import ENVY_AND_RANK
from lef.core.measures.envy import envy_by_agent
from lef.engine import budgets
from lef.engine.question import Solution
from lef.engine.state import SolveState
from lef.heuristics.annealing.market import layout as at
from lef.heuristics.annealing.market.layout import Book, Climate
from lef.heuristics.annealing.search import Annealer

if TYPE_CHECKING:
    from lef.heuristics.annealing.market.referee import Referee

METHOD = "local-search:market"
_HOT, _COLD_SHARE = (0.2, 0.3, 0.25), 0.3  # fresh runs take turns at these heats
_HUB_HEAT, _REGION_HEAT, _REGION_HUB_HEAT = 0.4, 0.15, 2.0  # or a hub would never move at all
_PRICE_STEP = 0.05  # in heats, as are the stiffnesses
# For objects of one place. Larger ones stay near their capacities with less.
_FIRST_STIFFNESS, _LAST_STIFFNESS, _MOST_STIFFNESS = 2.0, 8.0, 60.0
_STIFFNESS_STEP, _SHARE_SOUND = 1.05, 0.1  # of the cold sweeps should meet a faultless allocation
_COOLING_SHARE = 0.5  # of a fresh run
_STEPS, _MOST_TRIES_PER_STEP, _MOST_WORK_PER_STEP = 200, 150_000, 3_000_000
_REGIONS_TO_SWEEPS = 10  # in tries
_WORK_BETWEEN_OFFERS = 70_000_000  # about half a second; the clock would keep a run from repeating


def applies(state: SolveState) -> bool:
    """The market needs a table of all pairs, and looks at a mover's arcs one by one."""
    data = state.data
    return (
        state.stage.weighs_envy
        and not state.question.goal.relocate
        and data.n * data.m <= budgets.MOST_CELLS_IN_THE_MARKET
        and data.network.arc_count <= budgets.MOST_DEGREE_IN_THE_MARKET * data.n
        and int(data.scaled(data.everyone, data.list_lengths).max()) < at.LARGEST
    )


def _known_measures(state: SolveState) -> set[str]:
    """The earlier measures that the market keeps by itself."""
    data, limits = state.data, state.stage.earlier_limits
    is_plain = limits.get("passed_over") == 0 and not (data.barriers or data.min_sizes.any())
    return {"unlisted", "passed_over"} if is_plain else {"unlisted"}


def needs_a_referee(state: SolveState) -> bool:
    return bool(state.data.rules or state.stage.earlier_limits.keys() - _known_measures(state))


def _cost_of_an_arc(state: SolveState, best: Solution) -> float:
    if not (state.stage.is_in_ranks or state.stage.label == ENVY_AND_RANK):
        return 1.0
    envy = envy_by_agent(state.data, best.objects, state.data.network)
    return float(max(1.0, envy.total.sum() / max(1, envy.envied.sum())))


class _Weather:
    """The heat, and how stiffly the capacities are held, from one step to the next."""

    def __init__(self, unit: float, places: float) -> None:
        """`unit` is what an envious arc costs, and `places` the mean capacity."""
        self._unit, self._places = unit, max(1.0, places)
        self._heat = self._stiffness = 0.0
        self._hottest = cycle(_HOT)
        self._hot = 0.0

    def begin_afresh(self) -> None:
        self._hot = next(self._hottest) * self._unit

    def cooling(self, progress: float) -> Climate:
        self._heat = self._hot * _COLD_SHARE**progress
        first, last = _FIRST_STIFFNESS / self._places**0.5, _LAST_STIFFNESS / self._places**0.25
        self._stiffness = first * (last / first) ** progress
        return self.steady()._replace(hub_heat=_HUB_HEAT * self._unit * (1 - progress))

    def steady(self) -> Climate:
        return Climate(self._heat, 0.0, 0.0, self._stiffness * self._heat, _PRICE_STEP * self._heat)

    def in_regions(self, is_too_soft: bool) -> Climate:
        self._stiffness *= _STIFFNESS_STEP if is_too_soft else 1 / _STIFFNESS_STEP
        self._stiffness = min(max(self._stiffness, 1 / _MOST_STIFFNESS), _MOST_STIFFNESS)
        extra, for_hubs = _REGION_HEAT * self._unit, _REGION_HUB_HEAT * self._unit
        return self.steady()._replace(extra_heat=extra, hub_heat=for_hubs, price_step=0.0)


class MarketSearch:
    """Runs from the best allocation, for one stage of a solve."""

    def __init__(self, state: SolveState, kernel: ModuleType, general: Annealer | None) -> None:
        """`general` provides the referee, where one is needed."""
        self._state, self._kernel, self._general = state, kernel, general
        data, best = state.data, state.ledger.best
        assert best is not None
        self._limits = state.stage.earlier_limits
        self._market = self._market_within_limits()
        self._prices = np.zeros(data.m + 1)
        self._weather = _Weather(_cost_of_an_arc(state, best), float(data.capacity.mean()))
        self._has_gained = False
        self._work_since_offer = math.inf

    def _market_within_limits(self) -> at.Market:
        data = self._state.data
        must_fill = np.full(data.m, self._limits.get("passed_over") == 0) & (data.min_sizes <= 1)
        for barrier in data.barriers:
            must_fill[barrier.objects] = False
        must_fill |= data.every_place_is_taken
        return at.market_of(data, data.network, self._limits.get("unlisted"), must_fill)

    def run(self, tries: float) -> bool:
        """True if it beat the allocation that it began with. The next run then goes on with the
        regions, and otherwise it starts afresh. A fresh run leaves half of the time to others."""
        state, is_fresh = self._state, not self._has_gained
        clock = state.stage.clock.share(0.98)
        if is_fresh:
            clock = clock.within(max(clock.remaining / 2, budgets.SHORTEST_COOLING))
            self._weather.begin_afresh()
        budget, cooling = clock.remaining, _COOLING_SHARE if is_fresh else 0
        self._has_gained, done = False, 0.0
        book, referee = self._begin()
        work = 1 + state.data.network.arc_count / state.data.n
        step = min(tries / _STEPS, _MOST_TRIES_PER_STEP, _MOST_WORK_PER_STEP / work)
        while done < tries and not (clock.expired or state.stage.should_stop()):
            progress = max(done / tries, clock.elapsed / budget)
            if progress < cooling:
                done += self._sweep(book, referee, step, self._weather.cooling(progress / cooling))
            else:
                done += self._reheat_regions(book, referee, step)
            self._work_since_offer += step * work
            if self._is_an_offer_due(book):
                self._offer(book)
                if self._is_a_maximum:  # go on under a lower ceiling
                    book, referee = self._begin(book.objects)
        if book.totals[at.BEST_COST] < self._offered:
            self._offer(book)
        return self._has_gained

    @property
    def _is_a_maximum(self) -> bool:
        return self._state.stage.measure in ("max_envy", "max_envied")

    def _begin(self, objects: Ints | None = None) -> "tuple[Book, Referee | None]":
        """A book of `objects` or of the best allocation, with the latter to beat."""
        state, best = self._state, self._state.ledger.best
        assert best is not None
        if (limits := state.stage.earlier_limits) != self._limits:
            self._limits = limits
            self._market = self._market_within_limits()
        cost = state.question.priorities.shown(state.stage.measure, best.costs[state.stage.index])
        shape = at.shape_of(state.stage.label, cost, state.data.network)
        self._market = self._market._replace(shape=shape)
        objects = best.objects if objects is None else objects
        book = at.empty_book(objects, self._prices, int(state.rng.integers(2**62)))
        if state.data.every_place_is_taken:  # so even a place that nobody wants must draw someone
            book.wanted[:-1] = book.totals[at.FAULTS] = state.data.n  # all are wasted so far
        self._kernel.open_book(self._market, book)
        self._offered = book.totals[at.BEST_COST] = 1 if self._is_a_maximum else cost
        return book, self._referee(best, objects)

    def _referee(self, best: Solution, objects: Ints) -> "Referee | None":
        if self._general is None:
            return None
        tally, walk = self._general.begin_pricing(best, objects, _known_measures(self._state))
        referee: Referee = self._kernel.Referee(self._general.problem, tally, walk)
        return referee

    def _sweep(self, book: Book, referee: "Referee | None", tries: float, climate: Climate) -> int:
        """Returns the tries that were made."""
        sweeps = max(1, int(tries) // len(book.objects))
        self._kernel.trade(self._market, book, referee, climate, np.full(sweeps, -1, np.int64))
        if self._general is not None and referee is not None:
            self._general.prices.adapt(referee.walk, climate.heat)
        return sweeps * len(book.objects)

    def _reheat_regions(self, book: Book, referee: "Referee | None", tries: float) -> int:
        """Cold sweeps keep the prices right, and show whether the capacities are stiff enough."""
        book.totals[at.SOUND_SWEEPS] = 0
        done = self._sweep(book, referee, tries / _REGIONS_TO_SWEEPS, self._weather.steady())
        is_too_soft = book.totals[at.SOUND_SWEEPS] * len(book.objects) < _SHARE_SOUND * done
        climate = self._weather.in_regions(bool(is_too_soft))
        if book.felt.any():
            count = max(1, int(tries) // self._kernel.TRIES_IN_A_REGION)
            centres = self._state.rng.choice(len(book.felt), count, p=book.felt / book.felt.sum())
            self._kernel.trade(self._market, book, referee, climate, centres.astype(np.int64))
            done += count * self._kernel.TRIES_IN_A_REGION
        return done

    def _is_an_offer_due(self, book: Book) -> bool:
        stage, cost = self._state.stage, book.totals[at.BEST_COST]
        is_late = self._work_since_offer > _WORK_BETWEEN_OFFERS
        return bool(cost < self._offered and (is_late or cost <= stage.bound))

    def _offer(self, book: Book) -> None:
        values = None if self._general is None else self._general.values
        self._state.ledger.offer(book.best_objects, None, METHOD, values)
        self._offered, self._work_since_offer = book.totals[at.BEST_COST], 0
        self._has_gained = True
