"""The routes. A form is posted to its own step, and is answered with a redirect."""

from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import Any

import jinja2
from flask import Flask, abort, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from lef.base.errors import AmbiguousInput, InputError
from lef.base.words import plural
from lef.formats.notes import keeping_remarks
from lef.formats.offers import Offer
from lef.report import rendering
from lef.web import controls, excerpts, guards, wording
from lef.web.own_words import in_own_words
from lef.web.steps import adjusting, allocating, places, taking_away, wishes
from lef.web.workspace import Options, Workspace
from lef.wording.summary import measure_in_words

STEPS: dict[str, ModuleType] = {
    "wishes": wishes,
    "places": places,
    "allocate": allocating,
    "adjust": adjusting,
    "take": taking_away,
}
_SCRIPTS = {"page.js": ["page.js"], "report.js": ["tables.js", "select.js"]}
_ADDED_TO = {"rename", "blank_word", "eligible"}
_WAITING = "waiting"  # in an address: go on to the outcome, if the search has already ended
_TOO_LARGE = (
    f"that is too large; files may have {guards.MOST_BYTES // 2**20} MB, "
    f"and pasted cells {guards.MOST_PASTED_BYTES // 2**20} MB"
)


def create_app(workspace: Workspace, key: str) -> Flask:
    """Every route lies under the secret `key`."""
    app = Flask(__name__, static_folder=None)
    guards.guard(app, key)

    def home() -> ResponseReturnValue:
        return redirect("adjust" if workspace.now.run else "wishes")

    def show(step: str) -> ResponseReturnValue:
        if step in _SCRIPTS:
            return "\n".join(map(_render, _SCRIPTS[step])), {"Content-Type": "text/javascript"}
        if step not in STEPS:
            abort(404)
        if _WAITING in request.args and workspace.task and not workspace.running:
            return redirect(workspace.task.step)
        with workspace.lock, keeping_remarks():
            return in_own_words(_page(workspace, step), workspace.now.loaded)

    def change(step: str) -> ResponseReturnValue:
        if step not in STEPS:
            abort(404)
        try:
            with workspace.lock, keeping_remarks():
                return redirect(_answer(workspace, step), 303)
        except InputError as error:
            workspace.complain(str(error))
        except RequestEntityTooLarge:
            workspace.complain(_TOO_LARGE)
        return redirect(step, 303)

    def progress() -> dict[str, str]:
        """Either the figures, or the step at which to go on."""
        task = workspace.task
        if task is not None and task.is_running:
            figures = _render("progress.html.j2", task=task)
            return {"figures": in_own_words(figures, workspace.now.loaded)}
        return {"step": task.step if task else "wishes"}

    def download(name: str) -> ResponseReturnValue:
        try:
            with workspace.lock, keeping_remarks():
                return taking_away.download(workspace, name, request)
        except InputError as error:
            workspace.complain(str(error))
            return redirect("../take")

    app.add_url_rule(f"/{key}/", view_func=home)
    app.add_url_rule(f"/{key}/<step>", view_func=show)
    app.add_url_rule(f"/{key}/<step>", view_func=change, methods=["POST"])
    app.add_url_rule(f"/{key}/task/progress", view_func=progress)
    app.add_url_rule(f"/{key}/download/<name>", view_func=download)
    return app


def _page(workspace: Workspace, step: str) -> str:
    now, complaint, workspace.complaint = workspace.now, workspace.complaint, None
    return _render(
        f"{step}.html.j2",
        **STEPS[step].view(workspace, request),
        steps={name: module.TITLE for name, module in STEPS.items()},
        step=step,
        workspace=workspace,
        now=now,
        task=workspace.running,
        complaint=complaint,
        at_the_error=excerpts.at_the_error(now),
        told=lambda text: wording.with_controls_named(workspace.storage.without_paths(text)),
        query=request.args,
    )


def _answer(workspace: Workspace, step: str) -> str:
    """Apply the form's controls, and then its button. Returns the step to show."""
    action, _, argument = request.form.get("do", "").partition(":")
    if action == "stop":
        if workspace.task is not None:
            workspace.task.clock.interrupt()
        return f"{step}?{_WAITING}"
    if request.form.get("edition") != str(workspace.edition):
        raise InputError("the job was changed in another tab, so this was not applied; try again")
    if action == "undo":
        workspace.undo()
        return step
    task = workspace.task
    changes = places.edits(workspace, request) if step == "places" else {}
    changes |= controls.changes_in(request, workspace.now.options, workspace.storage)
    if action == "remove":
        changes |= controls.without_file(argument)
    elif action == "offer" and isinstance(workspace.now.error, AmbiguousInput):
        changes |= _offered(workspace.now.error.choices, argument, workspace.now.options)
    elif action == "heed":
        changes |= _offered(workspace.now.remarks.warnings, argument, workspace.now.options)
    workspace.change(changes, "the last change")
    if hasattr(STEPS[step], "act"):
        STEPS[step].act(workspace, request, action, argument)
    if workspace.task is not task:
        return f"{step}?{_WAITING}"
    has_a_new_error = changes and workspace.now.error is not None
    return argument if action == "go" and argument in STEPS and not has_a_new_error else step


def _offered(lines: Sequence[str], number: str, options: Options) -> dict[str, Any]:
    """The changes that one line offers. A correction joins those that were made before."""
    offer = {str(at): line for at, line in enumerate(lines)}.get(number)
    if not isinstance(offer, Offer):
        return {}
    changes = {name: controls.as_stated(value) for name, value in offer.options.items()}
    for name in changes.keys() & _ADDED_TO:
        earlier = options.get(name, [])
        earlier = earlier if isinstance(earlier, list) else [earlier]
        changes[name] = list(dict.fromkeys([*earlier, *changes[name]]))
    return changes


@cache
def _environment() -> jinja2.Environment:
    """The reports' own, with our templates beside theirs."""
    reports = rendering.environment()
    assert reports.loader is not None
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader("lef.web"), reports.loader])
    environment = reports.overlay(loader=loader)
    environment.globals = {
        **reports.globals,
        "CONTROLS": controls.CONTROLS,
        "MOST_BYTES": guards.MOST_BYTES,
        "panel": controls.panel,
        "texts_of": controls.texts_of,
        "as_priority": wording.as_priority,
        "measure_in_words": measure_in_words,
        "plural": plural,
    }
    return environment


def _render(template: str, **variables: Any) -> str:
    return _environment().get_template(template).render(variables)
