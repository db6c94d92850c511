"""Step 3: the aim or the priorities, and the search."""

from dataclasses import replace
from typing import Any

from flask import Request

from lef.base.errors import InputError
from lef.base.words import listing, plural
from lef.core.measures import MEASURES
from lef.engine.settings import Settings
from lef.explanations.by_hand import who_differs
from lef.explanations.clash import with_the_clash_named
from lef.jobs.purpose import changed, with_pins
from lef.result import Result, goal_of, hand_moves_in, with_hand_moves
from lef.solving.allocating import hand_out
from lef.web.controls import whole_number
from lef.web.task import Task
from lef.web.wording import AIMS
from lef.web.workspace import Moment, Run, Workspace, load_job

TITLE = "Allocate"
TIME_LIMITS = {10: "10 seconds", 30: "30 seconds", 120: "2 minutes", 600: "10 minutes"}


def view(workspace: Workspace, request: Request) -> dict[str, Any]:
    if (loaded := workspace.now.loaded) is None:
        return {}
    built_in = [name for name, entry in MEASURES.items() if entry.as_priority]
    offered = [*loaded.instance.measures, *built_in]
    return {
        "aims": AIMS,
        "chosen": loaded.goal.aim,
        "priorities": loaded.goal.labels,
        "others": [name for name in offered if name not in loaded.goal.labels],
        "time_limits": TIME_LIMITS,
        "has_the_same_goal": has_the_same_goal(workspace.now),
    }


def act(workspace: Workspace, request: Request, action: str, argument: str) -> None:
    """Take the time limit, the lot and the aim. Then start, or change the priorities."""
    if "seconds" in request.form:
        workspace.seconds = whole_number(request.form["seconds"], "The time limit")
        workspace.seed = whole_number(request.form.get("seed", "0"), "The number of the lot")
    chosen, loaded = request.form.get("aim"), workspace.now.loaded
    if chosen in AIMS and loaded is not None and chosen != loaded.goal.aim:
        workspace.change({"aim": chosen}, "the change of aim")
    if action in ("allocate", "afresh"):
        keeps_places = action == "allocate" and has_the_same_goal(workspace.now)
        start(workspace, keeps_places, is_on_trial=action == "afresh")
    elif action == "usual":
        workspace.change({"minimise": None}, "the usual priorities")
    elif action in ("add", "up", "down", "drop"):
        name = request.form.get("another", "") if action == "add" else argument
        labels = _reordered(list(workspace.now.ready.goal.labels), action, name)
        workspace.change({"minimise": labels}, "the change of priorities")


def _reordered(labels: list[str], action: str, name: str) -> list[str]:
    others = [label for label in labels if label != name]
    if action == "drop":
        return others or labels
    at = labels.index(name) if name in labels else len(labels)
    others.insert(max(0, at + {"up": -1, "down": 1, "add": 0}[action]), name)
    return others


def has_the_same_goal(now: Moment) -> bool:
    """As the allocation in hand. If not, moving as few as possible would defeat the new goal."""
    if now.run is None or now.loaded is None:
        return False
    old, new = goal_of(now.run.result), now.loaded.goal
    usual = [[name for name in goal.labels if name in MEASURES] for goal in (old, new)]
    return usual[0] == usual[1] or not now.is_stale


def start(workspace: Workspace, keeps_places: bool, is_on_trial: bool = False) -> None:
    """Search with the pins. What `is_on_trial` does not yet replace the allocation in hand."""
    now, seed = workspace.now, workspace.seed
    options = with_pins(now.options, now.pins, now.ready.instance)
    if keeps_places and now.run is not None:
        rows = [("Agent", "Object"), *(now.run.result.allocation or {}).items()]
        options = changed(options, {"previous": workspace.storage.table("previous.csv", rows)})
    by_hand = [who for who in hand_moves_in(now.run.result) if who in now.pins] if now.run else []

    def work(task: Task) -> None:
        loaded = now.ready if options == now.options else load_job(options)
        settings = Settings.of(seed=seed)
        result = hand_out(loaded.instance, loaded.goal, task.clock, settings, watch=task.watch)
        result = with_hand_moves(with_the_clash_named(result), by_hand)
        if result.allocation is None:
            raise InputError(result.verdict)
        with workspace.lock:
            workspace.run_count += 1
            effects = _moves_since(now, result, is_on_trial)
            run = Run(f"Run {workspace.run_count}", result, now.options, effects=effects)
            moment = workspace.now
            if is_on_trial and now.run is not None:
                moment = replace(moment, afresh=run)
            else:
                moment = replace(moment, runs=(*moment.runs, run), afresh=None, why_not=None)
            workspace.advance(moment, run.name.lower())
        task.step = "adjust"

    workspace.start(Task("Allocating", "allocate", workspace.seconds), work)


def _moves_since(before: Moment, result: Result, is_on_trial: bool) -> tuple[str, ...]:
    if before.run is None:
        return ()
    movers = [new.agent for old, new in who_differs(before.run.result, result) if old and new]
    if not movers:
        return ("Nobody would move." if is_on_trial else "Nobody has moved.",)
    verbs = (
        ["person would get", "people would get"] if is_on_trial else ["person gets", "people get"]
    )
    return (f"{plural(len(movers), *verbs)} something else than before: {listing(movers, 12)}.",)
