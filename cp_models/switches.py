"""A model of no envy whose arcs and side constraints can each be switched off. A conflict is a
small set of switches that cannot all be on, and a repair turns few of them off."""

from collections.abc import Callable

import numpy as np

from cp_models import side_constraints
from cp_models.allocation import Allocation
from cp_models.builder import Builder
from cp_models.candidates import Candidates, Ints
from cp_models.envy import no_envy
from cp_models.seen import along_switched_arcs


class SwitchedModel:
    """The demands are the arcs, the fixed pairs, the forbidden pairs and the rules, in order.
    `fixed` and `forbidden` have a row of agent and object for each pair.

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
        side_constraints.capacities(allocation)
        self.switches = builder.booleans(int(groups.max(initial=-1)) + 1)
        cuts = np.cumsum([len(data.tails), len(fixed), len(forbidden)])
        of_arcs, of_fixed, of_forbidden, of_rules = np.split(groups + self.switches.start, cuts)
        seen = along_switched_arcs(
            allocation, data.tails, data.heads, of_arcs, counts_holders=False
        )
        no_envy(builder, seen, allocation.ladder)
        for (agent, item), switch in zip(fixed, of_fixed.tolist(), strict=True):
            builder.clause([~switch, *allocation.literals_among(agent, item)])
        for (agent, item), switch in zip(forbidden, of_forbidden.tolist(), strict=True):
            builder.none_of(allocation.literals_among(agent, item), when=[switch])
        self.rule_switches: list[int] = of_rules.tolist()
        for sums, switch in zip(data.rules, self.rule_switches, strict=True):
            side_constraints.rule(allocation, sums, when=[switch])
