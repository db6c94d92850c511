"""What a user may say about a survey table."""

import shlex
from dataclasses import dataclass, fields

from lef.base.errors import InputError
from lef.base.names import as_count
from lef.base.words import unknown

LAYOUTS = ("choices", "ranks", "scores", "long")
_FLAGS = {
    "name_columns": "name-column",
    "choice_columns": "choice-column",
    "rank_words": "rank-word",
}


@dataclass(frozen=True)
class SurveyOptions:
    sheet: str | None = None
    skip_rows: int = 0
    transpose: bool = False
    header_rows: int | None = None
    layout: str | None = None
    values: str | None = None
    number_rows: bool = False
    name_columns: tuple[str, ...] = ()
    choice_columns: tuple[str, ...] = ()
    rank_words: tuple[str, ...] = ()
    keep_last: bool = False

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise InputError(unknown("layout", self.layout, LAYOUTS))
        if self.values not in (None, "ranks", "scores"):
            raise InputError(unknown("kind of values", self.values, ("ranks", "scores")))
        if self.number_rows and self.name_columns:
            raise InputError("give --number-rows or --name-column, not both")
        as_count(self.skip_rows, "--skip-rows")
        as_count(self.header_rows or 0, "--header-rows")

    @property
    def meaning(self) -> str | None:
        """Whether numbers are "ranks" or "scores", if that was said."""
        if self.values is None and self.layout in ("ranks", "scores"):
            return self.layout
        if self.values is None and self.rank_words:
            return "ranks"
        return self.values

    @property
    def settles_the_layout(self) -> bool:
        return bool(self.layout or self.values or self.rank_words)

    def beyond(self, given: "SurveyOptions") -> str:
        """The command-line options that turn `given` into these."""
        words = []
        for option in fields(self):
            value = getattr(self, option.name)
            if value == getattr(given, option.name):
                continue
            flag = "--" + _FLAGS.get(option.name, option.name.replace("_", "-"))
            if value is True:
                words.append(flag)
            else:
                for each in value if isinstance(value, tuple) else [value]:
                    words += [flag, shlex.quote(str(each))]
        return " ".join(words)
