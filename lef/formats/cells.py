"""Numbers and places as people write them: 4,25 and 2.0, "3rd choice" and "Choice 3"."""

import re
from functools import lru_cache

from lef.errors import InputError
from lef.words import quote

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_WORD = (
    r"(?:choices?|preferences?|pref|picks?|wish|option|priority|rank|place|favou?rite"
    r"|choix|v(?:œ|oe)u|wahl|wunsch|keuze|opci[oó]n|scelta)"
)
_ORDINAL = rf"(?:([0-9]{{1,6}})(?:st|nd|rd|th)|({'|'.join(_ORDINALS)}))"
_PLACES = (
    re.compile(rf"\b{_ORDINAL}[ -](?:[^\W\d]+ ){{0,2}}?{_WORD}\b"),  # your 2nd project choice
    re.compile(rf"\b{_WORD} ?(?:#|no\.? ?|number |- ?|\[|\()?([0-9]{{1,6}})\b"),  # choice 2
    re.compile(rf"\b([0-9]{{1,6}})(?:\.|e|er)? {_WORD}\b"),  # 2. Wahl
    re.compile(rf"(?:^|\[){_ORDINAL}(?:$|\])"),  # 2nd
)
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_LABELLED = re.compile(r"([0-9]{1,6}) ?(?:\([^()]*\)|[-–=:] [^\W\d].*)")  # 5 - Love it
BLANKS = {"", "-", "–", "—"}
NO_ANSWER = BLANKS | {"n/a", "na", "nan", "none", "null"}


def place_in(text: str) -> int | None:
    """The place that a header or cell names, such as 2 for "Second choice"."""
    text = text.lower().replace("_", " ")
    for pattern in _PLACES:
        if match := pattern.search(text):
            word = next(filter(None, match.groups()))
            return int(word) if word.isdigit() else _ORDINALS.index(word) + 1
    return None


def number_in(text: str) -> float | None:
    text = text.replace("−", "-").removesuffix("%").strip()
    if _NUMBER.fullmatch(text) and len(text) < 40:
        return float(text.replace(",", "."))
    return float(match[1]) if (match := _LABELLED.fullmatch(text)) else None


@lru_cache(maxsize=10_000)
def value_in(text: str) -> float | None:
    """A rank or a score. A long text that happens to say "first choice" is neither."""
    number = number_in(text)
    return place_in(text) if number is None and len(text) < 40 else number


def whole_number(text: str) -> int:
    value = number_in(text)
    if value is None or value < 0 or not value.is_integer() or "%" in text:
        raise InputError(f"expected a whole number, 0 or more, not {quote(text)}")
    if may_have_thousands(text):
        raise InputError(f"{quote(text)} could be a decimal; write it without a separator")
    return int(value)


def may_have_thousands(text: str) -> bool:
    return re.fullmatch(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}", text) is not None
