"""What a solve returns."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, get_args

from lef.base.errors import InputError, located
from lef.base.names import (
    FrozenDict,
    as_count,
    as_list,
    as_mapping,
    as_name,
    as_whole,
    check_format,
    check_keys,
)
from lef.base.notebook import ShownInNotebooks
from lef.base.words import aligned, listing, printable, quote, sentence, unknown
from lef.core.evaluation import METRICS, Evaluation, Metrics, checked_values, valuation_of
from lef.core.goals import LEVEL, USUAL_AIM, Goal
from lef.core.instance import Instance, indexed
from lef.core.measures import TIE_BREAK
from lef.core.rows import allocation_rows, as_cells
from lef.core.scales import PLACES
from lef.core.valuation import Valuation
from lef.expressions.language import node_of
from lef.expressions.node import Node
from lef.expressions.terms import Measure
from lef.wording.accounts import advice
from lef.wording.costs import Cost, describe_costs
from lef.wording.misses import Misses
from lef.wording.summary import describe_allocation, describe_lot, describe_proofs
from lef.wording.verdicts import describe_priorities, findings

FORMAT = 3
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_KEYS = (
    "problem", "status", "objective", "bound", "allocation", "placement", "metrics", "method",
    "reason", "seconds",
)  # fmt: skip
_ROWS_PRINTED = 40


@dataclass(frozen=True, eq=False)
class Priority(Mapping[str, Any]):
    """One measure of a list of priorities, by attribute or by key.

    No allocation that is as good on the earlier measures has a value below `bound`. The one
    exception is a `passed_over` within an aim's allowance, whose bound is just its value.
    """

    measure: str
    value: int | None
    bound: int | None

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


class Milestone(NamedTuple):
    """Where a solve stood after some seconds. There is a cost and a bound for each measure that
    it minimises, in order, and both are counted from 0 up."""

    seconds: float
    costs: tuple[int, ...] | None  # None until there is an answer
    bounds: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class Result(ShownInNotebooks):
    """An answer that has passed the independent check, and what is proved about it."""

    problem: str
    status: Status
    objective: int | float | None
    bound: int | float | None
    allocation: Mapping[str, str | None] | None
    placement: Mapping[str, str] | None
    metrics: Metrics | None
    method: str
    reason: str | None
    seconds: float
    build_seconds: float = field(default=0.0, compare=False, kw_only=True)
    steps: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    instance: Instance | None = field(default=None, compare=False, kw_only=True)
    priorities: tuple[Priority, ...] | None = field(default=None, kw_only=True)
    seed: int | None = field(default=None, kw_only=True)  # of the lot that broke ties, if one did
    lowest_rank: Metrics | None = field(default=None, compare=False, kw_only=True)
    statistics: Mapping[str, int] = field(default_factory=FrozenDict, compare=False, kw_only=True)
    history: tuple[Milestone, ...] = field(default=(), compare=False, kw_only=True)
    values: Mapping[str, int] = field(default_factory=FrozenDict, kw_only=True)  # of variables
    aim: str | None = field(default=None, compare=False, kw_only=True)
    allowance: int | None = field(default=None, compare=False, kw_only=True)  # for `passed_over`
    _goal: Goal | None = field(default=None, compare=False, kw_only=True)
    _costs: tuple[Cost, ...] = field(default=(), compare=False, kw_only=True)
    _moved_by_hand: tuple[str, ...] = field(default=(), compare=False, kw_only=True)

    @property
    def unplaced_agents(self) -> list[str]:
        """The agents who get nothing."""
        return [agent for agent, item in (self.allocation or {}).items() if item is None]

    def to_dict(self) -> dict[str, Any]:
        """The structure that `lef solve --json` prints, in the lowest format that holds it."""
        fields = {key: getattr(self, key) for key in _KEYS}
        plain = {k: dict(v) if isinstance(v, Mapping) else v for k, v in fields.items()}
        later: dict[str, Any] = {}
        if self.priorities is not None:
            later["priorities"] = list(map(dict, self.priorities))
        if self.seed is not None:
            later["seed"] = self.seed
        latest: dict[str, Any] = {}
        if self.allowance or self.aim not in (None, USUAL_AIM):  # or the priorities say it all
            latest |= {"aim": self.aim, "allowance": self.allowance}
        if self.values:
            latest["values"] = dict(self.values)
        if latest:
            return {"format": 3, **plain, **later, **latest}
        return {"format": 2 if later or self.unplaced_agents else 1, **plain, **later}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Read a stored result back. It is taken at its word; `evaluate` audits it.

        Args:
            data: What `to_dict` returns, or a parsed result file.
        """
        check_format(as_mapping(data, "a result"), FORMAT)
        check_keys(data, ("format", *_KEYS, "priorities", "seed", "aim", "allowance", "values"))
        if missing := [key for key in _KEYS if key not in data]:
            raise InputError(f"the result lacks {listing(missing)}")
        fields = {key: data[key] for key in _KEYS}
        fields["values"] = checked_values(data.get("values") or {})
        if Goal(str(fields["problem"])).is_list:
            with located("priorities"):
                entries = as_list(data.get("priorities"), "a list of measures")
                fields["priorities"] = tuple(map(_stored_priority, entries))
        for key in ("seed", "allowance"):
            if data.get(key) is not None:
                fields[key] = as_count(data[key], key)
        if data.get("aim") is not None:
            fields["aim"] = Goal.of_aim(data["aim"], (), False).aim
        if fields["status"] not in get_args(Status):
            raise InputError(unknown("status", fields["status"], get_args(Status)))
        for key in ("allocation", "placement"):
            if fields[key] is not None:
                with located(key):
                    fields[key] = stored_names(fields[key])
        if fields["metrics"] is not None:
            if set(as_mapping(fields["metrics"], "the metrics")) != set(METRICS):
                raise InputError(f"metrics: expected exactly {listing(METRICS)}")
            fields["metrics"] = Metrics(**fields["metrics"])
        return cls(**fields)

    @property
    def verdict(self) -> str:
        """The outcome in a few sentences."""
        if self.status == "infeasible":
            wanted = "locally envy-free " * Goal(self.problem).is_decision
            parts = [f"No {wanted}allocation exists."]
        elif self.allocation is None or self.metrics is None:
            parts = ["The search stopped without an answer."]
        elif self.priorities is not None:
            parts = [describe_priorities(self.priorities)]
        else:
            is_proved = self.objective == self.bound
            parts = findings(self.problem, self.allocation, self.metrics, self.bound, is_proved)
        return " ".join([*parts, *([sentence(self.reason)] if self.reason else [])])

    @property
    def summary(self) -> list[str]:
        """Who got what and what is proved, in sentences for someone who is no modeller."""
        if self.allocation is None or self.instance is None:
            return [self.verdict]
        lines = describe_allocation(
            self.instance, allocation_in(self), measures_of(self), misses_in(self)
        )
        if any(priority.measure == "unlisted" for priority in self.priorities or ()):
            lines += advice(self.instance, self.allocation)
        return (
            [*lines, self.verdict] if self.priorities is None else [*lines, *describe_search(self)]
        )

    @property
    def headline(self) -> str:
        """What stands above the table: the summary for `allocate`, and otherwise the verdict."""
        return self.verdict if self.seed is None else "\n".join(self.summary)

    def __str__(self) -> str:
        if self.allocation is None or self.instance is None:
            return self.verdict
        rows = allocation_rows(self.instance, self.allocation, self.placement, _ROWS_PRINTED)
        table = aligned(as_cells(rows, most_envied=6))
        if (hidden := len(self.allocation) - len(rows)) > 0:
            table.append(f"… and {hidden:,} more")
        return "\n".join([self.headline, "", *table, *value_lines(self.values)])

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {self.objective:.6g}"
        return f"<Result: {self.problem}, {self.status}{objective}, by {self.method}>"


def value_lines(values: Mapping[str, int]) -> list[str]:
    """What is printed below the table."""
    shown = [f"{printable(name)} = {value:,}" for name, value in values.items()]
    return ["", f"The variables are {listing(shown, _ROWS_PRINTED)}."] if values else []


def allocation_in(result: Result) -> Valuation:
    """Of a result that has an allocation, and knows its instance."""
    assert result.instance is not None
    assert result.allocation is not None
    return valuation_of(result.instance, result.allocation, result.placement, result.values)


def misses_in(result: Result) -> Misses:
    assert result.instance is not None
    return Misses(result.instance, allocation_in(result), result._moved_by_hand)


def with_hand_moves(result: Result, agents: Iterable[str]) -> Result:
    """The result with a record of whom the organiser put where they are."""
    return replace(
        result, _moved_by_hand=tuple(a for a in agents if a in (result.allocation or ()))
    )


def hand_moves_in(result: Result) -> tuple[str, ...]:
    return result._moved_by_hand


def goal_of(result: Result) -> Goal:
    """What was asked. A stored result knows that only by the names of its priorities."""
    if result._goal is not None:
        return result._goal
    names = [priority.measure for priority in result.priorities or ()]
    asked = [name for name in names if name != TIE_BREAK and not name.startswith(LEVEL)]
    goal = Goal.of(result.problem, result.placement is not None, None, asked or None)
    return replace(goal, aim=result.aim, allowance=result.allowance)


def measures_of(result: Result) -> dict[str, Node]:
    """The measures that were asked for, by label. A stored result has lost its expressions."""
    assert result.instance is not None
    goal, knows = goal_of(result), indexed(result.instance).vocabulary.knows
    own = {label: node_of(each) for label, each in goal.minimise if each is not None}
    known = (label for label in goal.labels if label in own or knows(label))
    return {label: own.get(label) or Measure(label) for label in known}


def describe_search(result: Result) -> list[str]:
    """For priorities: what they cost, what is proved, and how ties were broken."""
    lines: list[str] = []
    if result.instance is not None and result.metrics is not None:
        has_scale = result.instance.scale != PLACES
        has_envy = indexed(result.instance).has_graph and result.metrics.envious_agents > 0
        lines += describe_costs(result._costs, goal_of(result), has_scale, has_envy)
    lines += describe_proofs(result.priorities or (), result.allowance or 0)
    if result.reason:
        lines.append(sentence(result.reason))
    if result.seed is not None:
        lines.append(describe_lot(result.seed))
    return lines


def stored_names(given: Any) -> FrozenDict[Any]:
    """A stored allocation or placement. An unplaced agent has None."""
    pairs = as_mapping(given, "agents with what they get").items()
    return FrozenDict((as_name(a), None if name is None else as_name(name)) for a, name in pairs)


def _stored_priority(given: Any) -> Priority:
    fields = as_mapping(given, "a measure with its value and bound")
    check_keys(fields, ("measure", "value", "bound"))
    value, bound = (
        None if fields.get(key) is None else as_whole(fields[key], key)
        for key in ("value", "bound")
    )
    return Priority(as_name(fields.get("measure")), value, bound)


def misstatements(saved: Result, instance: Instance, actual: Evaluation) -> Iterator[str]:
    """Where a stored result's figures differ from those of its allocation. An expression that
    is not one of the instance's measures is stored nowhere, and so is not checked."""
    goal = Goal(saved.problem)
    claims = [*(saved.metrics or {}).items(), ("objective", saved.objective)]
    truth = {**actual, "objective": goal.objective(indexed(instance), actual.get(goal.measure, 0))}
    checks = [(name, claimed, truth[name]) for name, claimed in claims]
    for priority in saved.priorities or ():
        if indexed(instance).vocabulary.knows(priority.measure):
            checks.append((priority.measure, priority.value, actual.value(priority.measure)))
    for name, claimed, value in checks:
        are_numbers = isinstance(claimed, int | float) and value is not None
        if not (abs(claimed - value) < 1e-9 if are_numbers else claimed == value):
            yield f"the result gives {printable(name)} as {quote(claimed)}, but it is {value}"
    if goal.is_decision and actual.envious_agents:
        yield "the result says that nobody is envious"
    if saved.status == "optimal" and any(p.value != p.bound for p in saved.priorities or ()):
        yield "the result says that it is optimal, but a value does not meet its bound"
