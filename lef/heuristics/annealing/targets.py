"""What a walk minimises, and the prices that hold the rules and the earlier measures.

A price rises while the walk is mostly over its allowance, and falls if not.
"""

from typing import NamedTuple

import numpy as np

from lef.engine.state import SolveState
from lef.heuristics.annealing import layout as at
from lef.heuristics.annealing.layout import Walk

SUMS = {
    "unplaced": at.UNPLACED,
    "unlisted": at.UNLISTED,
    "passed_over": at.WASTE,
    "total_rank": at.TOTAL_RANK,
    "worst_rank": at.RANK_EXCESS,
    "envious_agents": at.ENVIOUS,
    "total_envy": at.TOTAL_ENVY,
    "envious_pairs": at.ENVIOUS_ARCS,
    "max_envy": at.GAP_EXCESS,
    "max_envied": at.ENVIED_EXCESS,
    "unplaced_respondents": at.UNPLACED_RESPONDENTS,
}
TALLIED = {name: SUMS[name] for name in ("envious_agents", "envious_pairs", "total_envy")}
MAXIMA = (at.RANK_EXCESS, at.GAP_EXCESS, at.ENVIED_EXCESS)
_IN_RANKS = (at.TOTAL_RANK, at.RANK_EXCESS, at.TOTAL_ENVY, at.GAP_EXCESS)
_FIRST_PRICE, _PRICE_RISE, _PRICE_FALL, _SHARE_WITHIN = 3.0, 1.15, 1.08, 0.3
_LOWEST_PRICE, _HIGHEST_PRICE = 0.5, 1e4  # in temperatures
_NEXT_PRICE, _LEAST_CEILING = 0.1, 30  # for each measure that is only hoped to meet its bound


class Targets(NamedTuple):
    """Each is a position among the sums that the kernel keeps up to date."""

    of_stages: list[int]  # one for each measure of the question
    goal: int  # this stage's
    minimised: int
    priced: list[int]  # the rules first, and then measures in their order
    unit: float  # a small change in what is minimised


def targets_of(state: SolveState, looks_ahead: bool) -> Targets:
    """A walk minimises the stage's measure, and takes no notice of later ones. One that
    `looks_ahead` minimises the next measure of envy, or else the total rank, while prices drive
    the measures before that to their bounds. That suits a stage that is nearly there."""
    measures, stage = state.question.measures, state.stage.index
    own = {name: at.FIRST_OWN + k for k, name in enumerate(state.question.priorities.own)}
    sums, leading = [(SUMS | own)[name] for name in measures], stage
    if looks_ahead:
        later = range(stage + 1, len(measures))
        leading = next((s for s in later if measures[s] in (*TALLIED, "total_rank")), len(measures))
    minimised = sums[leading] if leading < len(sums) else at.TOTAL_RANK
    unit = state.data.rank_step if minimised in _IN_RANKS else 1.0
    return Targets(sums, sums[stage], minimised, [at.BROKEN, *sums[:leading]], unit)


class Prices:
    """They last from one run to the next."""

    def __init__(self, targets: Targets, stage: int) -> None:
        self._priced = targets.priced
        self._values = np.full(len(self._priced), _FIRST_PRICE * targets.unit)
        self._is_charged = np.ones(len(self._priced), dtype=bool)
        # A bound may be out of reach, and its price must then not outbid what has to hold.
        hoped_for = np.maximum(0, np.arange(len(self._priced)) - stage)
        self._ceilings = np.maximum(_HIGHEST_PRICE * _NEXT_PRICE**hoped_for, _LEAST_CEILING)

    def waive(self, measures: set[str]) -> None:
        self._is_charged = ~np.isin(self._priced, [SUMS[name] for name in measures])

    def charge(self, walk: Walk) -> None:
        walk.weights[self._priced] = np.where(self._is_charged, self._values, 0)

    def adapt(self, walk: Walk, heat: float) -> None:
        """Set each price so that the walk is within its allowance for a fair part of the time."""
        within, weighed = walk.within_allowance[self._priced], walk.totals[at.WEIGHED]
        self._values *= np.where(within < _SHARE_WITHIN * weighed, _PRICE_RISE, 1 / _PRICE_FALL)
        self._values = self._values.clip(_LOWEST_PRICE * heat, self._ceilings * heat)
        self.charge(walk)
        walk.totals[:] = walk.within_allowance[:] = 0
