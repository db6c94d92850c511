"""The MiniZinc model and its data file. Users' names enter the data, and enter the model only
as strings in an exported rule."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cp_models.spec import ModelSpec
from lef.backends.exact import check_32_bits, check_dense_size
from lef.backends.minizinc import rules
from lef.backends.minizinc.expressions import ExpressionWriter, comment
from lef.backends.minizinc.rendering import checker_text, model_text
from lef.backends.minizinc.searches import Search
from lef.backends.minizinc.text import Values, array, constraints_of, matrix, sets, strings
from lef.core.indexed import IndexedInstance
from lef.core.measures import ENVY, TIE_BREAK
from lef.core.positions import NOBODY
from lef.core.priorities import OwnMeasure
from lef.core.rankings import Pairs
from lef.engine.state import SolveState
from lef.expressions.arithmetic import Sum
from lef.expressions.gates import OnSeats
from lef.expressions.node import Node
from lef.expressions.pairs import LARGEST_SUM
from lef.expressions.terms import Measure
from lef.formats.text import read_text
from lef.rules.kind import Rule
from lef.rules.own import OwnRule

_PROBLEM_OF = {
    "envious_agents": "max-lef",
    "total_envy": "max-ne",
    "max_envy": "min-max-envy",
    "max_envied": "min-max-envied",
    "envious_pairs": "envious-pairs",
}


def variable_names(state: SolveState) -> dict[str, str]:
    """What the model calls each of the user's variables."""
    return {name: f"variable_{k}" for k, name in enumerate(state.question.variables, 1)}


class Model:
    """An exported model stands alone, and prints names."""

    def __init__(
        self, state: SolveState, spec: ModelSpec, candidates: Pairs | None, exported: bool = False
    ) -> None:
        arcs = state.data.n**2 if state.question.goal.relocate else state.data.network.arc_count
        terms = (state.data.n + arcs // 4) * max(state.data.m, state.data.n)
        check_dense_size(state, terms, "MiniZinc")
        self._state, self._data, self._spec = state, state.data, spec
        self._goal, self._priorities = state.question.goal, state.question.priorities
        self._candidates, self._exported = candidates, exported
        self._named = exported or bool(state.settings.extension)
        self._has_capacities = bool((state.data.capacity != 1).any())
        # A user's code must find the same variables at every stage.
        self._measures = list(spec.measures)
        if state.settings.extension:
            asked = [
                m
                for m in state.question.measures
                if not (m in ENVY and state.question.goal.is_decision)
            ]
            self._measures = list(dict.fromkeys([*asked, *self._measures]))
        aliases = {self._goal.measure: "cost"}
        self._writer = ExpressionWriter(state.data, aliases, variable_names(state), exported)
        self._own_rules = [
            {"label": comment(_name_of(rule)), "text": self._writer.condition(tree)}
            for rule in state.data.rules
            if (tree := _as_written(rule)) is not None
        ]
        own = self._priorities.own
        self._own_measures = {m: self._own_measure(own[m]) for m in self._measures if m in own}
        self._measures = list(dict.fromkeys([*self._measures, *self._writer.built_in]))
        self._has_lengths = not state.data.may_take_any or bool(
            {"unlisted", TIE_BREAK} & {*self._measures}
        )

    def text(self, search: Search, command: str | None = None) -> str:
        if search.for_gecode:
            check_32_bits(self._largest_value(), "Gecode")
        context = self._context(search) | {"command": command}
        return model_text(self._state.settings.extension.template, context)

    def checker_text(self) -> str:
        return checker_text(self._context(Search()) | {"extra": []})

    def data_text(self) -> str:
        return "".join(f"{name} = {value};\n" for name, value in self._values())

    def _own_measure(self, measure: OwnMeasure) -> dict[str, object]:
        is_named = self._data.vocabulary.own.get(measure.label) is measure.node
        node = Measure(measure.label) if is_named else measure.node
        text = self._writer.number(Sum([(1, node)], -measure.offset))
        return {"label": comment(measure.label), "highest": measure.highest, "text": text}

    def _largest_value(self) -> int:
        """In size, of any measure or part of an expression."""
        own = (self._priorities.own[name].flat for name in self._own_measures)
        flats = [*self._data.flat_conditions, *own]
        values = [self._priorities.highest(name, self._data) for name in self._measures]
        return max([0, *values, *(flat.largest_value for flat in flats)])

    def _context(self, search: Search) -> dict[str, object]:
        """The variables of the templates. Users' own templates rely on their names."""
        data, goal, spec = self._data, self._goal, self._spec
        envy_models = self._envy_models()
        minimised = [name for name in spec.minimise if name in self._measures]
        return {
            "problem": goal.problem,
            "measure": goal.measure,
            "relocate": goal.relocate,
            "directed": data.network.directed,
            "one_to_one": data.one_to_one,
            "capacities": self._has_capacities,
            "strict": _ranks_tell_objects_apart(data),
            "min_choices": max(1, data.min_choices),
            "has_scale": data.scale is not None,
            "highest_rank": "highest_rank" if data.scale else "(m - 1)",
            "unlisted_rank": "unlisted_rank" if data.scale else "list_length",
            "has_nothing": data.nothing is not None,
            "has_lengths": self._has_lengths,
            "side_constraints": list(self._side_constraints()),
            "rules": self._rules(),
            "own_rules": self._own_rules,
            "own_measures": self._own_measures,
            "named_measures": self._writer.named,
            "helpers": self._writer.helpers,
            "envy_models": envy_models,
            "envy_model": next(iter(envy_models), None),
            "cost": "cost",
            "other_measures": self._other_measures(),
            "limits": {self._variable(m): n for m, n in spec.limits.items() if m in self._measures},
            "limited": False,  # for templates that declare limits themselves
            "rank_limited": False,
            "levels": [
                {"variable": self._variable(m), "highest": self._highest(m)} for m in minimised
            ],
            "minimise": self._what_is_minimised(minimised),
            "objective": self._objective(minimised),
            "checks": None,
            "variables": list(self._chosen()),
            "rule_templates": list(rules.templates_for(data)),
            "real_objects": "OBJECT" if data.nothing is None else "OBJECT diff {nothing}",
            "has_sizes": data.scope.has_sizes,
            "has_twin_seats": bool(self._twin_seats),
            "for_gecode": search.for_gecode,
            "in_neighbourhoods": search.in_neighbourhoods,
            "restarts": search.for_gecode and bool(minimised) and self._gains_from_restarts(),
            "printed": {m: self._variable(m) for m in self._measures if m in ENVY},
            "named": self._named,
            "exported": self._exported,
            "extra": [
                read_text(f).strip() for f in self._state.settings.extension.extra if self._exported
            ],
        }

    def _gains_from_restarts(self) -> bool:
        """The sums of envy do. A user's own setting for restarts is left alone."""
        if any("restart" in name for name in self._state.settings.control.parameters):
            return False
        return any(name in ENVY and name != "envious_agents" for name in self._spec.measures)

    def _chosen(self) -> Iterator[dict[str, object]]:
        for name, variable in variable_names(self._state).items():
            values = self._state.question.variables[name]
            names = {"name": name, "label": comment(name), "variable": variable}
            yield {**names, "low": values[0], "high": values[-1]}

    @cached_property
    def _twin_seats(self) -> list[list[int]]:
        """None are, if a user's code or an expression may tell them apart."""
        if not self._goal.relocate or self._state.settings.extension:
            return []
        flats = [*self._data.flat_conditions, *(m.flat for m in self._priorities.own.values())]
        if any(isinstance(gate, OnSeats) for flat in flats for gate in flat.gates):
            return []
        return [seats for seats in self._data.network.twins if len(seats) > 1]

    def _variable(self, measure: str) -> str:
        return "cost" if measure == self._goal.measure else measure

    def _highest(self, measure: str) -> int:
        return self._spec.limits.get(measure, self._priorities.highest(measure, self._data))

    def _envy_models(self) -> dict[str, str | None]:
        """The files in `problems` to include, each with the variable that it defines."""
        models: dict[str, str | None] = {
            _PROBLEM_OF[name]: self._variable(name) for name in self._measures if name in ENVY
        }
        if self._spec.is_envy_free:
            models["dec-location-lef" if self._goal.relocate else "dec-lef"] = None
        return models

    def _other_measures(self) -> dict[str, str]:
        """The files in `measures` to include, less any that a user's own code declares."""
        own_code = "".join(map(read_text, self._state.settings.extension.files))
        return {
            name: "own" if name in self._priorities.own else name
            for name in self._measures
            if name not in ENVY and not re.search(rf"\bvar\b[^;]*:\s*{name}\b", own_code)
        }

    @staticmethod
    def _what_is_minimised(measures: list[str]) -> str | None:
        if len(measures) != 1:
            return "both" if measures else None
        if measures[0] in ENVY:
            return "envy"
        return "rank" if measures == ["total_rank"] else "other"

    def _objective(self, measures: list[str]) -> str:
        if len(measures) == 1:
            return self._variable(measures[0])
        weights = (self._spec.minimise[name] for name in measures)
        return " + ".join(f"{weight} * level_{at}" for at, weight in enumerate(weights, 1))

    def _side_constraints(self) -> Iterator[str]:
        """The partials that the instance needs."""
        data = self._data
        needed = {
            "fixed": (data.fixed != NOBODY).any(),
            "forbidden": len(data.forbidden),
            "listed_only": not data.may_take_any,
            "rules": data.rules or "agents_with" in self._writer.helpers,
            "pareto_optimal": self._state.question.instance.pareto_optimal,
            "candidates": self._candidates is not None,
        }
        return (partial for partial in needed if needed[partial])

    def _rules(self) -> dict[str, list[str]]:
        by_kind: dict[str, list[str]] = defaultdict(list)
        for rule in self._data.rules:
            if _as_written(rule) is None and rule.key not in rules.KINDS:
                by_kind[rule.key].extend(constraints_of(rule, self._data.n))
        return dict(by_kind)

    def _values(self) -> Values:
        """Each parameter of the data file, with its value."""
        data = self._data
        yield "n", data.n
        yield "m", data.m
        ranks = data.scaled(data.everyone[:, None], data.rankings.table)
        yield "rank", matrix(ranks.tolist()) if data.m else "array2d(AGENT, OBJECT, [])"
        if data.scale is not None:
            yield "highest_rank", data.highest_rank
            yield "unlisted_rank", array(data.scaled(data.everyone, data.list_lengths).tolist())
        neighbours = (data.network.neighbours(vertex).tolist() for vertex in range(data.n))
        yield "in_view" if self._goal.relocate else "neighbours", sets(neighbours)
        if self._has_capacities:
            yield "capacity", array(data.capacity.tolist())
        if self._has_lengths:
            yield "list_length", array(data.list_lengths.tolist())
        if self._named:
            yield from self._names()
        yield from self._pair_values()
        yield from self._measure_values()
        yield from rules.rule_values(data)
        yield from self._writer.parameters
        if self._twin_seats:
            yield "twin_seats", sets(self._twin_seats)
        if self._state.question.instance.pareto_optimal:
            yield from self._price_values()

    def _price_values(self) -> Values:
        """These go by the instance as it was given, as Pareto optimality does."""
        data, real = self._data.vocabulary.data, len(self._data.object_names)
        yield "may_get", sets(np.flatnonzero(row[:real]).tolist() for row in data.allowed_table())
        yield "priced_places", array([*data.capacity[:real].tolist(), data.n + 1][: self._data.m])
        must_stay = (data.fixed != NOBODY) | (data.nothing is None)
        ranks = data.scaled(data.everyone, data.list_lengths)
        yield "rank_of_nothing", array(np.where(must_stay, ranks.max() + 1, ranks).tolist())

    def _names(self) -> Values:
        instance = self._state.question.instance
        yield "agent_name", strings(instance.agents)
        yield "object_name", strings((*instance.objects, "(unplaced)")[: self._data.m])
        if self._goal.relocate:
            yield "seat_name", strings(instance.vertices)

    def _pair_values(self) -> Values:
        data = self._data
        if len(fixed := np.flatnonzero(data.fixed != NOBODY)):
            yield "fixed", matrix((np.c_[fixed, data.fixed[fixed]] + 1).tolist())
        if len(data.forbidden):
            pairs = np.column_stack(np.divmod(data.forbidden, data.m))
            yield "forbidden", matrix((pairs + 1).tolist())
        if self._candidates is not None:
            yield "candidates", _objects_of_each(self._candidates)

    def _measure_values(self) -> Values:
        data = self._data
        if "passed_over" in self._other_measures():
            yield "wishes", _objects_of_each(data.wishes)
            yield "places", array(data.capacity.tolist())
            yield "min_size", array(data.min_sizes.tolist())
            yield "agent_size", array(data.scope.sizes.tolist())
            weights = [barrier.weights.tolist() for barrier in data.barriers]
            yield "capped_objects", sets(barrier.objects.tolist() for barrier in data.barriers)
            yield "capped_weight", matrix(weights) if weights else "array2d(1..0, AGENT, [])"
            yield "capped_at", array(barrier.full_at for barrier in data.barriers)
            yield "capped_for", sets(np.flatnonzero(b.bars).tolist() for b in data.barriers)


def _ranks_tell_objects_apart(data: IndexedInstance) -> bool:
    """Whether no agent can have the same rank for its own object and for a neighbour's."""
    has_no_ties = data.rankings.complete and data.rankings.strict and data.scale is None
    return has_no_ties and bool((data.capacity <= 1).all())


def _as_written(rule: Rule) -> Node | None:
    """A linear rule may have a limit of any size, and is then better off as its clipped counts."""
    if rule.key in rules.KINDS:
        return None
    if rule.condition is not None or not isinstance(rule, OwnRule):
        return rule.condition
    condition = rule.value[1]
    numbers = (condition.expression.constant, condition.min, condition.max)
    return rule.tree if all(abs(number or 0) <= LARGEST_SUM for number in numbers) else None


def _name_of(rule: Rule) -> str:
    return rule.name if isinstance(rule, OwnRule) else rule.sentence


def _objects_of_each(pairs: Pairs) -> str:
    return sets(pairs.objects[pairs.of(agent)].tolist() for agent in range(len(pairs.sizes)))
