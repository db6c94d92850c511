"""A loaded job and its goal: the goal of handing out, saving both, and measures that it forgets."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from lef.base.errors import InputError, located
from lef.base.words import listing
from lef.core.goals import PRIORITIES, USUAL_AIM, Goal, priorities_of
from lef.core.instance import Instance, require_seated_agents
from lef.core.measures import IMBALANCE, MOVES, WITH_AVOIDED, WITHOUT_FRIEND
from lef.formats.notes import note, warn
from lef.formats.output import check_outputs
from lef.jobs.job import Job
from lef.jobs.job_file import is_job_file, overridden, write_job
from lef.jobs.loading import Loaded, load
from lef.result import Result, goal_of

_MEASURE_OF = {
    "previous": MOVES,
    "balance": IMBALANCE,
    "avoid": WITH_AVOIDED,
    "friends": WITHOUT_FRIEND,
}


def load_for_solving(job: Job, is_handed_out: bool, seats: bool | None = False) -> Loaded:
    """What `is_handed_out` has the defaults of `allocate`. A graph's vertices may be seats if the
    goal relocates, or if `seats` says so; None allows them if no agent's name is among them."""
    seats = job.goal.relocate or seats
    loaded = load(replace(job, seats=seats), allows_unplaced=is_handed_out)
    if seats is False:
        with located(job.file):
            require_seated_agents(loaded.instance)
    if job.aim is not None:
        loaded = aimed(loaded, job.aim)
    return handed_out(loaded) if is_handed_out else loaded


def aimed(loaded: Loaded, aim: str) -> Loaded:
    return replace(loaded, goal=Goal.of_aim(aim, loaded.instance.measures, loaded.goal.relocate))


def handed_out(loaded: Loaded) -> Loaded:
    """With the usual aim, unless the job has an aim or a list of its own."""
    job, goal = loaded.job, loaded.goal
    if not goal.is_list:
        if "problem" in job.given:
            warn(f"the job's problem {goal.problem} is ignored, as this takes priorities")
        return aimed(loaded, USUAL_AIM)
    is_the_usual_list = goal.labels == priorities_of(USUAL_AIM, loaded.instance.measures)
    if job.job_file is not None and goal.aim is None and is_the_usual_list:
        note(
            f'{job.job_file}: its list of priorities is kept. With aim = "envy" in place of '
            "minimise, nobody gets a worse choice just to fill a place; see also --aim choices"
        )
    return loaded


def question_behind(
    loaded: Loaded, saved: Result | None, is_goal_typed: bool, has_an_allocation: bool
) -> tuple[Instance, Goal | None]:
    """The instance and the goal of an allocation that was handed out. The command line says which
    goal, or else the saved result, or the job file. Any other allocation is taken for `allocate`'s.
    """
    instance, job = loaded.instance, loaded.job
    has_a_goal = not {"problem", "minimise", "then"}.isdisjoint(job.given)
    is_allocated = not has_a_goal and (has_an_allocation or job.job_file is not None)
    if saved is not None:
        is_allocated = saved.seed is not None
    if (is_allocated or job.aim) and job.unplaced is None:
        instance = instance.replace(unplaced="allowed")
    if saved is not None and not is_goal_typed:
        return instance, goal_of(saved)
    if is_allocated or job.aim:
        return instance, handed_out(loaded).goal
    return instance, loaded.goal if has_a_goal else None


def warn_of_idle_measures(loaded: Loaded) -> None:
    added = _added_measures(loaded.job.given)
    named = set(re.findall(r"\w+", " ".join(loaded.goal.labels)))  # perhaps in a formula
    if idle := [name for name in added if name not in named]:
        warn(f"the goal leaves out {listing(idle)}; to minimise that, name it in --minimise")


def _added_measures(options: Mapping[str, Any]) -> list[str]:
    return [name for key, name in _MEASURE_OF.items() if options.get(key)]


def changed(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A job's options after some changes, of which None removes an option. A list of priorities
    gains and loses the measures that options add, where `allocate` would have them."""
    after = overridden(options, {k: v for k, v in changes.items() if v is not None})
    after = {key: value for key, value in after.items() if changes.get(key, value) is not None}
    had, has = _added_measures(options), _added_measures(after)
    if had != has and "minimise" in after:
        labels = Goal.of(PRIORITIES, False, None, after["minimise"]).labels
        kept = [label for label in labels if label in has or label not in had]
        at = len(list(takewhile(("unplaced", "unlisted").__contains__, kept)))
        kept[at:at] = [name for name in has if name not in (*had, *kept)]
        after["minimise"] = kept or list(priorities_of(USUAL_AIM, has))
    return after


def with_pins(
    options: Mapping[str, Any], pins: Mapping[str, str | None], instance: Instance
) -> dict[str, Any]:
    """The options with some agents held to an object, or to nothing. Pins of agents and objects
    that the instance does not have are an error once the job is loaded."""
    pinned = {
        "fix": [[agent, item] for agent, item in pins.items() if item is not None],
        "forbid": [[a, item] for a in pins if pins[a] is None for item in instance.objects],
    }
    options = dict(options)
    for key in filter(pinned.get, pinned):
        given = options.get(key, [])
        options[key] = [*(given if isinstance(given, list) else [given]), *pinned[key]]
    return options


def without_pins(options: Mapping[str, Any], pins: Mapping[str, str | None]) -> dict[str, Any]:
    """The way back from `with_pins`."""

    def is_a_pin(key: str, entry: Any) -> bool:
        if not (isinstance(entry, list) and len(entry) == 2 and str(entry[0]) in pins):
            return False
        return pins[str(entry[0])] == (entry[1] if key == "fix" else None)

    listed = [key for key in ("fix", "forbid") if isinstance(options.get(key), list)]
    rest = {key: [each for each in options[key] if not is_a_pin(key, each)] for key in listed}
    return {key: value for key, value in {**options, **rest}.items() if value != []}


def stated_options(loaded: Loaded, has_a_goal: bool) -> dict[str, Any]:
    """With the defaults that were applied, so that every command asks the same question."""
    job, goal = loaded.job, loaded.goal
    options = {**job.given, "unplaced": job.unplaced}
    if goal.aim is not None:
        options |= {"aim": goal.aim, "problem": None, "then": None}
    elif goal.is_list:
        options |= {"minimise": list(goal.labels), "problem": None, "then": None}
    elif has_a_goal:
        options["problem"] = goal.problem
    return options


def save(loaded: Loaded, path: Path, has_a_goal: bool) -> None:
    """A job file may be saved over itself, but over no other file that it reads."""
    job = loaded.job
    if not is_job_file(path):
        raise InputError(f"{path}: a job file ends in .toml; choose such a name")
    check_outputs([path], [file for file in job.files if file != job.job_file])
    write_job(path, stated_options(loaded, has_a_goal))
    note(f"wrote {path}")
