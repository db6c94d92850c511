"""The expressions that one model must hold: the rules that are not linear, and its own measures."""

from collections.abc import Container, Sequence
from dataclasses import replace

from cp_models.spec import ModelSpec
from lef.backends.encoding import Affine, Encoder, Setting, Target, Terms
from lef.base.arrays import Ints
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.expressions.functions import measure
from lef.expressions.gates import Flat
from lef.expressions.language import node_of
from lef.expressions.terms import Measure


class ModelExpressions:
    def __init__(self, state: SolveState, spec: ModelSpec, own_forms: Container[str]) -> None:
        """The model has `own_forms` of some native measures, and states any sum over pairs. It
        gets the definitions of the rest."""
        self._state, priorities = state, state.question.priorities
        self._rules = list(state.data.flat_conditions)
        if spec.is_for_counting and (most := spec.limits.get("max_envied")):
            # Its own formulation has so much slack that each allocation would come countless times.
            self._rules.append(state.data.vocabulary.flat(node_of(measure("max_envied") <= most)))
            spec = replace(spec, limits={k: v for k, v in spec.limits.items() if k != "max_envied"})
        self._measures: dict[str, Flat] = {}
        for name in spec.measures:
            if name not in own_forms and not priorities.is_sum_over_pairs(name):
                node = priorities.own[name].node if name in priorities.own else Measure(name)
                self._measures[name] = state.data.vocabulary.flat(node)
        self.flats = [*self._rules, *self._measures.values()]
        mentioned = frozenset(name for flat in self.flats for name in flat.model_measures)
        self.spec = replace(spec, mentioned=mentioned)
        self.encoder: Encoder | None = None  # once they have been added to a model

    @property
    def need_seats(self) -> bool:
        return self.spec.has_envy or any(flat.names_seats for flat in self.flats)

    def add_to(
        self, target: Target, pairs: Pairs, seats: Ints | None, kind: type[Encoder] = Encoder
    ) -> dict[str, Terms]:
        """Returns the cost of each measure. With relocation and no `seats`, those are free."""
        if not self.flats:
            return {}
        data, spec = self._state.data, self.spec
        if seats is None and not (self._state.question.goal.relocate and self.need_seats):
            seats = data.everyone
        setting = Setting(data, pairs, seats, spec.is_envy_free, spec.is_for_counting)
        self.encoder = encoder = kind(target, setting)
        for rule in self._rules:
            encoder.require(rule)
        return {name: encoder.cost(flat.total) for name, flat in self._measures.items()}

    @property
    def variables(self) -> dict[str, Affine]:
        return {} if self.encoder is None else self.encoder.variables

    def read(self, solution: Sequence[float] | Ints) -> dict[str, int]:
        """The values of the user's variables."""
        return {} if self.encoder is None else self.encoder.read(solution)
