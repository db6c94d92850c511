"""What a solve returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from lef.base.errors import InputError, located
from lef.base.names import FrozenDict, as_mapping, as_name, check_keys
from lef.base.words import aligned, listing, plural, quote, sentence, unknown
from lef.core.evaluation import METRICS, Metrics
from lef.core.goals import Goal
from lef.core.instance import Instance, check_format, indexed
from lef.core.notebook import ShownInNotebooks
from lef.core.rows import allocation_rows, as_cells

FORMAT = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_KEYS = ("problem", "status", "objective", "bound", "allocation", "placement", "metrics")
_KEYS_AFTER = ("method", "reason", "seconds")
_ROWS_PRINTED = 40


@dataclass(frozen=True, repr=False)
class Result(ShownInNotebooks):
    """An answer that has passed the independent check, and what is proved about it."""

    problem: str
    status: Status
    objective: int | float | None
    bound: int | float | None
    allocation: Mapping[str, str] | None
    placement: Mapping[str, str] | None
    metrics: Metrics | None
    method: str
    reason: str | None
    seconds: float
    build_seconds: float = field(default=0.0, compare=False, kw_only=True)
    steps: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    instance: Instance | None = field(default=None, compare=False, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """The structure that `lef solve --json` prints."""
        fields = {key: getattr(self, key) for key in (*_KEYS, *_KEYS_AFTER)}
        plain = {k: dict(v) if isinstance(v, Mapping) else v for k, v in fields.items()}
        return {"format": FORMAT, **plain}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Read a stored result back. It is taken at its word; `evaluate` audits it."""
        check_format(as_mapping(data, "a result"), FORMAT)
        check_keys(data, ("format", *_KEYS, *_KEYS_AFTER))
        if missing := [key for key in (*_KEYS, *_KEYS_AFTER) if key not in data]:
            raise InputError(f"the result lacks {listing(missing)}")
        fields = {key: data[key] for key in (*_KEYS, *_KEYS_AFTER)}
        Goal(str(fields["problem"]))
        if fields["status"] not in get_args(Status):
            raise InputError(unknown("status", fields["status"], get_args(Status)))
        for key in ("allocation", "placement"):
            if fields[key] is not None:
                with located(key):
                    pairs = as_mapping(fields[key], "agents with what they get").items()
                    fields[key] = FrozenDict((as_name(a), as_name(b)) for a, b in pairs)
        if fields["metrics"] is not None:
            if set(as_mapping(fields["metrics"], "the metrics")) != set(METRICS):
                raise InputError(f"metrics: expected exactly {listing(METRICS)}")
            fields["metrics"] = Metrics(**fields["metrics"])
        return cls(**fields)

    @property
    def verdict(self) -> str:
        """The outcome in a sentence or two."""
        reason = sentence(self.reason) if self.reason else ""
        if self.status == "infeasible":
            wanted = "locally envy-free " if Goal(self.problem).is_decision else ""
            return f"No {wanted}allocation exists. {reason}".strip()
        if self.allocation is None or self.metrics is None:
            return f"Stopped without an answer. {reason}".strip()
        finding = describe(self.metrics, len(self.allocation), self.problem)
        if not self.metrics.envious_agents:
            return f"{finding} {reason}".strip()
        if self.objective == self.bound:
            best = "fewest" if self.problem == "max-lef" else "lowest"
            return f"{finding} That is proved to be the {best} possible. {reason}".strip()
        return f"{finding} A better allocation may exist{self._bound_clause()}. {reason}".strip()

    def _bound_clause(self) -> str:
        if self.bound is None or self.allocation is None:
            return ""
        if self.problem == "max-ne":
            return f", but none with non-envy above {self.bound:.6g}" if self.bound < 1 else ""
        least = len(self.allocation) - self.bound if self.problem == "max-lef" else self.bound
        return f", but the figure cannot go below {least:,}" if least else ""

    def __str__(self) -> str:
        if self.allocation is None or self.instance is None:
            return self.verdict
        rows = allocation_rows(self.instance, self.allocation, self.placement, _ROWS_PRINTED)
        table = aligned(as_cells(rows, most_envied=6))
        if (hidden := len(self.allocation) - len(rows)) > 0:
            table.append(f"… and {hidden:,} more")
        return "\n".join([self.verdict, "", *table])

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {self.objective:.6g}"
        return f"<Result: {self.problem}, {self.status}{objective}, by {self.method}>"


def describe(metrics: Metrics, agent_count: int, problem: str = "max-lef") -> str:
    """One sentence on the envy in an allocation, in the terms of a problem."""
    envious = metrics.envious_agents
    if not envious:
        return "Nobody envies a neighbour."
    if problem == "max-ne":
        return f"The total envy is {metrics.total_envy:,} (non-envy {metrics.non_envy:.6g})."
    if problem == "min-max-envy":
        return f"The largest envy of a neighbour is {plural(metrics.max_envy, 'rank')}."
    if problem == "min-max-envied":
        return f"The most neighbours that any agent envies is {metrics.max_envied:,}."
    verb = "envies" if envious == 1 else "envy"
    return f"{envious:,} of {plural(agent_count, 'agent')} {verb} a neighbour."


def misstatements(saved: Result, instance: Instance, actual: Metrics) -> Iterator[str]:
    """Where a stored result's figures differ from those of its allocation."""
    goal = Goal(saved.problem)
    claims = {**(saved.metrics or {}), "objective": saved.objective}
    truth = {**actual, "objective": goal.objective(indexed(instance), actual[goal.measure])}
    for name, claimed in claims.items():
        numbers = isinstance(claimed, int | float) and truth[name] is not None
        if not (abs(claimed - truth[name]) < 1e-9 if numbers else claimed == truth[name]):
            yield f"the result gives {name} as {quote(claimed)}, but it is {truth[name]}"
    if goal.is_decision and actual.envious_agents:
        yield "the result says that nobody is envious"
