"""A model whose arcs and side constraints can each be switched off, for conflicts and repairs."""

from collections.abc import Callable

import numpy as np

from cp_models.allocation import Allocation
from cp_models.builder import Builder
from cp_models.candidates import Candidates, Ints
from cp_models.envy import forbid_envy
from cp_models.side_constraints import add_capacities, add_rule
from cp_models.sightings import along_switched_arcs


class SwitchedModel:
    """The demands are the arcs, the fixed pairs, the forbidden pairs and the rules, in order.

    Demand d binds when `switches[groups[d]]` is true, so demands can share a switch.
    """

    def __init__(
        self,
        data: Candidates,
        fixed: Ints,
        forbidden: Ints,
        groups: Ints,
        should_stop: Callable[[], bool],
    ) -> None:
        self.builder = builder = Builder(should_stop)
        self.allocation = allocation = Allocation(builder, data)
        add_capacities(allocation)
        self.switches = builder.booleans(int(groups.max(initial=-1)) + 1)
        cuts = np.cumsum([len(data.tails), len(fixed), len(forbidden)])
        of_arcs, of_fixed, of_forbidden, of_rules = np.split(groups + self.switches.start, cuts)
        forbid_envy(
            allocation, along_switched_arcs(allocation, data.tails, data.heads, of_arcs, False)
        )
        for pair, switch in zip(fixed, of_fixed.tolist(), strict=True):
            builder.clause([~switch, *self._literal(*pair)])
        for pair, switch in zip(forbidden, of_forbidden.tolist(), strict=True):
            builder.none_of(self._literal(*pair), when=[switch])
        for rule, switch in zip(data.rules, of_rules.tolist(), strict=True):
            add_rule(allocation, rule, when=[switch])

    def _literal(self, agent: int, item: int) -> list[int]:
        """The pair's literal, or none if it is not a candidate."""
        data = self.allocation.data
        options = data.objects[data.starts[agent] : data.starts[agent + 1]]
        return [self.allocation.literals(agent)[at] for at in np.flatnonzero(options == item)]
