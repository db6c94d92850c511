"""Step 1: take the wishes, and show how they are read."""

from contextlib import suppress
from typing import Any, NamedTuple

from flask import Request

from lef.base.errors import InputError
from lef.formats.notes import trial
from lef.formats.survey.advice import description_of
from lef.formats.survey.description import layout_of, ranking_in_words, roles_of
from lef.formats.survey.frame import Frame
from lef.formats.survey.header import frames_of
from lef.formats.survey.preferences import Survey
from lef.formats.survey.weighing import prepared
from lef.jobs.job import Job
from lef.report.inspection import Inspection
from lef.web import mending, saving
from lef.web.controls import as_stated, whole_number
from lef.web.excerpts import excerpt, tables_in
from lef.web.storage import EXAMPLES
from lef.web.workspace import Moment, Options, Workspace

TITLE = "Wishes"
_LEAST_IN_COMMON = 0.5
_DESCRIBING = (
    "layout",
    "values",
    "rank_word",
    "blank_word",
    "skip_rows",
    "header_rows",
    "last_row",
)
ROLES = {
    "name_column": "Name",
    "choice_column": "Answer",
    "fix_column": "Must get",
    "forbid_column": "Must not get",
    "ignored": "Ignored",
}


class _Columns(NamedTuple):
    """The table as it is read, or else as it might be."""

    frame: Frame
    by_role: dict[str, list[int]]
    survey: Survey | None


def view(workspace: Workspace, request: Request) -> dict[str, Any]:
    now = workspace.now
    shown: dict[str, Any] = {"examples": EXAMPLES, "roles": ROLES, "grid": None, "rankings": []}
    shown |= mending.view(now)
    if (columns := _columns(now)) is not None:
        shown["grid"] = excerpt(columns.frame.table, now.error)
        shown["header_rows"], shown["columns"] = columns.frame.start, _role_of_each(columns)
    if now.loaded is not None and now.error is None:
        instance, survey = now.loaded.instance, now.loaded.survey
        shown["layout"] = survey and layout_of(survey.reading)
        shown["rankings"] = [
            (agent, ranking_in_words(instance.preferences[agent]))
            for agent in Inspection(instance, survey).examples
        ]
    return shown


def _columns(now: Moment) -> _Columns | None:
    if not now.options:
        return None
    with suppress(InputError), trial():
        job, loaded = Job.of(**now.options), now.loaded
        if loaded is not None and loaded.job.survey == job.survey:
            return None if loaded.survey is None else _as_read(loaded.survey, job)
        if tables := tables_in(job.file, job.encoding):
            wanted = [table for table in tables if table.details.sheet == job.sheet]
            table = prepared(max(wanted or tables, key=lambda table: len(table.rows)), job.survey)
            frame = frames_of(table, job.header_rows)[0]
            return _Columns(frame, _as_named(frame, job), None)
    return None


def _as_read(survey: Survey, job: Job) -> _Columns:
    frame, naming, answers = survey.reading.frame, survey.reading.naming, survey.reading.answers
    found = {"name_column": list(naming.columns), "choice_column": list(answers.columns)}
    return _Columns(frame, _as_named(frame, job) | found, survey)


def _as_named(frame: Frame, job: Job) -> dict[str, list[int]]:
    by_role: dict[str, list[int]] = {}
    for role in list(ROLES)[:-1]:
        by_role[role] = []
        with suppress(InputError):  # the page shows that error already
            by_role[role] = [each.at for each in frame.columns_called(getattr(job, role))]
    return by_role


def _role_of_each(columns: _Columns) -> list[tuple[str, str]]:
    """The key of each column's role, and the words for it."""
    role_at = {at: role for role, positions in columns.by_role.items() for at in positions}
    keys = [role_at.get(at, "ignored") for at in columns.frame.table.columns]
    if columns.survey is None:
        return [(key, "choose a role" if key == "ignored" else ROLES[key].lower()) for key in keys]
    return [(key, role.role) for key, role in zip(keys, roles_of(columns.survey), strict=True)]


def act(workspace: Workspace, request: Request, action: str, argument: str) -> None:
    """Take new wishes from a file, pasted cells or an example; or change a column's role."""
    storage = workspace.storage
    if files := [file for file in request.files.getlist("wishes") if file.filename]:
        paths = storage.uploaded(files)
        options = storage.job_of(paths, saving.FILES)
        if options == {"file": str(paths[0])} and len(paths) == 1:
            _take(workspace, options["file"], request)
        else:
            saving.restore(workspace, options, paths[0].parent)
    elif action == "paste":
        if not (text := request.form.get("cells", "")).strip():
            raise InputError("there are no cells; copy them from the spreadsheet, and paste them")
        name = "pasted.tsv" if "\t" in text else "pasted.txt"
        _take(workspace, storage.text(name, text), request)
    elif action == "example":
        workspace.begin(Moment().read(storage.example(argument)))
    elif action == "role":
        at, _, role = argument.partition(":")
        changes = _with_role(workspace.now, whole_number(at, "The column"), role)
        workspace.change(changes, "the change of role")
    else:
        mending.act(workspace, request, action, argument)


def _take(workspace: Workspace, file: str, request: Request) -> None:
    """A corrected file of wishes keeps the rest of the job, unless the user says otherwise."""
    options = workspace.now.options
    if options and request.form.get("keeps_the_rest") and _is_a_correction(options, file):
        workspace.change({"file": file, "last_row": None}, "the new wishes")
    else:
        workspace.begin(Moment().read({"file": file}))


def _is_a_correction(options: Options, file: str) -> bool:
    """Rather than another survey altogether, which has few cells in common with the last."""
    old, new = (
        {
            cell
            for table in tables_in(name, options.get("encoding"))
            for row in table.rows
            for cell in row.cells
        }
        for name in (options["file"], file)
    )
    return not (old and new) or len(old & new) >= _LEAST_IN_COMMON * len(old)


def _with_role(now: Moment, at: int, role: str) -> dict[str, Any]:
    """The options that name every column's role outright, so that no other column changes."""
    columns = _columns(now)
    if columns is None or role not in (*ROLES, "earlier") or at >= len(columns.frame.columns):
        raise InputError("there is no such column or role; reload the page")
    frame, answers = columns.frame, columns.by_role["choice_column"]
    by_role = {key: [each for each in ats if each != at] for key, ats in columns.by_role.items()}
    if role == "earlier" and at in answers:
        by_role["choice_column"].insert(max(0, answers.index(at) - 1), at)
    elif role in by_role:
        by_role[role].insert(sum(each < at for each in by_role[role]), at)
    changes: dict[str, Any] = {k: list(map(frame.handle, v)) or None for k, v in by_role.items()}
    changes |= {"transpose": frame.table.is_transposed or None, "sheet": frame.table.details.sheet}
    if columns.survey is not None:
        told = description_of(columns.survey.reading, Job.of(**now.options).survey)
        changes |= {key: as_stated(getattr(told, key)) for key in _DESCRIBING}
        changes["number_rows"] = None if by_role["name_column"] else True
    return changes
