"""PrefLib's soc, soi, toc, toi and cat files, in today's format and the one before 2022."""

import re
from collections import Counter
from typing import Any

from lef.base import limits
from lef.base.errors import InputError, located, warn
from lef.base.words import listing, quote

SUFFIXES = (".soc", ".soi", ".toc", ".toi", ".cat")
Line = tuple[int, str]
_ENTRY = re.compile(r"\s*(?:\{([^{}]*)\}|([^,{}]+))\s*(?:,|$)")
_NUMBER = re.compile(r"[0-9]{1,18}")


def parse_preflib(text: str, source: str) -> dict[str, Any]:
    """The arguments of an `Instance`. Voters are named 1, 2, … with multiplicities expanded."""
    lines = [(at, line.strip()) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
    header, separator = (_old_header, ",") if _NUMBER.fullmatch(lines[0][1]) else (_header, ":")
    names, declared, votes = header(lines)
    names = _told_apart(names)
    orders, voters, entries = [], 0, 0
    lines_with_repeats = []
    for number, line in votes:
        with located(f"line {number}"):
            count, found, order = line.partition(separator)
            if not found:
                raise InputError(
                    f'expected a count, "{separator}" and a ranking, not {quote(line)}'
                )
            times = _number(count)
            ranking, has_repeats = _ranking(order, names)
            if has_repeats:
                lines_with_repeats.append(str(number))
            voters += times
            entries += times * sum(1 if isinstance(e, str) else len(e) for e in ranking)
            if voters > limits.AGENTS or entries > limits.LISTED_PAIRS:
                raise InputError(
                    f"the multiplicities pass the limit of {limits.AGENTS:,} voters or "
                    f"{limits.LISTED_PAIRS:,} ranked entries; check the count on this line"
                )
        orders.append((times, ranking))
    if declared is not None and declared != voters:
        raise InputError(
            f"the header promises {declared:,} voters but the lines add up to {voters:,}; "
            "check that the file is whole, or correct the header"
        )
    if lines_with_repeats:
        warn(
            f"{source}: line {listing(lines_with_repeats)}: a ranking repeats an alternative, "
            "which keeps its first place"
        )
    expanded = (ranking for times, ranking in orders for _ in range(times))
    preferences = {str(voter): ranking for voter, ranking in enumerate(expanded, 1)}
    return {"preferences": preferences, "objects": list(names.values())}


def _header(lines: list[Line]) -> tuple[dict[int, str], int | None, list[Line]]:
    names: dict[int, str] = {}
    counts = {}
    for number, line in lines:
        if not line.startswith("#"):
            continue
        key, _, value = line[1:].partition(":")
        key = " ".join(key.upper().split())
        with located(f"line {number}"):
            if key.startswith("ALTERNATIVE NAME "):
                _add_name(names, key.removeprefix("ALTERNATIVE NAME "), value)
            elif key in ("NUMBER VOTERS", "NUMBER ALTERNATIVES"):
                counts[key] = _number(value)
    total = counts.get("NUMBER ALTERNATIVES", len(names))
    if not 0 < total <= limits.OBJECTS or len(names) not in (0, total):
        raise InputError(
            f'the header needs "# NUMBER ALTERNATIVES:" from 1 to {limits.OBJECTS:,}, and an '
            f'"# ALTERNATIVE NAME" line for each or for none; it has {total:,} and {len(names):,}'
        )
    names = names or {number: str(number) for number in range(1, total + 1)}
    return names, counts.get("NUMBER VOTERS"), [line for line in lines if line[1][0] != "#"]


def _old_header(lines: list[Line]) -> tuple[dict[int, str], int | None, list[Line]]:
    total = int(lines[0][1])
    if len(lines) < total + 2:
        raise InputError(f"line 1 promises {total:,} alternatives; check that the file is whole")
    names: dict[int, str] = {}
    for number, line in lines[1 : total + 1]:
        with located(f"line {number}"):
            _add_name(names, *line.partition(",")[::2])
    with located(f"line {lines[total + 1][0]}"):
        totals = lines[total + 1][1].split(",")
        if len(totals) != 3:
            raise InputError("expected three totals: voters, votes and distinct rankings")
        return names, _number(totals[1]), lines[total + 2 :]


def _add_name(names: dict[int, str], number: str, name: str) -> None:
    if _number(number) in names:
        raise InputError(f"alternative {number} is named twice; keep one line")
    names[_number(number)] = name.strip() or number.strip()


def _told_apart(names: dict[int, str]) -> dict[int, str]:
    counts = Counter(names.values())
    if shared := [name for name, count in counts.items() if count > 1]:
        warn(f"several alternatives are called {listing(shared)}; their numbers were added")
    return {at: name if counts[name] == 1 else f"{name} ({at})" for at, name in names.items()}


def _number(text: str) -> int:
    if not _NUMBER.fullmatch(text.strip()):
        raise InputError(f"expected a whole number, not {quote(text.strip())}")
    return int(text)


def _ranking(text: str, names: dict[int, str]) -> tuple[list[str | list[str]], bool]:
    """The ranking, and whether it named an alternative more than once."""
    ranking: list[str | list[str]] = []
    seen: set[int] = set()
    mentions = 0
    text, position = text.strip(), 0
    while position < len(text):
        if (entry := _ENTRY.match(text, position)) is None:
            raise InputError(f"cannot read {quote(text[position:])}; check its commas and braces")
        position = entry.end()
        members = entry[2] or entry[1].strip()
        tie = [_number(member) for member in members.split(",")] if members else []
        for number in tie:
            if number not in names:
                raise InputError(f"alternative {number} is not in the header; add or correct it")
        mentions += len(tie)
        tie = [number for number in dict.fromkeys(tie) if number not in seen]
        seen.update(tie)
        if tie:
            ranking.append(names[tie[0]] if len(tie) == 1 else [names[number] for number in tie])
    return ranking, mentions > len(seen)
