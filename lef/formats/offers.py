"""Options that an error or a warning offers, as words for a terminal and as data for a button."""

import shlex
from collections.abc import Mapping
from typing import Any

from lef.options import as_flag


class Offer(str):
    """A line of an `AmbiguousInput`, such as "--keep-last keeps each one's last answer"; or a
    warning that ends in such a line."""

    options: Mapping[str, Any]
    outcome: str  # a clause without its subject
    doubt: str  # what a warning says before the offer


def offer(
    options: Mapping[str, Any], outcome: str, flags: str | None = None, doubt: str = ""
) -> Offer:
    """`flags` stands for the options, if some of them have been typed already."""
    words = f"{flags or as_flags(options)} {outcome}"
    joint = " " if doubt.endswith("?") else "; "
    line = Offer(f"{doubt}{joint}{words}" if doubt else words)
    line.options, line.outcome, line.doubt = options, outcome, doubt
    return line


def with_place(place: str, line: str) -> str:
    """A warning, which may end in an offer, with a place in front of it."""
    if isinstance(line, Offer):
        return offer(line.options, line.outcome, doubt=f"{place}: {line.doubt}")
    return f"{place}: {line}"


def as_flags(options: Mapping[str, Any]) -> str:
    """As on the command line. A tuple is an option that is repeated."""
    words = []
    for name, value in options.items():
        flag = as_flag(name)
        if value is True:
            words.append(flag)
        else:
            values = value if isinstance(value, tuple) else [value]
            words += [f"{flag} {shlex.quote(str(each))}" for each in values]
    return " ".join(words)
