"""Open the file of preferences, whichever kind it is."""

from functools import partial
from pathlib import Path
from typing import Any

from lef.base import limits
from lef.base.errors import InputError, located
from lef.core.instance.stored import arguments_from_dict
from lef.core.rankings import check_agent_count
from lef.formats import preflib
from lef.formats.json_file import parse_json
from lef.formats.notes import warn
from lef.formats.survey.candidate import Layout
from lef.formats.survey.options import SurveyOptions
from lef.formats.survey.verdict import judge
from lef.formats.tables import workbook
from lef.formats.tables.sources import Sheets, is_data_frame, open_sheets, split_sheet, text_sheets
from lef.formats.text import read_text
from lef.jobs.job import Job

_TABLE_SUFFIXES = (".csv", ".tsv", ".numbers", ".xlsb", *workbook.SUFFIXES)
_CHARACTERS_SNIFFED = 10_000
_CHARACTERS_JUDGED = 200_000


def open_preferences(job: Job) -> Sheets | dict[str, Any]:
    """The tables of a survey, or the arguments of `Instance` that a JSON or PrefLib file gives."""
    sheet = job.sheet
    if is_data_frame(job.file) or split_sheet(job.file)[0].suffix.lower() in _TABLE_SUFFIXES:
        sheets = open_sheets(job.file, job.encoding, sheet, partial(_parse_survey, job.survey))
        if job.separator and (is_data_frame(job.file) or sheets.tables[0].details.sheet):
            warn(f"{sheets.source}: --separator is ignored, as this is not a text file")
        return sheets
    path = Path(job.file)
    suffix = path.suffix.lower()
    text = read_text(path, job.encoding)
    start = text[:_CHARACTERS_SNIFFED]
    is_preflib = suffix != ".json" and (
        suffix in preflib.SUFFIXES or "# NUMBER ALTERNATIVES" in start
    )
    if not (is_preflib or suffix == ".json" or start.lstrip().startswith("{")):
        if sheet is None and len(text) <= limits.TABLE_BYTES:
            return _parse_survey(job.survey, text, path)
        return open_sheets(path, job.encoding, sheet)  # which says what is wrong
    if job.survey != SurveyOptions():
        options = job.survey.beyond(SurveyOptions())
        raise InputError(f"{path}: the options {options} are for tables only; drop them")
    if is_preflib:
        with located(path):
            return preflib.parse_preflib(text, str(path))
    data = parse_json(text, path)
    with located(path):
        return arguments_from_dict(data)


def _parse_survey(options: SurveyOptions, text: str, path: Path) -> Sheets:
    """A million rows take seconds to parse. So if there are more, the top of the file is judged
    first: only the long layout, or people who answered again, could keep within the limit."""
    if text.count("\n") >= limits.AGENTS and not options.keep_last:
        top = text[: text.find("\n", _CHARACTERS_JUDGED) + 1] or text
        reading = judge(text_sheets(top, path, options.separator).tables, options, []).winner
        if reading is not None and reading.answers.layout is not Layout.LONG:
            people = _filled_rows(text[len(top) :]) + len(reading.frame.body)
            with located(path):
                check_agent_count(people)
    return text_sheets(text, path, options.separator)


def _filled_rows(text: str) -> int:
    """A line ends a row unless it leaves a quotation open."""
    rows = quotes = 0
    for line in text.split("\n"):
        quotes += line.count('"')
        if quotes % 2 == 0 and line.strip(" \t,;|"):
            rows += 1
    return rows
