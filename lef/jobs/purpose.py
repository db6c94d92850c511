"""A loaded job and its goal: the goal of handing out, saving both, and measures that it forgets."""

from dataclasses import replace
from pathlib import Path

from lef.base.errors import InputError
from lef.base.words import listing
from lef.core.accounts import IMBALANCE, MOVES, WITHOUT_FRIEND
from lef.core.goals import PRIORITIES, Goal, usual_priorities
from lef.core.instance import Instance
from lef.core.result import Result, goal_of
from lef.formats.notes import note, warn
from lef.formats.output import check_outputs
from lef.jobs.job_file import is_job_file, write_job
from lef.jobs.loading import Loaded


def handed_out(loaded: Loaded) -> Loaded:
    """With the priorities of `allocate`, unless the job has a list of its own."""
    if loaded.goal.is_list:
        return loaded
    if "problem" in loaded.job.options:
        warn(f"the job's problem {loaded.goal.problem} is ignored, as this takes priorities")
    priorities = usual_priorities(loaded.instance.measures)
    return replace(loaded, goal=Goal.of(PRIORITIES, loaded.goal.relocate, None, priorities))


def question_behind(
    loaded: Loaded, saved: Result | None, minimise: str | None, has_an_allocation: bool
) -> tuple[Instance, Goal | None]:
    """The instance and the goal of an allocation that was handed out. `--minimise` says which goal,
    or else the saved result, or the job file. Any other allocation is taken for `allocate`'s."""
    instance, job = loaded.instance, loaded.job
    has_a_goal = not {"problem", "minimise", "then"}.isdisjoint(job.options)
    is_allocated = not has_a_goal and (has_an_allocation or job.job_file is not None)
    if saved is not None:
        is_allocated = saved.seed is not None
    if is_allocated and job.rules.unplaced is None:
        instance = instance.replace(unplaced="allowed")
    if minimise is not None:
        return instance, Goal.of(PRIORITIES, loaded.goal.relocate, None, minimise)
    if saved is not None:
        return instance, goal_of(saved)
    if is_allocated:
        return instance, handed_out(loaded).goal
    return instance, loaded.goal if has_a_goal else None


def warn_of_idle_measures(loaded: Loaded) -> None:
    people = loaded.job.people
    given = {
        MOVES: people.previous is not None,
        IMBALANCE: people.balance,
        WITHOUT_FRIEND: people.friends,
    }
    if idle := [name for name in given if given[name] and name not in loaded.goal.labels]:
        warn(f"the goal leaves out {listing(idle)}; to minimise that, name it in --minimise")


def save(loaded: Loaded, path: Path, has_a_goal: bool) -> None:
    """A job file may be saved over itself, but over no other file that it reads."""
    job, goal = loaded.job, loaded.goal
    if not is_job_file(path):
        raise InputError(f"{path}: a job file ends in .toml; choose such a name")
    check_outputs([path], [file for file in job.files if file != job.job_file])
    options = {**job.options, "unplaced": job.rules.unplaced}
    if goal.is_list:
        options |= {"minimise": list(goal.labels), "problem": None, "then": None}
    elif has_a_goal:
        options["problem"] = goal.problem
    write_job(path, options)
    note(f"wrote {path}")
