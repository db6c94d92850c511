"""Recognise how a survey table is laid out. Where it could be read two ways, stop and ask."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lef.errors import InputError
from lef.formats.cells import NO_ANSWER, place_in, value_in
from lef.formats.spelling import Matcher, fold
from lef.formats.table import Row, Table, mentions
from lef.words import listing, quote, unknown

LAYOUTS = ("choices", "ranks", "scores", "long")
RANK_WORDS = "ranks?|ranking|order|position|priority|choice|preference"
SCORE_WORDS = "scores?|ratings?|rate|points|stars|utility|value|weight|bid"
PERSON_WORDS = (
    "persons?|people|students?|agents?|employees?|participants?|respondents?|members?|who"
    "|voters?|applicants?|candidates?|workers?|staff|user"
)
OBJECT_WORDS = (
    "objects?|items?|offices?|rooms?|projects?|shifts?|desks?|tasks?|courses?|topics?|jobs?"
)
_NAME_WORDS = "names?|surname|nom|naam|nombre|nome"
_FREE_TEXT = "comments?|notes?|remarks?|feedback|why|reasons?|explain|anything else"
_BOOKKEEPING = f"{_FREE_TEXT}|time ?stamp|time|date|submitted|e-?mail|username|phone"
_NUMBERED_BOOKKEEPING = re.compile(
    r"((response|respondent|student|employee|staff|user)[ _]?)?(id|no\.?|number|#)|index|age|year"
    r"|total( points)?|phone|time ?stamp|date|(start|completion|last modified) time|unnamed: 0"
    r"|(any |other )?(comments?|notes?|remarks?)\??|"
)
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}\b.*")
_GRID = re.compile(r"(.*?) ?\[(.+)\]")


@dataclass(frozen=True)
class Layout:
    kind: str  # "choices", "long", or "wide" for a column per object
    header: list[str]
    body: list[Row]
    names: list[int]
    columns: list[int]  # the choices in order; the objects; or, if long, object and value

    def label(self, column: int) -> str:
        """The object that a column stands for."""
        grid = _GRID.fullmatch(self.header[column])
        return grid[2].strip() if grid else self.header[column]


def recognise(
    table: Table, layout: str | None, name_columns: Sequence[str], choice_columns: Sequence[str]
) -> Layout:
    if layout is not None and layout not in LAYOUTS:
        raise InputError(unknown("layout", layout, LAYOUTS))
    return _Survey(table).layout(layout, name_columns, choice_columns)


class _Survey:
    def __init__(self, table: Table) -> None:
        self._table, self._header = table, table.rows[0].cells
        self._body = [row for row in table.rows[1:] if row.cells != self._header]
        if not self._body or len(self._header) < 2:
            raise self._problem("expected a header, and below it a row a person with their choices")
        self._headless = self._lacks_header()
        if self._headless:
            self._header, self._body = list(table.letters), table.rows
        self._cells = [[c for row in self._body if (c := row.cells[at])] for at in table.columns]
        for at in table.columns[1:]:
            if not self._header[at] and any(self._header[:at]):
                row = next(row for row in self._body if row.cells[at])
                raise InputError(
                    f"{table.place(row, at)}: {quote(row.cells[at])} is under no header; name the "
                    "column, or put quotes round any cell of this row that holds a separator"
                )

    def layout(self, asked: str | None, names: Sequence[str], choices: Sequence[str]) -> Layout:
        chosen = list(map(self._column_called, choices))
        name_columns = list(map(self._column_called, names)) or [self._name_column(chosen)]
        rest = [at for at in self._table.columns if at not in name_columns]
        useful = chosen or [at for at in rest if not self._is_bookkeeping(at)]
        kind, columns = self._shape(asked, name_columns[0], useful, bool(chosen))
        if not columns:
            raise self._problem(
                "no columns of choices, ranks or scores were found; name them with --choice-column"
            )
        return Layout(kind, self._header, self._body, name_columns, columns)

    def _shape(
        self, asked: str | None, name: int, useful: list[int], chosen: bool
    ) -> tuple[str, list[int]]:
        numeric = [at for at in useful if self._is_numeric(at)]
        if asked in ("ranks", "scores") and not self._long_columns(
            name, useful, numeric, sure=True
        ):
            return "wide", useful if chosen else self._object_columns(useful, numeric)
        if (
            asked in (None, "choices")
            and not chosen
            and (ordered := self._choice_columns(useful, asked))
        ):
            return "choices", ordered
        if asked != "choices" and (
            pair := self._long_columns(name, useful, numeric, asked != "long")
        ):
            return "long", pair
        if asked == "long":
            raise self._problem(
                "name the object column, then the value column, with --choice-column"
            )
        if asked is None and not self._headless and any(self._cells[at] for at in numeric):
            return "wide", useful if chosen else self._object_columns(useful, numeric)
        if asked is None and not (chosen or self._headless or self._share_values(useful)):
            raise self._problem(
                "cannot tell which columns hold the choices; name them in order with "
                '--choice-column, or head them "Choice 1", "Choice 2", …'
            )
        return "choices", useful

    def _problem(self, message: str) -> InputError:
        return InputError(f"{self._table.place(self._table.rows[0])}: {message}")

    def _lacks_header(self) -> bool:
        """A first row of answers repeats what other rows say; a header does not."""
        below = {fold(cell) for row in self._body[:1000] for cell in row.cells[1:]}
        first = [cell for cell in self._header[1:] if cell]
        known_words = f"{_NAME_WORDS}|{PERSON_WORDS}|{_BOOKKEEPING}|id"
        labelled = not self._header[0] or re.fullmatch(known_words, fold(self._header[0]))
        if labelled or any(map(place_in, first)):
            return False
        repeated = 2 * sum(fold(cell) in below for cell in first) >= len(first) > 0
        if repeated and None not in map(value_in, first):
            raise self._problem(
                'this row could be a header or a person; start the header with "Name", '
                "adding one if there is none"
            )
        return repeated

    def _column_called(self, name: str) -> int:
        headers = Matcher("column", filter(None, self._header))
        if headers.find(name) is None and name.upper() in self._table.letters:
            return self._table.letters.index(name.upper())
        try:
            header = headers(name)
        except InputError as error:
            raise self._problem(str(error)) from None
        if self._header.count(header) > 1:
            raise self._problem(f"several columns are called {quote(header)}; give its letter")
        return self._header.index(header)

    def _is_numeric(self, at: int) -> bool:
        """Mostly numbers: the odd cell that is not must then be an error, not a skipped column."""
        cells = [cell for cell in self._cells[at][:1000] if cell.lower() not in NO_ANSWER]
        return 2 * sum(value_in(cell) is not None for cell in cells) >= len(cells)

    def _is_bookkeeping(self, at: int) -> bool:
        header, cells = self._header[at], self._cells[at][:50]
        if _NUMBERED_BOOKKEEPING.fullmatch(fold(header)):
            return True
        if place_in(header) is not None or _GRID.fullmatch(header):
            return mentions(header, "why|reasons?|explain|comments?")
        if cells and all(_DATE.fullmatch(cell) or re.search(r"\S@\S", cell) for cell in cells):
            return True
        return mentions(header, _BOOKKEEPING) and not (cells and self._is_numeric(at))

    def _name_column(self, taken: list[int]) -> int:
        header = self._header
        free = [at for at in self._table.columns if self._cells[at] and at not in taken]
        free = [
            at for at in free if place_in(header[at]) is None and not _GRID.fullmatch(header[at])
        ]
        plain = [at for at in free if not self._is_bookkeeping(at)]
        about_people = [at for at in plain if not mentions(header[at], OBJECT_WORDS)]
        exact = rf"(your |full )*({_NAME_WORDS}|({PERSON_WORDS})([ _]name)?)"
        for named in (
            [at for at in about_people if re.fullmatch(exact, fold(header[at]))],
            [at for at in about_people if mentions(header[at], _NAME_WORDS)],
        ):
            if len(named) == 1:
                return named[0]
            if named:
                either = listing([quote(header[at]) for at in named], last="or")
                raise self._problem(
                    f"the names could be in {either}; "
                    "choose with --name-column, which can be repeated to join columns"
                )
        if plain and plain[0] == 0:
            return 0
        wordy = [at for at in plain[:1] if not self._is_numeric(at)]
        unique = [at for at in wordy if len(set(self._cells[at])) == len(self._body)]
        labels = [at for at in free if mentions(header[at], "id|e-?mail|username|number")]
        unnamed = [at for at in free if not header[at]]
        for candidates in (
            [at for at in wordy if mentions(header[at], PERSON_WORDS)],
            [at for at in unnamed if not self._is_numeric(at)],
            unique,
            labels,
            wordy,
            unnamed,
        ):
            if candidates:
                return candidates[0]
        raise self._problem("no column of names was found; choose one with --name-column")

    def _choice_columns(self, useful: list[int], asked: str | None) -> list[int]:
        """The columns whose headers name a place, best first."""
        header = self._header
        places = {at: place for at in useful if (place := place_in(header[at])) is not None}
        doubtful = all(mentions(header[at], "option|place") for at in places)
        if not places:
            places = {
                at: int(header[at]) for at in useful if re.fullmatch("[0-9]{1,6}", header[at])
            }
            if not places or sorted(places.values()) not in _countings(len(places)):
                return []
        if len(set(places.values())) < len(places):
            raise self._problem("two columns name the same place; pick with --choice-column")
        if asked is None and doubtful and all(map(self._is_numeric, places)):
            if any(place_in(cell) for at in places for cell in self._cells[at][:5]):
                return []
            raise self._problem(
                "the headers could be places and the cells objects, or the reverse; "
                "say which with --layout choices, --layout ranks or --layout scores"
            )
        if len(places) == 1 and asked is None and self._share_values(useful):
            return []
        return sorted(places, key=places.__getitem__)

    def _share_values(self, columns: list[int]) -> bool:
        """Choice columns draw on one set of objects."""
        sets = [set(map(fold, self._cells[at])) for at in columns if self._cells[at]]
        others = (set().union(*sets[:at], *sets[at + 1 :]) for at in range(len(sets)))
        return 1 < len(sets) < 200 and all(map(set.intersection, sets, others))

    def _long_columns(
        self, name: int, useful: list[int], numeric: list[int], sure: bool
    ) -> list[int]:
        """The object and value columns. To be `sure` is to need evidence of the long layout."""
        header, words = self._header, f"{RANK_WORDS}|{SCORE_WORDS}"
        numeric = [at for at in numeric if self._cells[at] and not _GRID.fullmatch(header[at])]
        titled = [at for at in numeric if mentions(header[at], words)]
        values = titled or numeric[-1:]
        others = [at for at in useful if at not in values]
        objects = [at for at in others if mentions(header[at], OBJECT_WORDS)]
        objects = others if len(others) == 1 else objects
        if len(values) != 1 or len(objects) != 1:
            return []
        repeats = len(set(map(fold, self._cells[name]))) < len(self._cells[name])
        evident = titled or (repeats and len(numeric) == 1)
        return [objects[0], values[0]] if evident or not sure else []

    def _object_columns(self, useful: list[int], numeric: list[int]) -> list[int]:
        grids = {at: grid[1] for at in useful if (grid := _GRID.fullmatch(self._header[at]))}
        questions = dict.fromkeys(grids[at] for at in numeric if at in grids and self._cells[at])
        if len(questions) > 1:
            raise self._problem(
                f"there are several grids, {listing(list(map(quote, questions)))}; "
                "pick the columns of one with --choice-column"
            )
        return [at for at in grids if grids[at] in questions] or numeric


def _countings(length: int) -> tuple[list[int], list[int]]:
    return list(range(length)), list(range(1, length + 1))
