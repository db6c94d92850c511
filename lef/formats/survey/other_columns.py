"""What a survey says of each person beside their preferences: an address, say, or a class."""

from collections import Counter

from lef.formats.people_columns import PeopleColumn
from lef.formats.survey.column import Column, key_of
from lef.formats.survey.preferences import Survey
from lef.formats.tables.cells import BLANKS


def other_titles(survey: Survey) -> list[str]:
    """The columns that hold neither names nor answers, as options name them."""
    reading, frame = survey.reading, survey.reading.frame
    used = (*reading.naming.columns, *reading.answers.columns)
    counts = Counter(column.title for column in frame.columns)
    return [
        column.title if column.title and counts[column.title] == 1 else frame.handle(column.at)
        for column in frame.columns
        if column.at not in used
    ]


def people_column(survey: Survey, column: Column) -> PeopleColumn:
    """In the long layout a person has several rows, and any of them may hold a value."""
    table, at = survey.reading.frame.table, column.at
    cells, second_value = {}, None
    for person, rows in survey.rows.items():
        table.check_cells(rows, [at])
        by_key = {key_of(row.cells[at]): row for row in rows}
        filled = [row for key, row in by_key.items() if not _is_blank(survey, key)]
        if filled:
            cells[person] = table.place(filled[0], at), "; ".join(row.cells[at] for row in filled)
        if filled[1:]:
            second_value = second_value or table.place(filled[1], at)
    title = column.title or table.name_column(at)
    return PeopleColumn(title, table.source, cells, table.details.lines, second_value)


def _is_blank(survey: Survey, key: str) -> bool:
    return key in BLANKS or key in survey.blank_words
