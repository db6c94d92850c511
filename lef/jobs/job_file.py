"""A job in a TOML file. Its keys are the options' names, and its paths are relative to it."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from unicodedata import normalize

from lef.base.errors import InputError, located
from lef.base.names import check_format, check_keys
from lef.base.words import quote
from lef.core.network import is_shape
from lef.formats.groups import is_a_table
from lef.formats.output import write_atomically
from lef.formats.tables.sources import split_sheet
from lef.formats.text import read_text
from lef.options import ENTRIES, Kind

FORMAT = 2
_NO_BACKSLASHES = "write a path with / in place of \\, or put it in 'single quotes'"
_KINDS = {"file": Kind.FILE} | {name: entry.kind for name, entry in ENTRIES.items()}
FILES_OR_NAMES = [name for name, kind in _KINDS.items() if kind is Kind.FILES_OR_NAMES]


def is_job_file(file: object) -> bool:
    return isinstance(file, str | os.PathLike) and Path(file).suffix.lower() == ".toml"


def read_job(path: Path) -> dict[str, Any]:
    """The options, with `file` among them."""
    text = read_text(path)
    with located(path):
        try:
            options = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            remedy = _NO_BACKSLASHES if "\\" in text else "check the quotes there"
            raise InputError(f"this is not valid TOML ({error}); {remedy}") from None
        check_format(options, FORMAT)
        check_keys(options, ("format", *_KINDS))
        options.pop("format", None)
        for key, value in options.items():
            expected, types = _toml_types(_KINDS[key])
            if type(value) not in types:
                raise InputError(f"{key}: expected {expected}, not {quote(value)}")
        if is_job_file(options.get("file", path)):
            raise InputError('"file" must name the survey, as in file = "survey.xlsx"')
        return with_paths(options, path.parent, partial(_as_found, path.parent))


def _as_found(folder: Path, name: str) -> str:
    """The job may come from a system that writes folders, or letters such as ü, differently."""
    if re.search("[\b\t\n\f\r]", name) and not os.path.lexists(folder / name):
        raise InputError(f"a backslash has garbled the name {quote(name)}; {_NO_BACKSLASHES}")
    plain = name.replace("\\", "/")
    spellings = (folder / each for each in (name, normalize("NFC", plain), normalize("NFD", plain)))
    found = (path for path in spellings if os.path.lexists(split_sheet(path)[0]))
    return str(next(found, folder / name))


def _toml_types(kind: Kind) -> tuple[str, tuple[type, ...]]:
    if kind is Kind.SWITCH:
        return "true or false", (bool,)
    if kind is Kind.NUMBER:
        return "a whole number", (int,)
    if kind.is_repeatable or kind is Kind.LIST:
        return "text or a list", (str, int, list)
    return "text in quotes", (str,)


def overridden(options: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """An override also replaces the options that it cannot go with."""
    replaced = {other for key in overrides.keys() & ENTRIES for other in ENTRIES[key].replaces}
    return {key: options[key] for key in options if key not in replaced} | dict(overrides)


def write_job(path: Path, options: Mapping[str, Any]) -> None:
    """In the lowest format that holds the options, and with paths relative to the file."""
    folder = path.resolve().parent

    def relative(name: str) -> str:
        file = Path(name).resolve()
        is_on_the_same_drive = file.anchor == folder.anchor
        return (Path(os.path.relpath(file, folder)) if is_on_the_same_drive else file).as_posix()

    given = {key: options[key] for key in _KINDS if options.get(key) not in (None, (), [])}
    given = {key: value for key, value in given.items() if value is not False}
    formats = [ENTRIES[key].job_format for key in given.keys() & ENTRIES]
    if isinstance(priority := given.get("priority"), list | tuple):
        if len(priority) > 1 or "=" in priority[0]:
            formats.append(2)
        else:
            given["priority"] = priority[0]  # format 1 has no list here
    if given.get("layout") == "none":
        formats.append(2)
    lines = [f"format = {max(formats, default=1)}"]
    for key, value in with_paths(given, Path(), relative).items():
        # JSON's strings, numbers and lists are TOML's too, except for DEL.
        lines.append(f"{key} = {json.dumps(value, ensure_ascii=False)}".replace("\x7f", "\\u007f"))
    try:
        write_atomically(path, "\n".join([*lines, ""]).encode())
    except UnicodeEncodeError:
        raise InputError(f"{path}: a file's name is not valid Unicode; rename that file") from None


def files_named(options: Mapping[str, Any]) -> list[Path]:
    files: list[Path] = []

    def noted(name: str) -> str:
        files.append(split_sheet(name)[0])
        return name

    with_paths(options, Path(), noted)
    return files


def with_paths(
    options: Mapping[str, Any], folder: Path, moved: Callable[[str], str]
) -> dict[str, Any]:
    """The options with each file's name changed. `folder` is where those names now start."""
    changed = dict(options)
    for key, value in options.items():
        if key not in _KINDS or not _KINDS[key].may_name_files:
            continue
        is_a_list = isinstance(value, list | tuple)
        entries = [
            moved(str(each)) if _names_a_file(_KINDS[key], each, folder) else each
            for each in (value if is_a_list else [value])
        ]
        changed[key] = entries if is_a_list else entries[0]
    return changed


def _names_a_file(kind: Kind, entry: Any, folder: Path) -> bool:
    """Rather than a shape, a pair, or a group of people."""
    if not isinstance(entry, str | Path):
        return False
    if kind is not Kind.FILES_OR_NAMES:
        return kind is Kind.FILE or not is_shape(str(entry))
    if "=" in str(entry) and not (folder / entry).exists():
        return False
    return is_a_table(str(folder / entry)) or split_sheet(entry)[0].suffix == ".json"
