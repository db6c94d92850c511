"""Write a random survey in a random layout, language and clutter. All the names are invented."""

import csv
import io
from dataclasses import dataclass
from typing import NamedTuple


class Language(NamedTuple):
    name: str
    halves: tuple[str, str]
    places: list[str]  # for the first five
    question: str
    long: tuple[str, str]
    clutter: dict[str, str]  # a header for each kind of extra column


def language(name, halves, places, question, long, clutter):
    if "{}" in places:
        places = "|".join(places.format(place) for place in range(1, 6))
    kinds = ("id", "time", "email", "class", "year", "mark", "consent", "comment")
    return Language(
        name,
        tuple(halves.split("|")),
        places.split("|"),
        question,
        tuple(long.split("|")),
        dict(zip(kinds, clutter.split("|"), strict=True)),
    )


# The reader has words for the first three, and none for the last three.
LANGUAGES = [
    language(
        "Your name", "First name|Surname",
        "First choice|Second choice|Third choice|Fourth choice|Fifth choice",
        "Rank the workshops", "Workshop|Rank",
        "ID|Timestamp|Email|Class|Year group|Average mark|May we call?|Why your first choice?",
    ),
    language(
        "Name", "Vorname|Nachname", "Erstwunsch|Zweitwunsch|Drittwunsch|Viertwunsch|Fünftwunsch",
        "Bitte sortieren", "Kurs|Rang",
        "Nr.|Zeit|E-Mail|Klasse|Stufe|Schnitt|Einverstanden|Sonstiges",
    ),
    language(
        "氏名", "名|姓", "第{}希望", "希望順", "講座|順位",
        "番号|日時|メール|組|学年|成績|同意|備考",
    ),
    language(
        "Jina", "Jina la kwanza|Ukoo", "Chaguo {}", "Panga warsha", "Warsha|Nafasi",
        "Namba|Muda|Barua pepe|Darasa|Mwaka|Wastani|Idhini|Maoni",
    ),
    language(
        "Izena", "Ponteko|Abizena",
        "Lehen aukera|Bigarren aukera|Hirugarren aukera|Laugarren aukera|Bosgarren aukera",
        "Ordenatu", "Tailerra|Postua", "Zk.|Ordua|Posta|Gela|Maila|Batezbestea|Baimena|Oharrak",
    ),
    language(
        "სახელი", "პირველი|გვარი", "P{}", "დაალაგეთ", "კურსი|ადგილი",
        "კოდი|დრო|ფოსტა|კლასი|წელი|ქულა|თანხმობა|შენიშვნა",
    ),
]  # fmt: skip
LAYOUTS = ("choices", "headless", "turned choices", "one cell", "grid", "bracketed grid",
           "two headers", "turned grid", "worded grid", "scores", "long")  # fmt: skip
SYLLABLES = ["ka", "lo", "mi", "ren", "tu", "sha", "vé", "dor", "ni", "bel", "zu", "ar", "fen"]
COMMENTS = ["Near a window, please", "none", "Thanks!", 'I said "any"; really', "ok", "see mail"]


@dataclass
class Survey:
    layout: str
    text: str
    preferences: dict[str, tuple[str, ...]]


def words(rng, count, syllables):
    found = {}
    while len(found) < count:
        found["".join(rng.choices(SYLLABLES, k=syllables)).title()] = None
    return list(found)


def object_names(rng, count):
    return rng.choice(
        [
            words(rng, count, 4),
            [f"{word} {rng.choice(['lab', 'studio', 'hall'])}" for word in words(rng, count, 4)],
            [f"Room {number}" for number in range(1, count + 1)],
            [f"B{number}" for number in range(1, count + 1)],
            [str(number) for number in range(101, count + 101)],
            [str(number) for number in range(1, count + 1)],
        ]
    )


def clutter_column(rng, kind, count):
    year = rng.choice([1, 7])
    cell = {
        "id": lambda row: row + 1,
        "time": lambda row: f"2031-03-{1 + row % 28:02} 09:{row % 60:02}:00",
        "email": lambda row: f"p{row}@example.org",
        "class": lambda row: rng.choice(["9a", "9b", "10a"]),
        "year": lambda row: year + rng.randrange(3),
        "mark": lambda row: round(rng.uniform(2, 4), 2),
        "consent": lambda row: rng.choice(["Yes", "No"]),
        "comment": lambda row: rng.choice(["", "", *COMMENTS]),
    }[kind]
    return [cell(row) for row in range(count)]


def answer_columns(rng, layout, speech, objects, rankings):
    """A (header, cells) pair for each column of answers."""
    if layout in ("choices", "headless", "turned choices"):
        places = speech.places[: max(map(len, rankings))]
        return [
            (title, [ranking[at] if at < len(ranking) else "" for ranking in rankings])
            for at, title in enumerate(places)
        ]
    if layout == "one cell":
        join = rng.choice(
            [
                lambda items: ";".join(items) + ";",
                ", ".join,
                " > ".join,
                lambda items: " ".join(f"{{{item}}}" for item in items),
            ]
        )
        return [(speech.question, list(map(join, rankings)))]
    blank = rng.choice(["", "", "-", 0]) if layout in ("grid", "turned grid") else ""
    spacing = rng.choice([7, 2.5])

    def cell(item, ranking):
        if item not in ranking:
            return blank
        if layout == "scores":
            return 100 - spacing * ranking.index(item) - len(ranking[0]) % 3
        at = ranking.index(item)
        return speech.places[at] if layout == "worded grid" else at + 1

    is_bracketed = layout in ("bracketed grid", "worded grid")
    return [
        (f"{speech.question} [{item}]" if is_bracketed else item, [cell(item, r) for r in rankings])
        for item in objects
    ]


def random_survey(rng):
    layout, speech = rng.choice(LAYOUTS), rng.choice(LANGUAGES)
    count = rng.choice([6, 9, 15, 40])
    objects = object_names(rng, rng.choice([4, 6, 12, 30]))
    longest = min(len(objects), rng.choice([3, 4, 5]))
    lengths = rng.choice([[longest], [longest, longest, longest - 1, 2]])
    rankings = [tuple(rng.sample(objects, rng.choice(lengths))) for _ in range(count)]
    if speech.places[0] == "P1" and objects == ["1", "2", "3", "4"]:
        objects.append("5")  # or the file is also, to the byte, a grid of ranks for P1 to P4
        rankings = [tuple(rng.sample(objects, len(ranking))) for ranking in rankings]
    firsts, lasts = words(rng, count, 2), words(rng, count, 3)
    people = [f"{first} {last}" for first, last in zip(firsts, lasts, strict=True)]
    names = [(speech.name, people)]
    is_typed = layout.startswith("turned") or layout == "headless"
    if not is_typed and rng.random() < 0.25:
        names = list(zip(speech.halves, (firsts, lasts), strict=True))
    kinds = [] if is_typed else rng.sample(sorted(speech.clutter), rng.randrange(5))
    extras = [(speech.clutter[kind], clutter_column(rng, kind, count)) for kind in kinds]
    one, other = sorted(rng.randint(0, len(extras)) for _ in range(2))
    before, after = extras[:one] + names + extras[one:other], extras[other:]
    if layout == "long":
        rows = long_rows(rng, speech, before + after, rankings)
    else:
        answers = answer_columns(rng, layout, speech, objects, rankings)
        columns = [[title, *cells] for title, cells in before + answers + after]
        rows = columns if layout.startswith("turned") else list(zip(*columns, strict=True))
    if layout == "headless":
        rows = rows[1:]
    elif layout == "two headers":
        upper = [title for title, _ in before] + [speech.question] + [""] * (len(answers) - 1)
        lower = [""] * len(before) + objects + [""] * len(after)
        rows = [upper + [title for title, _ in after], lower, *rows[1:]]
    elif rng.random() < 0.2:
        rows = [["Workshops for the spring of 2031"], [], *rows]
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    return Survey(layout, text.getvalue(), dict(zip(people, rankings, strict=True)))


def long_rows(rng, speech, columns, rankings):
    body = [
        [*(cells[person] for _, cells in columns), item, rank]
        for person, ranking in enumerate(rankings)
        for rank, item in enumerate(ranking, 1)
    ]
    if rng.random() < 0.5:
        body.sort(key=lambda row: row[-2])
    return [[*(title for title, _ in columns), *speech.long], *body]
