"""What expressions mean in one instance: its own measures, and each expression's flat form."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lef.base.arrays import Ints
from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, as_mapping, as_name
from lef.base.words import listing, quote, unknown
from lef.core.measures import MEASURES, NATIVE, TIE_BREAK, definition_of, is_built_in
from lef.core.measures.flattening import Flattener
from lef.core.positions import Positions
from lef.expressions.chains import check_depth
from lef.expressions.gates import Flat, InView, Linear, OnSeats, PairTotal
from lef.expressions.language import Quantity, node_of
from lef.expressions.node import Node, nodes_in
from lef.expressions.pairs import check_term_count
from lef.expressions.parsing import is_a_formula, parse
from lef.expressions.terms import Measure, RankFor
from lef.expressions.variables import Integer, ranges_in
from lef.rules.own import OwnRule


class Vocabulary:
    """`data` is the instance as it was given. With `assumes_no_envy`, every measure of envy is 0,
    as it is in the allocations that an explanation is about."""

    def __init__(
        self, data: Positions, own: Mapping[str, Node], assumes_no_envy: bool = False
    ) -> None:
        self.data, self.own, self.assumes_no_envy = data, own, assumes_no_envy
        self._further: dict[str, Node] = {}
        self._depths: dict[str, int] = {}
        self._ranks: dict[str, dict[str | None, int]] = {}
        self._positions: dict[tuple[str, ...], Ints] = {}
        self._flats: WeakKeyDictionary[Node, Flat] = WeakKeyDictionary()
        self._spelt_out: dict[str, tuple[object, Linear]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Vocabulary, (self.data, self.own, self.assumes_no_envy)

    def check(self) -> None:
        """Flatten the own measures and the rules' conditions, so that a fault shows at once."""
        places = [(f"measures: {quote(name)}", node) for name, node in self.own.items()]
        for rule in self.data.rules:
            if rule.condition is not None:
                place = f"rules: {quote(rule.name)}" if isinstance(rule, OwnRule) else rule.key
                places.append((place, rule.condition))
        pair_count = 0
        for place, node in places:
            with located(place):
                on_pairs = (gate for gate in self.flat(node).gates if isinstance(gate, PairTotal))
                pair_count += sum(len(gate.weights) for gate in on_pairs)
                check_term_count(pair_count)
        self.variables()

    def variables(self, *further: Node) -> dict[str, range]:
        """Those of the instance and of some further trees, each with its possible values."""
        if further:
            formulas = (each.name for each in nodes_in(further) if isinstance(each, Measure))
            written = [self.definition(name) for name in formulas if is_a_formula(name)]
            return ranges_in([*self._trees, *further, *filter(None, written)])
        return self._own_variables

    @cached_property
    def least_values(self) -> dict[str, int]:
        """For the instance's variables that a model lacks."""
        return {name: possible[0] for name, possible in self.variables().items()}

    @cached_property
    def _own_variables(self) -> dict[str, range]:
        return ranges_in(self._trees)

    @property
    def _trees(self) -> list[Node]:
        rules = (rule for rule in self.data.rules if isinstance(rule, OwnRule))
        return [*(rule.tree for rule in rules if rule.condition), *self.own.values()]

    @property
    def needs_format_4(self) -> bool:
        return any(isinstance(node, Integer | RankFor) for node in nodes_in(self._trees))

    def without_envy(self) -> "Vocabulary":
        return Vocabulary(self.data, self.own, assumes_no_envy=True)

    def knows(self, measure: str) -> bool:
        """Whether this is a measure's name, or a sound formula."""
        try:
            self._depth_of(Measure(measure), ())
        except InputError:
            return False
        return True

    def definition(self, measure: str) -> Node | None:
        """A measure's tree, or None for a native one. A formula is its own name."""
        if measure in self.own:
            return self.own[measure]
        if measure in NATIVE or measure == TIE_BREAK:
            return None
        if measure not in self._further and is_a_formula(measure):
            with located(quote(measure)):
                self._further[measure] = node_of(_as_measure(measure))
        elif measure not in self._further:
            self._further[measure] = node_of(definition_of(measure, self.data, None))
        return self._further[measure]

    def ranks_of(self, agent: str) -> dict[str | None, int]:
        """An agent's rank for each object that it listed, and under None that of all the rest."""
        if agent not in self._ranks:
            objects, ranks, unlisted = self.data.listed_by(self.data.agent_names.positions[agent])
            names = map(self.data.object_labels.__getitem__, objects.tolist())
            self._ranks[agent] = {None: unlisted, **dict(zip(names, ranks.tolist(), strict=True))}
        return self._ranks[agent]

    def positions_of(self, agents: tuple[str, ...]) -> Ints:
        if (found := self._positions.get(agents)) is None:
            found = np.array([self.data.agent_names.positions[agent] for agent in agents])
            self._positions[agents] = found
        return found

    def flat(self, node: Node) -> Flat:
        """This also checks the expression, against the instance and the limits."""
        if (flat := self._flats.get(node)) is None:
            self._depth_of(node, ())
            flat = self._flats[node] = Flat(self._flattener.of(node))
        return flat

    def spelt_out(self, measure: str, seats: Ints | None) -> Linear:
        """A native measure, exactly; with the agents in these seats, or in any."""
        key = None if seats is None else seats.tobytes()
        known = self._spelt_out.get(measure)
        if known is None or known[0] != key:
            network = None if seats is None else self.data.network.seated(seats)
            node = node_of(definition_of(measure, self.data, network))
            known = self._spelt_out[measure] = key, self._flattener.of(node)
        return known[1]

    def arcs_without_envy(self, condition: Node) -> list[tuple[int, int]]:
        """The pairs of agents of whom a condition says that the first does not envy the second."""
        parts = self.flat(condition).parts
        return list(filter(None, (self._flattener.arc_without_envy(part.total) for part in parts)))

    def seated_value(self, gate: InView | OnSeats, seats: Ints) -> int:
        if isinstance(gate, OnSeats):
            return int(seats[gate.agent] in gate.seats)
        return int(self.data.network.has_arc(seats[gate.first], seats[gate.second]))

    @cached_property
    def _flattener(self) -> Flattener:
        return Flattener(self.data, self.definition, self.assumes_no_envy)

    def _depth_of(self, node: Node, trail: tuple[str, ...]) -> int:
        """With the measures that it names. `trail` holds those that lead to it."""
        check_depth(len(trail))
        deepest = 0
        for name in [each.name for each in nodes_in([node]) if isinstance(each, Measure)]:
            if not (name in self.own or is_built_in(name) or is_a_formula(name)):
                raise InputError(unknown("measure", name, (*self.own, *MEASURES)))
            if name in trail:
                circle = listing(list(map(quote, trail[trail.index(name) :])))
                raise InputError(
                    f"the measures refer to each other in a circle, through {circle}; write one "
                    "of them without lef.measure"
                )
            is_written = name not in self._depths and not is_built_in(name)
            if is_written and (definition := self.definition(name)) is not None:
                self._depths[name] = self._depth_of(definition, (*trail, name))
            deepest = max(deepest, self._depths.get(name, 0))
        check_depth(node.depth + deepest)
        return node.depth + deepest


def checked_measures(given: Any) -> FrozenDict[Quantity]:
    """An instance's own measures, which a file gives as text."""
    measures = {}
    for key, entry in as_mapping(given, "names with their expressions").items():
        with located(quote(name := as_name(key))):
            if is_built_in(name) or name == TIE_BREAK:
                raise InputError("this is a built-in measure; choose a name of your own")
            measures[name] = _as_measure(entry)
    return FrozenDict(measures)


def _as_measure(given: Any) -> Quantity:
    measure = parse(given) if isinstance(given, str) else given
    if not isinstance(measure, Quantity):
        raise InputError(
            f"expected an expression or a condition, not {quote(measure)}; for a sum that may be "
            "empty, write lef.maximum(sum(…))"
        )
    return measure
