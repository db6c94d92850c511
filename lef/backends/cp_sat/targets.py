"""The two CP-SAT models, as the encoding of expressions sees them."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from cp_models.allocation import Allocation
from cp_models.candidates import Candidates
from cp_models.model import Model
from cp_models.textbook import TextbookModel
from lef.backends.encoding import Encoder, Setting, Terms
from lef.core.indexed import IndexedInstance
from lef.core.rankings import Pairs


class LadderTarget:
    """Without a `model`, it has only the allocation: no seats, and no measures of its own."""

    def __init__(self, allocation: Allocation, model: Model | None = None) -> None:
        self._allocation, self._builder, self._model = allocation, allocation.builder, model

    def number(self, high: int) -> Terms:
        return [self._builder.integer(0, high)], [1]

    def at_least(self, terms: Terms, low: int, when: int | None) -> None:
        self._builder.linear(*terms, low=low, when=() if when is None else [when])

    def pair(self, number: int) -> int:
        return self._allocation.gets[number]

    def seat(self, agent: int, seat: int) -> int:
        assert self._model is not None and self._model.seating is not None
        return int(self._model.seating.sits[agent, seat])

    def measure(self, name: str) -> Terms | None:
        if self._model is None or name not in Model.OWN_FORMS:
            return None
        return self._model.measure(name)


def add_conditions(
    allocation: Allocation, data: IndexedInstance, pairs: Pairs, switches: Sequence[int] = ()
) -> Encoder:
    """The rules that are not linear, for a model in which nobody moves; each under its switch, if
    there are any."""
    encoder = Encoder(LadderTarget(allocation), Setting(data, pairs, data.everyone))
    for number, rule in enumerate(data.rules):
        if rule.condition is not None:
            switch = switches[number] if switches else None
            encoder.require(data.vocabulary.flat(rule.condition), switch)
    return encoder


class TextbookTarget:
    def __init__(self, model: TextbookModel, candidates: Candidates) -> None:
        self._model, self._native, self._candidates = model, model.native, candidates
        self._seats: dict[tuple[int, int], int] = {}

    def number(self, high: int) -> Terms:
        return [self._native.new_int_var(0, high, "").index], [1]

    def at_least(self, terms: Terms, low: int, when: int | None) -> None:
        total = self._model.weighted_sum(*terms)
        constraint = self._native.add_linear_constraint(total, low, cp_model.INT_MAX)
        if when is not None:
            boolean = self._native.get_bool_var_from_proto_index(max(when, ~when))
            constraint.only_enforce_if(boolean if when >= 0 else ~boolean)

    def pair(self, number: int) -> int:
        agent, item = self._candidates.agents[number], self._candidates.objects[number]
        return self._model.has(int(agent), int(item)).index

    def seat(self, agent: int, seat: int) -> int:
        if (agent, seat) not in self._seats:
            literal = self._model.is_in_seat(agent, seat)
            assert literal is not None
            self._seats[agent, seat] = literal.index
        return self._seats[agent, seat]

    def measure(self, name: str) -> Terms | None:
        if name not in TextbookModel.OWN_FORMS:
            return None
        value = cp_model.FlatIntExpr(self._model.measure(name))
        one = self._native.new_constant(1).index
        return [*(each.index for each in value.vars), one], [*value.coeffs, value.offset]
