"""The objects that a survey mentions, and how each is spelt."""

import re
from collections import Counter

from lef.base.errors import AmbiguousInput, InputError, Place, error_at
from lef.base.words import listing, nearest, plural, quote
from lef.formats.notes import warn
from lef.formats.offers import offer
from lef.formats.spelling import (
    Matcher,
    natural_order,
    offer_to_rename,
    usual_spellings,
    warn_of_lookalikes,
)
from lef.formats.survey.candidate import Layout, Reading
from lef.formats.survey.mentions import Mentions, listed_in
from lef.formats.survey.questions import two_for_one
from lef.formats.survey.suspects import warn_of_suspects

_TIE_MARKS = re.compile("[,;=~]")
_MOST_UNKNOWN_NAMED = 50


class Objects:
    """`known` holds the objects, if another table lists them. Then any other is an error, unless
    `drops_unknown`; those are `dropped`, and their positions come after those of `names`."""

    def __init__(self, reading: Reading, known: Matcher | None, drops_unknown: bool) -> None:
        self._reading, self._table, self._answers = reading, reading.frame.table, reading.answers
        self._known = known
        self.mentions = Mentions(reading, known)
        self.ties = self._ties()
        counts = self.mentions.counts
        for cell, parts in self.ties.items():
            counts.update(dict.fromkeys(parts, counts.pop(cell)))
        if known is None:
            self._spelling = self._spelt(counts)
            self.names = sorted(set(self._spelling.values()), key=natural_order)  # so layouts agree
            self.dropped = []
        else:
            unknown = usual_spellings(text for text in counts if known.find(text) is None)
            if unknown and not drops_unknown:
                raise self._not_listed(unknown, known)
            self._spelling = {text: unknown.get(text) or known(text) for text in counts}
            self.names, self.dropped = list(known.names), list(dict.fromkeys(unknown.values()))
        places = {name: position for position, name in enumerate(self.names + self.dropped)}
        self.positions = {mention: places[name] for mention, name in self._spelling.items()}
        if self._answers.layout is Layout.GRID:
            self._refuse_repeated_labels()

    def _ties(self) -> dict[str, list[str]]:
        """Mentions of several objects for one place, such as "Kiln, Loom" or "b=c"."""
        if self._answers.layout not in (Layout.CHOICES, Layout.LIST):
            return {}
        known, counts = self._known, self.mentions.counts
        marked = [t for t in counts if _TIE_MARKS.search(t) and not (known and known.find(t))]
        if not marked:
            return {}
        objects = known or Matcher("object", usual_spellings(counts).values())
        ties, doubtful = {}, []
        for text in marked:
            parts, is_plain_tie = _parts_of_a_tie(text)
            found = [objects.find(part) is not None for part in parts]
            if is_plain_tie and any(found):
                ties[text] = parts
            elif parts and all(found):
                ties[text] = parts
                doubtful.append(text)
            elif is_plain_tie and known is None:
                warn(
                    f"{self._table.source}: {quote(text)} is taken as one object; "
                    "if it is a tie, list the objects with --objects"
                )
        if doubtful:
            cells = listing(list(map(quote, doubtful)), 3)
            warn(f"{self._table.source}: {cells} is taken as a tie between several objects")
        return ties

    def _spelt(self, mentions: Counter[str]) -> dict[str, str]:
        spelling = usual_spellings(mentions)
        if self._answers.layout is not Layout.GRID:
            usual: Counter[str] = Counter()
            for mention, count in mentions.items():
                usual[spelling[mention]] += count
            warn_of_lookalikes(self._table.source, "objects", usual)
            warn_of_suspects(self._reading, self.mentions)
        return spelling

    def _not_listed(self, unknown: dict[str, str], known: Matcher) -> InputError:
        """One error for them all, so that one round of corrections is enough."""
        names = list({usual: typed for typed, usual in reversed(unknown.items())}.values())[::-1]
        places = self._first_places(names[:_MOST_UNKNOWN_NAMED])
        lines = []
        for name, place in places.items():
            line = f"{place.removeprefix(f'{self._table.source}: ')}: unknown object {quote(name)}"
            if (near := nearest(name, known.names)) is not None:
                line = offer_to_rename(name, near, f"{line}; did you mean {quote(near)}?")
            elif self._answers.layout is not Layout.GRID:
                line = offer({"blank_word": (name,)}, "takes it as no answer", doubt=line)
            lines.append(line)
        if len(names) > len(lines):
            lines.append(f"… and {len(names) - len(lines):,} more")
        return AmbiguousInput(
            f"{self._table.source}: the --objects table lacks {plural(len(names), 'object')} of "
            "the survey; correct either file, or leave out such choices with --drop-unknown",
            lines,
            Place.of("", self._table.source, (c for p in places.values() for c in p.cells)),
        )

    def _first_places(self, names: list[str]) -> dict[str, Place]:
        """The cell in which each is first mentioned."""
        people, answers, table = self._reading.rows, self._answers, self._table
        if answers.layout is Layout.GRID:
            columns = (answers.columns[answers.labels.index(name)] for name in names)
            whole = (Place.of(table.name_column(at), table.source, ()) for at in columns)
            return dict(zip(names, whole, strict=True))
        places: dict[str, Place] = {}
        rows = zip(people, listed_in(self._reading, people, self._known), strict=True)
        for row, listed in rows:
            for place, text in enumerate(listed):
                at = answers.columns[place if answers.layout is Layout.CHOICES else 0]
                for name in self.ties.get(text, [text]):
                    if name in names and name not in places:
                        places[name] = table.place(row, at)
            if len(places) == len(names):
                break
        return places

    def _refuse_repeated_labels(self) -> None:
        answers, frame = self._answers, self._reading.frame
        names = [self._spelling[label] for label in answers.labels]
        if clash := two_for_one(frame, answers.columns, names, answers.questions):
            first, at = clash
            raise error_at(
                self._table.place(frame.header_rows[-1], at),
                f"{quote(names[answers.columns.index(at)])} also heads "
                f"{self._table.name_column(first)}; rename or delete one",
            )


def _parts_of_a_tie(text: str) -> tuple[list[str], bool]:
    """The parts, if none is blank, and whether the marks plainly make a tie. Titles have commas,
    but seldom brackets or an equals sign."""
    is_bracketed = text[0] + text[-1] in ("{}", "()")
    parts = [part.strip() for part in _TIE_MARKS.split(text[1:-1] if is_bracketed else text)]
    if not all(parts):
        return [], False
    return parts, is_bracketed or not re.search("[,;]", text)
