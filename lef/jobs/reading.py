"""`lef.read`: the input options of the command line, as keywords."""

from collections.abc import Iterable, Mapping
from inspect import signature
from typing import Any

from lef.core.instance import Instance
from lef.jobs.job import Job
from lef.jobs.loading import load
from lef.options import ENTRIES

_Pairs = str | Iterable[str] | Mapping[str, str]  # as texts, each is "KEY=VALUE"


def read(
    source: Any,
    graph: Any = None,
    *,
    directed: bool = False,
    unranked: str | None = None,
    fix: Any = (),
    forbid: Any = (),
    objects: Any = None,
    quotas: Any = None,
    layout: str | None = None,
    values: str | None = None,
    sheet: str | None = None,
    name_column: str | Iterable[str] = (),
    choice_columns: str | Iterable[str] = (),
    keep_last: bool = False,
    encoding: str | None = None,
    seats: bool | None = None,
    transpose: bool = False,
    skip_rows: int = 0,
    header_rows: int | None = None,
    number_rows: bool = False,
    rank_word: str | Iterable[str] = (),
    capacity_column: str | None = None,
    undirected: bool = False,
    drop_strangers: bool = False,
    together: Any = (),
    apart: Any = (),
    unplaced: str | None = None,
    min_column: str | None = None,
    fix_column: str | Iterable[str] = (),
    forbid_column: str | Iterable[str] = (),
    blank_word: str | Iterable[str] = (),
    drop_unknown: bool = False,
    scale: str | Iterable[int] | None = None,
    capacity: int | None = None,
    min_size: int | None = None,
    people: Any = None,
    separate: str | Iterable[str] = (),
    size: str | None = None,
    veto: str | int | Iterable[str | int] = (),
    priority: str | Iterable[str] | None = None,
    strict_priority: bool = False,
    min_choices: int | None = None,
    previous: Any = None,
    balance: str | Iterable[str] = (),
    friends: str | Iterable[str] = (),
    teams: str | None = None,
    pareto_optimal: bool = False,
    last_row: int | None = None,
    separator: str | None = None,
    quota_column: _Pairs = (),
    rename: _Pairs = (),
    without: str | Iterable[str] = (),
    wishes: _Pairs = (),
    detail: str | Iterable[str] = (),
    tell_apart: str | None = None,
    avoid: str | Iterable[str] = (),
    eligible: _Pairs = (),
) -> Instance:
    """Read an instance from a table, JSON, PrefLib or a job file.

    Wherever a table is taken, it may be a text file, a workbook, `"FILE#SHEET"` or a pandas
    DataFrame. How each was understood is logged to the `lef` logger at level INFO.

    `source` holds the preferences, or is a job file whose options the keywords override. Each
    keyword is an option of the command line, and one that can be repeated takes a list. `graph` may
    also be edges or a networkx graph. `fix`, `forbid`, `previous` and the options of the form
    KEY=VALUE also take mappings, and `together` and `apart` lists of names. `seats` says whether a
    graph file's vertices may be seats; by default they may, unless agents' names are among them.

    Raises:
        InputError: If a file is faulty, or could be read in several ways.
    """
    options = dict(locals())
    defaults = {"graph": None, **(read.__kwdefaults__ or {})}
    given = {key: options[key] for key, default in defaults.items() if options[key] is not default}
    given["choice_column"] = given.pop("choice_columns", None)
    return load(Job.of(source, **given)).instance


def _keywords_in_words() -> str:
    """The last section of the docstring, from the table of options."""
    entries = ENTRIES | {"choice_columns": ENTRIES["choice_column"]}
    names = (name for name in signature(read).parameters if name in entries)
    return "\n    Args:\n" + "".join(f"        {name}: {entries[name].help}\n" for name in names)


read.__doc__ = f"{read.__doc__}{_keywords_in_words()}"
