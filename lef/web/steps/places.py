"""Step 2: the places, the neighbours and the rules. Most of it is plain controls."""

import re
from pathlib import Path
from typing import Any

from flask import Request

from lef.base.errors import InputError
from lef.base.words import printable
from lef.core.network import row_length
from lef.formats.output import plain_file_name
from lef.jobs.loading import Loaded
from lef.report.inspection import Inspection
from lef.web.controls import whole_number
from lef.web.workspace import Workspace
from lef.wording.accounts import describe_rules

TITLE = "Places and rules"
_MOST_EDITED, _MOST_RULES, _MOST_WORDS = 2_500, 3, 12
_HEADERS, _SHAPES = ("Capacity", "Min"), ("line", "cycle")
_Limits = dict[str, tuple[int | None, int | None]]  # each object's own capacity and minimum size


def view(workspace: Workspace, request: Request) -> dict[str, Any]:
    if (loaded := workspace.now.loaded) is None:
        return {}
    instance, own = loaded.instance, _own_limits(loaded)
    inspection = Inspection(instance, loaded.survey)
    position = {item: at for at, item in enumerate(instance.objects)}
    return {
        "demands": [
            (position[each.object], each, own[each.object], instance.min_sizes.get(each.object))
            for each in inspection.demands[:_MOST_EDITED]
        ],
        "hidden_places": sum(each.places for each in inspection.demands[_MOST_EDITED:]),
        "places": sum(each.places for each in inspection.demands),
        "usable": inspection.usable_places,
        "row_length": row_length(str(loaded.job.graph)),
        "orders": _orders(loaded),
        "needed": sum(instance.sizes.get(agent, 1) for agent in instance.agents),
        "neighbours": inspection.neighbours(),
        "titles": loaded.people.titles,
        "rules": describe_rules(instance, _MOST_RULES),
    }


def _orders(loaded: Loaded) -> dict[str, str]:
    """For each column of a few words, the value of `priority` from which to put them in order."""
    return {
        title: f"{title}={', '.join(values)}"
        for title, values in loaded.people.by_value().items()
        if 0 < len(values) <= _MOST_WORDS and not re.search("[0-9=]", "".join(values))
    }


def _own_limits(loaded: Loaded) -> _Limits:
    catalogue, limits = loaded.catalogue, _Limits()
    for item in loaded.instance.objects:
        least = catalogue.min_sizes.get(item, 1 if item in catalogue.with_a_min else None)
        limits[item] = catalogue.capacities.get(item), least
    return limits


def edits(workspace: Workspace, request: Request) -> dict[str, Any]:
    if (loaded := workspace.now.loaded) is None:
        return {}
    return _arrangement(loaded, request) | _table(workspace, loaded, request)


def _arrangement(loaded: Loaded, request: Request) -> dict[str, str | None]:
    """A line, a ring or rows, as the shape of a graph."""
    graph, shape = str(loaded.job.graph), request.form.get("shape")
    if shape == "rows":
        shape = f"rows:{whole_number(request.form.get('row_length', ''), 'People in a row')}"
    elif shape == "line" and "relocate" in request.form:  # only the seats of rows have numbers
        shape = f"rows:{len(loaded.instance.agents)}"
    elif shape not in _SHAPES:
        has_a_shape = graph in _SHAPES or row_length(graph)
        return {"graph": None} if shape == "" and has_a_shape else {}
    return {} if shape == graph else {"graph": shape}


def _table(workspace: Workspace, loaded: Loaded, request: Request) -> dict[str, Any]:
    """Edited limits become a table of objects, which keeps the other columns of the one before."""
    before, limits = _own_limits(loaded), _Limits()
    for at, (item, (capacity, least)) in enumerate(before.items()):
        limits[item] = (
            _number(request, f"capacity-{at}", capacity, f"Places in {printable(item)}"),
            _number(request, f"min-{at}", least, f"Minimum size of {printable(item)}"),
        )
    if added := request.form.get("new_object", "").strip():
        if added in limits:
            raise InputError(f"{printable(added)} is in the table already; change its row")
        limits[added] = None, None
    if limits == before:
        return {}
    groups = {
        f"{title} group" if title in _HEADERS else title: {
            item: value for value, items in by_value.items() for item in items
        }
        for title, by_value in loaded.catalogue.groups.items()
    }
    rows = [[item, *limits[item], *(of.get(item) for of in groups.values())] for item in limits]
    header = [loaded.catalogue.name_title, *_HEADERS, *groups]
    name = Path(str(loaded.job.objects or "places")).with_suffix(".csv").name
    table = workspace.storage.table(plain_file_name(name), [header, *rows])
    return {"objects": table, "capacity_column": _HEADERS[0], "min_column": _HEADERS[1]}


def _number(request: Request, field: str, otherwise: int | None, label: str) -> int | None:
    if (text := request.form.get(field)) is None:
        return otherwise
    return whole_number(text, label) if text.strip() else None
