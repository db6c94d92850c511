"""Numbers and places as people write them: 4,25 and 2.0, "3rd choice" and "Choice 3"."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from lef.base.errors import InputError
from lef.base.words import quote

# For each place, from the first: its word in English, and its stems in some other languages.
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_FOREIGN_ORDINALS = (
    "erst|premi|primer|prim|primeir|eerst|först|først|pierwsz|перв",
    "zweit|deuxi|segund|second|tweed|andr|drug|втор",
    "dritt|troisi|tercer|terz|terceir|derd|tredj|trzec|трет",
    "viert|quatri|cuart|quart|vierd|fjärd|fjerd|czwart|четв[её]рт",
    "fünft|cinqui|quint|vijfd|femt|piąt|пят",
    "sechst|sixi|sext|sest|zesd|sjätt|sjett|szóst|шест",
)
_WORD = (
    r"(?:choices?|preferences?|pref|picks?|wish|option|priority|rank|place|favou?rite"
    r"|choix|v(?:œ|oe)ux?|wahl|wunsch|keuze|voorkeur|opci[oó]n|opção|escolha|scelta|preferenza"
    r"|preferencia|priorit[äeé]t?|val|valg|wybór|выбор|приоритет)"
)
_ORDINAL = rf"(?:([0-9]{{1,6}})(?:st|nd|rd|th)|({'|'.join(_ORDINALS)}))"
_PLACES = (
    re.compile(rf"\b{_ORDINAL}[ -](?:[^\W\d]+ ){{0,2}}?{_WORD}\b"),  # your 2nd project choice
    re.compile(rf"\b{_WORD} ?(?:#|no\.? ?|number |- ?|\[|\()?([0-9]{{1,6}})\b"),  # choice 2
    re.compile(rf"\b([0-9]{{1,6}})(?:\.|e|er|[èe]re|[èe]me|a|o)? ?{_WORD}\b"),  # 2. Wahl
    re.compile(rf"(?:^|\[){_ORDINAL}(?:$|\])"),  # 2nd
    re.compile(r"第?([0-9]{1,6}) ?(?:希望|志望|志愿|志願|지망|순위)"),
)
_FOREIGN_PLACES = [re.compile(rf"\b(?:{stems})\w{{0,3}} ?{_WORD}\b") for stems in _FOREIGN_ORDINALS]
_CHINESE_ORDINAL = re.compile("(?<=第)[一二三四五六七八九十]")
_PLAIN_DIGITS = str.maketrans("−－．０１２３４５６７８９", "--.0123456789")  # noqa: RUF001
_SHORT_TEXT = 40  # characters; a longer cell is a sentence, whatever numbers it mentions
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}(?:\b|T).*")
_EMAIL = re.compile(r"\S+@\S+")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_LABELLED = re.compile(r"([0-9]{1,6}) ?(?:\([^()]*\)|[-–=:] [^\W\d].*)")  # 5 - Love it
BLANKS = {"", "-", "–", "—"}
NO_ANSWER = BLANKS | {"n/a", "na", "nan", "none", "null", "unrated", "unranked", "not ranked"}
TICKED = frozenset("x ✓ ✔ ☑ ✅ 1 y yes true on ok checked selected ja oui sí si sì sim".split())  # noqa: SIM905
UNTICKED = frozenset("0 ☐ ✗ ✘ ❌ n no false off unchecked nein nee nej non não".split())  # noqa: SIM905


class Kind(Enum):
    NUMBER = auto()
    DATE = auto()
    EMAIL = auto()
    TEXT = auto()


@lru_cache(maxsize=100_000)
def kind_of(text: str) -> Kind:
    if number_in(text) is not None and not _LABELLED.fullmatch(text):
        return Kind.NUMBER
    if _DATE.fullmatch(text):
        return Kind.DATE
    return Kind.EMAIL if _EMAIL.fullmatch(text) else Kind.TEXT


@lru_cache(maxsize=100_000)
def place_in(text: str) -> int | None:
    """The place that a header or cell names, such as 2 for "Second choice"."""
    text = unicodedata.normalize("NFKC", text[:1000]).lower().replace("_", " ")
    text = _CHINESE_ORDINAL.sub(lambda match: str("一二三四五六七八九十".index(match[0]) + 1), text)
    for pattern in _PLACES:
        if match := pattern.search(text):
            word = next(filter(None, match.groups()))
            return int(word) if word.isdigit() else _ORDINALS.index(word) + 1
    for place, pattern in enumerate(_FOREIGN_PLACES, 1):
        if pattern.search(text):
            return place
    return None


def number_in(text: str) -> float | None:
    text = text.translate(_PLAIN_DIGITS).removesuffix("%").strip()
    if _NUMBER.fullmatch(text) and len(text) < _SHORT_TEXT:
        return float(text.replace(",", "."))
    return float(match[1]) if (match := _LABELLED.fullmatch(text)) else None


@lru_cache(maxsize=100_000)
def value_in(text: str) -> float | None:
    """A rank or a score. A long text that happens to say "first choice" is neither."""
    number = number_in(text)
    if number is None and len(text) < _SHORT_TEXT and (place := place_in(text)) is not None:
        return float(place)
    return number


def whole_number(text: str) -> int:
    value = number_in(text)
    if value is None or value < 0 or not value.is_integer() or "%" in text:
        raise InputError(f"expected a whole number, 0 or more, not {quote(text)}")
    if may_have_thousands(text):
        raise InputError(f"{quote(text)} could be a decimal; write it without a separator")
    return int(value)


def may_have_thousands(text: str) -> bool:
    return re.fullmatch(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}", text) is not None
