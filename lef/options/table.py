"""The table of options. A field's name is also its flag, its key in a job file, and its keyword."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from lef.options.entry import Kind, Section, option

_common, _aim, _rule, _side_table = (
    partial(option, section)
    for section in (Section.COMMON, Section.AIM, Section.RULES, Section.TABLES)
)
_goal = partial(_aim, is_the_goal=True)
_survey = partial(option, Section.SURVEY, reads_the_survey=True)
_correction = partial(option, Section.CORRECTIONS, job_format=2)
_LAYOUTS = (
    ("", "Recognise it"),
    ("choices", "A column for each choice, or a list in one cell"),
    ("ranks", "A column for each object, with ranks"),
    ("scores", "A column for each object, with scores"),
    ("ticks", "Ticked boxes"),
    ("long", "A row for each person and object"),
    ("none", "No wishes, only names and columns about people"),
)
_VALUES = (("", "Recognise it"), ("ranks", "The lowest is best"), ("scores", "The highest is best"))
_UNRANKED = (("", "May be given, as a last resort"), ("forbidden", "Is never given"))
_UNPLACED = (("", "Some may get nothing"), ("forbidden", "Everyone must get a place"))
Texts = tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each entry has its kind, its metavar and its help; and then its words on the page. A file
    may also be a DataFrame, and so is `Any`."""

    # fmt: off
    graph: Any = _common(
        Kind.FILE_OR_SHAPE, "FILE|SHAPE",
        "Who sees whom: a file, or line, cycle, star, complete, grid:RxC, rows:C or teams:K.",
        "Network", "Name and Team, pairs of names, or a drawing.", replaces=("teams",))
    teams: str | None = _common(
        Kind.COLUMN, "COLUMN", "In place of --graph: people who agree here see each other.",
        "Teams from a column", replaces=("graph",))
    objects: Any = _common(
        Kind.FILE, "FILE", "A table of objects, capacities and groups.",
        "Table of objects", "Their names, their places, and anything else.")
    capacity: int | None = _common(
        Kind.NUMBER, "N", "The places in each object that has no capacity of its own.",
        "Places in each object", "Where the table gives none.")
    people: Any = _common(
        Kind.FILE, "FILE", "A table of everyone who takes part, with further columns.",
        "Table of people", "Everyone, even those who did not answer.")

    problem: str = _goal(
        Kind.TEXT, "NAME",
        "dec-lef, max-lef, max-ne, min-max-envy, min-max-envied or dec-location-lef.",
        default="max-lef", replaces=("minimise", "aim"))
    aim: str | None = _goal(
        Kind.TEXT, "envy|choices|both",
        "The least envy, which is the default; the best choices; or the lowest sum of both.",
        replaces=("problem", "then", "minimise"), job_format=2)
    minimise: Any = _goal(
        Kind.LIST, "A,B,C",
        "Measures in order of priority, from unplaced, unlisted, passed_over, envious_agents, "
        "envious_pairs, total_envy, max_envy, max_envied, total_rank, worst_rank, outside_top_K, "
        "load_spread and the instance's own. One may be a sum, as in total_rank + 2*moves.",
        replaces=("problem", "then", "aim"))
    then: str | None = _goal(
        Kind.TEXT, "min-rank", "Among the best allocations, take the lowest total rank.",
        replaces=("minimise", "aim"))
    scale: Any = _aim(
        Kind.LIST, "SCALE",
        "What each choice costs: places, choices, scores, or a list as in 0,1,4,20.",
        "Cost of each choice", "Such as 0,1,4,20; or choices, or scores.")
    priority: Texts = _aim(
        Kind.PRIORITY, "COLUMN[:high]",
        "Low numbers or early times go first, and are not envied; repeat to break ties. "
        "COLUMN=A,B,C gives the order of words.",
        "Who has the better claim", "It counts only among neighbours, who then do not envy them.")
    strict_priority: bool = _aim(
        Kind.SWITCH, None, "Meet the wishes of each level of priority in turn.",
        "They simply choose first")
    previous: Any = _aim(
        Kind.FILE, "FILE", "An earlier allocation, from which few should move.",
        "Earlier allocation", "Name, Room. As few as possible move.")
    balance: Texts = _aim(
        Kind.COLUMNS, "COLUMN", "Spread this column's values evenly; repeatable.",
        "Spread evenly", "Each object gets a fair mix.")
    avoid: Texts = _aim(
        Kind.COLUMNS, "COLUMN", "Names, of whom each person should get none; repeatable.",
        "Rather not with", "Each person is with none of those named here.", job_format=2)
    friends: Texts = _aim(
        Kind.COLUMNS, "COLUMN", "Names, of whom each person should get one; repeatable.",
        "Friends", "Each person is with one of those named here.")
    relocate: bool = _goal(
        Kind.SWITCH, None, "Also choose who sits at which vertex.", "Also choose who sits where")

    unranked: str | None = _rule(
        Kind.TEXT, "last|forbidden", "Whether unlisted objects rank last or are forbidden.",
        "An object that someone did not list", choices=_UNRANKED)
    unplaced: str | None = _rule(
        Kind.TEXT, "allowed|forbidden", "Whether an agent may get nothing.",
        "If places run out", choices=_UNPLACED)
    min_choices: int | None = _rule(
        Kind.NUMBER, "K", "Someone who listed fewer objects may get any.",
        "Choices that each must list", "With fewer, one may get any.")
    fix: Any = _rule(
        Kind.FILES_OR_NAMES, "AGENT=OBJECT|FILE", "Give an agent an object; repeatable.",
        "Table of fixed places", "Name, Room.")
    forbid: Any = _rule(
        Kind.FILES_OR_NAMES, "AGENT=OBJECT|FILE", "Keep an object from an agent; repeatable.",
        "Table of what is ruled out", "Name, Room.")
    fix_column: Texts = _rule(
        Kind.WORDS, "COLUMN", "A people column with an object that a person must get.")
    forbid_column: Texts = _rule(
        Kind.WORDS, "COLUMN", "A people column with objects to rule out; repeatable.")
    eligible: Texts = _rule(
        Kind.WORDS, "COLUMN=COLUMN",
        "A people column, and the column of --objects that says whom each takes, as in 5-7. "
        "COLUMN=FROM:TO has the ends in two columns; repeatable.",
        "Who may have what", "Such as Class=Years, or Class=From:To. One on each line.",
        job_format=2)
    veto: Texts = _rule(
        Kind.WORDS, "WORD", "An answer, such as 0, that rules an object out; repeatable.",
        "Answers that rule an object out", "Such as 0. One on each line.", reads_the_survey=True)
    together: Any = _rule(
        Kind.FILES_OR_NAMES, "A,B|FILE", "People who get the same object; repeatable.",
        "Table of who stays together", "A row of names for each group.")
    apart: Any = _rule(
        Kind.FILES_OR_NAMES, "A,B|FILE", "People who must not share an object; repeatable.",
        "Table of who stays apart", "A row of names for each group.")
    separate: Texts = _rule(
        Kind.COLUMNS, "COLUMN", "People who differ here never share; repeatable.",
        "Never mix", "People who differ here never share an object.")
    size: str | None = _rule(
        Kind.COLUMN, "COLUMN", "How many places each row takes.",
        "Places that each row takes", "For couples and teams.")
    min_size: int | None = _rule(
        Kind.NUMBER, "N", "An object with no minimum of its own takes at least N people, or none.",
        "Minimum size of each", "With fewer, it stays empty.")
    quotas: Any = _rule(
        Kind.FILE, "FILE", "A table of groups or objects, with a min and a max.",
        "Table of limits", "Such as Supervisor, Max; or Class, Max.")
    pareto_optimal: bool = _rule(Kind.SWITCH, None, "No trade may help someone and harm nobody.")

    rename: Texts = _correction(
        Kind.WORDS, "OLD=NEW", "Read a person's or an object's name as another; repeatable.",
        "Names that are read as others", "Such as Footbal=Football. One on each line.",
        reads_the_survey=True)
    without: Texts = _correction(
        Kind.WORDS, "NAME", "This person takes no part; repeatable.",
        "People who take no part", "One on each line.")
    wishes: Texts = _correction(
        Kind.WORDS, "NAME=A,B,C", "A latecomer's wishes, or someone's new ones; repeatable.",
        "Changed wishes")
    detail: Texts = _correction(
        Kind.WORDS, "NAME=COLUMN=VALUE", "Someone's cell in a people column; repeatable.",
        "Changed details")
    tell_apart: str | None = _correction(
        Kind.TEXT, "COLUMN", "People of one name are told apart by this survey column.",
        "Column that tells namesakes apart", reads_the_survey=True)

    keep_last: bool = _survey(
        Kind.SWITCH, None, "Keep the last row of anyone who answered twice.",
        "Keep each person's last answer")
    sheet: str | None = _survey(
        Kind.TEXT, "NAME", "The workbook's sheet with the preferences.", "Sheet of the workbook")
    skip_rows: int = _survey(
        Kind.NUMBER, "N", "Leave out this many rows at the top.",
        "Rows to skip at the top", default=0)
    last_row: int | None = _survey(
        Kind.NUMBER, "N", "The table ends with this row.", "Last row of the table", job_format=2)
    separator: str | None = _survey(
        Kind.TEXT, "CHAR", "What stands between the cells of a text file; also tab or space.",
        "Between the cells", "Only for text files: a character, tab or space.", job_format=2)
    transpose: bool = _survey(Kind.SWITCH, None, "People are columns.", "People are columns")
    header_rows: int | None = _survey(
        Kind.NUMBER, "N", "How many rows the header has; 0 for none.",
        "Rows of the header", "0 if there is none.")
    layout: str | None = _survey(
        Kind.TEXT, "LAYOUT", "choices, ranks, scores, long, ticks or none; recognised by default.",
        "Layout", choices=_LAYOUTS)
    values: str | None = _survey(
        Kind.TEXT, "ranks|scores", "What a table's numbers are.",
        "What numbers mean", choices=_VALUES)
    number_rows: bool = _survey(
        Kind.SWITCH, None, "There are no names, so number the people.",
        "There are no names, so number the people", replaces=("name_column",))
    name_column: Texts = _survey(
        Kind.WORDS, "COLUMN", "The column of names; repeat to join several.",
        replaces=("number_rows",))
    choice_column: Texts = _survey(
        Kind.WORDS, "COLUMN", "A column of answers, or C:H; repeat, best first.")
    rank_word: Texts = _survey(
        Kind.WORDS, "WORD", "A word that stands for a rank; repeat, best first.",
        "Words that stand for ranks", "One on each line, best first.")
    blank_word: Texts = _survey(
        Kind.WORDS, "WORD", "An answer that stands for no answer; repeatable.",
        "Answers that mean no answer", "One on each line.")
    encoding: str | None = _survey(
        Kind.TEXT, "NAME", "The code page of files that are not Unicode.",
        "Code page", "Only for old text files, such as cp1250.", reads_the_survey=False)

    capacity_column: str | None = _side_table(
        Kind.TEXT, "COLUMN", "The capacities in the --objects table.", "Column of the capacities")
    min_column: str | None = _side_table(
        Kind.TEXT, "COLUMN", "The minimum sizes in the --objects table.",
        "Column of the minimum sizes")
    quota_column: Texts = _side_table(
        Kind.WORDS, "ROLE=COLUMN", "The group, people, min or max in --quotas; repeatable.",
        "Columns of the table of limits", "Such as group=Supervisor or max=Students.", job_format=2)
    drop_unknown: bool = _side_table(
        Kind.SWITCH, None, "Leave out the choices that --objects does not list.",
        "Leave out choices that the table of objects lacks", reads_the_survey=True)
    directed: bool = _side_table(
        Kind.SWITCH, None, "An edge lets only its first end envy.",
        "In each pair, only the first sees the second", replaces=("undirected",))
    undirected: bool = _side_table(
        Kind.SWITCH, None, "Every edge counts both ways, whatever its file says.",
        "Every pair sees each other, whatever the file says", replaces=("directed",))
    drop_strangers: bool = _side_table(
        Kind.SWITCH, None,
        "Leave out strangers in the network or in --avoid, and those who are not in --people.",
        "Leave out names that do not take part")
    # fmt: on

    # Whether a graph's vertices may be seats. The goal decides that; None leaves it to their names.
    seats: bool | None = None

    @property
    def direction(self) -> bool | None:
        """Whether the graph is directed, if the user said so either way."""
        return self.directed if self.directed or self.undirected else None
