"""An instance as a list of demands that can each be dropped: arcs, fixed pairs, forbidden pairs
and rules. Preferences, capacities and `unranked` are the facts that always stand, and so is the
number of agents who must be placed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cp_models.switches import SwitchedModel
from lef import rules as kinds
from lef.backends.cp_sat.building import candidates_of
from lef.backends.cp_sat.targets import add_conditions
from lef.backends.encoding import Encoder
from lef.base.arrays import Bools, Ints
from lef.base.errors import InputError
from lef.core.indexed import IndexedInstance
from lef.core.instance import Instance, indexed
from lef.core.network import Network
from lef.core.positions import NOBODY
from lef.core.rankings import Pairs
from lef.core.valuation import Valuation
from lef.engine.clock import Clock
from lef.expressions.node import nodes_in
from lef.expressions.terms import Measure, Sees
from lef.expressions.variables import Values
from lef.rules.kind import Rule

_MOST_AGENTS = 1_000
_MOST_CELLS = 2_500_000
_OF_SIDE_CONSTRAINTS = ("passed_over", "load_spread")  # measures that depend on those


@dataclass(frozen=True)
class RuleSet:
    """Some of an instance's arcs and side constraints, by name.

    Each kind of rule is an attribute too, as on the instance: `quotas`, `together` and so on.
    """

    arcs: tuple[tuple[str, str], ...] = ()
    fixed: tuple[tuple[str, str], ...] = ()
    forbidden: tuple[tuple[str, str], ...] = ()
    of_all_kinds: tuple[Rule, ...] = ()

    def __getattr__(self, kind: str) -> Any:
        if kind not in kinds.KEYS:
            raise AttributeError(kind)
        return kinds.as_keywords(self.of_all_kinds)[kind]

    def __len__(self) -> int:
        return len(self.arcs) + len(self.fixed) + len(self.forbidden) + len(self.of_all_kinds)

    def to_dict(self) -> dict[str, Any]:
        return {
            "arcs": [list(arc) for arc in self.arcs],
            "fixed": dict(self.fixed),
            "forbidden": [list(pair) for pair in self.forbidden],
            "quotas": [],
            **kinds.as_json(self.of_all_kinds),
        }


def can_explain(instance: Instance) -> bool:
    n, m = len(instance.agents), len(instance.objects)
    return n <= _MOST_AGENTS and n * m <= _MOST_CELLS


def check_size(instance: Instance) -> None:
    if not can_explain(instance):
        raise InputError(
            f"explanations take up to {_MOST_AGENTS:,} agents and {_MOST_CELLS:,} agent–object "
            "pairs; use solve, whose max-lef answer shows who is left envious"
        )


class Demands:
    """A subset of the demands is a Boolean mask.

    `granted` is a pair that is taken as given. `unplaced` is how many agents may get nothing, if
    the instance allows that at all. With `allows_envy`, the arcs are no demands.
    """

    def __init__(
        self,
        instance: Instance,
        granted: tuple[int, int] | None = None,
        unplaced: int | None = None,
        allows_envy: bool = False,
    ) -> None:
        data = indexed(instance)
        if data.placing_all is not None and unplaced is not None:
            data = data.with_nothing(unplaced) if unplaced else data.placing_all
        if allows_envy:
            data = replace(data, network=Network.from_pairs(data.n, []))
        else:  # whatever arcs are kept, the allocations in question have no envy on them
            data = replace(data, vocabulary=data.vocabulary.without_envy())
        self.instance, self.granted = instance, granted
        self.tails, self.heads = data.network.arcs
        fixed = np.flatnonzero(data.fixed != NOBODY)
        self.fixed = np.column_stack([fixed, data.fixed[fixed]])
        self.forbidden = np.column_stack(np.divmod(data.forbidden, max(1, data.m)))
        self._cuts = np.cumsum([len(self.tails), len(self.fixed), len(self.forbidden)])
        self.count = int(self._cuts[-1]) + len(data.rules)
        self.is_arc = np.arange(self.count) < len(self.tails)
        self.data = replace(data, fixed=np.full(data.n, NOBODY), forbidden=data.forbidden[:0])
        self.facts = self.data.allowed_table()
        if granted is not None:
            self.facts[granted[0]] &= np.arange(data.m) == granted[1]

    def parts(self, kept: Bools) -> list[Bools]:
        """The mask's arcs, fixed pairs, forbidden pairs and rules."""
        return np.split(kept, self._cuts)

    def only(self, kept: Bools) -> tuple[IndexedInstance, Bools]:
        """The network and the rules under some demands, and the pairs that they allow."""
        arcs, fixed, forbidden, rules = self.parts(kept)
        table = self.facts.copy()
        table[self.fixed[fixed, 0]] &= np.arange(self.data.m) == self.fixed[fixed, 1:]
        table[tuple(self.forbidden[forbidden].T)] = False
        network = Network.from_edges(self.data.n, self.tails[arcs], self.heads[arcs], True)
        return replace(self.data, network=network, rules=self._rules(rules)), table

    def _rules(self, mask: Bools) -> tuple[Rule, ...]:
        return tuple(self.data.rules[at] for at in np.flatnonzero(mask))

    def broken(self, allocations: Ints, among: Bools, values: Values | None = None) -> Bools:
        """For each row of allocations, which of the demands in `among` it breaks."""
        arcs, fixed, forbidden, rules = self.parts(among)
        ranks, tails, heads = self.data.rankings.table, self.tails[arcs], self.heads[arcs]
        columns = [
            ranks[tails, allocations[:, heads]] < ranks[tails, allocations[:, tails]],
            allocations[:, self.fixed[fixed, 0]] != self.fixed[fixed, 1],
            allocations[:, self.forbidden[forbidden, 0]] == self.forbidden[forbidden, 1],
        ]
        valuations = [Valuation(self.data, row, None, values) for row in allocations if rules.any()]
        for rule in self._rules(rules):
            holds = (valuation.keeps(rule) for valuation in valuations)
            columns.append(~np.fromiter(holds, bool, len(allocations))[:, None])
        broken = np.zeros((len(allocations), self.count), dtype=bool)
        broken[:, among] = np.hstack(columns)
        return broken

    def switched(self, kept: Bools, groups: Ints, clock: Clock) -> tuple[SwitchedModel, Encoder]:
        """A model of the kept demands, in which those of one group share a switch."""
        data = self.only(kept)[0]
        _, fixed, forbidden, _ = self.parts(kept)
        pairs = Pairs.from_table(self.facts, data.rankings.table)
        options = candidates_of(data, pairs, data.network, as_arcs=True)  # each arc has a switch
        model = SwitchedModel(
            options, self.fixed[fixed], self.forbidden[forbidden], groups, lambda: clock.expired
        )
        return model, add_conditions(model.allocation, data, pairs, model.rule_switches)

    def may_change_a_rule(self, is_cutting: bool) -> bool:
        """Whether cutting edges, or else dropping side constraints, could change what a rule says.
        The models here take each rule as it stands, and so prove nothing about such a repair."""
        if not self.data.conditions:
            return False
        # Sizes count in the quotas too, and a pair that becomes allowed may open a trade.
        may_open_a_trade = self.instance.pareto_optimal and len(self.fixed) + len(self.forbidden)
        if (self.data.sizes is not None or may_open_a_trade) and not is_cutting:
            return True
        nodes = nodes_in([*self.data.conditions, *self.data.vocabulary.own.values()])
        if is_cutting:
            return any(isinstance(node, Sees) for node in nodes)
        return any(
            isinstance(node, Measure) and node.name in _OF_SIDE_CONSTRAINTS for node in nodes
        )

    def named(self, kept: Bools) -> RuleSet:
        arcs, fixed, forbidden, rules = self.parts(kept)
        agents, objects = self.instance.agents, self.instance.objects
        ends = zip(self.tails[arcs], self.heads[arcs], strict=True)
        return RuleSet(
            tuple((agents[tail], agents[head]) for tail, head in ends),
            tuple((agents[agent], objects[item]) for agent, item in self.fixed[fixed]),
            tuple((agents[agent], objects[item]) for agent, item in self.forbidden[forbidden]),
            self._rules(rules),
        )

    def as_instance(self, kept: Bools) -> Instance:
        named = self.named(kept)
        return self.instance.replace(
            graph=named.arcs,
            directed=True,
            fixed=dict(named.fixed),
            forbidden=named.forbidden,
            **kinds.as_keywords(named.of_all_kinds),
        )
