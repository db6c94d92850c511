"""A bound on a sum of envy when everyone sees everyone, from a linear programme over loads.

An agent's envy then depends only on its own object and the loads. The objects fall into *groups*:
those under one quota, or one object alone. The programme chooses a *pattern* of loads for each
group, and an option for each agent, both fractionally. It then has to say how often each option
meets each pattern, and pays the envy of every such meeting. `model.py` has the formulas.

Only the start of each list is spelt out, and the rest counts as one option that is no worse than
any of them. Where the programme uses that option, the next round spells out twice as much.
"""

import math

import numpy as np

from cp_models.spec import ModelSpec
from lef.backends.auto.patterns.groups import groups_of
from lef.backends.auto.patterns.model import PatternModel
from lef.backends.auto.patterns.programme import GaveUp
from lef.backends.exact import report_bound
from lef.core.measures import SUMS_OVER_ARCS
from lef.engine import budgets
from lef.engine.state import SolveState
from lef.matching.agent_types import agent_types

METHOD = "load-patterns"
_FIRST_DEPTH = 4
_IN_USE = 0.02  # of an agent; less is the solver's noise
_SMALL_GAIN = 1.02  # a round that raises the bound by less is the last


def applies(state: SolveState) -> bool:
    data = state.data
    if state.stage.measure not in SUMS_OVER_ARCS or state.stage.is_deciding:
        return False
    return data.network.is_complete and data.n + data.m <= budgets.MOST_NAMES_WITH_PATTERNS


class PatternBound:
    def __init__(self, state: SolveState) -> None:
        self._state, data = state, state.data
        self._groups, self._types = groups_of(data), agent_types(data)
        self._lengths = data.list_lengths[[agents[0] for agents in self._types]]
        self._depths = np.minimum(self._lengths, _FIRST_DEPTH)
        self._value = 0.0
        self.is_finished = False

    def tighten(self) -> None:
        """One round, whose bound goes to the ledger."""
        state, limits = self._state, self._state.stage.earlier_limits
        try:
            model = PatternModel(state, self._groups, limits)
            rests = [model.add_type(*each) for each in zip(self._types, self._depths, strict=True)]
            value, usage = model.solve()
        except GaveUp:
            self.is_finished = not state.stage.should_stop()
            return
        if math.isfinite(value):  # otherwise nothing fits, which other methods will explain
            report_bound(state, ModelSpec(limits), METHOD, value)
        is_cut_short = (usage[rests] > _IN_USE) & (self._depths < self._lengths)
        self._depths = np.minimum(self._lengths, self._depths * (1 + is_cut_short))
        self.is_finished = not is_cut_short.any() or value < _SMALL_GAIN * self._value
        self._value = value
