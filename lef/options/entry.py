"""What the table of options says about each one."""

from dataclasses import field
from enum import Enum, StrEnum
from typing import Any, NamedTuple


class Kind(StrEnum):
    """What an option holds, which also decides its control on the page."""

    SWITCH = "switch"
    NUMBER = "number"
    TEXT = "text"
    LIST = "list"  # one text with commas, or a list
    WORDS = "words"
    COLUMN = "column"  # a people column
    COLUMNS = "columns"
    PRIORITY = "priority"  # people columns in order, each with a direction
    FILE = "file"
    FILE_OR_SHAPE = "file or shape"
    FILES_OR_NAMES = "files or names"

    @property
    def is_several_texts(self) -> bool:
        return self in (Kind.WORDS, Kind.COLUMNS, Kind.PRIORITY)

    @property
    def is_repeatable(self) -> bool:
        return self.is_several_texts or self is Kind.FILES_OR_NAMES

    @property
    def may_name_files(self) -> bool:
        return self in (Kind.FILE, Kind.FILE_OR_SHAPE, Kind.FILES_OR_NAMES)


class Section(Enum):
    """Where an option stands in a command's help."""

    COMMON = "Common options"
    AIM = "What to aim for"
    RULES = "Rules"
    CORRECTIONS = "Corrections"
    SURVEY = "If the survey is misread, or refused"
    TABLES = "If another table is misread, or refused"


class Entry(NamedTuple):
    section: Section
    kind: Kind
    metavar: str | None
    help: str
    label: str = ""  # on the page; without one, the page has no plain control for the option
    hint: str = ""  # under that control
    choices: tuple[tuple[str, str], ...] = ()  # values with their labels; "" is the default
    replaces: tuple[str, ...] = ()  # a job file's options that it cannot go with
    reads_the_survey: bool = False  # if so, it is an error with JSON or PrefLib
    is_the_goal: bool = False  # only the commands that solve something take it
    job_format: int = 1  # the first format of the job file that has it


def option(
    section: Section, kind: Kind, metavar: str | None, *words: str, default: Any = None, **more: Any
) -> Any:
    """A field of `Options`. The `words` are its help, and then any label and hint."""
    if kind is Kind.SWITCH:
        default = False
    elif kind.is_repeatable:
        default = ()
    return field(default=default, metadata={"entry": Entry(section, kind, metavar, *words, **more)})  # type: ignore[arg-type]
