"""Assemble an instance from a preferences file and the files and options around it."""

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lef.base import limits
from lef.base.errors import InputError, located
from lef.base.words import quote, unknown
from lef.core.instance import Instance, arguments_from_dict
from lef.core.network import SHAPES, is_shape
from lef.formats import preflib
from lef.formats.graphs.reading import GraphOptions, read_graph
from lef.formats.groups import given_groups
from lef.formats.json_file import parse_json
from lef.formats.name_sets import SetMatcher
from lef.formats.pair_options import given_pairs
from lef.formats.spelling import Matcher, usual_spellings
from lef.formats.survey.objects import Mentions
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.other_columns import people_by_value
from lef.formats.survey.preferences import Survey
from lef.formats.survey.reading import note_other_sheets, read_survey, recognise
from lef.formats.tables import workbook
from lef.formats.tables.objects import Catalogue, Demand, lists_objects, read_objects
from lef.formats.tables.quotas import read_quotas
from lef.formats.tables.sources import (
    Sheets,
    is_data_frame,
    open_sheets,
    read_side_table,
    split_sheet,
    text_sheets,
)
from lef.formats.text import read_text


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
    transpose: bool = False,
    skip_rows: int = 0,
    header_rows: int | None = None,
    number_rows: bool = False,
    rank_word: str | Iterable[str] = (),
    capacity_column: str | None = None,
    undirected: bool = False,
    drop_strangers: bool = False,
    together: Any = (),
    apart: Any = (),
    unplaced: str | None = None,
) -> Instance:
    """Read an instance from a table, JSON or PrefLib.

    Wherever a table is taken, it may be a text file, a workbook, `"FILE#SHEET"` or a pandas
    DataFrame. How each was understood is logged to the `lef` logger at level INFO.

    Args:
        source: The preferences.
        graph: Who sees whom: a file, a table, a shape such as `"line"`, edges or a networkx graph.
        directed: Whether an edge lets only its first end envy.
        unranked: `"last"` or `"forbidden"`, for the objects that an agent did not list.
        fix: Pairs to make: a table, a dict, pairs, `"AGENT=OBJECT"`, or a list of these.
        forbid: Pairs to rule out, in the same forms. A value of a survey column may stand for
            the agents, and a group in `objects` for the objects.
        objects: A table of objects, with capacities, minimum sizes and groups.
        quotas: A table of groups or single objects, each with a minimum and a maximum.
        layout: `"choices"`, `"ranks"`, `"scores"` or `"long"`. By default it is recognised.
        values: Whether the numbers are `"ranks"` or `"scores"`.
        sheet: The workbook's sheet with the preferences.
        name_column: The header or letter of the names, or several to join.
        choice_columns: The headers or letters of the answers, in order.
        keep_last: Whether a person's last answer replaces earlier ones.
        encoding: The code page of files that are not Unicode.
        seats: Whether a graph file's vertices may be seats. By default they may, unless agents'
            names are among them.
        transpose: Whether people are columns.
        skip_rows: How many rows to leave out at the top.
        header_rows: How many filled rows stand above the people, after those skipped.
        number_rows: Whether there are no names, so that people are `"1"`, `"2"`, …
        rank_word: The words that stand for ranks, best first.
        capacity_column: The header or letter of the capacities in `objects`.
        undirected: Whether every edge counts both ways, whatever its file says.
        drop_strangers: Whether to leave out a graph file's vertices that are not agents.
        together: Groups that get the same object: a table, `"Ann,Bo"`, or a list of these or of
            lists of names.
        apart: Groups of which no two share an object, in the same forms.
        unplaced: `"allowed"` lets agents get nothing.

    Raises:
        InputError: If a file is faulty, or could be read in several ways.
    """
    return read_sources(**locals()).instance


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    survey: Survey | None  # how the preferences were read, if they were a table


def read_sources(source: Any, graph: Any = None, **options: Any) -> Loaded:
    """As `read`, with the same keywords, but also giving the reading of the survey."""
    survey = SurveyOptions(
        name_columns=_several(options.pop("name_column", ())),
        choice_columns=_several(options.pop("choice_columns", ())),
        rank_words=_several(options.pop("rank_word", ())),
        **_taken(options, SurveyOptions),
    )
    network = GraphOptions(**_taken(options, GraphOptions))
    with _without_garbage_collection():
        return _Assembly(source, graph, survey, network, **options).load()


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A table is a million small lists with no cycles, and searching them takes a third longer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _taken(options: dict[str, Any], group: Any) -> dict[str, Any]:
    return {name: options.pop(name) for name in group.__dataclass_fields__ if name in options}


def _several(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names or ()))


@dataclass
class _Assembly:
    source: Any
    graph: Any
    survey: SurveyOptions
    network: GraphOptions
    unranked: str | None = None
    fix: Any = ()
    forbid: Any = ()
    objects: Any = None
    quotas: Any = None
    capacity_column: str | None = None
    together: Any = ()
    apart: Any = ()
    unplaced: str | None = None
    catalogue: Catalogue = field(default_factory=Catalogue)

    def load(self) -> Loaded:
        if self.network.directed and self.network.undirected:
            raise InputError("give --directed or --undirected, not both")
        if self.capacity_column is not None and self.objects is None:
            raise InputError("--capacity-column names a column of the --objects table; add that")
        opened, survey = self._open(), None
        arguments: dict[str, Any]
        if isinstance(opened, Sheets):
            survey = self._read_survey(opened)
            arguments = {"preferences": survey.preferences, "objects": survey.objects}
        else:
            arguments = opened
        if self.unranked is not None:
            arguments["unranked"] = self.unranked
        if self.graph is None and "graph" in arguments and self._direction is not None:
            arguments["directed"] = self._direction
        with located("the DataFrame" if is_data_frame(self.source) else self.source):
            instance = Instance(**arguments)
        return Loaded(self._with_the_rest(instance, survey), survey)

    @property
    def _direction(self) -> bool | None:
        return False if self.network.undirected else self.network.directed or None

    def _open(self) -> Sheets | dict[str, Any]:
        """The tables of the source, or the arguments that a JSON or PrefLib file gives."""
        encoding, sheet = self.network.encoding, self.survey.sheet
        if is_data_frame(self.source):
            return open_sheets(self.source)
        path = split_sheet(self.source)[0]
        suffix = path.suffix.lower()
        if suffix in (".csv", ".tsv", ".numbers", ".xlsb", *workbook.SUFFIXES):
            return open_sheets(self.source, encoding, sheet)
        text = read_text(path, encoding)
        is_preflib = suffix in preflib.SUFFIXES or (
            suffix != ".json" and "# NUMBER ALTERNATIVES" in text[:9999]
        )
        if not (is_preflib or suffix == ".json" or text[:999].lstrip().startswith("{")):
            if sheet is None and len(text) <= limits.TABLE_BYTES:
                return text_sheets(text, path)
            return open_sheets(path, encoding, sheet)  # which says what is wrong
        if self.survey != SurveyOptions():
            raise InputError(
                f"{path}: the options for layouts, columns and sheets are for tables only"
            )
        data = None if is_preflib else parse_json(text, path)
        with located(path):
            return (
                preflib.parse_preflib(text, str(path)) if is_preflib else arguments_from_dict(data)
            )

    def _read_survey(self, sheets: Sheets) -> Survey:
        reading = recognise(sheets, self.survey)
        note_other_sheets(sheets, reading, has_objects=self.objects is not None)
        known = None
        if self.objects is not None:
            mentioned = Matcher("object", usual_spellings(Mentions(reading).counts).values())
            self._read_objects(Demand(mentioned, len(reading.frame.body), is_complete=False))
            known = Matcher("object", self.catalogue.capacities)
        return read_survey(reading, self.survey, known)

    def _read_objects(self, demand: Demand) -> None:
        self.catalogue = read_side_table(
            self.objects,
            self.network.encoding,
            lambda table: read_objects(table, demand, self.capacity_column),
            lambda table: lists_objects(table, demand),
        )

    def _with_the_rest(self, instance: Instance, survey: Survey | None) -> Instance:
        agents, objects = Matcher("agent", instance.agents), Matcher("object", instance.objects)
        changes = self._graph_arguments(agents)
        if self.objects is not None:
            if survey is None:
                self._read_objects(Demand(objects, len(instance.agents), is_complete=True))
            given = {item: n for item, n in self.catalogue.capacities.items() if n is not None}
            changes["capacities"] = {**instance.capacities, **given}
            changes["min_sizes"] = {**instance.min_sizes, **self.catalogue.min_sizes}
        if self.quotas is not None:
            quotas = read_side_table(
                self.quotas,
                self.network.encoding,
                lambda table: read_quotas(table, self.catalogue, objects),
            )
            changes["quotas"] = [*instance.quotas, *quotas]
        for kind, entries in (("together", self.together), ("apart", self.apart)):
            if groups := list(given_groups(entries, f"--{kind}", agents, self.network.encoding)):
                changes[kind] = [*getattr(instance, kind), *groups]
        if self.unplaced is not None:
            changes["unplaced"] = self.unplaced
        changes |= self._pair_arguments(instance, survey, agents, objects)
        return instance.replace(**changes)

    def _graph_arguments(self, agents: Matcher) -> dict[str, Any]:
        graph = self.graph
        if graph is None:
            return {}
        if isinstance(graph, str) and not is_shape(graph):
            if not Path(graph).suffix and not os.path.lexists(graph):
                raise InputError(f"graph: {unknown('file or shape', graph, SHAPES)}")
            graph = Path(graph)
        if isinstance(graph, os.PathLike) or is_data_frame(graph):
            return read_graph(graph, agents, self.network)
        return {"graph": graph, "directed": self._direction}

    def _pair_arguments(
        self, instance: Instance, survey: Survey | None, agents: Matcher, objects: Matcher
    ) -> dict[str, Any]:
        encoding = self.network.encoding
        fixed, forbidden = dict(instance.fixed), list(instance.forbidden)
        for place, agent, item in given_pairs(self.fix, "--fix", agents, objects, encoding):
            if fixed.setdefault(agent, item) != item:
                raise InputError(
                    f"{place}: {quote(agent)} is already fixed to {quote(fixed[agent])}; keep one"
                )
        if is_data_frame(self.forbid) or self.forbid:
            agents = SetMatcher(agents, people_by_value(survey) if survey else {})
            objects = SetMatcher(objects, self.catalogue.groups)
        for place, agent, item in given_pairs(self.forbid, "--forbid", agents, objects, encoding):
            if fixed.get(agent) == item:
                raise InputError(
                    f"{place}: {quote(item)} is both fixed and forbidden for {quote(agent)}; "
                    "drop one"
                )
            forbidden.append((agent, item))
        return {"fixed": fixed, "forbidden": forbidden}
