"""Wording shared by messages and reports."""

import difflib
import re
from collections.abc import Iterable, Sequence
from itertools import islice

# Control codes can drive a terminal, and direction overrides can disguise a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_ADDED_NOUN = re.compile(r"(agent|object)s? [\W\d_]|the unplaced list")
_LONGEST_QUOTE = 80
_MOST_COMPARED = 200_000


def printable(text: str) -> str:
    """Spell out the characters that would act on a terminal instead of showing."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest]}…"


def quote(value: object) -> str:
    text = shortened(value if isinstance(value, str) else repr(value), _LONGEST_QUOTE)
    return f'"{printable(text)}"' if isinstance(value, str) else printable(text)


def plural(count: int, noun: str, several: str = "") -> str:
    return f"{count:,} {noun if count == 1 else several or noun + 's'}"


def ordinal(number: int) -> str:
    suffix = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{suffix}"


def listing(items: Sequence[str], most: int = 6, last: str = "and") -> str:
    """Join items as a sentence would, cutting a long list short."""
    shown = [printable(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}"


def called(noun: str, names: Sequence[str], last: str = "and", most: int = 6) -> str:
    """Names for use in a sentence. One without letters gets a noun, or it would read as a count.

    >>> called("agent", ["25", "29"]), called("agent", ["Ann", "29"], "or")
    ('agents 25 and 29', 'Ann or agent 29')
    """
    is_bare = [not any(map(str.isalpha, name)) for name in names]
    if len(names) > 1 and all(is_bare):
        return f"{noun}{'s' * (last == 'and')} {listing(names, most, last)}"
    named = [f"{noun} {name}" if bare else name for name, bare in zip(names, is_bare, strict=True)]
    return listing(named, most, last)


def capitalised(text: str) -> str:
    """A sentence that starts with a name keeps its spelling, unless `called` added a noun."""
    return text[0].upper() + text[1:] if _ADDED_NOUN.match(text) else text


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as lines of plain text, in columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def sentence(clause: str) -> str:
    """Clauses begin with a word of ours, never with a user's name, so a capital is safe."""
    return f"{clause[0].upper()}{clause[1:]}."


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {other.casefold(): other for other in islice(known, _MOST_COMPARED)}
    matches = difflib.get_close_matches(name.casefold()[:200], by_lower_case, 1, cutoff)
    return by_lower_case[matches[0]] if matches else None


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is not known, and offer the nearest one or the choice."""
    choices = list(known)
    if (near := nearest(str(name), choices)) is not None:
        return f"unknown {kind} {quote(name)}; did you mean {quote(near)}?"
    if not choices:
        return f"unknown {kind} {quote(name)}; there are none"
    return f"unknown {kind} {quote(name)}; use one of {listing(choices, 12, 'or')}"
