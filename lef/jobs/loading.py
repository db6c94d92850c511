"""Turn a job into an instance and a goal. Every command starts from those."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lef.base.errors import InputError, located
from lef.base.words import quote, unknown
from lef.core.goals import Goal
from lef.core.instance import Instance, indexed
from lef.core.network import SHAPES, is_shape, row_length
from lef.formats.graphs.reading import read_graph
from lef.formats.groups import given_groups, names_in
from lef.formats.notes import trial, warn
from lef.formats.renames import Renames, applying
from lef.formats.spelling import Matcher, usual_spellings, words_of
from lef.formats.survey.listed import possible_lists
from lef.formats.survey.mentions import Mentions
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.people import without_people
from lef.formats.survey.preferences import Survey
from lef.formats.survey.reading import note_other_sheets, read_survey, reading_of
from lef.formats.tables.cells import BLANKS
from lef.formats.tables.object_columns import Demand
from lef.formats.tables.objects import Catalogue, lists_objects, read_objects
from lef.formats.tables.quotas import QuotaTable, read_quotas
from lef.formats.tables.sources import Sheets, is_data_frame, open_sheets, read_side_table
from lef.formats.tables.table import column_letter
from lef.jobs.column_names import survey_options
from lef.jobs.job import Job, pairs_in
from lef.jobs.leaving import less_those, with_the_agents
from lef.jobs.opening import open_preferences
from lef.jobs.pairs import JobPairs
from lef.jobs.people import People
from lef.jobs.people_rules import changes_from_people, with_any_object_for_short_lists


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    goal: Goal
    survey: Survey | None  # how the preferences were read, if they were a table
    job: Job
    catalogue: Catalogue  # what the table of objects said
    people: People


def load(job: Job, allows_unplaced: bool = False) -> Loaded:
    """First the preferences, and then the files and options around them. `allows_unplaced` holds
    unless the job says otherwise."""
    if allows_unplaced and job.unplaced is None:
        job = replace(job, unplaced="allowed")
    goal = job.goal
    renames = Renames(pairs_in(job, "rename"), words_of)
    with _without_garbage_collection(), applying(renames):
        opened, survey = open_preferences(job), None
        if isinstance(opened, Sheets):
            survey, catalogue = _read_survey(job, survey_options(job, opened.tables), opened)
            instance = _instance(
                job, {"preferences": survey.preferences, "objects": survey.objects}
            )
        else:
            instance = _instance(job, opened)
            objects = Matcher("object", instance.objects)
            catalogue = _catalogue(job, objects, len(instance.agents), is_complete=True)
        people = People(job, instance.agents, survey)
        with located(job.file):
            instance = with_the_agents(instance, people.names)
        instance = _with_the_rest(
            job, _with_new_wishes(job, instance, people), survey, catalogue, people
        )
    for name in renames.unused.values():
        raise InputError(f"--rename: {unknown('name', name, instance.agents + instance.objects)}")
    if goal.is_list:
        goal.priorities(indexed(instance))  # which checks the names of the measures
    return Loaded(instance, goal, survey, job, catalogue, people)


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


def _read_survey(job: Job, options: SurveyOptions, sheets: Sheets) -> tuple[Survey, Catalogue]:
    """The survey and the table of objects each help to read the other."""
    with trial():
        tables = [] if job.objects is None else open_sheets(job.objects, job.encoding).tables
    reading = reading_of(sheets, options, possible_lists(tables))
    note_other_sheets(sheets, reading, has_objects=bool(tables))
    reading, withdrawn = without_people(reading, job.without)
    catalogue, known = Catalogue(), None
    if tables:
        mentioned = Matcher("object", usual_spellings(Mentions(reading).counts).values())
        catalogue = _catalogue(job, mentioned, len(reading.rows), is_complete=False)
        known = Matcher("object", catalogue.capacities)
    return replace(read_survey(reading, options, known), withdrawn=tuple(withdrawn)), catalogue


def _catalogue(job: Job, objects: Matcher, agents: int, is_complete: bool) -> Catalogue:
    limiting = [name for _, text in pairs_in(job, "eligible") for name in (text, *text.split(":"))]
    demand = Demand(objects, agents, is_complete, job.capacity, Matcher("column", limiting))
    if job.objects is None:
        return Catalogue()
    return read_side_table(
        job.objects,
        job.encoding,
        demand.objects,
        lambda table: read_objects(table, demand, job.capacity_column, job.min_column),
        lambda table: lists_objects(table, demand),
    )


def _instance(job: Job, arguments: dict[str, Any]) -> Instance:
    """The instance of the file of preferences alone."""
    if job.unranked is not None:
        arguments["unranked"] = job.unranked
    if job.graph is None and "graph" in arguments and job.direction is not None:
        arguments["directed"] = job.direction
    with located("the DataFrame" if is_data_frame(job.file) else job.file):
        return Instance(**arguments)


def _with_new_wishes(job: Job, instance: Instance, people: People) -> Instance:
    objects, rankings = Matcher("object", instance.objects), {}
    for name, text in pairs_in(job, "wishes"):
        with located(f"--wishes for {quote(name)}"):
            if "scores" in (job.scale, instance.scale):
                raise InputError("a list has no scores; change the survey instead")
            listed = [] if text in BLANKS else names_in(text, objects)
            rankings[people.known(name)] = list(dict.fromkeys(listed))
    if not rankings:
        return instance
    everyone = instance.preferences.items()
    return instance.replace(preferences={who: rankings.get(who, old) for who, old in everyone})


def _with_the_rest(
    job: Job, instance: Instance, survey: Survey | None, catalogue: Catalogue, people: People
) -> Instance:
    agents, objects = people.known, Matcher("object", instance.objects)
    changes = _graph_arguments(job, people) | _places(job, instance, catalogue)
    table = QuotaTable([], None, [], None)
    if job.quotas is not None:
        columns, roles = people.by_value(), dict(pairs_in(job, "quota_column"))
        table = read_side_table(
            job.quotas,
            job.encoding,
            objects,
            lambda t: read_quotas(t, catalogue, objects, columns, roles),
        )
    changes["quotas"] = [*instance.quotas, *table.quotas]
    changes["people_quotas"] = [*instance.people_quotas, *table.on_people]
    for kind, entries in (("together", job.together), ("apart", job.apart)):
        groups = given_groups(entries, f"--{kind}", agents, job.encoding)
        changes[kind] = [*getattr(instance, kind), *groups]
    for key in ("scale", "unplaced", "pareto_optimal"):
        if key in job.given or getattr(job, key):
            changes[key] = getattr(job, key)
    pairs = JobPairs(job, instance, survey, people, catalogue)
    changes |= {"fixed": pairs.fixed, "forbidden": pairs.forbidden}
    changes |= changes_from_people(job, instance, people, changes["capacities"])
    catalogue.warn_of_unused({table.group_column, *pairs.used_columns}, people.by_value)
    people.note_unused({table.people_column or "", *pairs.used_columns})
    instance = instance.replace(**less_those(people.absent, changes))
    if job.min_choices and instance.unranked == "forbidden":
        return instance.replace(**with_any_object_for_short_lists(instance))
    return instance


def _places(job: Job, instance: Instance, catalogue: Catalogue) -> dict[str, Any]:
    """`--capacity` and `--min-size` are for the objects that have none of their own."""
    own = {item: n for item, n in catalogue.capacities.items() if n is not None}
    capacities = {**instance.capacities, **own}
    min_sizes = {**instance.min_sizes, **catalogue.min_sizes}
    if job.capacity is not None:
        if len(capacities) == len(instance.objects):
            warn("--capacity is ignored, as every object has a capacity of its own")
        capacities = dict.fromkeys(instance.objects, job.capacity) | capacities
    if job.min_size is not None:
        lacking = [
            o for o in instance.objects if o not in min_sizes and o not in catalogue.with_a_min
        ]
        if not lacking:
            warn("--min-size is ignored, as every object has a minimum size of its own")
        min_sizes |= dict.fromkeys(lacking, job.min_size)
    if job.capacity is not None or job.min_size is not None or catalogue.min_sizes:
        for item, least in min_sizes.items():
            if 0 < (capacity := capacities.get(item, 1)) < least and item not in instance.min_sizes:
                raise InputError(
                    f"the minimum size of {quote(item)} is {least}, above its capacity of "
                    f"{capacity}; correct one of them, in the --objects table or with --capacity"
                )
    return {"capacities": capacities, "min_sizes": min_sizes}


def _graph_arguments(job: Job, people: People) -> dict[str, Any]:
    graph = job.graph
    if graph is None:
        return {}
    if isinstance(graph, str) and not is_shape(graph):
        if not Path(graph).suffix and not os.path.lexists(graph):
            raise InputError(f"graph: {unknown('file or shape', graph, SHAPES)}")
        graph = Path(graph)
    if isinstance(graph, os.PathLike) or is_data_frame(graph):
        return read_graph(graph, people.known, people.absent, job, job.encoding)
    arguments = {"graph": graph, "directed": job.direction}
    if job.relocate and isinstance(graph, str) and (width := row_length(graph)):
        seats = (divmod(seat, width) for seat in range(len(people.names)))
        arguments["vertices"] = [f"{column_letter(row + 1)}{at + 1}" for row, at in seats]
    return arguments
