"""A column that says something of each person, in the survey or in the table of people."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from lef.base import limits
from lef.base.errors import AmbiguousInput, InputError, error_at, located
from lef.base.words import listing, nearest, quote, unknown
from lef.formats.groups import mentions_in
from lef.formats.notes import warn
from lef.formats.offers import offer
from lef.formats.spelling import (
    LIKELY_A_SLIP,
    Matcher,
    fold,
    natural_order,
    offer_to_rename,
    usual_spellings,
    warn_of_lookalikes,
)
from lef.formats.tables.cells import NO_ANSWER, Kind, kind_of, number_in, whole_number
from lef.formats.tables.dates import moments_in

_NOBODY = {*NO_ANSWER, "no", "nobody", "no one", "anyone", "no preference", "keine", "niemand"}
_MOST_UNKNOWN_NAMED = 30


@dataclass(frozen=True)
class PeopleColumn:
    title: str
    source: str
    cells: Mapping[str, tuple[str, str]]  # for each person whose cell is filled: its place and text
    lines: Mapping[str, list[str]]  # of the texts that have several
    second_value: str | None = None  # the place of one, where a person has several rows

    def by_text(self) -> dict[str, list[str]]:
        """Who has each text, as it was typed."""
        people = defaultdict(list)
        for person, (_, text) in self.cells.items():
            people[text].append(person)
        return people

    def as_a_list(self, text: str) -> str:
        """A line break parts names too."""
        return "; ".join(filter(None, map(str.strip, self.lines.get(text, [text]))))

    def answers(self) -> dict[str, tuple[str, str]]:
        """The cells, less those that say "n/a" or the like."""
        blank = {text: None for _, text in self.cells.values() if text.lower() in NO_ANSWER}
        if blank:
            words = listing(list(map(quote, blank)))
            warn(f"{self.source}: in {quote(self.title)}, {words} is taken as a blank cell")
        return {person: cell for person, cell in self.cells.items() if cell[1] not in blank}

    def groups(self) -> dict[str, list[str]]:
        """Each value, in its usual spelling, with those who have it."""
        texts = {person: text for person, (_, text) in self.answers().items()}
        spelling, groups = usual_spellings(texts.values()), defaultdict(list)
        for person, text in texts.items():
            groups[spelling[text]].append(person)
        values = (spelling[text] for text in texts.values())
        warn_of_lookalikes(self.source, f"values of {quote(self.title)}", values)
        return {value: groups[value] for value in sorted(groups, key=natural_order)}

    def sizes(self) -> dict[str, int]:
        """A blank cell is a size of 1."""
        sizes = {}
        for person, (place, text) in self.answers().items():
            with located(place):
                sizes[person] = whole_number(text)
                if not 0 < sizes[person] <= limits.SIZE:
                    raise InputError(
                        f"a size must be from 1 to {limits.SIZE:,}, not {text}; correct it, or "
                        "delete the row of someone who does not take part"
                    )
        return sizes

    def levels(self, is_high_first: bool) -> list[list[str]]:
        """The people with equal numbers or times, in order. Blank cells are left out."""
        answers = self.answers()
        cells = list(answers.values())
        numbers = [number_in(text) if kind_of(text) is Kind.NUMBER else None for _, text in cells]
        keys = [number for number in numbers if number is not None]
        if len(keys) < len(cells):
            if 2 * len(keys) > len(cells):
                place, text = cells[numbers.index(None)]
                raise error_at(place, f"{quote(text)} is not a number like the others; correct it")
            if not any(character.isdigit() for _, text in cells for character in text):
                raise self._in_which_order()
            keys = moments_in(cells)
        levels = defaultdict(list)
        for person, key in zip(answers, keys, strict=True):
            levels[key].append(person)
        return [levels[key] for key in sorted(levels, reverse=is_high_first)]

    def _in_which_order(self) -> InputError:
        option = {"priority": (f"{self.title}={','.join(self.groups())}",)}
        return AmbiguousInput(
            f"{self.source}: {quote(self.title)} holds words; put these in order, first to last:",
            [offer(option, "takes them in this order, which you can then change")],
        )

    def levels_of_words(self, words: str) -> list[list[str]]:
        """The people with each of a list of words. Those with any other are left out."""
        groups = self.groups()
        values, levels = Matcher(f"value of {quote(self.title)}", groups), []
        listed = mentions_in(words, values)
        others = [value for value in groups if value not in map(values.find, listed)]
        for word in dict.fromkeys(values.find(word) or word for word in listed):
            if word in groups:
                levels.append(groups[word])
            elif nearest(word, others, LIKELY_A_SLIP):
                raise InputError(f"{self.source}: --priority: {unknown(values.kind, word, others)}")
            else:
                warn(f"{self.source}: nobody has {quote(word)} in {quote(self.title)}")
        if others:
            warn(f"{self.source}: --priority leaves out {listing(others)}, so those people go last")
        return levels

    def people_named(self, agents: Matcher, noun: str, is_strict: bool) -> dict[str, list[str]]:
        """Whom each person names. A name that fits nobody, or several, is an error if this
        `is_strict`, and is otherwise left out with a warning."""
        people, named, doubts = ByPartOfName(agents), {}, []
        for person, (place, text) in self.cells.items():
            if fold(text) in _NOBODY and not agents.find(text):
                continue
            mentions = mentions_in(self.as_a_list(text), people)
            found = {mention: people.find(mention) for mention in mentions}
            named[person] = [name for name in found.values() if name and name != person]
            doubts += [(place, mention) for mention, name in found.items() if name is None]
        fate = "this names" if is_strict else f"left out the {noun}"
        lines = [people.doubt(*each, fate) for each in doubts[:_MOST_UNKNOWN_NAMED]]
        if (more := len(doubts) - len(lines)) > 0:
            lines.append(f"{self.source}: {quote(self.title)} has {more:,} more such names")
        if is_strict and lines:
            remedy = "correct them, or leave them out with --drop-strangers"
            raise AmbiguousInput(f"{self.source}: some names fit no one person; {remedy}", lines)
        for line in lines:
            warn(line)
        return named


class ByPartOfName(Matcher):
    """People write "Orla" or "Orla Q." for Orla Quill, which will do if only one person fits."""

    def __init__(self, agents: Matcher) -> None:
        super().__init__("agent", agents.names)
        self._by_word: dict[str, list[str]] = defaultdict(list)
        for name in self.names:
            for word in set(_words(name)):
                self._by_word[word].append(name)

    def find(self, mention: str) -> str | None:
        if (name := super().find(mention)) is not None:
            return name
        fitting = self._fitting(mention)
        return fitting[0] if len(fitting) == 1 else None

    def doubt(self, place: str, mention: str, fate: str) -> str:
        """Say that a name fits no one person."""
        closest = nearest(mention, self._fitting(mention) or self.names, cutoff=0.3)
        line = f"{place}: {fate} {quote(mention)}, who fits no one person"
        if closest is None:
            return line
        return offer_to_rename(mention, closest, f"{line}; the closest name is {quote(closest)}")

    def _fitting(self, mention: str) -> list[str]:
        first, *rest = _words(mention) or [""]
        if not first.isalpha() or "," in mention:
            return []
        return [
            name
            for name in self._by_word.get(first, ())
            if all(word in _words(name) or _is_an_initial(word, first, name) for word in rest)
        ]


def _words(name: str) -> list[str]:
    return fold(name).replace(",", " ").replace(".", " ").split()


def _is_an_initial(letter: str, other_word: str, name: str) -> bool:
    return any(word[0] == letter for word in _words(name) if word != other_word)
