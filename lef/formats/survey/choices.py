"""Readings with a column for each place: which columns those could be, and in which order."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from lef.base.words import listing
from lef.formats.survey import spread
from lef.formats.survey.candidate import Answers, Doubt
from lef.formats.survey.choice_block import ChoiceBlock, alike_run
from lef.formats.survey.column import Column, key_of
from lef.formats.survey.evidence import Clue, Evidence
from lef.formats.survey.frame import Frame
from lef.formats.survey.membership import draws_on_the_pool, less_outsiders, with_neighbours
from lef.formats.survey.pools import are_branches, is_free_text, pools_of, stem_of
from lef.formats.tables import vocabulary


def choice_answers(frame: Frame, chosen: list[Column], is_asked: bool) -> list[Answers]:
    """`chosen` are the columns that the user named. If `is_asked`, some columns must be taken,
    and every value in them that no option calls a blank is an object."""
    found = list(_in_chosen_columns(frame, chosen)) if chosen else _anywhere(frame, is_asked)
    return [answers for answers in found if not (is_asked and answers.guessed_blanks)]


def _anywhere(frame: Frame, is_asked: bool) -> list[Answers]:
    found = [each for pool in pools_of(frame) for each in _in_pool(frame, pool)]
    for columns in spread.spread_wishes(frame):
        are_worded = columns[0].place is not None
        found += _weighed(frame, columns, None if are_worded else Doubt.COLUMNS)
    if is_asked and not any(answers.evidence.points > 0 for answers in found):
        words = f"{vocabulary.FREE_TEXT}|{vocabulary.CONTACT}|{vocabulary.NAME}"
        rest = [c for c in frame.columns[1:] if c.titles or c.answers]
        rest = [c for c in rest if not (c.is_record or c.says(words))]
        found = list(_weighed(frame, rest)) if rest else []
    return found


def _in_chosen_columns(frame: Frame, chosen: list[Column]) -> Iterator[Answers]:
    if places := spread.by_place(chosen):
        chosen = [column for place in places for column in place]
    is_text = any(not column.holds_values for column in chosen if column.answers)
    least = Evidence().plus(Clue.COLUMNS_GIVEN, when=is_text)
    for answers in _weighed(frame, chosen):
        yield (
            answers if answers.evidence.points >= least.points else replace(answers, evidence=least)
        )


def _weighed(
    frame: Frame, columns: list[Column], doubt: Doubt | None = None, cautions: tuple[str, ...] = ()
) -> Iterator[Answers]:
    """The columns as choices: once, or both with and without a likely code for no preference."""
    block = ChoiceBlock(frame, columns)
    if codes := block.likely_codes():
        yield ChoiceBlock(frame, columns, codes).answers(doubt or Doubt.NO_PREFERENCE, cautions)
        doubt = doubt or Doubt.NO_PREFERENCE
    yield block.answers(doubt, cautions)


def _in_pool(frame: Frame, pool: list[Column]) -> Iterator[Answers]:
    sure, possible = less_outsiders(frame, pool)
    strangers = [column for column in pool if column not in possible]
    if sure == possible:
        yield from _among(frame, sure, strangers, None)
    else:
        yield from _among(frame, sure, pool, Doubt.COLUMNS)
        yield from _among(frame, possible, pool, Doubt.COLUMNS)


def _among(
    frame: Frame, columns: list[Column], judged: list[Column], doubt: Doubt | None
) -> Iterator[Answers]:
    """The rankings among a pool's columns. Whether those in `judged` belong is settled."""
    rankings = _marked_by_headers(columns) if columns else []
    marked = [column for ranking in rankings for column in ranking]
    for ranking in rankings:
        sure, possible = with_neighbours(frame, ranking, marked + judged)
        block = ChoiceBlock(frame, sure)
        spare = [c for c in columns if c.titles and c not in marked and c not in possible]
        cautions = _of_spare_columns(frame, [c for c in spare if draws_on_the_pool(block, c)])
        if sure == possible:
            yield from _weighed(frame, sure, doubt, cautions)
        else:
            yield from _weighed(frame, sure, Doubt.COLUMNS, cautions)
            yield from _weighed(frame, possible, Doubt.COLUMNS, cautions)
    if not rankings and len(columns) > 1:
        whole = list(_weighed(frame, columns, doubt))
        yield from whole
        # Where only some headers are alike, those alone are as likely to be the choices.
        if 1 < len(alike := alike_run(columns)) < len(columns):
            yield replace(ChoiceBlock(frame, alike).answers(), evidence=whole[-1].evidence)


def _of_spare_columns(frame: Frame, spare: list[Column]) -> tuple[str, ...]:
    if not spare:
        return ()
    names = listing([frame.called(column.at) for column in spare])
    return (
        f"{names} names objects too, but is not taken as a choice; "
        "--choice-column, --fix-column or --forbid-column puts it to use",
    )


def _marked_by_headers(columns: list[Column]) -> list[list[Column]]:
    """The rankings that the headers mark out, each in order of place. Empty if they mark none."""
    worded = [column for column in columns if column.place is not None]
    if len(worded) > 1 or len(columns) == len(worded):
        rankings = _told_apart(worded)
        first = rankings[0][0]
        before = [column for column in columns if column.at < first.at and column.place is None]
        if first.place == 2 and before and len(rankings) == 1:  # "Favourite, Second choice"
            return [[before[-1], *rankings[0]]]
        return rankings
    if len(worded) == 1 and worded[0].place == columns.index(worded[0]) + 1 == len(columns):
        return [columns]  # the others are misspelt, but the last shows how many there are
    series = defaultdict(list)
    for column in columns:
        if column.title_numbers:
            series[stem_of(key_of(column.title))].append(column)
    families = [family for family in series.values() if len(family) > 1]
    return _joined_if_branches([sorted(f, key=lambda c: c.title_numbers) for f in families])


def _told_apart(worded: list[Column]) -> list[list[Column]]:
    """Where a place comes twice there are several questions, or the branches of one."""
    rankings: list[list[Column]] = []
    for column in sorted(worded, key=is_free_text):
        lacking = [r for r in rankings if all(other.place != column.place for other in r)]
        same_stem = [r for r in lacking if stem_of(r[0].title) == stem_of(column.title)]
        if lacking:
            (same_stem or lacking)[0].append(column)
        else:
            rankings.append([column])
    for ranking in rankings:
        ranking.sort(key=lambda column: column.place or 0)
    return _joined_if_branches(rankings)


def _joined_if_branches(rankings: list[list[Column]]) -> list[list[Column]]:
    if are_branches(rankings):
        return [[column for ranking in rankings for column in ranking]]
    return rankings
