"""One way to read a survey table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from lef.formats.survey.evidence import Evidence
from lef.formats.survey.frame import Frame
from lef.formats.tables.table import Row


class Layout(Enum):
    CHOICES = "choices"  # a column a place, with objects in the cells
    LIST = "list"  # a whole ranking in one cell
    GRID = "grid"  # a column an object, with ranks, scores or ticks in the cells
    LONG = "long"  # a row for each person and object
    NONE = "none"  # nobody ranks anything


class Doubt(Enum):
    """Why a reading needs an option to confirm it, however well it fits. Errors say this."""

    OBJECTS = "the layout is not certain"
    NUMBERS = "the numbers could be objects, or ranks or scores for the objects above them"
    COLUMNS = "it is not certain which columns hold the answers"
    NO_PREFERENCE = "one answer could be an object, or a code for no preference"
    TICKS = "it is not certain whether the answers are ticked boxes"
    ROW_ORDER = "there are no ranks, so a person's rows could be in order or all equal"
    RANK_WORDS = "the cells seem to hold words for ranks, whose order is not certain"

    @property
    def is_about_order(self) -> bool:
        """Rather than about what the objects are, which a table of objects can settle."""
        return self in (Doubt.TICKS, Doubt.ROW_ORDER, Doubt.RANK_WORDS)


@dataclass(frozen=True)
class Answers:
    """Where people's answers stand, and what they mean."""

    layout: Layout
    # The choices in order; or the list; or a grid's objects; or the object and any value.
    columns: tuple[int, ...]
    evidence: Evidence
    meaning: str = "ranks"  # or "scores", or "ticks", which make one tie
    labels: tuple[str, ...] = ()  # the object of each column of a grid
    questions: tuple[str, ...] = ()  # and its question, as branches may share an object
    prefixes: tuple[str, ...] = ()  # for each column of choices, the building of its rooms
    separator: str = ""  # of a list
    rank_words: Mapping[str, int] = field(default_factory=dict)
    marks: frozenset[str] = frozenset()  # the cells of a grid that are ticks
    blanks: frozenset[str] = frozenset()  # further cells that mean "nothing", such as 0
    guessed_blanks: frozenset[str] = frozenset()  # those of them that --blank-word must confirm
    doubt: Doubt | None = None
    cautions: tuple[str, ...] = ()  # warnings, in case this reading wins


@dataclass(frozen=True)
class Naming:
    """The columns that name people. With none, people are numbered."""

    columns: tuple[int, ...]
    evidence: Evidence
    is_a_guess: bool = False  # whether a column that is headed as names was passed over
    tells_apart: int | None = None  # the column that is added to the names of namesakes


@dataclass(frozen=True)
class Reading:
    frame: Frame
    naming: Naming
    answers: Answers
    evidence: Evidence  # of the naming, of the answers, and of the two together
    left_out: frozenset[int] = frozenset()  # the numbers of the rows of those who take no part

    @cached_property
    def notes_below(self) -> list[Row]:
        """The last rows, if they have no name, and no answers like those of the people."""
        body, columns = self.frame.body, self.answers.columns
        end = len(body)
        while self.naming.columns and end > 1 and not self.typed_name(body[end - 1]):
            end -= 1
        usual = {row.cells[at] for row in body[:end] for at in columns} if body[end:] else set()
        for row in body[end:]:
            filled = [row.cells[at] for at in columns if row.cells[at]]
            if 2 * sum(cell in usual for cell in filled) > len(filled):
                return []
        return body[end:]

    @cached_property
    def rows(self) -> list[Row]:
        """Those of the people."""
        others = self.left_out | {row.number for row in self.notes_below}
        return [row for row in self.frame.body if row.number not in others]

    def typed_name(self, row: Row) -> str:
        return " ".join(filter(None, [row.cells[at] for at in self.naming.columns]))

    @property
    def points(self) -> float:
        return self.evidence.points

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for readings that take the same cells in the same way."""
        table, answers = self.frame.table, self.answers
        return (
            table.source,
            table.is_transposed,
            self.frame.body[0].number,
            [table.numbers[at] for at in self.naming.columns],
            [table.numbers[at] for at in answers.columns],
            (answers.layout, answers.meaning, answers.blanks),
        )
