"""Lists to hand out. They hold only the owner's own words, and so suit any language."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from lef.base.errors import InputError
from lef.base.words import unknown
from lef.core.rows import Allocation
from lef.formats.output import checked_suffix
from lef.formats.spelling import Matcher, fold, natural_order, usual_spellings
from lef.formats.workbooks import Sheet, as_workbook
from lef.formats.writing import as_csv
from lef.jobs.loading import Loaded
from lef.report.rendering import render

SUFFIXES = (".html", ".xlsx", ".csv")
ONE_LIST = "none"
_NOTHING, _GETS, _SEAT = "–", "→", "⌖"  # where the owner's tables have no word


class Asked(NamedTuple):
    by: str | None = None
    carry: Sequence[str] = ()
    title: str = ""


class _Column(NamedTuple):
    header: str
    cells: Mapping[str, str]  # by person
    is_of_the_object: bool = False


def lists_of(
    loaded: Loaded, allocation: Allocation, placement: Mapping[str, str] | None, asked: Asked
) -> list[Sheet]:
    """Everyone stands in one of them. Those with a blank have the last."""
    got = {person: item for person, item in allocation.items() if item is not None}
    objects = _Column(loaded.catalogue.name_title or _GETS, got, is_of_the_object=True)
    columns = [objects, *([_Column(_SEAT, placement)] if placement else [])]
    columns += [each for name in asked.carry for each in _columns(loaded, name, objects)]
    names = _Column(loaded.people.name_title or _NOTHING, {person: person for person in allocation})
    everyone = sorted(allocation, key=_alphabetical)
    if asked.by is not None and fold(asked.by) == ONE_LIST:
        return [Sheet(asked.title, _table([names, *columns], everyone))]
    by = objects if asked.by is None else _columns(loaded, asked.by, objects)[0]
    columns = [column for column in columns if column != by]
    if by.is_of_the_object:  # as for a supervisor, who has several topics
        everyone.sort(key=lambda person: _alphabetical(got.get(person, "")))
    # What is the same for all who get one object stands once, above its list.
    above = [column for column in columns if by is objects and column.is_of_the_object]
    below = [names, *(column for column in columns if column not in above)]
    return [
        Sheet(value, _table(below, people), _heading(asked.title, by, value, above, people[0]))
        for value, people in _grouped(everyone, by).items()
    ]


def _heading(title: str, by: _Column, value: str, above: list[_Column], anyone: str) -> list[str]:
    """The lines above one list. `anyone` on it has the cells that all on it share."""
    lines = [title, value if by.header == _GETS else f"{by.header}: {value}"]
    lines += [f"{each.header}: {each.cells[anyone]}" for each in above if anyone in each.cells]
    return list(filter(None, lines))


def _grouped(people: list[str], by: _Column) -> dict[str, list[str]]:
    """From A to Z, and then the blanks."""
    spelling, groups = usual_spellings(by.cells.values()), defaultdict(list)
    for person in people:
        groups[spelling.get(by.cells.get(person, ""), _NOTHING)].append(person)
    order = sorted(groups, key=lambda value: (value == _NOTHING, _alphabetical(value)))
    return {value: groups[value] for value in order}


def _columns(loaded: Loaded, name: str, objects: _Column) -> list[_Column]:
    """A header that both kinds of table have means the people's column."""
    catalogue, people = loaded.catalogue, loaded.people
    if Matcher("column", people.titles).find(name) is None:
        if fold(name) == fold(objects.header):
            return [objects]
        if (title := catalogue.title_of(name)) is not None:
            texts = {item: text for item, (_, text) in catalogue.cells[title].items()}
            cells = {who: texts[item] for who, item in objects.cells.items() if item in texts}
            return [_Column(title, cells, is_of_the_object=True)]
        if not (loaded.survey and loaded.survey.reading.frame.has_column(name)):
            raise InputError(unknown("column", name, [*people.titles, *catalogue.cells]))
    return [_Column(header, cells) for header, cells in people.carried([name]).items()]


def _table(columns: list[_Column], people: list[str]) -> list[list[str]]:
    rows = ([column.cells.get(person, "") for column in columns] for person in people)
    return [[column.header for column in columns], *rows]


def _alphabetical(name: str) -> tuple[str, str]:
    """Özil stands among the O's."""
    letters = unicodedata.normalize("NFKD", name)
    return natural_order("".join(c for c in letters if not unicodedata.combining(c)))


def as_file(sheets: list[Sheet], path: Path, title: str) -> bytes:
    """In the format of the path's extension. A flat table has no title above its header, as that
    would spoil a mail merge."""
    suffix = checked_suffix(path, SUFFIXES)
    if suffix == ".html":
        return render("lists.html.j2", sheets=sheets, title=title).encode()
    if suffix == ".xlsx":
        return as_workbook(sheets)
    if sheets[0].heading:
        raise InputError(f"{path}: a CSV file holds one list; add --by {ONE_LIST}, or write xlsx")
    return as_csv(sheets[0].cells).encode("utf-8-sig")
