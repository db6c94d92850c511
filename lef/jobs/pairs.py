"""The fixed and the forbidden pairs of a job, from its options and from its survey's columns."""

from collections.abc import Iterator
from itertools import chain

from lef.base.errors import InputError, located
from lef.base.words import quote
from lef.core.instance import Instance
from lef.formats.groups import names_in
from lef.formats.name_sets import SetMatcher
from lef.formats.notes import warn
from lef.formats.pair_options import given_pairs
from lef.formats.spelling import Matcher
from lef.formats.survey.other_columns import filled_cells, people_by_value
from lef.formats.survey.preferences import Survey
from lef.formats.tables.cells import NO_ANSWER
from lef.formats.tables.sources import is_data_frame
from lef.jobs.job import Job

_Pair = tuple[str, str, str]  # where it was given, the agent and the object


def fixed_pairs(job: Job, instance: Instance, survey: Survey | None) -> dict[str, str]:
    agents, objects = Matcher("agent", instance.agents), Matcher("object", instance.objects)
    in_columns = _in_columns(job, survey, job.survey.fix_column, SetMatcher(objects, {}))
    in_options = given_pairs(job.rules.fix, "--fix", agents, objects, job.encoding)
    fixed = dict(instance.fixed)
    for place, agent, item in chain(in_columns, in_options):
        if fixed.setdefault(agent, item) != item:
            raise InputError(
                f"{place}: {quote(agent)} is already fixed to {quote(fixed[agent])}; keep one"
            )
    return fixed


def forbidden_pairs(
    job: Job, instance: Instance, survey: Survey | None, objects: SetMatcher, fixed: dict[str, str]
) -> list[tuple[str, str]]:
    """A class may stand for its people, and one of the groups in `objects` for its members."""
    agents, given = Matcher("agent", instance.agents), job.rules.forbid
    if survey is not None and (is_data_frame(given) or given):
        agents = SetMatcher(agents, people_by_value(survey))
    in_columns = _in_columns(job, survey, job.survey.forbid_column, objects)
    in_options = given_pairs(given, "--forbid", agents, objects, job.encoding)
    forbidden = list(instance.forbidden)
    for place, agent, item in chain(in_columns, in_options):
        if fixed.get(agent) == item:
            raise InputError(
                f"{place}: {quote(item)} is both fixed and forbidden for {quote(agent)}; drop one"
            )
        forbidden.append((agent, item))
    return forbidden


def _in_columns(
    job: Job, survey: Survey | None, columns: tuple[str, ...], objects: SetMatcher
) -> Iterator[_Pair]:
    """A cell may name several objects."""
    for place, person, cell in filled_cells(survey, columns) if survey else ():
        if cell.lower() in NO_ANSWER and objects.find(cell) is None:
            continue
        try:
            names = names_in(cell, objects)
        except InputError as error:
            if job.survey.drop_unknown and "," not in cell and ";" not in cell:
                warn(f"{place}: left out {quote(cell)} for {quote(person)}, as --objects lacks it")
                continue
            hint = (
                " (--objects adds objects that nobody chose)" if job.places.objects is None else ""
            )
            raise InputError(f"{place}: {error}{hint}") from None
        with located(place):
            items = [item for name in names for item in objects.members(name)]
        yield from ((place, person, item) for item in items)
