"""The description of a job. The command line and `lef.read` both build one, and nothing else."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar, get_origin

from lef.base.errors import InputError
from lef.core.goals import USUAL_PROBLEM, Minimise
from lef.formats.graphs.reading import GraphOptions
from lef.formats.survey.options import SurveyOptions
from lef.formats.tables.sources import split_sheet

Group = TypeVar("Group", SurveyOptions, GraphOptions, "PlaceOptions", "RuleOptions", "GoalOptions")


@dataclass(frozen=True)
class PlaceOptions:
    """The objects, and how many people they take."""

    objects: Any = None
    capacity_column: str | None = None
    min_column: str | None = None
    quotas: Any = None

    def __post_init__(self) -> None:
        for option, column in (("capacity", self.capacity_column), ("min", self.min_column)):
            if column is not None and self.objects is None:
                raise InputError(
                    f"--{option}-column names a column of the --objects table; add that"
                )


@dataclass(frozen=True)
class RuleOptions:
    """Who may get what, and what that costs them."""

    scale: Any = None
    unranked: str | None = None
    unplaced: str | None = None
    fix: Any = ()
    forbid: Any = ()
    together: Any = ()
    apart: Any = ()


@dataclass(frozen=True)
class GoalOptions:
    """What is asked: one of the six problems, or a list of priorities."""

    problem: str = USUAL_PROBLEM
    relocate: bool = False
    then: str | None = None
    minimise: Minimise = None


@dataclass(frozen=True)
class Job:
    """The file of preferences, and the options in groups. Each field of a group is named after its
    option, so `--keep-last` is `job.survey.keep_last`."""

    file: Any
    survey: SurveyOptions = field(default_factory=SurveyOptions)
    network: GraphOptions = field(default_factory=GraphOptions)
    places: PlaceOptions = field(default_factory=PlaceOptions)
    rules: RuleOptions = field(default_factory=RuleOptions)
    goal: GoalOptions = field(default_factory=GoalOptions)
    encoding: str | None = None

    @staticmethod
    def of(file: Any, **options: Any) -> "Job":
        """Sort options into their groups. One that is None was not given."""
        given = {name: value for name, value in options.items() if value is not None}
        return Job(
            file,
            _take(SurveyOptions, given),
            _take(GraphOptions, given),
            _take(PlaceOptions, given),
            _take(RuleOptions, given),
            _take(GoalOptions, given),
            **given,
        )

    def __post_init__(self) -> None:
        if self.survey.drop_unknown and self.places.objects is None:
            raise InputError("--drop-unknown keeps only what the --objects table lists; add that")

    @property
    def files(self) -> list[Path]:
        """Every file that may be read, none of which may be written over."""
        rules, named = self.rules, [self.file, self.network.graph]
        named += [self.places.objects, self.places.quotas]
        for entries in (rules.fix, rules.forbid, rules.together, rules.apart):
            named += entries if isinstance(entries, list | tuple) else [entries]
        return [split_sheet(name)[0] for name in named if isinstance(name, str | os.PathLike)]


def _take(group: type[Group], options: dict[str, Any]) -> Group:
    """Remove a group's options, and make the group of them."""
    values: dict[str, Any] = {}
    for option in fields(group):
        if option.name in options:
            value = options.pop(option.name)
            values[option.name] = _several(value) if get_origin(option.type) is tuple else value
    return group(**values)


def _several(names: str | Iterable[str]) -> tuple[str, ...]:
    """An option that may be repeated takes one value, or many."""
    is_one = isinstance(names, str) or not isinstance(names, Iterable)
    return (str(names),) if is_one else tuple(map(str, names))
