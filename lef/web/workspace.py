"""All that the user has done. Each change makes a new `Moment`, and undoing drops the last."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from lef.base.errors import InputError
from lef.core.goals import CHOICES
from lef.core.instance import indexed
from lef.explanations.by_hand import restated
from lef.explanations.why_not_answer import WhyNot
from lef.formats.notes import Remarks, keeping_remarks
from lef.jobs.job import Job
from lef.jobs.loading import Loaded
from lef.jobs.purpose import aimed, changed, load_for_solving, warn_of_idle_measures
from lef.report.lists import Asked
from lef.result import Result
from lef.web.storage import Storage
from lef.web.task import Task

Options = Mapping[str, Any]  # of a job, as in its file
_MOST_UNDONE = 50


def load_job(options: Options) -> Loaded:
    """As `lef allocate` does, except that with no network the usual aim is `choices`."""
    loaded = load_for_solving(Job.of(**options), is_handed_out=True)
    if loaded.goal.aim and "aim" not in options and not indexed(loaded.instance).has_graph:
        loaded = aimed(loaded, CHOICES)
    warn_of_idle_measures(loaded)
    return loaded


@dataclass(frozen=True, eq=False)
class Run:
    """An allocation, from a search or from a change by hand."""

    name: str
    result: Result
    options: Options  # the moment's, when it was made
    violations: tuple[str, ...] = ()
    effects: tuple[str, ...] = ()  # of the last change
    is_whole: bool = True  # whether it still has everyone's place, as it was given


@dataclass(frozen=True)
class Moment:
    options: Options = field(default_factory=dict)
    error: InputError | None = None  # why the options give no job
    loaded: Loaded | None = None  # with an error, this is from the last options that worked
    remarks: Remarks = field(default_factory=lambda: Remarks([], []))
    pins: Mapping[str, str | None] = field(default_factory=dict)
    runs: tuple[Run, ...] = ()  # the one in hand is the last
    afresh: Run | None = None  # a new start, which the user has yet to take or leave
    why_not: WhyNot | None = None
    lists: Asked = Asked()  # noqa: RUF009
    action: str = ""  # what led here, for the button that undoes it

    @property
    def ready(self) -> Loaded:
        if self.error is not None or self.loaded is None:
            raise InputError("the job cannot be read yet; mend that in the first two steps")
        return self.loaded

    @property
    def run(self) -> Run | None:
        return self.runs[-1] if self.runs else None

    @property
    def is_stale(self) -> bool:
        """Whether the job has changed since the run in hand."""
        return self.run is not None and self.run.options != self.options

    @cached_property
    def to_hand_out(self) -> Result | None:
        """The allocation in hand, if it fits the job as that is now."""
        if self.run is None or self.error is not None:
            return None
        if not self.is_stale:
            return None if self.run.violations else self.run.result
        before = self.run.result
        result, evaluation = restated(before, self.ready.instance, self.ready.goal)
        parts = (result.allocation, before.allocation), (result.placement, before.placement)
        is_whole = self.run.is_whole and all(
            (new or {}).items() <= (old or {}).items() for new, old in parts
        )
        return result if is_whole and not evaluation.violations else None

    def read(self, options: Options) -> "Moment":
        loaded: Loaded | None
        with keeping_remarks() as remarks:
            try:
                loaded, error = load_job(options), None
            except InputError as refusal:
                is_the_same_file = options["file"] == self.options.get("file")
                loaded, error = self.loaded if is_the_same_file else None, refusal
        return replace(
            self,
            options=options,
            error=error,
            loaded=loaded,
            remarks=remarks,
            afresh=None,
            why_not=None,
        )


class Workspace:
    """Whoever changes it holds `lock`. Reading needs none, as `now` is replaced whole."""

    def __init__(self, storage: Storage) -> None:
        self.storage, self.lock = storage, threading.RLock()
        self.now = Moment()
        self.edition = 0  # of the job, by which a form from an outdated tab is known
        self.task: Task | None = None
        self.complaint: str | None = None  # about the last action, and shown once
        self.seconds, self.seed, self.run_count = 30, 0, 0
        self._past: deque[Moment] = deque(maxlen=_MOST_UNDONE)
        self._saved = self.now

    def advance(self, moment: Moment, action: str) -> None:
        with self.lock:
            self._past.append(self.now)
            self._move_to(replace(moment, action=action))

    def _move_to(self, moment: Moment) -> None:
        self.edition += moment.options != self.now.options
        self.now = moment

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    def undo(self) -> None:
        if self._past:
            self._move_to(self._past.pop())

    def begin(self, moment: Moment) -> None:
        """Another job, in place of all that there is."""
        self.require_idle()
        self.advance(moment, "opening the file")
        self.mark_saved()

    def change(self, changes: Options, action: str) -> None:
        """Set some of the job's options. None removes one."""
        if self.now.options and (options := changed(self.now.options, changes)) != self.now.options:
            self.advance(self.now.read(options), action)

    @property
    def running(self) -> Task | None:
        task = self.task
        return task if task is not None and task.is_running else None

    def require_idle(self) -> None:
        if self.running:
            raise InputError("a search is still running; stop it first")

    def start(self, task: Task, work: Callable[[Task], None]) -> None:
        self.require_idle()
        self.task = task
        task.start(work, self.complain)

    def complain(self, message: str) -> None:
        self.complaint = message

    def mark_saved(self) -> None:
        self._saved = self.now

    @property
    def has_unsaved_work(self) -> bool:
        now, saved = self.now, self._saved
        return (now.options, now.run, now.pins) != (saved.options, saved.run, saved.pins)

    def close(self) -> None:
        if self.task is not None:
            self.task.end()
