"""Split the headers of a grid into the question and the object, as survey tools join them."""

import re
from collections import defaultdict
from dataclasses import dataclass

from lef.base.words import listing
from lef.formats.survey.candidate import Answers, Layout
from lef.formats.survey.column import Column
from lef.formats.survey.evidence import Evidence
from lef.formats.survey.frame import Frame
from lef.formats.tables import vocabulary
from lef.formats.tables.vocabulary import mentions

_BRACKETED = re.compile(r"(.*?) ?\[(.+)\]")  # Google Forms, LimeSurvey
_JOINER = re.compile(" [-–] |->")  # Qualtrics, Moodle
_FEWEST_WORDS_IN_A_QUESTION = 4


@dataclass(frozen=True)
class Heading:
    question: str  # blank for a column that stands alone
    label: str


Grid = dict[Column, Heading]


def as_grid(frame: Frame, grid: Grid, evidence: Evidence) -> Answers:
    """The answers in which each of these columns is an object. With no header, they are 1, 2, …"""
    labels = [heading.label or str(number) for number, heading in enumerate(grid.values(), 1)]
    ends = (next(iter(grid)), next(reversed(grid)))
    empty = [frame.called(c.at) for c in ends if not c.answers and not grid[c].question]
    cautions = []
    if empty and len(frame.sample) == len(frame.body):
        cautions.append(f"nobody filled in {listing(empty)}, but it is taken as an object")
    return Answers(
        Layout.GRID,
        tuple(column.at for column in grid),
        evidence,
        labels=tuple(labels),
        questions=tuple(heading.question for heading in grid.values()),
        cautions=tuple(cautions),
    )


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
    spans, current = {}, ""
    for at, (above, below) in enumerate(zip(upper, lower, strict=True)):
        current = above or current
        if below and current and below != current:
            spans[at] = current
    return spans


def _distinct_labels(frame: Frame, family: list[Column], labels: list[str]) -> list[str]:
    """The lowest header row that tells the columns apart."""
    rows = ([row.cells[column.at] for column in family] for row in reversed(frame.header_rows))
    for candidate in (labels, *rows):
        if len(set(candidate)) > len(candidate) / 2 and all(candidate):
            return candidate
    return labels
