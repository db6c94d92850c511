"""An experiment's log in JSON Lines: a header with the sweep, and then a line a run."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from lef.base.errors import InputError, located
from lef.base.words import listing
from lef.core.evaluation import METRICS
from lef.core.instance import check_format
from lef.core.result import Result
from lef.experiments.sweep import Cell, Sweep
from lef.version import __version__

FORMAT = 2  # with priorities; any other log is written in format 1
Record = dict[str, Any]
_LONGEST_LINE = 2**20
_RESULT_KEYS = ("status", "objective", "bound", "metrics", "method", "reason", "seconds")


class RunLog:
    def __init__(self, file: IO[bytes], path: Path, sweep: Sweep) -> None:
        self._file, self._path, self._sweep = file, path, sweep
        self._keys = (*_RESULT_KEYS, "priorities") if sweep.minimise else _RESULT_KEYS
        self.records: dict[tuple[Cell, int], Record] = {}
        self._load()

    def add(self, cell: Cell, run: int, outcome: Result | str) -> None:
        if isinstance(outcome, str):
            result = {"status": "error", "reason": outcome}
        else:
            result = outcome.to_dict()
        place = {**cell._asdict(), "run": run, "seed": self._sweep.instance_seed(cell, run)}
        self.records[cell, run] = place | {key: result.get(key) for key in self._keys}
        self._append(_line(self.records[cell, run]))

    def _append(self, line: bytes) -> None:
        try:
            self._file.write(line)
            self._file.flush()
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written ({error.strerror})") from None

    def _load(self) -> None:
        form = FORMAT if self._sweep.minimise else 1
        header = _line({"format": form, "sweep": self._sweep.to_dict(), "version": __version__})
        self._file.seek(0)
        cells, whole = set(self._sweep.cells()), 0
        for number, line in enumerate(iter(lambda: self._file.readline(_LONGEST_LINE), b""), 1):
            cut_short = not line.endswith(b"\n") and len(line) < _LONGEST_LINE
            if cut_short and (number > 1 or header.startswith(line)):
                break  # the writer was killed here, and this run is simply done again
            with located(f"{self._path}: line {number}"):
                if number == 1:
                    self._check_header(line)
                elif line.strip():
                    self._load_record(line, cells)
            whole += len(line)
        self._file.truncate(whole)
        if not whole:
            self._append(header)

    def _check_header(self, line: bytes) -> None:
        header = _parsed(line)
        if "sweep" not in header or not line.endswith(b"\n"):
            raise InputError("this is not an experiment log; choose another name with --log")
        check_format(header, FORMAT)
        theirs = Sweep.from_dict(header["sweep"] if isinstance(header["sweep"], dict) else {})
        if differences := [k for k, v in vars(theirs).items() if v != getattr(self._sweep, k)]:
            raise InputError(
                f"this log is of a sweep with different {listing(differences)}; "
                "restore the description, or start another log with --log"
            )

    def _load_record(self, line: bytes, cells: set[Cell]) -> None:
        record = _parsed(line)
        try:
            cell = Cell(*(record[key] for key in Cell._fields))
            sound = cell in cells and record["run"] in range(self._sweep.runs)
            sound &= set(self._keys) <= set(record)
            sound &= set(record["metrics"] or METRICS) >= set(METRICS)
            sound &= all({"measure", "value"} <= set(p) for p in record.get("priorities") or ())
        except (KeyError, TypeError):
            sound = False
        if not sound:
            raise InputError("this line is damaged; delete it, and its run will be done again")
        self.records[cell, record["run"]] = record


def _line(value: Record) -> bytes:
    return json.dumps(value).encode() + b"\n"


def _parsed(line: bytes) -> Record:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


@contextmanager
def open_log(path: Path, sweep: Sweep) -> Iterator[RunLog]:
    try:
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); see --log") from None
    with file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{path}: another sweep is writing to it; wait for that") from None
        yield RunLog(file, path, sweep)
