"""Write a file whole or not at all."""

import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from lef.base.errors import InputError
from lef.base.system import can_be_replaced
from lef.base.words import unknown

_LONGEST_NAME = 55  # characters, of which each may take four of the usual 255 bytes
_CLOSE_IT = "check the folder, and close the file if another program has it open"
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_LITTER = re.compile(r"(?i)(^|[/\\])(__MACOSX/|\._|(\.DS_Store|desktop\.ini|Thumbs\.db)$)")
Writer = tuple[Path | None, Callable[[Path], object]]  # a file, if any, and what writes it


class Unwritable(InputError):
    """The system refused to write a file."""


def write_atomically(path: Path, content: bytes) -> None:
    target = path.resolve()  # write through a link rather than over it
    draft = target.with_name(f".lef-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not an ordinary file; choose another name")
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Unwritable(f"{path}: cannot be written ({error.strerror}); {_CLOSE_IT}") from None


def write_each(*writers: Writer) -> None:
    """Write all the outputs of a search. One that fails gets another name, and then the error."""
    failures = []
    for path, write in writers:
        if path is None:
            continue
        try:
            write(path)
        except Unwritable as error:
            failures.append(f"{error}{_written_elsewhere(path, write)}")
    if failures:
        raise InputError("; ".join(failures))


def _written_elsewhere(path: Path, write: Callable[[Path], object]) -> str:
    name = f"{path.stem}-{secrets.token_hex(2)}{path.suffix}"
    for other in (path.with_name(name), Path.home() / name):
        with suppress(Unwritable):
            write(other)
            return f". It was saved as {other} instead"
    return ""


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would destroy a file."""
    taken = list(inputs)
    for path in filter(None, outputs):
        if not path.resolve().parent.is_dir():
            raise InputError(f"{path}: the folder does not exist; create it first")
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; give a file name")
        if not (can_be_replaced(path) and os.access(path.resolve().parent, os.W_OK)):
            raise InputError(f"{path}: cannot be written; {_CLOSE_IT}")
        for other in taken:
            same = path.exists() and other.exists() and path.samefile(other)
            if same or path.resolve() == other.resolve():
                raise InputError(f"{path}: this run already uses that file; choose another name")
        taken.append(path)


def checked_suffix(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: {unknown('extension', path.suffix, allowed)}")
    return path.suffix.lower()


def plain_file_name(name: str) -> str:
    """A name from elsewhere, less its folders and whatever any system may not take. macOS spells
    ü with two characters, and Windows takes nul.csv for a device."""
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    plain = re.sub(r"[^\w .,()+&'-]", "_", last)[-_LONGEST_NAME:].strip(" .")
    return f"_{plain}" if _DEVICE.match(plain) else plain or "table"


def is_litter(name: str) -> bool:
    """Whether Finder or Explorer left this file in a folder."""
    return _LITTER.search(name) is not None


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = error.strerror
        raise InputError(f"{folder}: no folder can be made ({reason}); choose another") from None
