"""The options of a job that a form may set, each with its words. No form can name a file."""

import re
from collections.abc import Iterator
from typing import Any

from flask import Request

from lef.base.errors import InputError
from lef.base.words import quote
from lef.options import ENTRIES, Kind, Section
from lef.web.storage import Storage
from lef.web.workspace import Options

CONTROLS = {name: entry for name, entry in ENTRIES.items() if entry.label}
_PLACED = {
    "reading": "layout values sheet skip_rows header_rows last_row separator encoding "
    "rank_word blank_word veto transpose number_rows keep_last tell_apart",
    "places": "capacity min_size",
    "objects-more": "capacity_column min_column drop_unknown",
    "graph-more": "directed undirected",
    "tables": "people quotas",
    "columns": "separate balance friends avoid size priority strict_priority",
    "lists": "min_choices unranked eligible",
    "rules-more": "unplaced scale fix forbid together apart previous",
    "by themselves": "objects teams graph relocate drop_strangers rename without wishes detail",
}
# A new table has columns of its own.
_GOES_WITH = {"objects": ("capacity_column", "min_column")}


def panel(title: str) -> list[str]:
    """The controls that stand together. One that has no place yet joins those of its kind."""
    names = _PLACED[title].split()
    placed = " ".join(_PLACED.values()).split()
    for name in (name for name in CONTROLS if name not in placed):
        home = "reading" if CONTROLS[name].section is Section.SURVEY else "rules-more"
        if CONTROLS[name].kind in (Kind.COLUMN, Kind.COLUMNS):
            home = "columns"
        if home == title:
            names.append(name)
    return names


def texts_of(name: str, options: Options) -> list[str]:
    """An option's value, as its control holds it."""
    value, control = options.get(name), CONTROLS[name]
    if value is None or value is False:
        return []
    several = list(value) if isinstance(value, list | tuple) else [value]
    texts = [", ".join(map(str, each)) if isinstance(each, list) else str(each) for each in several]
    if control.choices:  # a default may have been spelt out
        return [text for text in texts if text in dict(control.choices)]
    return [",".join(texts)] if control.kind in (Kind.TEXT, Kind.LIST) else texts


def changes_in(request: Request, options: Options, storage: Storage) -> dict[str, Any]:
    """What a posted form changes. It names its controls, as an empty box sends nothing."""
    changes: dict[str, Any] = {}
    for name in CONTROLS.keys() & set(request.form.getlist("shown")):
        kind = CONTROLS[name].kind
        if not kind.may_name_files:
            texts = list(_typed(request.form.getlist(name)))
            arranged = sorted if kind is Kind.COLUMNS else list  # ticked boxes have no order
            if arranged(texts) != arranged(texts_of(name, options)):
                changes[name] = _value(name, texts)
        elif (file := request.files.get(name)) and file.filename:
            changes = dict.fromkeys(_GOES_WITH.get(name, ())) | changes
            changes[name] = str(storage.uploaded([file])[0])
    return changes


def as_stated(value: Any) -> Any:
    """An option's value as a job has it, with lists, and with nothing for what is switched off."""
    if isinstance(value, tuple):
        return list(value) or None
    return None if value is False else value


def without_file(name: str) -> dict[str, None]:
    if name not in CONTROLS or not CONTROLS[name].kind.may_name_files:
        raise InputError("there is no such table; reload the page")
    others = ["drop_unknown"] if name == "objects" else []
    return dict.fromkeys((name, *_GOES_WITH.get(name, ()), *others))


def _typed(fields: list[str]) -> Iterator[str]:
    lines = (line.strip() for text in fields for line in text.splitlines())
    return filter(None, lines)


def _value(name: str, texts: list[str]) -> Any:
    kind = CONTROLS[name].kind
    if not texts:
        return None
    if kind.is_several_texts:
        return texts
    if kind is Kind.NUMBER:
        return whole_number(texts[0], CONTROLS[name].label)
    return True if kind is Kind.SWITCH else texts[0]


def whole_number(text: str, label: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text.strip()):
        raise InputError(f"{label}: {quote(text)} is not a whole number; correct it")
    return int(text)
