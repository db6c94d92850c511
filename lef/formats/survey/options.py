"""What a user may say about a survey table."""

from dataclasses import dataclass
from typing import Any

from lef.base.errors import InputError
from lef.base.words import unknown
from lef.formats.offers import Offer, as_flags, offer
from lef.formats.survey.column import key_of
from lef.options import Options

LAYOUTS = ("choices", "ranks", "scores", "long", "ticks", "none")


@dataclass(frozen=True)
class SurveyOptions(Options):
    """Only the options that read a survey are set here."""

    other_columns: tuple[
        str, ...
    ] = ()  # those that --size and its like name, which hold no answers

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise InputError(unknown("layout", self.layout, LAYOUTS))
        if self.values not in (None, "ranks", "scores"):
            raise InputError(unknown("kind of values", self.values, ("ranks", "scores")))
        if self.number_rows and self.name_column:
            raise InputError("give --number-rows or --name-column, not both")
        if self.layout == "ticks" and (self.values or self.rank_word):
            raise InputError("ticks are neither ranks nor scores; drop --values and --rank-word")
        if self.layout == "none" and (self.meaning or self.choice_column):
            raise InputError("--layout none has no answers; drop the options that describe them")

    @property
    def meaning(self) -> str | None:
        """Whether the answers are "ranks", "scores" or "ticks", if that was said."""
        if self.values is None and self.layout in ("ranks", "scores", "ticks"):
            return self.layout
        if self.values is None and self.rank_word:
            return "ranks"
        return self.values

    @property
    def blank_keys(self) -> frozenset[str]:
        return frozenset(map(key_of, self.blank_word + self.veto))

    @property
    def word_ranks(self) -> dict[str, int]:
        return {key_of(word): rank for rank, word in enumerate(self.rank_word, 1)}

    @property
    def settles_the_layout(self) -> bool:
        return bool(self.layout or self.values or self.rank_word)

    @property
    def tells_the_answers(self) -> bool:
        """Whether it is said where the answers stand, and what they mean."""
        if self.layout == "long":
            has_numbers = len(self.choice_column) > 1 or ":" in "".join(self.choice_column)
            is_clear = self.meaning is not None or not has_numbers
            return bool(self.choice_column and self.name_column) and is_clear
        return self.layout == "none" or bool(self.layout and self.choice_column)

    @property
    def tells_everything(self) -> bool:
        tells_the_names = bool(self.name_column or self.number_rows)
        return self.tells_the_answers and tells_the_names and self.header_rows is not None

    def changes_to(self, given: "SurveyOptions") -> dict[str, Any]:
        """The options that differ from `given`."""
        return {name: value for name, value in vars(self).items() if value != getattr(given, name)}

    def beyond(self, given: "SurveyOptions") -> str:
        """The command-line options that turn `given` into these."""
        changes = self.changes_to(given)
        for name, value in changes.items():
            if isinstance(value, tuple):
                changes[name] = tuple(each for each in value if each not in getattr(given, name))
        return as_flags(changes)

    def offered(self, given: "SurveyOptions", outcome: str) -> Offer:
        return offer(self.changes_to(given), outcome, self.beyond(given))
