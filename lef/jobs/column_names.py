"""The people columns that a job's options name. None of them can hold the survey's answers."""

from dataclasses import replace
from typing import NamedTuple

from lef.formats.notes import trial
from lef.formats.spelling import Matcher
from lef.formats.survey.options import SurveyOptions
from lef.formats.tables.sources import open_sheets
from lef.formats.tables.table import Table
from lef.jobs.job import Job, pairs_in
from lef.options import ENTRIES, Kind

_HEADER_ROWS = 3  # in which a table's headers are looked for, before its names are known


class PriorityColumn(NamedTuple):
    name: str
    is_high_first: bool = False
    words: str | None = None  # first to last


def priority_column(text: str, headers: Matcher) -> PriorityColumn:
    """From COLUMN, COLUMN:high or COLUMN=A,B. A header may itself have an equals sign."""
    name, _, order = text.rpartition(":")
    if order.strip().lower() in ("high", "low") and name:
        return PriorityColumn(name, order.strip().lower() == "high")
    name, _, words = text.rpartition("=")
    if name and headers.find(text) is None:
        return PriorityColumn(name.strip(), words=words)
    return PriorityColumn(text)


def survey_options(job: Job, sheets: list[Table]) -> SurveyOptions:
    """With the people columns that `--people` does not have."""
    with trial():
        roster = [] if job.people is None else open_sheets(job.people, job.encoding).tables
    headers = _top_cells([*sheets, *roster])
    names = [*job.fix_column, *job.forbid_column, job.size, job.teams]
    names += [priority_column(text, headers).name for text in job.priority]
    names += [name for name, _ in pairs_in(job, "eligible")]
    for option in (option for option, entry in ENTRIES.items() if entry.kind is Kind.COLUMNS):
        names += getattr(job, option)
    elsewhere = _top_cells(roster)
    columns = [name for name in filter(None, names) if elsewhere.find(name) is None]
    columns += filter(None, [job.tell_apart])
    return replace(
        job.survey,
        other_columns=tuple(columns),
        fix_column=job.fix_column,
        forbid_column=job.forbid_column,
    )


def _top_cells(tables: list[Table]) -> Matcher:
    rows = (row for table in tables for row in table.below_title().rows[:_HEADER_ROWS])
    return Matcher("column", (cell for row in rows for cell in row.cells if cell))
