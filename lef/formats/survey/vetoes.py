"""The pairs that people rule out with an answer such as 0 or "cannot"."""

from collections.abc import Iterator

from lef.base.errors import InputError
from lef.base.words import listing, plural, quote
from lef.formats.notes import note, warn
from lef.formats.spelling import Matcher
from lef.formats.survey.candidate import Layout
from lef.formats.survey.column import key_of
from lef.formats.survey.preferences import Survey
from lef.formats.tables.cells import number_in


def same_answer(text: str) -> str | float:
    """What the spellings of one answer have in common, such as 0 and 0,0."""
    number = number_in(text)
    return key_of(text) if number is None else number


def vetoed_pairs(survey: Survey, words: tuple[str, ...]) -> list[tuple[str, str, str]]:
    """The place, the person and the object of each."""
    source, objects = survey.reading.frame.table.source, Matcher("object", survey.objects)
    unused = {same_answer(word): word for word in words}
    vetoes, pairs = set(unused), []
    for place, person, mention, answer in _answers(survey):
        if (key := same_answer(answer)) in vetoes:
            unused.pop(key, None)
            if (item := objects.find(mention)) is not None:  # or else it is withdrawn anyway
                pairs.append((place, person, item))
    if unused:
        words_left = listing(list(map(quote, unused.values())), last="or")
        warn(f"{source}: nobody answered {words_left}, so that --veto is ignored")
    if pairs:
        note(f"{source}: --veto rules out {plural(len(pairs), 'pair')}")
    return pairs


def _answers(survey: Survey) -> Iterator[tuple[str, str, str, str]]:
    """Each filled cell that answers for one object: its place, person, object and text."""
    answers, table = survey.reading.answers, survey.reading.frame.table
    is_long = answers.layout is Layout.LONG and len(answers.columns) > 1
    if not is_long and answers.layout is not Layout.GRID:
        raise InputError(
            f"{table.source}: --veto needs an answer for each object, and this survey lists "
            "choices; name a column of objects to rule out with --forbid-column"
        )
    for person, rows in survey.rows.items():
        for row in rows:
            labels = [row.cells[answers.columns[0]]] if is_long else answers.labels
            for label, at in zip(labels, answers.columns[is_long:], strict=True):
                if row.cells[at]:
                    yield table.place(row, at), person, label, row.cells[at]
