"""Open the file of preferences, whichever kind it is."""

from typing import Any

from lef.base import limits
from lef.base.errors import InputError, located
from lef.core.instance import arguments_from_dict
from lef.formats import preflib
from lef.formats.json_file import parse_json
from lef.formats.survey.options import SurveyOptions
from lef.formats.tables import workbook
from lef.formats.tables.sources import Sheets, is_data_frame, open_sheets, split_sheet, text_sheets
from lef.formats.text import read_text
from lef.jobs.job import Job

_TABLE_SUFFIXES = (".csv", ".tsv", ".numbers", ".xlsb", *workbook.SUFFIXES)
_CHARACTERS_SNIFFED = 10_000


def open_preferences(job: Job) -> Sheets | dict[str, Any]:
    """The tables of a survey, or the arguments of `Instance` that a JSON or PrefLib file gives."""
    sheet = job.survey.sheet
    if is_data_frame(job.file):
        return open_sheets(job.file)
    path = split_sheet(job.file)[0]
    suffix = path.suffix.lower()
    if suffix in _TABLE_SUFFIXES:
        return open_sheets(job.file, job.encoding, sheet)
    text = read_text(path, job.encoding)
    start = text[:_CHARACTERS_SNIFFED]
    is_preflib = suffix != ".json" and (
        suffix in preflib.SUFFIXES or "# NUMBER ALTERNATIVES" in start
    )
    if not (is_preflib or suffix == ".json" or start.lstrip().startswith("{")):
        if sheet is None and len(text) <= limits.TABLE_BYTES:
            return text_sheets(text, path)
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
