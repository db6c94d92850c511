"""Everyone who takes part in a job, and the columns that describe them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from lef.base.errors import AmbiguousInput, InputError, error_at, located
from lef.base.words import listing, nearest, plural, quote, unknown
from lef.formats.name_sets import Columns
from lef.formats.notes import note
from lef.formats.people_columns import PeopleColumn
from lef.formats.spelling import Matcher, fold, offer_to_rename, tidy, usual_spellings
from lef.formats.survey.other_columns import other_titles, people_column
from lef.formats.survey.preferences import Survey
from lef.formats.tables.people import PeopleTable, read_people
from lef.formats.tables.sources import read_side_table
from lef.jobs.job import Job, pairs_in

_MOST_STRANGERS_NAMED = 20
_MOSTLY = 0.9  # of the people must have the same cell in two columns, for those to be one


class People:
    """`names` are those who take part. `known` also finds those whom --without names."""

    def __init__(self, job: Job, respondents: tuple[str, ...], survey: Survey | None) -> None:
        self._job, self._survey, self._used = job, survey, set[str]()
        self._table: PeopleTable | None = None
        answered = Matcher("agent", (*respondents, *(survey.withdrawn if survey else ())))
        if job.people is not None:
            self._table = read_side_table(
                job.people,
                job.encoding,
                answered,
                lambda t: read_people(t, answered, job.tell_apart),
            )
        in_tables = Matcher("agent", [*answered.names, *(self._table.rows if self._table else ())])
        late = [name for name, _ in pairs_in(job, "wishes") if in_tables.find(name) is None]
        self.known = Matcher("agent", [*in_tables.names, *usual_spellings(late).values()])
        with located("--without"):
            self.absent = dict.fromkeys(map(self.known, job.without))
        if self.absent:
            note(f"left out {listing(list(self.absent))}, and whatever mentions them")
        self.names = tuple(name for name in respondents if name not in self.absent)
        if self._table is not None:
            self.names = self._with_the_silent(self._table, self.names)
        if late := [
            n for n in self.known.names if n not in in_tables.names and n not in self.absent
        ]:
            note(f"--wishes adds {listing(late)}")
        self.names += tuple(late)
        self.known = Matcher("agent", [*self.names, *self.absent])
        self._details = self._corrected_cells()

    def _corrected_cells(self) -> dict[str, dict[str, tuple[str, str]]]:
        """By a column's header, and then by person."""
        details: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
        for name, rest in pairs_in(self._job, "detail"):
            title, _, text = rest.rpartition("=")
            with located(place := f"--detail {quote(f'{name}={rest}')}"):
                header = self._in_the_tables(Matcher("column", self.titles)(title), "")[0].title
                details[header][self.known(name)] = place, tidy(text)
        return details

    def _with_the_silent(self, table: PeopleTable, respondents: tuple[str, ...]) -> tuple[str, ...]:
        accounted_for, source = {*respondents, *self.absent}, table.body.source
        silent = [name for name in table.rows if name not in accounted_for]
        strangers = [name for name in respondents if name not in table.rows]
        if strangers and not self._job.drop_strangers:
            raise _not_in_the_table(source, strangers, silent)
        everyone = (*(name for name in respondents if name in table.rows), *silent)
        parts = [plural(len(everyone), "person takes part", "people take part")]
        if silent:
            parts.append(
                f"{len(silent):,} did not answer, and so listed nothing ({listing(silent)})"
            )
        if strangers:
            parts.append(f"left out {len(strangers):,} who answered ({listing(strangers)})")
        note(f"{source}: {'; '.join(parts)}")
        return everyone

    @cached_property
    def titles(self) -> list[str]:
        """The people columns, as options name them."""
        in_the_survey = other_titles(self._survey) if self._survey else []
        return list(dict.fromkeys([*(self._table.titles if self._table else ()), *in_the_survey]))

    def columns(self, name: str, option: str) -> list[PeopleColumn]:
        """By a header; or in the survey, also by a letter or a range of letters."""
        found = self._found(name, option)
        self._used.update(column.title for column in found)
        return found

    def column(self, name: str, option: str) -> PeopleColumn:
        """One column, with one value for each person."""
        column, *others = self.columns(name, option)
        if others:
            raise InputError(
                f"{column.source}: {quote(name)} is several columns; name one at a time"
            )
        if column.second_value is not None:
            raise error_at(
                column.second_value, "another of this person's rows says otherwise; keep one value"
            )
        return column

    def _found(self, name: str, option: str) -> list[PeopleColumn]:
        found = []
        for column in self._in_the_tables(name, option):
            cells = {**column.cells, **self._details.get(column.title, {})}
            filled = (who for who in self.names if who in cells and cells[who][1])
            found.append(replace(column, cells={who: cells[who] for who in filled}))
        return found

    def _in_the_tables(self, name: str, option: str) -> list[PeopleColumn]:
        titles = Matcher("column", self._table.titles if self._table else ())
        if self._table is not None and (title := titles.find(name)) is not None:
            return [self._table.column(title)]
        if (survey := self._survey) is not None:
            return [people_column(survey, c) for c in survey.reading.frame.columns_called((name,))]
        if self._table is None:
            raise InputError(f"{option} needs a column about the people; add a --people table")
        raise InputError(f"{self._table.body.source}: {unknown('column', name, titles.names)}")

    @property
    def name_title(self) -> str:
        """The owner's header for the names."""
        if self._survey is None:
            return self._table.header[self._table.name_at] if self._table else ""
        reading = self._survey.reading
        return " ".join(reading.frame.columns[at].title for at in reading.naming.columns).strip()

    @cached_property
    def _sound_columns(self) -> dict[str, PeopleColumn]:
        columns = {}
        for title in self.titles:
            with suppress(InputError):  # a faulty column does no harm until an option names it
                columns[title] = self._found(title, "")[0]
        return columns

    def by_value(self) -> Columns:
        """Every column that may describe people, with who has each value."""
        return {title: column.by_text() for title, column in self._sound_columns.items()}

    def carried(self, names: Iterable[str]) -> dict[str, dict[str, str]]:
        """Each person's cell, by header. Someone who did not answer has none in the survey, and so
        gets that of a column of --people that agrees with it."""
        carried: dict[str, dict[str, str]] = {}
        for column in (each for name in names for each in self.columns(name, "--carry")):
            cells = _texts(column)
            for title in self._table.titles.keys() & self._sound_columns if self._table else ():
                if _agree(cells, theirs := _texts(self._sound_columns[title])):
                    cells = theirs | cells
            is_taken = carried.get(column.title, cells) != cells
            carried[f"{column.title} ({len(carried) + 1})" if is_taken else column.title] = cells
        return carried

    def note_unused(self, also_used: set[str]) -> None:
        if self._table is None:
            return
        if unused := [quote(t) for t in self._table.titles if t not in self._used | also_used]:
            note(f"{self._table.body.source}: ignored {listing(unused, len(unused))}")


def _texts(column: PeopleColumn) -> dict[str, str]:
    return {person: text for person, (_, text) in column.cells.items()}


def _agree(ours: Mapping[str, str], theirs: Mapping[str, str]) -> bool:
    same = sum(fold(text) == fold(theirs.get(person, "")) for person, text in ours.items())
    return same > _MOSTLY * len(ours)


def _not_in_the_table(source: str, strangers: list[str], silent: list[str]) -> InputError:
    lines = []
    for name in strangers[:_MOST_STRANGERS_NAMED]:
        if (closest := nearest(name, silent)) is not None:
            lines.append(offer_to_rename(name, closest, f"is {quote(name)} {quote(closest)}?"))
    return AmbiguousInput(
        f"{source}: {listing(list(map(quote, strangers)))} answered, but cannot be found here; "
        "correct or add the name, or leave them out with --drop-strangers",
        lines,
    )
