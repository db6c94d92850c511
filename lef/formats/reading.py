"""Assemble an instance from a preferences file and the files and options around it."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from lef.errors import InputError, located
from lef.formats import preflib, workbook
from lef.formats.graphs import read_graph
from lef.formats.json_file import parse_json
from lef.formats.side_tables import Catalogue, read_objects, read_pairs, read_quotas
from lef.formats.sources import as_path, is_data_frame, open_table
from lef.formats.spelling import Matcher
from lef.formats.survey import SurveyOptions, read_survey
from lef.formats.text import read_text
from lef.instance import Instance, arguments_from_dict, check_format
from lef.names import as_list, as_mapping, as_name
from lef.network import SHAPES, is_shape
from lef.result import FORMAT as RESULT_FORMAT
from lef.result import Result
from lef.words import quote, unknown


def read(
    source: Any,
    graph: Any = None,
    *,
    directed: bool = False,
    unranked: str | None = None,
    fix: Any = (),
    forbid: Any = (),
    objects: Any = None,
    quotas: Any = None,
    layout: str | None = None,
    values: str | None = None,
    sheet: str | None = None,
    name_column: str | Iterable[str] = (),
    choice_columns: str | Iterable[str] = (),
    keep_last: bool = False,
    encoding: str | None = None,
    seats: bool | None = None,
) -> Instance:
    """Read an instance from JSON, PrefLib, CSV, TSV or xlsx, or from a pandas DataFrame.

    The arguments mirror the command line's options. `graph`, `objects`, `quotas`, `fix` and
    `forbid` take files or DataFrames; `graph` also a shape, edges or a networkx graph; and the
    last two also a dict, pairs or "AGENT=OBJECT". `seats` says whether a graph file's vertices
    may be seats; by default they may, unless agents' names are among them.
    """
    survey = SurveyOptions(
        layout, values, _several(name_column), _several(choice_columns), keep_last
    )
    label = "the DataFrame" if is_data_frame(source) else as_path(source)
    arguments = None if is_data_frame(source) else _structured(as_path(source), encoding)
    catalogue = None
    if arguments is None:
        catalogue = None if objects is None else read_objects(open_table(objects, encoding), None)
        known = Matcher("object", catalogue.capacities) if catalogue else None
        arguments = read_survey(open_table(source, encoding, sheet), survey, known)
    elif survey != SurveyOptions() or sheet is not None:
        raise InputError(
            f"{label}: the options for layouts, columns and sheets are for tables only"
        )
    if unranked is not None:
        arguments["unranked"] = unranked
    if directed and graph is None and "graph" in arguments:
        arguments["directed"] = True
    with located(label):
        instance = Instance(**arguments)

    agents, things = Matcher("agent", instance.agents), Matcher("object", instance.objects)
    changes = _graph_arguments(graph, agents, directed, seats, encoding)
    if objects is not None:
        catalogue = catalogue or read_objects(open_table(objects, encoding), things)
        given = {item: count for item, count in catalogue.capacities.items() if count is not None}
        changes["capacities"] = {**instance.capacities, **given}
    if quotas is not None:
        limits = read_quotas(open_table(quotas, encoding), catalogue or Catalogue({}, {}))
        changes["quotas"] = [*instance.quotas, *limits]
    fixed, forbidden = dict(instance.fixed), list(instance.forbidden)
    for place, agent, item in _pairs(fix, "--fix", agents, things, encoding):
        if fixed.setdefault(agent, item) != item:
            raise InputError(
                f"{place}: {quote(agent)} is already fixed to {quote(fixed[agent])}; keep one"
            )
    for place, agent, item in _pairs(forbid, "--forbid", agents, things, encoding):
        if fixed.get(agent) == item:
            raise InputError(
                f"{place}: {quote(item)} is both fixed and forbidden for {quote(agent)}; drop one"
            )
        forbidden.append((agent, item))
    return instance.replace(fixed=fixed, forbidden=forbidden, **changes)


def _several(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names or ()))


def _structured(path: Path, encoding: str | None) -> dict[str, Any] | None:
    """The arguments that a JSON or PrefLib file gives; None for a table."""
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", *workbook.SUFFIXES):
        return None
    text = read_text(path, encoding)
    is_preflib = suffix in preflib.SUFFIXES or (
        suffix != ".json" and "# NUMBER ALTERNATIVES" in text[:9999]
    )
    if is_preflib:
        with located(path):
            return preflib.parse_preflib(text)
    if suffix != ".json" and not text[:999].lstrip().startswith("{"):
        return None
    data = parse_json(text, path)
    with located(path):
        return arguments_from_dict(data)


def _graph_arguments(
    graph: Any, agents: Matcher, directed: bool, seats: bool | None, encoding: str | None
) -> dict[str, Any]:
    if graph is None:
        return {}
    if isinstance(graph, str) and not is_shape(graph):
        if not Path(graph).suffix and not os.path.lexists(graph):
            raise InputError(f"graph: {unknown('file or shape', graph, SHAPES)}")
        graph = Path(graph)
    if isinstance(graph, os.PathLike) or is_data_frame(graph):
        return read_graph(graph, agents, directed, seats, encoding)
    return {"graph": graph, "directed": directed or None}


def _pairs(
    given: Any, option: str, agents: Matcher, objects: Matcher, encoding: str | None
) -> Iterator[tuple[str, str, str]]:
    """Each pair, after the place that it came from."""
    if isinstance(given, str | os.PathLike) or is_data_frame(given):
        given = [given]
    for entry in given.items() if isinstance(given, Mapping) else () if given is None else given:
        if isinstance(entry, str) and "=" in entry and not os.path.lexists(entry):
            yield f"{option} {quote(entry)}", *parse_pair(entry, option, agents, objects)
        elif isinstance(entry, str | os.PathLike) or is_data_frame(entry):
            if isinstance(entry, str) and not os.path.lexists(entry) and not Path(entry).suffix:
                raise InputError(f"{option} {quote(entry)}: expected AGENT=OBJECT, or a file")
            table = open_table(entry, encoding)
            for row, agent, item, _ in read_pairs(table, agents, objects):
                yield table.place(row), agent, item
        else:
            with located(option):
                if len(pair := as_list(entry, "(agent, object)")) != 2:
                    raise InputError(f"expected (agent, object), not {quote(entry)}")
                yield option, agents(as_name(pair[0])), objects(as_name(pair[1]))


def parse_pair(text: str, option: str, agents: Matcher, objects: Matcher) -> tuple[str, str]:
    """AGENT=OBJECT, where either name may hold an equals sign itself."""
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "="]
    with located(f"{option} {quote(text)}"):
        if not splits:
            raise InputError("expected AGENT=OBJECT")
        agent, item = max(splits, key=lambda s: (bool(agents.find(s[0])), bool(objects.find(s[1]))))
        return agents(agent), objects(item)


def read_allocation(
    path: Path, instance: Instance, encoding: str | None = None
) -> tuple[Mapping[str, str], Mapping[str, str] | None, Result | None]:
    """An allocation and any placement, with the saved result if that is what the file is."""
    if path.suffix.lower() == ".json":
        return _json_allocation(path, instance, encoding)
    table = open_table(path, encoding)
    names = zip(
        ("agent", "object", "seat"),
        (instance.agents, instance.objects, instance.vertices),
        strict=True,
    )
    allocation: dict[str, str] = {}
    placement = {}
    for row, agent, item, seat in read_pairs(table, *(Matcher(*pair) for pair in names)):
        if agent in allocation:
            raise InputError(f"{table.place(row)}: {quote(agent)} has a row already; keep one")
        allocation[agent] = item
        if seat is not None:
            placement[agent] = seat
    return allocation, placement or None, None


def _json_allocation(
    path: Path, instance: Instance, encoding: str | None
) -> tuple[Mapping[str, str], Mapping[str, str] | None, Result | None]:
    text = read_text(path, encoding)
    data, saved = parse_json(text, path), None
    if not isinstance(data, dict) or isinstance(data.get("allocation", ""), str | int):
        data = {"allocation": data}  # a bare mapping, even if an agent is called "allocation"
    with located(path):
        check_format(data, RESULT_FORMAT)
        if data["allocation"] is None:
            raise InputError("this result holds no allocation, so there is nothing to check")
        if "status" in data and "method" in data:
            saved = Result.from_dict(parse_json(text, path, float))
        allocation, placement = (
            {agent: as_name(name) for agent, name in as_mapping(part, "agents and objects").items()}
            for part in (data["allocation"], data.get("placement") or {})
        )
    return allocation, placement or None, saved
