"""A job together with its files: gathered in one folder, packed as a zip file, or received."""

import io
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lef.base import limits
from lef.base.errors import InputError
from lef.base.words import quote
from lef.formats.groups import is_a_table
from lef.formats.output import is_litter, plain_file_name
from lef.formats.tables.sources import split_sheet
from lef.jobs.job_file import FILES_OR_NAMES, read_job, with_paths, write_job

JOB_FILE = "job.toml"
MOST_FILES = 100


def gathered(options: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Copy a job's files into a folder, and return the options that name the copies."""
    copies: dict[Path, Path] = {}

    def copy(name: str) -> str:
        path, sheet = split_sheet(name)
        if path not in copies:
            target = folder / plain_file_name(path.name)
            while target.exists():
                target = target.with_name(f"other {target.name}")
            try:
                copies[path] = Path(shutil.copyfile(path, target))
            except OSError as error:
                why = error.strerror or error
                raise InputError(f"{path}: cannot be read ({why}); check the name") from None
        return str(copies[path]) if sheet is None else f"{copies[path]}#{sheet}"

    return with_paths(options, Path(), copy)


def packed(options: Mapping[str, Any], scratch: Path, further: Mapping[str, str]) -> bytes:
    """A zip file of the job file, all that it reads, and some further texts by their names."""
    content = io.BytesIO()
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        folder = Path(name)
        for file, text in further.items():
            (folder / file).write_bytes(text.encode())
        write_job(folder / JOB_FILE, gathered(options, folder))
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.iterdir()):
                archive.write(path, path.name)
    return content.getvalue()


def unpack(path: Path) -> list[Path]:
    """Put the files of a zip file beside it, without their folders. None can grow past the size
    that the archive states, so that is checked before any is unpacked."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = [each for each in archive.infolist() if not each.is_dir()]
            entries = [each for each in entries if not is_litter(each.filename)]
            size = sum(entry.file_size for entry in entries)
            if len(entries) > MOST_FILES or size > limits.TABLE_BYTES:
                raise InputError(
                    f"{path}: this holds more than {MOST_FILES} files or "
                    f"{limits.TABLE_BYTES // 2**20} MB; pack only the job and its tables"
                )
            targets = [path.with_name(plain_file_name(_name_of(entry))) for entry in entries]
            for entry, target in zip(entries, targets, strict=True):
                with archive.open(entry) as source, target.open("xb") as copy:
                    shutil.copyfileobj(source, copy)
    except FileExistsError:
        raise InputError(f"{path}: two of its files have the same name; rename one") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError):
        raise InputError(f"{path}: this zip file cannot be opened; pack it again") from None
    return targets


def _name_of(entry: zipfile.ZipInfo) -> str:
    """Finder writes UTF-8 without saying so, which then reads as code page 437."""
    try:
        return entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


def received_job(path: Path) -> dict[str, Any]:
    """The options of a job file that is not trusted. It may read only the files beside it, whatever
    folders it names."""

    def refusal(name: str) -> InputError:
        wanted = quote(plain_file_name(name))
        return InputError(f"{path}: the job needs the file {wanted}; drop both together")

    def beside(name: str) -> str:
        file, sheet = split_sheet(name)
        if not (target := path.with_name(plain_file_name(file.name))).is_file():
            raise refusal(file.name)
        received.add(full_name := str(target) if sheet is None else f"{target}#{sheet}")
        return full_name

    received: set[str] = set()
    options = with_paths(read_job(path), path.parent, beside)
    for key in FILES_OR_NAMES:
        entries = options.get(key, [])
        for entry in entries if isinstance(entries, list) else [entries]:
            if isinstance(entry, str) and entry not in received and _may_be_opened(key, entry):
                raise refusal(entry)
    return options


def _may_be_opened(key: str, entry: str) -> bool:
    """Whether a reader would take this for a file, and not for names."""
    if key in ("fix", "forbid"):
        return "=" not in entry or os.path.lexists(entry)
    return is_a_table(entry)
