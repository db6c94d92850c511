"""Split the headers of a grid into the question and the object, as survey tools join them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lef.base.words import listing
from lef.formats.survey.candidate import Answers, Layout
from lef.formats.survey.column import Column, key_of
from lef.formats.survey.evidence import Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.pools import are_branches
from lef.formats.tables import vocabulary
from lef.formats.tables.cells import NO_ANSWER
from lef.formats.tables.vocabulary import mentions

_BRACKETED = re.compile(r"(.*?) ?\[(.+)\]")  # Google Forms, LimeSurvey
_JOINER = re.compile(" [-–] |->")  # Qualtrics, Moodle
_TIME = re.compile("[0-9]{1,2}:[0-9]{2}")
_FEWEST_WORDS_IN_A_QUESTION = 4


@dataclass(frozen=True)
class Heading:
    question: str  # blank for a column that stands alone
    label: str


Grid = dict[Column, Heading]


def as_grid(frame: Frame, grid: Grid, evidence: Evidence) -> Answers:
    """The answers in which each of these columns is an object. With no header, they are 1, 2, …"""
    columns, questions = tuple(c.at for c in grid), tuple(h.question for h in grid.values())
    namings = list(_ever_longer_labels(frame, grid))
    apart = (each for each in namings if not two_for_one(frame, columns, each, questions))
    labels = next(apart, namings[0])
    ends = (next(iter(grid)), next(reversed(grid)))
    empty = [frame.called(c.at) for c in ends if not c.answers and not grid[c].question]
    cautions = []
    if empty and len(frame.sample) == len(frame.body):
        cautions.append(f"nobody filled in {listing(empty)}, but it is taken as an object")
    return Answers(
        Layout.GRID,
        columns,
        evidence,
        labels=tuple(labels),
        questions=questions,
        cautions=tuple(cautions),
    )


def _ever_longer_labels(frame: Frame, grid: Grid) -> Iterator[list[str]]:
    """The objects' own names, then their whole headers, and then those with the rows above."""
    labels = [heading.label or str(number) for number, heading in enumerate(grid.values(), 1)]
    needs_a_day = len(frame.header_rows) > 1 and any(_TIME.match(c.title) for c in grid)
    if not needs_a_day:
        yield labels
    rows = [_filled_rightwards(row.cells) for row in frame.header_rows[:-1]]
    rows += [row.cells for row in frame.header_rows[-1:]]
    for height in range(2 if needs_a_day else 1, len(rows) + 1):
        stacks = (dict.fromkeys(row[column.at] for row in rows[-height:]) for column in grid)
        joined = (" ".join(filter(None, stack)) for stack in stacks)
        yield [whole or label for whole, label in zip(joined, labels, strict=True)]


def _filled_rightwards(cells: list[str]) -> list[str]:
    """An upper header stands over the blank cells to its right."""
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def two_for_one(
    frame: Frame, columns: Sequence[int], labels: Sequence[str], questions: Sequence[str]
) -> tuple[int, int] | None:
    """Two columns with one label that cannot be one object. Only the branches of a form can, of
    which nobody fills in two."""
    earlier: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for at, label, question in zip(columns, map(key_of, labels), questions, strict=True):
        for other, its_question in earlier[label]:
            pairs = ((row.cells[at].lower(), row.cells[other].lower()) for row in frame.body)
            if question == its_question or any(map(NO_ANSWER.isdisjoint, pairs)):
                return other, at
        earlier[label].append((at, question))
    return None


def by_question(grid: Grid) -> dict[str, list[Column]]:
    """The columns of each question. Where several ask about the same labels, as for each day of a
    week, all of those are together under a question of their own too."""
    families: dict[str, list[Column]] = defaultdict(list)
    for column, heading in grid.items():
        families[heading.question].append(column)
    bracketed = [family for question, family in families.items() if question.endswith("[]")]
    labels = {tuple(grid[column].label for column in family) for family in bracketed}
    if len(bracketed) > 1 and len(labels) == 1 and not are_branches(bracketed):
        return {"all": [column for family in bracketed for column in family], **families}
    return families


def headings(frame: Frame, columns: list[Column]) -> Grid:
    """For "Rank the rooms [Attic]", the question is "Rank the rooms []" and the label "Attic"."""
    titles = {column.title for column in frame.columns}
    found = {column: _heading(frame, column, titles) for column in columns}
    spans = _spanning_titles(frame)
    for column, heading in found.items():
        if not heading.question and column.at in spans:
            found[column] = Heading(spans[column.at], heading.label)
    members = defaultdict(list)
    for column, heading in found.items():
        members[heading.question].append(column)
    for question, family in members.items():
        # What looks like a question, but heads a single column, is part of the object's name.
        if question and len(family) == 1 and not _BRACKETED.fullmatch(family[0].title):
            found[family[0]] = Heading("", family[0].title)
        elif len(family) > 1:
            labels = _distinct_labels(frame, family, [found[column].label for column in family])
            found.update({c: Heading(question, t) for c, t in zip(family, labels, strict=True)})
    return found


def _heading(frame: Frame, column: Column, titles: set[str]) -> Heading:
    title = column.title
    if not frame.header_rows:
        return Heading("", "")
    if bracketed := _BRACKETED.fullmatch(title):
        return Heading(f"{bracketed[1]} []", bracketed[2].strip())
    base, _, suffix = title.rpartition(" - ")
    if base and base in titles:  # Moodle has "Kiln", and beside it "Kiln - Text"
        return Heading(f"- {suffix}", base)
    if f"{title} - Allocation" in titles:  # where the highest number is the best
        return Heading("Rating", title)
    question, *rest = _JOINER.split(title, maxsplit=1)
    if rest and _is_a_question(frame, question, title):
        return Heading(question, rest[0])
    return Heading("", title)


def _is_a_question(frame: Frame, start: str, title: str) -> bool:
    """Rather than the start of an object's own name, as in "Lab - North"."""
    return (
        len(frame.header_rows) > 1
        or "->" in title
        or start.endswith(("?", ":", "."))
        or mentions(start, f"{vocabulary.ORDER}|{vocabulary.SCORE}")
        or len(start.split()) >= _FEWEST_WORDS_IN_A_QUESTION
    )


def _spanning_titles(frame: Frame) -> dict[int, str]:
    """In a header of two rows, the upper cell that stands over each column, or to its left."""
    if len(frame.header_rows) < 2:
        return {}
    upper, lower = (row.cells for row in frame.header_rows[-2:])
    stacks = enumerate(zip(_filled_rightwards(upper), lower, strict=True))
    return {at: above for at, (above, below) in stacks if above and below and above != below}


def _distinct_labels(frame: Frame, family: list[Column], labels: list[str]) -> list[str]:
    """The lowest header row that tells the columns apart."""
    rows = ([row.cells[column.at] for column in family] for row in reversed(frame.header_rows))
    for candidate in (labels, *rows):
        if len(set(candidate)) > len(candidate) / 2 and all(candidate):
            return candidate
    return labels
