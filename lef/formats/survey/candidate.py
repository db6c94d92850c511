"""One way to read a survey table, and the weight of the evidence for it.

Evidence is counted in points, roughly the logarithm of the odds. The scale is the same for every
layout: 3 for cells that merely allow the reading, 6 for cells that could hardly be anything else,
and 8 where the headers say so too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from lef.formats.survey.frame import Frame

PLAUSIBLE, CONVINCING, CERTAIN = 3.0, 6.0, 8.0
CLEAR_LEAD = 2.0


class Layout(Enum):
    CHOICES = "choices"  # a column a place, with objects in the cells
    LIST = "list"  # a whole ranking in one cell
    GRID = "grid"  # a column an object, with ranks or scores in the cells
    LONG = "long"  # a row for each person and object


@dataclass(frozen=True)
class Answers:
    """Where people's answers stand, and what they mean."""

    layout: Layout
    columns: tuple[int, ...]  # choices in order; the list; a grid's objects; or object and value
    evidence: float
    meaning: str = "ranks"  # or "scores"
    labels: tuple[str, ...] = ()  # the object of each column of a grid
    questions: tuple[str, ...] = ()  # and its question, as branches may share an object
    separator: str = ""  # of a list
    rank_words: Mapping[str, int] = field(default_factory=dict)
    blanks: frozenset[str] = frozenset()  # further cells that mean "nothing", such as 0
    is_a_guess: bool = False  # whether it needs an option to confirm it, however well it fits
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Naming:
    """The columns that name people. With none, people are numbered."""

    columns: tuple[int, ...]
    evidence: float
    is_a_guess: bool = False


@dataclass(frozen=True)
class Reading:
    frame: Frame
    naming: Naming
    answers: Answers
    evidence: float

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for readings that take the same cells in the same way."""
        table, answers = self.frame.table, self.answers
        return (
            table.source,
            table.is_transposed,
            self.frame.body[0].number,
            [table.numbers[at] for at in (*self.naming.columns, *answers.columns)],
            (answers.layout, answers.meaning, len(self.naming.columns)),
        )
