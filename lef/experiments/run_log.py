"""An experiment's log in JSON Lines: a header with the sweep, and then a line a run."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from lef.base.errors import InputError, located
from lef.base.names import as_mapping, check_format
from lef.base.system import IS_WINDOWS, try_to_lock
from lef.base.words import listing, quote
from lef.core.evaluation import METRICS
from lef.experiments.plan import Plan
from lef.experiments.runner import Outcome
from lef.experiments.sweep import AXES, Cell, Sweep
from lef.formats.output import write_atomically
from lef.version import __version__

FORMAT = 2
Record = dict[str, Any]
_LONGEST_LINE = 2**24
_RESULT_KEYS = ("status", "objective", "bound", "metrics", "method", "reason", "seconds")


class RunLog:
    def __init__(self, file: IO[bytes], path: Path, plan: Plan) -> None:
        self._file, self._path, self._plan, self._sweep = file, path, plan, plan.sweep
        self._keys = (*_RESULT_KEYS, "priorities") if plan.sweep.minimise else _RESULT_KEYS
        self.records: dict[tuple[Cell, int], Record] = {}
        self.is_extended = False  # whether the sweep has more runs than the log's header says
        self._load()

    @property
    def header(self) -> bytes:
        """In format 1 if that can hold the sweep."""
        sweep, plan = self._sweep, self._plan
        has_labels = any("=" in name for name in sweep.backends)
        is_plain = not (sweep.minimise or sweep.parameters or plan.fingerprints or has_labels)
        header = {"format": 1 if is_plain else 2, "sweep": sweep.to_dict(), "version": __version__}
        return _line(header | {"files": plan.fingerprints} if plan.fingerprints else header)

    def add(self, cell: Cell, run: int, outcome: Outcome) -> None:
        fields = {"status": "error", "reason": outcome.failure}
        if outcome.result is not None:
            fields = outcome.result.to_dict()
        place = {key: value for key, value in cell._asdict().items() if value is not None}
        self.records[cell, run] = {
            **place,
            "run": run,
            "seed": self._sweep.instance_seed(cell, run),
            **{key: fields.get(key) for key in self._keys},
            "statistics": outcome.result and dict(outcome.result.statistics),
            "cpu_seconds": outcome.cpu_seconds,
            "solver": outcome.version,
            "machine": outcome.machine,
        }
        self._append(_line(self.records[cell, run]))

    def _append(self, line: bytes) -> None:
        try:
            self._file.write(line)
            self._file.flush()
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written ({error.strerror})") from None

    def _load(self) -> None:
        header = self.header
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
        if differences := self._differences(theirs):
            raise InputError(
                f"this log is of a sweep with different {listing(differences)}; a sweep may only "
                "grow, so restore the description, or start another log with --log"
            )
        for name, before in as_mapping(header.get("files", {}), "files").items():
            if self._plan.fingerprints.get(name) != before:
                raise InputError(
                    f"{quote(name)} has changed since this log began; "
                    "restore it, or start another log with --log"
                )
        self.is_extended = theirs != self._sweep

    def _differences(self, theirs: Sweep) -> list[str]:
        """The keys in which our sweep is neither the same as theirs, nor larger."""
        ours = self._sweep
        is_kept = {key: value == getattr(ours, key) for key, value in vars(theirs).items()}
        is_kept |= {key: set(getattr(theirs, key)) <= set(getattr(ours, key)) for key in AXES}
        is_kept["runs"] = theirs.runs <= ours.runs
        entrants = self._plan.entrants
        newcomers = {entrants[name].label for name in ours.backends if name not in theirs.backends}
        is_kept["parameters"] = theirs.parameters == {
            key: value for key, value in ours.parameters.items() if key not in newcomers
        }
        return [key for key in is_kept if not is_kept[key]]

    def _load_record(self, line: bytes, cells: set[Cell]) -> None:
        record = _parsed(line)
        try:
            cell = Cell._make(map(record.get, Cell._fields))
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
def open_log(path: Path, plan: Plan) -> Iterator[RunLog]:
    with _locked(path) as file:
        log = RunLog(file, path, plan)
        if not log.is_extended:
            yield log
            return
        file.seek(0)
        file.readline()
        content = log.header + file.read()
        if IS_WINDOWS:  # which replaces no open file, and so none that another sweep has taken
            file.close()
        write_atomically(path, content)
        with _locked(path) as extended:
            yield RunLog(extended, path, plan)


@contextmanager
def _locked(path: Path) -> Iterator[IO[bytes]]:
    try:
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); see --log") from None
    with file:
        if not try_to_lock(file):
            raise InputError(f"{path}: another sweep is writing to it; wait until that one ends")
        yield file
