"""Corrections on the first step. They are options of the job, so the user's file never changes."""

from typing import Any

from flask import Request

from lef.base.errors import InputError
from lef.base.words import printable
from lef.formats.spelling import Matcher, tidy
from lef.options import ENTRIES, Kind, Section
from lef.web.controls import texts_of
from lef.web.workspace import Moment, Workspace

CORRECTIONS = [
    name
    for name, entry in ENTRIES.items()
    if entry.section is Section.CORRECTIONS and entry.kind is Kind.WORDS
]
_MOST_WISHES, _MOST_DETAILS, _MOST_VALUES = 8, 4, 60


def view(now: Moment) -> dict[str, Any]:
    made = [
        (f"{name}:{at}", _in_words(name, text))
        for name in CORRECTIONS
        for at, text in enumerate(texts_of(name, now.options))
    ]
    details, longest = {}, 0
    if now.loaded is not None:
        longest = max(map(len, now.loaded.instance.preferences.values()))
        for title, values in now.loaded.people.by_value().items():
            if 0 < 2 * len(values) <= min(sum(map(len, values.values())), 2 * _MOST_VALUES):
                details[title] = sorted(values)
    shown = list(details.items())[:_MOST_DETAILS]
    return {"corrections": made, "wish_count": min(longest, _MOST_WISHES), "details": shown}


def _in_words(name: str, text: str) -> str:
    who, _, rest = printable(text).partition("=")
    return {
        "rename": f"{who} is read as {rest}",
        "without": f"{printable(text)} takes no part",
        "wishes": f"{who} wants {rest}",
        "detail": f"{who} has {rest.replace('=', ': ')}",
    }[name]


def act(workspace: Workspace, request: Request, action: str, argument: str) -> None:
    """Set someone's wishes, withdraw someone, read a name as another, or take any of that back."""
    now, form = workspace.now, request.form
    made = {name: texts_of(name, now.options) for name in CORRECTIONS}
    if action == "unmend":
        name, _, number = argument.partition(":")
        entries = enumerate(made.get(name, []))
        made[name] = [text for at, text in entries if str(at) != number]
    elif action == "rename":
        made["rename"].append(f"{_name(form.get('old'))}={_name(form.get('new'))}")
    elif action == "withdraw":
        made["without"].append(Matcher("person", now.ready.instance.agents)(_name(form.get("who"))))
    elif action == "wish":
        who = _name(form.get("who"))
        who = now.ready.people.known.find(who) or who
        if wishes := list(filter(None, form.getlist("wish"))):
            made["wishes"] = _with(made["wishes"], f"{who}=", "; ".join(wishes))
        for title, value in zip(form.getlist("column"), form.getlist("value"), strict=False):
            if value:
                made["detail"] = _with(made["detail"], f"{who}={title}=", value)
        if who not in now.ready.people.known.names and not wishes:
            made["wishes"].append(f"{who}=-")
    else:
        return
    changes = {name: made[name] or None for name in CORRECTIONS}
    workspace.change(changes, "the correction")


def _with(entries: list[str], start: str, value: str) -> list[str]:
    return [*(text for text in entries if not text.startswith(start)), start + value]


def _name(typed: str | None) -> str:
    if not (name := tidy(typed or "")):
        raise InputError("a name is missing; type it, and press the button again")
    return name
