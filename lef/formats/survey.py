"""Preferences from a survey table."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from lef.errors import InputError, warn
from lef.formats.cells import BLANKS, NO_ANSWER, may_have_thousands, number_in, place_in, value_in
from lef.formats.notes import note
from lef.formats.spelling import Matcher, fold, usual_spellings, warn_of_lookalikes
from lef.formats.survey_layout import RANK_WORDS, SCORE_WORDS, Layout, recognise
from lef.formats.table import Row, Table, mentions
from lef.words import listing, plural, quote, unknown

_PERHAPS_NO_CHOICE = ("n/a", "none", "no preference", "no choice", "any")


@dataclass(frozen=True)
class SurveyOptions:
    layout: str | None = None
    values: str | None = None  # "ranks" or "scores", for the long layout
    name_columns: Sequence[str] = ()
    choice_columns: Sequence[str] = ()
    keep_last: bool = False


class _Answer(NamedTuple):
    item: str
    value: float


def read_survey(whole: Table, options: SurveyOptions, known: Matcher | None) -> dict[str, Any]:
    """The arguments of an `Instance`. `known` holds the objects, if another file lists them."""
    if options.values not in (None, "ranks", "scores"):
        raise InputError(unknown("kind of values", options.values, ("ranks", "scores")))
    whole = whole.without_total()
    table = whole.below_title()
    layout = recognise(table, options.layout, options.name_columns, options.choice_columns)
    above = whole.rows[: len(whole.rows) - len(table.rows)]
    if above and layout.body[0] is table.rows[0]:
        raise InputError(f"{whole.place(above[0])}: is this a title or a person? Add a header row")
    people = _rows_by_person(table, layout, options.keep_last)
    spell, objects = _object_names(table, layout, known)
    answers = {
        name: list(_answers(table, layout, rows, spell, options.keep_last))
        for name, rows in people.items()
    }
    kind = (
        "choices" if layout.kind == "choices" else _kind_of_values(table, layout, answers, options)
    )
    _say_how(table, layout, kind, above)
    preferences, repeaters = {}, []
    for name, given in answers.items():
        preferences[name] = _ranking(given, -1 if kind == "scores" else 1)
        if len({answer.item for answer in given}) < len(given):
            repeaters.append(name)
    if repeaters:
        warn(
            f"{table.source}: {plural(len(repeaters), 'person', 'people')} repeated a choice, "
            f"which keeps its first place: {listing(repeaters, 4)}"
        )
    if silent := [name for name, ranking in preferences.items() if not ranking]:
        warn(
            f"{table.source}: {plural(len(silent), 'person', 'people')} listed nothing, "
            f"and will still need an object: {listing(silent, 4)}"
        )
    return {"preferences": preferences, "objects": objects}


def _rows_by_person(table: Table, layout: Layout, keep_last: bool) -> dict[str, list[Row]]:
    typed = [" ".join(filter(None, (row.cells[at] for at in layout.names))) for row in layout.body]
    spelling = usual_spellings(typed)
    people: dict[str, list[Row]] = defaultdict(list)
    for row, mention in zip(layout.body, typed, strict=True):
        if not mention:
            raise InputError(f"{table.place(row, layout.names[0])}: the name is blank; fill it in")
        rows = people[spelling[mention]]
        if rows and layout.kind != "long":
            _superseded(table, rows.pop(), row, quote(spelling[mention]), keep_last)
        rows.append(row)
    return people


def _superseded(table: Table, earlier: Row, later: Row, what: str, keep_last: bool) -> None:
    both = f"{table.source}: rows {earlier.number} and {later.number} are both for {what}"
    if not keep_last:
        raise InputError(f"{both}; delete or rename one, or use --keep-last")
    note(f"{both}; kept row {later.number}")


def _object_names(
    table: Table, layout: Layout, known: Matcher | None
) -> tuple[Callable[[str], str], list[str]]:
    """How to spell each mention, and all the objects: sorted, so that layouts agree."""
    if layout.kind == "wide":
        typed = [layout.label(at) for at in layout.columns]
    else:
        columns = layout.columns[:1] if layout.kind == "long" else layout.columns
        cells = (row.cells[at] for row in layout.body for at in columns)
        typed = [cell for cell in cells if cell not in BLANKS]
    spelling = usual_spellings(typed)
    if known is None and layout.kind != "wide":
        warn_of_lookalikes(table.source, "objects", map(spelling.__getitem__, typed))
        for name in {name for name in spelling.values() if fold(name) in _PERHAPS_NO_CHOICE}:
            warn(f"{table.source}: {quote(name)} is taken as an object; if it is none, clear it")
    spell: Callable[[str], str] = known or spelling.__getitem__
    if layout.kind == "wide":
        labels = Row(table.rows[0].number, [layout.label(at) for at in table.columns])
        seen: dict[str, int] = {}
        for at in layout.columns:
            if (first := seen.setdefault(table.read(labels, at, spell), at)) != at:
                raise InputError(
                    f"{table.place(labels, at)}: {quote(labels.cells[at])} also heads column "
                    f"{table.letters[first]}; rename or delete one"
                )
    return spell, list(known.names) if known else sorted(set(spelling.values()), key=_natural_order)


def _natural_order(name: str) -> tuple[str, str]:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), fold(name)), name


def _answers(
    table: Table, layout: Layout, rows: list[Row], spell: Callable[[str], str], keep_last: bool
) -> Iterator[_Answer]:
    if layout.kind == "choices":
        for place, at in enumerate(layout.columns):
            if rows[0].cells[at] not in BLANKS:
                yield _Answer(table.read(rows[0], at, spell), place)
    elif layout.kind == "wide":
        for at in layout.columns:
            if rows[0].cells[at].lower() not in NO_ANSWER:
                yield _Answer(spell(layout.label(at)), table.read(rows[0], at, _value))
    else:
        yield from _long_answers(table, layout, rows, spell, keep_last)


def _long_answers(
    table: Table, layout: Layout, rows: list[Row], spell: Callable[[str], str], keep_last: bool
) -> Iterator[_Answer]:
    item_at, value_at = layout.columns
    given: dict[str, list[_Answer]] = defaultdict(list)
    for row in rows:
        if row.cells[value_at].lower() in NO_ANSWER:
            continue
        if row.cells[item_at] in BLANKS:
            raise InputError(f"{table.place(row, item_at)}: the object is blank; fill it in")
        item = table.read(row, item_at, spell)
        if keep_last:
            given[item].clear()
        given[item].append(_Answer(item, table.read(row, value_at, _value)))
    for answers in given.values():
        yield from answers


def _value(text: str) -> float:
    if (number := value_in(text)) is None:
        raise InputError(f"{quote(text)} is not a rank or a score; give a number, or clear it")
    return number


def _kind_of_values(
    table: Table, layout: Layout, answers: dict[str, list[_Answer]], options: SurveyOptions
) -> str:
    columns = layout.columns[1:] if layout.kind == "long" else layout.columns
    texts = {row.cells[at] for row in layout.body for at in columns}
    _refuse_thousands(table, layout, columns, texts)
    if asked := options.values or (options.layout in ("ranks", "scores") and options.layout):
        return asked
    if any(number_in(text) is None and place_in(text) for text in texts):
        return "ranks"
    lists = [sorted(answer.value for answer in given) for given in answers.values() if given]
    as_ranks = sum(map(_is_ranking, lists))
    header = layout.header[columns[0]]
    question = header if layout.kind == "long" else header.partition("[")[0] * ("[" in header)
    says_scores = mentions(question, SCORE_WORDS)
    says_ranks = mentions(question, "ranks?|ranking" if as_ranks < len(lists) else RANK_WORDS)
    if says_ranks != says_scores:
        return "ranks" if says_ranks else "scores"
    if as_ranks == len(lists):
        return "ranks"
    values = {value for row in lists for value in row}
    most = max(
        5, len({answer.item for given in answers.values() for answer in given}), len(columns)
    )
    small = all(value.is_integer() and 1 <= value <= most for value in values)
    # Zeros for "not ranked", ranks from 0, tied ranks as 1.5, or ranks with a slip of the finger.
    rank_like = sum(
        _is_ranking([value for value in row if value]) or sum(row) == len(row) * (len(row) + 1) / 2
        for row in lists
    )
    if not small and 3 * rank_like < 2 * len(lists):
        return "scores"
    option = "--values" if layout.kind == "long" else "--layout"
    raise InputError(
        f"{table.source}: the numbers from {min(values):g} to {max(values):g} could be ranks or "
        f"scores; say {option} ranks if the lowest is best, or {option} scores if the highest is"
    )


def _is_ranking(values: list[float]) -> bool:
    """From 1 without gaps, ties aside: 1, 2, 2, 3 or 1, 2, 2, 4."""
    previous = 0.0
    for place, value in enumerate(values, 1):
        if value < 1 or value not in (previous, previous + 1, place):
            return False
        previous = value
    return True


def _refuse_thousands(table: Table, layout: Layout, columns: list[int], texts: set[str]) -> None:
    """1,250 is a decimal only if other cells show that this file writes decimals so."""
    doubtful = set(filter(may_have_thousands, texts))
    marks = {mark for mark in ".," for text in texts - doubtful if mark in text}
    beside_whole = any(text.isdigit() and int(text[:9]) >= 10 for text in texts)
    for row in layout.body if doubtful else ():
        for at in columns:
            text = row.cells[at]
            if text in doubtful and text[-4] not in marks and (marks or beside_whole):
                raise InputError(
                    f"{table.place(row, at)}: {quote(text)} could be a decimal or thousands; "
                    "write the numbers without thousands separators"
                )


def _ranking(answers: list[_Answer], sign: int) -> list[str | list[str]]:
    best_first = sorted(answers, key=lambda answer: sign * answer.value)
    firsts = {answer.item: answer for answer in reversed(best_first)}
    once = [answer for answer in best_first if firsts[answer.item] is answer]
    ties = [[a.item for a in tie] for _, tie in groupby(once, lambda answer: answer.value)]
    return [tie[0] if len(tie) == 1 else sorted(tie, key=_natural_order) for tie in ties]


def _say_how(table: Table, layout: Layout, kind: str, above: list[Row]) -> None:
    def called(columns: Sequence[int]) -> str:
        headers = (layout.header[at] for at in columns)
        letters = (f"column {table.letters[at]}" for at in columns)
        return listing([quote(h) if h else at for h, at in zip(headers, letters, strict=True)], 12)

    meaning = {"choices": "best first", "ranks": "lowest is best", "scores": "highest is best"}[
        kind
    ]
    name = f"long layout with {kind}" if layout.kind == "long" else f"{kind} layout"
    parts = [f"read as the {name} ({meaning})", f"names from {called(layout.names)}"]
    used = {*layout.names, *layout.columns}
    if ignored := [at for at in table.columns if at not in used]:
        parts.append(f"ignored {called(ignored)}")
    if above:
        parts.append(f"skipped {plural(len(above), 'row')} above the header")
    if layout.body[0] is table.rows[0]:
        parts.append("no header row")
    note(f"{table.source}: {'; '.join(parts)}")
