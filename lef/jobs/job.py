"""The description of a job. The command line, the page and `lef.read` each build one."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lef.base.errors import InputError
from lef.base.names import as_count
from lef.base.words import quote
from lef.core.goals import Goal
from lef.formats.survey.options import SurveyOptions
from lef.formats.tables.sources import split_sheet
from lef.jobs.job_file import is_job_file, overridden, read_job
from lef.options import ENTRIES, Kind, Options, as_flag


@dataclass(frozen=True)
class Job(Options):
    """The file of preferences, with the options. `goal` leaves out an aim, which needs the
    instance."""

    file: Any
    job_file: Path | None = None  # from which the options came
    given: Mapping[str, Any] = field(default_factory=dict)  # as they were stated, with "file"

    @staticmethod
    def of(file: Any, **options: Any) -> "Job":
        """An option that is None was not given. If `file` is a job file, they override its own."""
        given = {name: value for name, value in options.items() if value is not None}
        job_file = Path(file) if is_job_file(file) else None
        if job_file is not None:
            given = overridden(read_job(job_file), given)
            file = given.pop("file")
        values = {name: _checked(name, value) for name, value in given.items()}
        job = Job(file, job_file, {"file": file, **given}, **values)
        job._check_together()
        return job

    def _check_together(self) -> None:
        if self.directed and self.undirected:
            raise InputError("give --directed or --undirected, not both")
        if self.teams is not None and self.graph is not None:
            raise InputError("--teams and --graph both say who sees whom; keep one")
        for name in ENTRIES["aim"].replaces:
            if self.aim is not None and name in self.given:
                raise InputError(f"--aim and {as_flag(name)} both give the goal; keep one")
        if self.quota_column and self.quotas is None:
            raise InputError("--quota-column names a column of the --quotas table; add that")
        if self.objects is not None:
            return
        if self.layout == "none":
            raise InputError("nobody ranks anything, so list the objects in an --objects table")
        for name in ("capacity_column", "min_column", "eligible"):
            if getattr(self, name):
                raise InputError(f"{as_flag(name)} names a column of the --objects table; add that")
        if self.drop_unknown:
            raise InputError("--drop-unknown keeps only what the --objects table lists; add that")

    @property
    def survey(self) -> SurveyOptions:
        """Just the options that say how to read a survey table."""
        names = (name for name, entry in ENTRIES.items() if entry.reads_the_survey)
        return SurveyOptions(**{name: getattr(self, name) for name in names})

    @property
    def goal(self) -> Goal:
        return Goal.of(self.problem, self.relocate, self.then, self.minimise)

    @property
    def files(self) -> list[Path]:
        """Every file that may be read, none of which may be written over."""
        named = [self.file, self.job_file]
        for name, entry in ENTRIES.items():
            if entry.kind.may_name_files:
                value = getattr(self, name)
                named += value if isinstance(value, list | tuple) else [value]
        return [split_sheet(name)[0] for name in named if isinstance(name, str | os.PathLike)]


def _checked(name: str, value: Any) -> Any:
    kind = ENTRIES[name].kind if name in ENTRIES else None
    if kind is Kind.NUMBER:
        return as_count(value, as_flag(name))
    return _several(value) if kind and kind.is_several_texts else value


def _several(names: str | Iterable[str]) -> tuple[str, ...]:
    """An option that may be repeated takes one value, or many."""
    if isinstance(names, Mapping):
        return tuple(f"{key}={value}" for key, value in names.items())
    is_one = isinstance(names, str) or not isinstance(names, Iterable)
    return (str(names),) if is_one else tuple(map(str, names))


def pairs_in(job: Job, name: str) -> list[tuple[str, str]]:
    """The two sides of each entry of an option such as `--rename OLD=NEW`."""
    pairs = []
    for entry in getattr(job, name):
        left, _, right = map(str.strip, entry.partition("="))
        if not (left and right):
            raise InputError(f"{as_flag(name)} {quote(entry)}: expected {ENTRIES[name].metavar}")
        pairs.append((left, right))
    return pairs
