"""Names that stand for several agents or objects: a class, say, or a floor."""

from collections import defaultdict
from collections.abc import Mapping

from lef.base.errors import InputError
from lef.base.words import listing, plural, quote
from lef.formats.notes import note
from lef.formats.spelling import Matcher, usual_spellings

Columns = Mapping[str, Mapping[str, list[str]]]  # by header and then by value: who has it


class SetMatcher(Matcher):
    """Finds the names themselves, and also the values of columns that describe them."""

    def __init__(self, plain: Matcher, columns: Columns) -> None:
        self._plain = plain
        self._columns = {header: with_one_spelling(values) for header, values in columns.items()}
        self._values = {header: Matcher("value", self._columns[header]) for header in columns}
        values = usual_spellings(value for column in self._columns.values() for value in column)
        super().__init__(plain.kind, [*plain.names, *values.values()])
        self._noted: set[tuple[str, str]] = set()

    def find(self, mention: str) -> str | None:
        return self._plain.find(mention) or super().find(mention)

    @property
    def used_columns(self) -> set[str]:
        return {column for column, _ in self._noted}

    def is_own_name(self, mention: str) -> bool:
        return self._plain.find(mention) is not None

    def members(self, name: str, header: str = "") -> list[str]:
        """Who or what a name that was found stands for. Under a column's own header it is a value
        of that column. Elsewhere a plain name comes first."""
        holding = {
            column: self._columns[column][value]
            for column, values in self._values.items()
            if (value := values.find(name)) is not None
        }
        if (column := Matcher("column", holding).find(header)) is None:
            if name in self._plain.names:
                return [name]
            if len({frozenset(members) for members in holding.values()}) > 1:
                raise InputError(
                    f"{quote(name)} is a value of {listing(list(map(quote, holding)))}; "
                    "put it in a table, under the header that you mean"
                )
            column = next(iter(holding))
        if (column, name) not in self._noted:
            self._noted.add((column, name))
            count = plural(len(holding[column]), self.kind)
            note(f"{quote(name)} stands for the {count} with that value of {quote(column)}")
        return holding[column]


def with_one_spelling(groups: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Each group's members, with the spellings of one group taken together."""
    spelling = usual_spellings(groups)
    members: dict[str, list[str]] = defaultdict(list)
    for group, names in groups.items():
        members[spelling[group]] += names
    return members
