"""The private folder. No file in it is ever changed, so an earlier job can always be restored."""

import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from werkzeug.datastructures import FileStorage

from lef.base.errors import InputError
from lef.base.words import listing
from lef.formats.output import is_litter, plain_file_name
from lef.formats.writing import as_csv
from lef.jobs import bundles
from lef.jobs.job import Job
from lef.jobs.job_file import files_named, is_job_file

EXAMPLES = {
    "project_week": "A school's project week",
    "dormitories": "Dormitories on a trip",
    "theses": "Thesis topics",
}


_PREFIX, _LOCK = "lef-page-", "in use"


@contextmanager
def private_folder() -> Iterator[Path]:
    """A server that was killed leaves its folder behind, with its lock free. Those go first."""
    for lock in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_LOCK}"):
        with suppress(OSError):  # it is in use, or is another user's
            if not (lock.parent.is_symlink() or lock.is_symlink()):
                FileLock(lock).acquire(blocking=False).lock.release()
                shutil.rmtree(lock.parent)
    with (
        tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as folder,
        FileLock(Path(folder, _LOCK)),
    ):
        yield Path(folder)


class Storage:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._prefix = re.compile(re.escape(f"{root}{os.sep}") + r"\w+" + re.escape(os.sep))

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.root))

    def without_paths(self, text: str) -> str:
        """A message, with each of our files called by its name alone."""
        return self._prefix.sub("", text)

    def uploaded(self, files: Sequence[FileStorage]) -> list[Path]:
        """The browser says what a file is called, but never where it goes."""
        if len(files) > bundles.MOST_FILES:
            raise InputError(f"that is more than {bundles.MOST_FILES} files; drop fewer")
        files = [file for file in files if not is_litter(file.filename or "")] or files
        folder = self.new_folder()
        paths = [folder / plain_file_name(file.filename or "") for file in files]
        if len(set(paths)) < len(paths):
            raise InputError("two of these files have the same name; rename one")
        for file, path in zip(files, paths, strict=True):
            file.save(path)
        return paths

    def text(self, name: str, text: str) -> str:
        path = self.new_folder() / name
        path.write_bytes(text.encode("utf-8-sig", errors="replace"))
        return str(path)

    def table(self, name: str, rows: Iterable[Sequence[object]]) -> str:
        return self.text(name, as_csv(rows))

    def job_of(self, paths: list[Path], beside: Collection[str]) -> dict[str, Any]:
        """The options for one file of wishes, or for a job file that comes with its tables, and
        with any of the files that may lie `beside` it."""
        if len(paths) == 1 and paths[0].suffix.lower() == ".zip":
            paths = bundles.unpack(paths[0])
        jobs = list(filter(is_job_file, paths))
        if len(jobs) == 1:
            options = bundles.received_job(jobs[0])
            used = files_named(options)
            if others := [
                path.name
                for path in paths
                if path not in (*jobs, *used) and path.name not in beside
            ]:
                raise InputError(
                    f"{jobs[0]}: the job does not use {listing(others)}; leave that out"
                )
            return options
        if len(paths) != 1:
            raise InputError(
                "drop the wishes alone, as the other tables come in the next step; "
                "or drop one job file together with its tables"
            )
        return {"file": str(paths[0])}

    def adopted(self, file: Path) -> dict[str, Any]:
        """A file that the user named on the command line, with any tables that it names."""
        return bundles.gathered(Job.of(file).given, self.new_folder())

    def example(self, name: str) -> dict[str, Any]:
        """They are inside the package when installed from a wheel, and beside it in a checkout."""
        if name not in EXAMPLES:
            raise InputError("there is no such example; choose one of those shown")
        package = Path(__file__).resolve().parent
        folder = package / "examples" if (package / "examples").is_dir() else None
        return self.adopted((folder or package.parents[1] / "examples") / name / bundles.JOB_FILE)
