"""Step 5: the lists to hand out, the saved job, and the other downloads."""

import io
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from flask import Request, Response, abort, send_file

from lef.base.errors import InputError
from lef.formats.workbooks import Sheet
from lef.formats.writing import write
from lef.report import lists
from lef.report.page import write_report
from lef.result import Result
from lef.web.own_words import in_own_words
from lef.web.saving import saved
from lef.web.workspace import Moment, Workspace

TITLE = "Take it away"
_OF_THE_RESULT = ("allocation.xlsx", "public.html", "private.html")


def view(workspace: Workspace, request: Request) -> dict[str, Any]:
    now = workspace.now
    if now.loaded is None:
        return {}
    titles = list(dict.fromkeys([*now.loaded.people.titles, *now.loaded.catalogue.cells]))
    return {"titles": titles, "sheets": _lists(now, now.to_hand_out) if now.to_hand_out else []}


def act(workspace: Workspace, request: Request, action: str, argument: str) -> None:
    """The form says what the lists hold."""
    if "title" in (form := request.form):
        asked = lists.Asked(
            form.get("by") or None, tuple(form.getlist("carry")), form["title"].strip()
        )
        workspace.now = replace(workspace.now, lists=asked)


def _lists(now: Moment, result: Result) -> list[Sheet]:
    """A column that has gone with its table is left out."""
    known = {*now.ready.people.titles, *now.ready.catalogue.cells, lists.ONE_LIST}
    by, carry, title = now.lists
    asked = lists.Asked(by if by in known else None, [c for c in carry if c in known], title)
    return lists.lists_of(now.ready, result.allocation or {}, result.placement, asked)


def download(workspace: Workspace, name: str, request: Request) -> Response:
    now, file = workspace.now, Path(name)
    if name == "job.zip":
        content = saved(workspace)
        workspace.mark_saved()
    elif name not in (*_OF_THE_RESULT, "lists.html", "lists.xlsx"):
        abort(404)
    elif (result := now.to_hand_out) is None:
        raise InputError("there is no allocation that keeps every rule of the job; allocate first")
    elif name in _OF_THE_RESULT:
        of_people = [title for title in now.lists.carry if title in now.ready.people.titles]
        content = _written(workspace, result, name, request.args.getlist("carry") or of_people)
    else:
        content = lists.as_file(_lists(now, result), file, now.lists.title)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def _written(workspace: Workspace, result: Result, name: str, carried: list[str]) -> bytes:
    loaded = workspace.now.ready
    with tempfile.TemporaryDirectory(dir=workspace.storage.root) as folder:
        path = Path(folder, name)
        if path.suffix == ".xlsx":
            write(result, path, carry=loaded.people.carried(carried))
            return path.read_bytes()
        write_report(result, path, public=name == "public.html")
        return in_own_words(path.read_text(encoding="utf-8"), loaded).encode()
