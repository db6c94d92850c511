"""All that speaks for or against a reading of a survey, and how much.

Evidence is counted in points, roughly the logarithm of the odds. The scale is the same for every
layout: 3 for cells that merely allow a reading, 6 for cells that could hardly be anything else,
and 8 where the headers say so too. `lef inspect --verbose` prints the clues that a reading has.
"""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

PLAUSIBLE = 3.0  # the least with which a reading is accepted
GOOD = 5.0  # the least for a table without names, which has more ways to be misread
CONVINCING = 6.0
CLEAR_LEAD = 2.0  # by which a reading must beat every other


class Clue(Enum):
    """A weight in points, and what was seen. The comments give examples."""

    def __init__(self, points: float, reason: str) -> None:
        self.points, self.reason = points, reason

    # Who the people are
    NAMES_GIVEN = 1, "an option says where the names are"
    NAMES_TITLED = 1, "a header says where the names are"  # Your name
    NAMES_BY_LOOK = 0.5, "a column holds capitalised words that are nearly unique"  # Orla Quill
    LABELS = 0, "a column tells the rows apart"  # s17
    NO_NAMES = -1, "no column tells the rows apart"
    NAMES_ARE_NO_PEOPLE = -3, "the names are places or objects"  # 1st, 2nd; or under "Room"

    # A column for each place
    SHARED_POOL = 4, "the columns draw on one pool of values"  # Kiln, Loom / Loom, Forge
    SHARED_NUMBERS = 2, "the columns draw on one pool of numbers, which may be chance"
    NAMED_PLACES = 4, "the headers name places"  # First choice, 2. Wahl
    SERIES = 2, "the headers are a series"  # P1, P2
    ONE_RESPONSE = 1, "with one response, the columns cannot share values"
    NO_HEADER = 1, "a table without a header is mostly a list of choices"
    OBJECT_WORD = 0.5, "the first header has a word for objects"  # First project choice
    SPREAD = 3, "each place has several columns, of which a person fills one"  # one a building
    COLUMNS_GIVEN = 3, "an option names the columns, and they hold text"
    NO_FIRST_PLACE = -3, "no header names the first place"
    SOME_REPEATS = -3, "people repeat choices"  # times the share of choices that are repeats
    DECIMAL_OBJECTS = -3, "the objects would have decimals"
    GAPS = -3, "people leave a place blank and fill a later one"
    LIKE_RANK_WORDS = -3, "the cells could be words for ranks"  # Good, Fair, Poor
    PROSE = -6, "the cells are sentences that nobody shares"  # Why is that your first choice?
    MANY_REPEATS = -6, "values repeat within a row, as ratings do"
    PART_OF_A_GRID = -6, "the numbers have gaps, or stand among other numbers"
    NO_OBJECTS = -9, "the cells are empty, or are places themselves"
    CHOOSES_PEOPLE = -3, "the choices are the people's own names"  # Teammate 1, Teammate 2

    # A whole list in one cell
    LISTS_SHOW_ORDER = 6, "the cells are lists whose marks show an order"  # a > b
    LISTS_DISAGREE = 6, "the cells list the same items in different orders"  # a;b / b;a
    WORDS_DISAGREE = 5, "the cells hold the same words in different orders"  # a b / b a
    LIST_HEADER = 2, "the header asks for an order"  # Your ranking
    TITLED_LISTS = 6, "the cells are lists, under a header that asks for wishes"
    TITLED_COMMAS = 3, "the cells have commas, under a header that asks for wishes"
    FAINT_LISTS = 1, "the cells are lists with items in common"  # Mon, Tue / Tue, Wed

    # Ticks under each object
    TICKS = 2, "several columns hold one mark or nothing"  # x; yes and no
    TICKS_ASKED = 4, "an option says that the answers are ticks"

    # Ranks and scores
    WORDED_PLACES = 8, "the cells name places"  # 2nd choice
    TITLED_RANKS = 8, "the header asks for ranks, and each person counts up from 1"
    TITLED_LOOSE_RANKS = 5, "the header asks for ranks"
    TITLED_SCORES = 6, "the header asks for scores"  # Rate each
    COUNTS_UP = 6, "each person counts up from 1"  # 2, 1, 3
    MANY_RANKS = 1, "so many ranks do not count up by chance"
    TIES = -1, "most people have ties, with which counting up is easier"  # 1, 1, 2
    MANY_TIES = -1, "a third of the numbers are tied, as ratings are"
    ONLY_ONES = 3, "every number is 1"
    NUMBERS = 3, "the cells are numbers on one scale"  # 7, 2.5, 10
    GIVEN_WORDS = 8, "the cells hold the words that an option gives for ranks"
    WORDS_AMONG_PLACES = 10, "a few words stand among places"  # Favourite, 2nd, 3rd
    WORDS_WITH_GAPS = 6, "a few words fill many columns, with gaps"
    WORDS_WITH_TIES = 3, "a few words fill many columns, as ranks would"
    WORDS_UNDER_A_QUESTION = 2, "a few words fill the columns of one question"
    GRID_UNDER_PLACES = -4, "the objects would be called first choice, second choice and so on"
    GRID_UNDER_NUMBERS = -2, "the headers could be places as well as objects"  # 1, 2; Option 1
    SCORES_LIKE_OBJECTS = -1, "the scores could be numbered objects"
    SAME_ORDER = -2, "everyone's numbers are in one order, as in different units"  # age, height
    GRID_WITHOUT_HEADER = -1, "no header says that the columns are objects"
    GRID_OF_LIMITS = -4, "the headers are those of a table of objects"  # Min, Max

    # A row for each person and object
    NAMES_REPEAT = 1, "names come in several rows, and no other column is left over"
    ROWS_IN_ORDER = 3, "names come in several rows, each with another object"
    ONE_ROW_EACH = -3, "most people have one row, and other columns could be the answer"
    UNEXPLAINED_COLUMN = -0.25, "a column is left over"  # for each

    # The table as a whole
    ON_ITS_SIDE = -2, "people would be columns, which is rare"  # so a square table is upright
    TOO_LITTLE_SEEN = -1, "the table shows too little for more"  # as much as a ceiling takes off


class Finding(NamedTuple):
    points: float
    reason: str


@dataclass(frozen=True)
class Evidence:
    """The clues that were found for one reading."""

    findings: tuple[Finding, ...] = ()

    @staticmethod
    def of(clue: Clue, times: float = 1) -> "Evidence":
        return Evidence().plus(clue, times)

    @property
    def points(self) -> float:
        return sum(finding.points for finding in self.findings)

    def plus(self, clue: Clue, times: float = 1, *, when: bool = True) -> "Evidence":
        """`times` scales a clue that is found in part, or several times over."""
        if not (when and times):
            return self
        return Evidence((*self.findings, Finding(clue.points * times, clue.reason)))

    def at_most(self, ceiling: float) -> "Evidence":
        return self.plus(Clue.TOO_LITTLE_SEEN, max(0, self.points - ceiling))

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(self.findings + other.findings)
