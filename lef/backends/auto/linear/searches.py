"""Searches that each pick some pairs, and have the stage's MILP solved on just those."""

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lef.backends.auto.method import Search
from lef.base.arrays import Bools, Ints
from lef.engine.question import Solution
from lef.heuristics.owners import OwnerSearch
from lef.heuristics.reserving import kinds_of

if TYPE_CHECKING:
    from lef.backends.auto.linear.programme import Programme

_SECONDS, _SECONDS_PER_AGENT = 0.6, 3e-4  # for a neighbourhood
_LONG_TURN = 3  # times that, for a part of the model in which everyone may move
_ALMOST_1 = 0.999
_FIRST_SPARES, _MOST_SPARES, _SPARES_GROWTH = 100, 900, 3
_FIRST_SIZE, _LEAST_SIZE, _GROWTH, _SHRINKAGE = 80, 20, 1.15, 0.75  # of a neighbourhood, in agents
_LEAST_PULL = 0.05  # of a pair that the relaxation does not use
_FIRST_TRIES, _MOST_TRIES = 1_000, 16_000


class _OnTheMilp(Search):
    _is_spent = False

    def applies(self) -> bool:
        return self.situation.programme is not None and not self._is_spent

    def improve(self) -> None:
        if (programme := self.situation.programme) is not None:
            self._solve(programme, _SECONDS + _SECONDS_PER_AGENT * self.state.data.n)

    @abstractmethod
    def _solve(self, programme: "Programme", seconds: float) -> None: ...

    @property
    def _has_a_guide(self) -> bool:
        """Envy's relaxation is too weak to be one, and so is any once the total rank is held."""
        stage = self.state.stage
        return not (stage.weighs_envy or "total_rank" in stage.earlier_limits)


class Relaxation(_OnTheMilp):
    """It gives a bound, and guides the searches that follow."""

    def applies(self) -> bool:
        return super().applies() and self._has_a_guide

    def _solve(self, programme: "Programme", seconds: float) -> None:
        programme.find_the_guide()
        self._is_spent = True


class Rounding(_OnTheMilp):
    """Hold whom the relaxation has decided, but for some spares to make the counts come out."""

    _spares = _FIRST_SPARES

    def applies(self) -> bool:
        programme = self.situation.programme
        return programme is not None and not self._is_spent and bool(programme.shares.any())

    def _solve(self, programme: "Programme", seconds: float) -> None:
        agents, is_whole = programme.pairs.agents, programme.shares > _ALMOST_1
        while not (self._is_spent or programme.is_moot):
            is_free = np.bincount(agents, is_whole) == 0
            is_free[self.state.rng.permutation(self.state.data.n)[: self._spares]] = True
            is_open = is_whole | is_free[agents]
            found, is_finished = programme.solve_part(is_open, _LONG_TURN * seconds)
            self._spares *= _SPARES_GROWTH
            self._is_spent = found is not None or not is_finished or self._spares > _MOST_SPARES


class MilpNeighbourhoods(_OnTheMilp):
    """Free the holders of a few objects, and hold the rest."""

    _size = float(_FIRST_SIZE)  # it follows what HiGHS can finish in a turn
    _current: Solution | None = None  # as good as the best, but perhaps a step sideways from it

    def _solve(self, programme: "Programme", seconds: float) -> None:
        current, stage = self._current, self.state.stage.index
        if current is None or self.best.costs[stage] < current.costs[stage]:
            current = self.best
        is_free = self._freed(programme, current.objects)
        is_open = programme.made_in(current) | is_free[programme.pairs.agents]
        found, is_finished = programme.solve_part(is_open, seconds, current)
        self._size *= _GROWTH if is_finished else _SHRINKAGE
        self._size = min(max(self._size, _LEAST_SIZE), self.state.data.n)
        is_no_worse = found is not None and found.costs[stage] <= current.costs[stage]
        self._current = found if is_no_worse else current

    def _freed(self, programme: "Programme", objects: Ints) -> Bools:
        """Each further object is likely to be one with which the chosen ones could trade."""
        data, rng, pairs = self.state.data, self.state.rng, programme.pairs
        pull = _LEAST_PULL + programme.shares
        is_chosen = np.arange(data.m) == objects[rng.integers(data.n)]
        while is_chosen[objects].sum() < min(self._size, data.n):
            is_inside = is_chosen[objects][pairs.agents]
            crosses = is_inside != is_chosen[pairs.objects]
            outer_ends = np.where(is_inside, pairs.objects, objects[pairs.agents])
            ties = _LEAST_PULL + np.bincount(outer_ends, pull * crosses, data.m)
            chances = np.where(is_chosen, 0, ties**2)
            is_chosen[rng.choice(data.m, p=chances / chances.sum())] = True
        is_free: Bools = is_chosen[objects]
        return is_free


class Owners(_OnTheMilp):
    """Where each object is kept for one kind of agent, the relaxation says little. So choose the
    kinds by annealing, which leaves an easy MILP."""

    _tries = _FIRST_TRIES
    _tried: frozenset[bytes] = frozenset()

    def applies(self) -> bool:
        return super().applies() and self._has_a_guide and self._search is not None

    @cached_property
    def _search(self) -> OwnerSearch | None:
        kinds = kinds_of(self.state.data)
        return None if kinds is None else OwnerSearch(self.state, kinds)

    def _solve(self, programme: "Programme", seconds: float) -> None:
        assert self._search is not None
        owners, pairs = self._search.run(self._tries), programme.pairs
        self._tries = min(2 * self._tries, _MOST_TRIES)
        if owners.tobytes() not in self._tried:
            self._tried |= {owners.tobytes()}
            is_open = self._search.allows(owners, pairs.agents, pairs.objects)
            programme.solve_part(is_open, _LONG_TURN * seconds)
