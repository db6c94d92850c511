"""The fixed and the forbidden pairs of a job, from its options and from its survey's columns."""

from collections.abc import Iterator
from itertools import chain

from lef.base.errors import InputError, error_at, located
from lef.base.words import listing, plural, quote, unknown
from lef.core.instance import Instance
from lef.core.rankings import objects_in
from lef.formats.eligibility import ruled_out
from lef.formats.groups import names_in
from lef.formats.name_sets import SetMatcher
from lef.formats.notes import note, warn
from lef.formats.pair_options import given_pairs
from lef.formats.spelling import Matcher
from lef.formats.survey.preferences import Survey
from lef.formats.survey.vetoes import vetoed_pairs
from lef.formats.tables.cells import NO_ANSWER
from lef.formats.tables.objects import Catalogue
from lef.formats.tables.sources import is_data_frame
from lef.jobs.job import Job, pairs_in
from lef.jobs.people import People

_Pair = tuple[str, str, str]  # where it was given, the agent and the object
_MOST_NAMED = 12


class JobPairs:
    """In `--forbid`, a class may stand for its people, and a group of `objects` for its members."""

    def __init__(
        self,
        job: Job,
        instance: Instance,
        survey: Survey | None,
        people: People,
        catalogue: Catalogue,
    ) -> None:
        self._job, self._instance, self._people, self._catalogue = job, instance, people, catalogue
        self._objects = Matcher("object", instance.objects)
        self.used_columns: set[str] = set()
        self.fixed = self._fixed()
        self.forbidden = self._forbidden(survey)

    def _fixed(self) -> dict[str, str]:
        job, agents = self._job, _FixedAgents("agent", self._people.known.names)
        in_columns = self._in_columns(job.fix_column, SetMatcher(self._objects, {}))
        in_options = given_pairs(job.fix, "--fix", agents, self._objects, job.encoding)
        fixed = dict(self._instance.fixed)
        for place, agent, item in chain(in_columns, in_options):
            if fixed.setdefault(agent, item) != item:
                raise error_at(
                    place, f"{quote(agent)} is already fixed to {quote(fixed[agent])}; keep one"
                )
        return fixed

    def _forbidden(self, survey: Survey | None) -> list[tuple[str, str]]:
        job, is_given = self._job, is_data_frame(self._job.forbid) or self._job.forbid
        agents = SetMatcher(self._people.known, self._people.by_value() if is_given else {})
        objects = SetMatcher(self._objects, self._catalogue.groups)
        vetoes = vetoed_pairs(survey, job.veto) if survey and job.veto else []
        forbidden = list(self._instance.forbidden)
        for place, agent, item in chain(
            self._in_columns(job.forbid_column, objects),
            (pair for pair in vetoes if self._people.known.find(pair[1])),
            given_pairs(job.forbid, "--forbid", agents, objects, job.encoding),
            *(self._ineligible(*columns) for columns in pairs_in(job, "eligible")),
        ):
            if self.fixed.get(agent) == item:
                raise error_at(
                    place, f"{quote(item)} is both fixed and forbidden for {quote(agent)}; drop one"
                )
            forbidden.append((agent, item))
        self.used_columns |= agents.used_columns | objects.used_columns
        return forbidden

    def _in_columns(self, names: tuple[str, ...], objects: SetMatcher) -> Iterator[_Pair]:
        """A cell may name several objects."""
        for column in (
            each for name in names for each in self._people.columns(name, "a column of objects")
        ):
            for person, (place, cell) in column.cells.items():
                if cell.lower() not in NO_ANSWER or objects.find(cell):
                    items = self._objects_in(column.as_a_list(cell), place, person, objects)
                    yield from ((place, person, item) for item in items)

    def _objects_in(self, cell: str, place: str, person: str, objects: SetMatcher) -> list[str]:
        try:
            names = names_in(cell, objects)
        except InputError as error:
            if self._job.drop_unknown and "," not in cell and ";" not in cell:
                warn(f"{place}: left out {quote(cell)} for {quote(person)}, as --objects lacks it")
                return []
            hint = (
                " (--objects adds objects that nobody chose)" if self._job.objects is None else ""
            )
            raise error_at(place, f"{error}{hint}") from None
        with located(place):
            return [item for name in names for item in objects.members(name)]

    def _ineligible(self, of_people: str, of_objects: str) -> list[_Pair]:
        catalogue, column = self._catalogue, self._people.column(of_people, "--eligible")
        titles = []
        for name in [of_objects] if catalogue.title_of(of_objects) else of_objects.split(":", 1):
            if (title := catalogue.title_of(name)) is None:
                raise InputError(
                    f"--eligible: {unknown('column of --objects', name, catalogue.cells)}"
                )
            titles.append(title)
        self.used_columns.update(titles)
        pairs = list(ruled_out(column, [catalogue.cells[title] for title in titles]))
        note(f"{quote(column.title)} and {quote(of_objects)} rule out {plural(len(pairs), 'pair')}")
        listed = {who: objects_in(ranking) for who, ranking in self._instance.preferences.items()}
        if in_vain := sorted(f"{who} ({item})" for _, who, item in pairs if item in listed[who]):
            warn(
                f"{column.source}: {quote(column.title)} keeps some people from what they listed: "
                f"{listing(in_vain, _MOST_NAMED)}"
            )
        return pairs


class _FixedAgents(Matcher):
    """A group's leader is often fixed to it, and has no reason to answer the survey."""

    def __call__(self, mention: str) -> str:
        try:
            return super().__call__(mention)
        except InputError as error:
            raise InputError(
                f"{error} (to add someone who did not answer, list everyone in --people)"
            ) from None
