"""The page speaks of pupils and projects, if the owner's tables do. Every sentence of the library
and of the templates is reworded here, as the last step in making a page."""

import re
from pathlib import Path

from markupsafe import escape

from lef.jobs.loading import Loaded

_PEOPLE = "pupil student employee colleague participant member camper applicant volunteer guest"
_THINGS = (
    "project office room shift desk task course topic job workshop activity studio club cabin "
    "dormitory slot group team"
)
_NOUNS = "agents?|objects?|person|people|total rank"
_JARGON = rf"\b(?i:(?P<article>an? )?(?P<noun>{_NOUNS}))\b(?![.-]\w)"
# What stays as it is: code, the cells of a table, attributes that are not read out, and quotations.
_KEPT = (
    r"<(?P<tag>script|style|textarea)\b.*?</(?P=tag)>|<!--as written-->.*?<!--end-->"
    r'| (?!aria-label=)[\w-]+="[^"]*"|&#34;[^<\n]*?&#34;'
)


def in_own_words(page: str, loaded: Loaded | None) -> str:
    """The HTML with each word of ours replaced, unless it is part of one of the owner's names."""
    words, names = _words(loaded), {str(escape(name)) for name in _names(loaded)}
    # Where a word of ours stands in one of the names: how far in, and in how long a name.
    spots = {(m.start("noun"), len(name)) for name in names for m in re.finditer(_JARGON, name)}

    def reworded(match: re.Match[str]) -> str:
        at = match.start("noun")
        around = (page[at - before : at - before + length] for before, length in spots)
        if match["noun"] is None or not names.isdisjoint(around):
            return match[0]
        word = words[match["noun"].casefold()]
        if match["article"]:
            word = f"{'an' if word[0] in 'aeiou' else 'a'} {word}"
        return word.capitalize() if match[0][0].isupper() else word

    return re.sub(f"{_KEPT}|{_JARGON}", reworded, page, flags=re.DOTALL)


def _names(loaded: Loaded | None) -> set[str]:
    """The owner's own texts. One may have a word of ours, as "Found objects" does."""
    if loaded is None:
        return set()
    instance = loaded.instance
    values = (value for column in instance.labels.values() for value in column)
    return {*instance.agents, *instance.objects, *loaded.people.titles, *values}


def _words(loaded: Loaded | None) -> dict[str, str]:
    person = thing = None
    if loaded is not None:
        job, reading = loaded.job, loaded.survey and loaded.survey.reading
        asked = (
            [reading.frame.columns[at].title for at in reading.answers.columns] if reading else []
        )
        files = [Path(str(file)).stem for file in (job.people, job.objects, job.file)]
        person = _first_of(_PEOPLE, [loaded.people.name_title, files[0], files[2]])
        thing = _first_of(_THINGS, [loaded.catalogue.name_title, *asked[:1], files[1]])
    one, several = (person, _plural(person)) if person else ("person", "people")
    words = {"agent": one, "person": one, "agents": several, "people": several}
    words |= {"object": thing or "option", "objects": _plural(thing or "option")}
    return words | {"total rank": "number of steps down the lists"}


def _first_of(nouns: str, texts: list[str]) -> str | None:
    by_form = {form: noun for noun in nouns.split() for form in (noun, _plural(noun))}
    found = (by_form.get(word) for text in texts for word in re.findall("[a-z]+", text.lower()))
    return next(filter(None, found), None)


def _plural(noun: str) -> str:
    return f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
