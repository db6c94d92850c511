"""People spell one name in several ways. This decides which mentions are the same name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cached_property
from itertools import permutations

from lef.base.errors import InputError
from lef.base.words import quote, unknown
from lef.formats.notes import warn
from lef.formats.offers import offer
from lef.formats.renames import renamed

LIKELY_A_SLIP = 0.8  # how alike two words are, if one is probably the other misspelt
_STORED_AS_FLOAT = re.compile(r"(0|-?[1-9][0-9]*)\.0+")
_DECIMAL = re.compile(r"-?[0-9]+\.0*[1-9][0-9]*")
_DIGITS = re.compile("[0-9]+")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))
_MOST_COMPARED, _MOST_SLIPS_NAMED = 500, 5
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def tidy(text: str) -> str:
    """One Unicode form, single spaces inside, and none around."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def fold(text: str) -> str:
    if text.isascii():
        return " ".join(text.lower().split())
    return unicodedata.normalize("NFKC", tidy(text).casefold()).replace("’", "'")


def _as_whole(text: str) -> str:
    match = "." in text and _STORED_AS_FLOAT.fullmatch(text)
    return match[1] if match else text


def match_key(text: str) -> str:
    """What two spellings of one name have in common."""
    return _as_whole(fold(text))


def natural_order(name: str) -> tuple[str, str]:
    """A key that sorts "Room 2" before "Room 10"."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), fold(name)), name


def usual_spellings(mentions: Iterable[str]) -> dict[str, str]:
    """Each mention's commonest spelling. 101.0 becomes 101, unless 101.1 shows it to be meant."""
    counts = Counter(mentions)
    dotted = any(map(_DECIMAL.fullmatch, counts))
    usual: dict[str, str] = {}
    spelling = dict.fromkeys(counts, "")
    for mention, _ in counts.most_common():
        plain = renamed(mention) if dotted else _as_whole(renamed(mention))
        spelling[mention] = usual.setdefault(fold(plain), plain)
    return spelling


def told_apart(people: list[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """For each name with a detail such as a class, the name to go by. Only namesakes need both."""
    details = defaultdict(set)
    for name, detail in people:
        details[match_key(name)].add(match_key(detail))
    return {
        (name, detail): f"{name} ({detail})" if name and len(details[match_key(name)]) > 1 else name
        for name, detail in people
    }


def warn_of_lookalikes(source: str, kind: str, mentions: Iterable[str]) -> None:
    """A slip of the finger makes a new name. Point out rare names that are all but another."""
    counts = {name: n for name, n in Counter(mentions).items() if not _DIGITS.search(name)}
    letters = {name: re.sub(r"\W", "", fold(name)) for name in counts}
    slips = []
    for rare, usual in permutations(counts, 2) if len(counts) <= _MOST_COMPARED else ():
        ours, theirs = letters[rare], letters[usual]
        if counts[rare] == 1 and (counts[usual], rare) > (1, usual) and _is_a_slip(ours, theirs):
            slips.append((rare, usual))
    for rare, usual in slips[:_MOST_SLIPS_NAMED]:
        doubt = f"{source}: alike, but taken as different {kind}: {quote(rare)} and {quote(usual)}"
        warn(offer_to_rename(rare, usual, doubt))


def offer_to_rename(typed: str, meant: str, doubt: str) -> str:
    return offer(
        {"rename": (f"{typed}={meant}",)}, f"reads {quote(typed)} as {quote(meant)}", doubt=doubt
    )


def _is_a_slip(typed: str, meant: str) -> bool:
    """Only punctuation differs, or one letter inside is missing, extra or out of order."""
    if typed == meant or min(len(typed), len(meant)) < 4 or abs(len(typed) - len(meant)) > 1:
        return typed == meant != ""
    if typed[-1] != meant[-1] or (len(typed) == len(meant) and sorted(typed) != sorted(meant)):
        return False
    return SequenceMatcher(None, typed, meant).ratio() > 0.82


def words_of(name: str) -> tuple[str, ...]:
    """What a name has in common with its words in another order. Numbers keep their places."""
    if _DIGITS.search(name):
        return (match_key(name),)
    return tuple(sorted(fold(name).replace(",", " ").split()))


class Matcher:
    """Finds known names from their mentions in another file."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind = kind
        self.names = dict.fromkeys(names)

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        by_key = defaultdict(list)
        for name in self.names:
            by_key[match_key(name)].append(name)
        return by_key

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], list[str]]:
        """One file has "Quill, Orla" where another has "Orla Quill"."""
        by_words = defaultdict(list)
        for name in self.names:
            by_words[words_of(name)].append(name)
        return by_words

    def find(self, mention: str) -> str | None:
        if mention in self.names:
            return mention
        if mention.startswith("'") and mention[1:].startswith(FORMULA_STARTS):
            return self.find(mention[1:])  # as our own CSV output protects it
        if self.kind != "column":
            mention = renamed(mention)
        matches = self._by_key.get(match_key(mention), [])
        if not matches and self.kind == "agent" and " " in mention:
            matches = self._by_words.get(words_of(mention), [])
        return matches[0] if len(matches) == 1 else None

    def is_own_name(self, mention: str) -> bool:
        """Whether a mention is one of the names, rather than something that stands for some."""
        return self.find(mention) is not None

    def __call__(self, mention: str) -> str:
        if (name := self.find(mention)) is None:
            raise InputError(unknown(self.kind, mention, self.names))
        return name
