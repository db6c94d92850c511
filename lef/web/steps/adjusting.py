"""Step 4: the private report, "why not?", changes by hand, and two runs side by side."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from flask import Request
from markupsafe import Markup

from lef.base.errors import InputError
from lef.base.words import printable
from lef.core.evaluation import evaluate
from lef.core.instance import indexed
from lef.core.rows import AgentRow, Allocation
from lef.explanations import by_hand
from lef.explanations.reply import reply_to
from lef.explanations.why_not import answer_for
from lef.explanations.why_not_answer import sections
from lef.formats.spelling import Matcher
from lef.jobs.purpose import with_pins
from lef.report.rendering import render
from lef.report.result_page import full_page
from lef.report.totals import choices_received
from lef.result import Result, goal_of
from lef.web.steps.allocating import start
from lef.web.task import Task
from lef.web.wording import with_aims_named
from lef.web.workspace import Moment, Run, Workspace, load_job

TITLE = "Look and adjust"
_BY_HAND = ", changed by hand"
_SECONDS_TO_ANSWER = 16
_ALWAYS_COMPARED = ("unplaced", "unlisted", "envious_agents", "total_envy", "total_rank")


def view(workspace: Workspace, request: Request) -> dict[str, Any]:
    now = workspace.now
    if now.run is None:
        return {}
    shown = dict(_report(now.run))
    if (answer := now.why_not) is not None:
        shown |= {"reply": reply_to(answer), "why_sections": sections(answer), "chain": _chain(now)}
    shown["answer"] = answer
    shown["comparison"] = None
    names = [run.name for run in now.runs]
    first, second = request.args.get("first"), request.args.get("second")
    if now.afresh is not None:
        shown["comparison"] = _comparison(now.run, now.afresh)
    elif first in names and second in names:
        shown["comparison"] = _comparison(*(now.runs[names.index(n)] for n in (first, second)))
    return shown


@lru_cache(maxsize=4)
def _report(run: Run) -> dict[str, Any]:
    """It is kept, as it takes most of the time. Nothing is proved of a faulty allocation."""
    parts = full_page(run.result, None)
    parts["proofs"] = [] if run.violations else list(map(with_aims_named, parts["proofs"]))
    return {
        "why_unplaced": run.result.reason
        if run.result.unplaced_agents and run.result.method != "hand"
        else None,
        "report": Markup(render("result_body.html.j2", **parts)),
        "headline": parts["headline"],
        "instance": parts["instance"],
    }


def _comparison(*runs: Run) -> dict[str, Any]:
    results = [run.result for run in runs]
    asked = [label for result in results for label in goal_of(result).labels]
    measures = list(dict.fromkeys([*asked, *_ALWAYS_COMPARED]))
    cells = [["Person", *(run.name for run in runs)]]
    for pair in by_hand.who_differs(*results):
        cells.append([next(row.agent for row in pair if row), *map(_outcome, pair)])
    return {
        "names": [run.name for run in runs],
        "values": list(zip(measures, *(_values(each, measures) for each in results), strict=True)),
        "bars": [
            choices_received(r.instance, r.allocation)
            for r in results
            if r.instance and r.allocation
        ],
        "cells": cells,
    }


def _values(result: Result, measures: list[str]) -> list[int | None]:
    """None for a measure that only the other run's job has."""
    assert result.instance is not None
    assert result.allocation is not None
    evaluation = evaluate(
        result.instance, result.allocation, result.placement, values=result.values
    )
    knows = indexed(result.instance).vocabulary.knows
    return [evaluation.value(name) if knows(name) else None for name in measures]


def _outcome(row: AgentRow | None) -> str:
    if row is None:
        return "does not take part"
    return "nothing" if row.item is None else f"{row.item} ({row.choice})"


def _chain(now: Moment) -> dict[str, str | None]:
    """The fewest moves that grant the wish that was asked about."""
    if now.why_not is None or now.why_not.smallest is None or now.why_not.baseline is None:
        return {}
    before, after = now.why_not.baseline, now.why_not.smallest.allocation or {}
    return {agent: item for agent, item in after.items() if item != before[agent]}


def act(workspace: Workspace, request: Request, action: str, argument: str) -> None:
    """Carry out a button: ask why not, move, pin or unpin, search again, or choose a run."""
    now = workspace.now
    if now.run is None:
        return
    if action in ("why", "move", "pin", "chain"):
        workspace.require_idle()
        if now.is_stale:
            raise InputError("the job has changed since this allocation; bring it up to date first")
        _adjust(workspace, now.run, request, action)
    elif action == "unpin":
        pins = {agent: item for agent, item in now.pins.items() if agent != argument}
        workspace.advance(replace(now, pins=pins), "removing the pin")
    elif action in ("again", "afresh"):
        start(workspace, keeps_places=action == "again", is_on_trial=action == "afresh")
    elif action == "use":
        on_trial = [replace(now.afresh, effects=())] if now.afresh else []
        runs = sorted([*on_trial, *now.runs], key=lambda run: run.name == argument)
        moment = replace(now, runs=tuple(runs), afresh=None, why_not=None)
        workspace.advance(moment, "the choice of run")


def _adjust(workspace: Workspace, run: Run, request: Request, action: str) -> None:
    now, instance = workspace.now, workspace.now.ready.instance
    if action == "chain":
        _move(workspace, run, _chain(now), "the chain of moves")
        return
    agent = Matcher("person", instance.agents)(request.form.get("person", "").strip())
    typed, own = request.form.get("object", ""), (run.result.allocation or {})[agent]
    item = Matcher("object", instance.objects)(typed) if typed else None
    if action == "why":
        _ask_why_not(workspace, run, agent, item)
    elif action == "pin" or item == own:
        pinned = replace(now, pins={**now.pins, agent: own}, why_not=None)
        workspace.advance(pinned, f"the pin of {printable(agent)}")
    else:
        _move(workspace, run, {agent: item}, f"the move of {printable(agent)}")


def _move(workspace: Workspace, run: Run, moves: Allocation, action: str) -> None:
    """Whoever is moved is also pinned, or the next search could move them back."""
    now, loaded, before = workspace.now, workspace.now.ready, run.result
    if now.why_not and now.why_not.smallest and moves == _chain(now):
        smallest = now.why_not.smallest
        before = replace(before, placement=smallest.placement, values=smallest.values)
    result, violations, effects = by_hand.moved(before, loaded.instance, loaded.goal, moves)
    told = [f"{printable(a)} now gets {printable(item or 'nothing')}." for a, item in moves.items()]
    name = run.name.removesuffix(_BY_HAND) + _BY_HAND
    edited = Run(name, result, now.options, violations, (*told, *effects))
    runs = (*(other for other in now.runs if other.name != name), edited)
    pins = {**now.pins, **moves}
    workspace.advance(replace(now, pins=pins, runs=runs, afresh=None, why_not=None), action)


def _ask_why_not(workspace: Workspace, run: Run, agent: str, item: str | None) -> None:
    if item is None:
        raise InputError("choose the object that this person would like")
    if run.violations:
        raise InputError("this allocation breaks a rule; mend that first")
    result, now = run.result, workspace.now
    others = {other: place for other, place in now.pins.items() if other != agent}
    options = with_pins(now.options, others, now.ready.instance)

    def work(task: Task) -> None:
        loaded = load_job(options) if others else now.ready
        handed_out = result.allocation, result.placement
        goal = replace(loaded.goal, allowance=result.allowance)
        answer = answer_for(
            loaded.instance, (agent, item), goal, *handed_out, task.clock, result.values
        )
        with workspace.lock:
            if workspace.now.run is run:
                workspace.now = replace(workspace.now, why_not=answer)

    title = f"Finding out why {printable(agent)} does not get {printable(item)}"
    workspace.start(Task(title, "adjust", _SECONDS_TO_ANSWER), work)
